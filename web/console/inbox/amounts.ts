/** Seconds as 1:05. */
export const duration = (seconds: number): string =>
  `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, '0')}`

export const fileSize = (bytes: number): string =>
  bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`

/** The currency is whatever the sender's phone wrote, and Intl throws on anything but three letters. */
export function money(amount?: number | null, currency?: string | null): string | undefined {
  if (amount == null) return undefined
  if (currency && /^[a-z]{3}$/i.test(currency)) return amount.toLocaleString([], { style: 'currency', currency })
  return `${amount.toLocaleString()} ${currency ?? ''}`.trim()
}
