import { createHmac } from 'node:crypto'
import { sameSecret } from '../../platform/base/tokens.js'

/** With its age, so that a link does not pass to a later instance of the same id. */
export interface Subject {
  id: string
  createdAt: number
}

export interface Claims {
  issuedAt: number
  expiresAt: number
  /** The only number that the link may pair, if it names one. */
  phone: string | null
}

/** One run of lower-case hex: clients search onboarding answers for anything that looks like a pairing code. */
const TOKEN = /^([0-9a-f]{12})([0-9a-f]{12})[0-9a-f]{64}(\d*)$/

const hex = (at: number): string => at.toString(16).padStart(12, '0')

export function signToken(key: string, { id, createdAt }: Subject, { issuedAt, expiresAt, phone }: Claims): string {
  const signed = JSON.stringify([id, createdAt, issuedAt, expiresAt, phone])
  return `${hex(issuedAt)}${hex(expiresAt)}${createHmac('sha256', key).update(signed).digest('hex')}${phone ?? ''}`
}

/** The claims of a token that was signed for this subject, expired or not. */
export function readToken(key: string, subject: Subject, token: string): Claims | undefined {
  const [, issued, expires, phone] = TOKEN.exec(token) ?? []
  if (!issued || !expires) return undefined
  const claims = {
    issuedAt: Number.parseInt(issued, 16),
    expiresAt: Number.parseInt(expires, 16),
    phone: phone || null,
  }
  return sameSecret(token, signToken(key, subject, claims)) ? claims : undefined
}
