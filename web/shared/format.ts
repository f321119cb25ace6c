type Moment = string | number

const DAY_MS = 86_400_000

export const count = (value: number): string => value.toLocaleString()

export const clock = (at: Moment): string => new Date(at).toLocaleTimeString([], { hour: '2-digit', minute: '2-digit' })

export const date = (at: Moment): string => new Date(at).toLocaleDateString([], { dateStyle: 'medium' })

export const dateTime = (at: Moment): string =>
  new Date(at).toLocaleString([], { dateStyle: 'medium', timeStyle: 'medium' })

/** The time for today, and the date for any other day. */
export const recent = (at: Moment): string =>
  date(at) === date(Date.now()) ? clock(at) : new Date(at).toLocaleDateString([], { month: 'short', day: 'numeric' })

/** How long ago, in its largest unit. */
export function elapsed(at: Moment): string {
  const minutes = Math.floor((Date.now() - new Date(at).getTime()) / 60_000)
  if (minutes < 60) return minutes < 1 ? '<1 min' : `${minutes} min`
  return minutes < 48 * 60 ? `${Math.floor(minutes / 60)} h` : `${Math.floor(minutes / (24 * 60))} days`
}

/** The last `length` UTC days as YYYY-MM-DD, oldest first. */
export const lastDays = (length: number): string[] =>
  Array.from({ length }, (_, at) => new Date(Date.now() - (length - 1 - at) * DAY_MS).toISOString().slice(0, 10))

/** A number or JID as people write it. */
export const address = (jid: string): string => jid.replace(/^(\d+)(?:@s\.whatsapp\.net)?$/, '+$1')

/** `button_reply` or `replyRatio` as "Button reply" and "Reply ratio". */
export function words(name: string): string {
  const spaced = name.replace(/[_-]/g, ' ').replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`)
  return spaced.charAt(0).toUpperCase() + spaced.slice(1)
}
