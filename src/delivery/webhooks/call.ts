import type { Core } from '../../fleet/core.js'
import type { Instance } from '../../fleet/instance/instance.js'
import { messageOf } from '../../platform/base/errors.js'
import { retryAfterMs } from './answer.js'
import type { Endpoint } from './outbox.js'
import { signedHeaders } from './signing.js'

/** One try, as the delivery log keeps it. */
export interface Try {
  at: number
  /** Null when no answer came. */
  status: number | null
  durationMs: number
  /** Null for a success. */
  error: string | null
}

export interface Call extends Try {
  body: string
  retryAfterMs: number
}

/** Posts one signed payload. It never rejects: a failure is part of the result. */
export async function callEndpoint(
  instance: Instance,
  { http, metrics }: Core,
  { url, secrets, headers, trusted }: Endpoint,
  { id, payload }: { id: string; payload: string },
  signal?: AbortSignal,
): Promise<Call> {
  const at = Date.now()
  const result = await http
    .post({
      url,
      trusted,
      signal,
      body: payload,
      headers: { ...headers, ...signedHeaders(secrets, id, payload) },
      timeoutMs: instance.settings.webhookTimeoutMs,
    })
    .then(
      ({ status, text, retryAfter }) => {
        const redirect = status >= 300 && status < 400 ? ', and redirects are not followed' : ''
        const error = status >= 200 && status < 300 ? null : `the receiver answered ${status}${redirect}`
        return { status, error, body: text, retryAfterMs: retryAfterMs(retryAfter, Date.now()) }
      },
      (error: unknown) => ({
        status: null,
        error: messageOf(error) || 'the connection failed',
        body: '',
        retryAfterMs: 0,
      }),
    )
  const durationMs = Date.now() - at
  metrics.webhookTried(durationMs, !result.error)
  return { ...result, at, durationMs }
}
