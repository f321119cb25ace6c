import { randomBytes } from 'node:crypto'
import { DAY, iso } from '../../platform/base/time.js'
import type { NamedValues } from '../../platform/db/named-values.js'
import { type Subject, signToken } from './token.js'

export interface LinkSources {
  values: NamedValues
  publicUrl(): string
}

export const signingKey = (values: NamedValues): Promise<string> =>
  values.getOrCreate('link_page_key', () => randomBytes(32).toString('hex'))

/** The token is in the fragment, which browsers send to no server and put in no referrer. */
export async function newLink(
  { values, publicUrl }: LinkSources,
  subject: Subject,
  phone: string | null,
  lifetimeMs = DAY,
): Promise<{ linkUrl: string; expiresAt: string }> {
  const issuedAt = Date.now()
  const expiresAt = issuedAt + lifetimeMs
  const token = signToken(await signingKey(values), subject, { issuedAt, expiresAt, phone })
  return { linkUrl: `${publicUrl()}/link#${subject.id}/${token}`, expiresAt: iso(expiresAt) }
}
