const NAME = 'wagate.key'

export function forgetKey(): void {
  sessionStorage.removeItem(NAME)
  localStorage.removeItem(NAME)
}

export function keepKey(key: string, beyondThisTab: boolean): void {
  forgetKey()
  ;(beyondThisTab ? localStorage : sessionStorage).setItem(NAME, key)
}

/** Where the key is, and so where to keep what should last no longer than it. */
export const keyStorage = (): Storage =>
  localStorage.getItem(NAME) && !sessionStorage.getItem(NAME) ? localStorage : sessionStorage

const kept = (): string | null => sessionStorage.getItem(NAME) ?? localStorage.getItem(NAME)

/** The demo prints an address that ends in `#key=...`. Such an address never replaces a key that is in use. */
export function storedKey(): string | null {
  const [, given] = /^#key=([\w-]+)$/.exec(location.hash) ?? []
  if (given) history.replaceState(null, '', '#/')
  if (given && !kept()) keepKey(given, false)
  return kept()
}
