import { createHmac, randomBytes } from 'node:crypto'
import { DAY, SECOND } from '../../platform/base/time.js'

const PREFIX = 'whsec_'

export interface Secrets {
  current: string
  /** The secret before the last rotation, which goes on signing while receivers change over. */
  previous?: { secret: string; until: number }
}

export const newSecrets = (): Secrets => ({ current: PREFIX + randomBytes(32).toString('base64') })

export const rotateSecrets = ({ current }: Secrets, now = Date.now()): Secrets => ({
  ...newSecrets(),
  previous: { secret: current, until: now + DAY },
})

/** The headers of Standard Webhooks. Each try has its own timestamp, and the same id. */
export function signedHeaders(
  { current, previous }: Secrets,
  id: string,
  body: string,
  now = Date.now(),
): Record<string, string> {
  const timestamp = String(Math.floor(now / SECOND))
  const sign = (secret: string): string =>
    `v1,${createHmac('sha256', Buffer.from(secret.slice(PREFIX.length), 'base64'))
      .update(`${id}.${timestamp}.${body}`)
      .digest('base64')}`
  const secrets = previous && previous.until > now ? [current, previous.secret] : [current]
  return {
    'content-type': 'application/json',
    'webhook-id': id,
    'webhook-timestamp': timestamp,
    'webhook-signature': secrets.map(sign).join(' '),
  }
}
