// How Meta proves itself to a webhook, and has the webhook prove itself.

import { createHmac, randomInt } from 'node:crypto'
import { badRequest, messageOf, type Refusal } from '../../platform/base/errors.js'
import { SECOND } from '../../platform/base/time.js'
import type { HttpClient, Post } from '../../platform/net/http-client.js'

const CHALLENGE_MS = 10 * SECOND

/** Meta escapes all that is not ASCII, and some clients do the same to the body before they check its signature. */
export const asciiJson = (json: string): string =>
  json.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)

/** The key is the secret's whole text, since clients take it as an app secret. */
export const hubSignature = (secret: string, body: string): Record<string, string> => ({
  'x-hub-signature-256': `sha256=${createHmac('sha256', secret).update(body).digest('hex')}`,
})

const unverified = (problem: string): Refusal =>
  badRequest(
    'verification_failed',
    `The url did not pass the verification: ${problem}`,
    'It must answer a GET that has its verify token with the value of hub.challenge. Nothing was saved.',
  )

/** Throws unless the receiver knows the token. */
export async function challenge(
  http: HttpClient,
  { url, headers, followRedirects }: Pick<Post, 'url' | 'headers' | 'followRedirects'>,
  verifyToken: string,
): Promise<void> {
  // Some receivers read it as a 32-bit number.
  const expected = String(randomInt(1e9, 2 ** 31))
  const asking = new URL(url)
  const query = new URLSearchParams({
    'hub.mode': 'subscribe',
    'hub.verify_token': verifyToken,
    'hub.challenge': expected,
  })
  asking.search += `${asking.search && '&'}${query}`
  const { status, text } = await http
    .post({ url: asking.href, headers, followRedirects, timeoutMs: CHALLENGE_MS })
    .catch((error: unknown) => Promise.reject(unverified(messageOf(error))))
  if (status < 200 || status >= 300) throw unverified(`it answered ${status}`)
  if (text.trim() !== expected) throw unverified('its answer is not the challenge')
}
