import { iso } from '../../platform/base/time.js'
import type { Endpoint } from './endpoints.js'

const TRIES_KEPT = 200
/** Only the latest tries keep the receiver's words, so that a day of failures stays a small row. */
const TRIES_QUOTED = 10
const QUOTED_CHARACTERS = 300
const SHORTEST_SECRET = 6

/** One try, as the delivery log keeps it. */
export interface Try {
  at: number
  /** Null when no answer came. */
  status: number | null
  durationMs: number
  /** Null for a success. */
  error: string | null
  /** What was amiss with an answer that counts as a success. */
  warning?: string
  /** The start of the body beside an error or warning. It may hold message text, and so is kept apart from them. */
  words?: string
}

/** Error pages repeat the request. The API hides header values and the operator's path, and so must a quote. */
export function withoutSecrets(body: string, { url, headers = {}, trusted }: Endpoint): string {
  const { pathname, searchParams } = new URL(url)
  const secrets = [...Object.values(headers), ...(trusted ? [...pathname.split('/'), ...searchParams.values()] : [])]
  return secrets
    .filter((secret) => secret.length >= SHORTEST_SECRET)
    .reduce((text, secret) => text.replaceAll(secret, '***'), body)
}

/** The start of a body, on one line. */
export function wordsOf(body: string): string | undefined {
  const line = body.replace(/[\s\p{Cc}]+/gu, ' ').trim()
  if (line.length <= QUOTED_CHARACTERS) return line || undefined
  return `${line.slice(0, QUOTED_CHARACTERS).replace(/\p{Cs}$/u, '')}…`
}

export const triesIn = (stored: string): Try[] => JSON.parse(stored)

const unquoted = (each: Try): Try => ({ ...each, words: undefined })

export const withoutWords = (stored: string): string => JSON.stringify(triesIn(stored).map(unquoted))

export function withTry(row: { attempts: number; tries: string }, latest: Try) {
  const { at, status, durationMs, error, warning, words } = latest
  const log = [...triesIn(row.tries), { at, status, durationMs, error, warning, words }].slice(-TRIES_KEPT)
  const kept = log.map((each, index) => (index < log.length - TRIES_QUOTED ? unquoted(each) : each))
  return { attempts: row.attempts + 1, tries: JSON.stringify(kept) }
}

/** The API shows the receiver's words at the end of the error or warning. */
export function tryView({ at, status, durationMs, error, warning, words }: Try) {
  const quoting = (remark?: string | null): string | null =>
    remark && words ? `${remark}. It said: ${words}` : (remark ?? null)
  return { at: iso(at), status, durationMs, error: quoting(error), warning: quoting(warning) }
}
