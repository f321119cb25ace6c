import { parseUrl } from './address-policy.js'

export const MAX_REDIRECTS = 5

export const isRedirect = (status: number): boolean => [301, 302, 303, 307, 308].includes(status)

/** One request on the way from a post to its answer. */
export interface Hop {
  url: URL
  /** Undefined for a GET. */
  body?: string
  /** Whether every hop so far has been to the origin that was configured. Only then do its secrets go along. */
  atHome: boolean
}

/** As browsers do: 307 and 308 repeat the request, and the others fetch the new address with a GET. */
export function nextHop({ url, body, atHome }: Hop, status: number, location: string): Hop {
  const next = parseUrl(URL.canParse(location, url.href) ? new URL(location, url).href : '', 'its address')
  return { url: next, body: status >= 307 ? body : undefined, atHome: atHome && next.origin === url.origin }
}
