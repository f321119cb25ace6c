import { messageOf } from '../../platform/base/errors.js'
import type { HttpClient } from '../../platform/net/http-client.js'
import { retryAfterMs } from './answer.js'
import type { Endpoint } from './endpoints.js'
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

export class WebhookCaller {
  constructor(
    private readonly http: HttpClient,
    private readonly onTried: (durationMs: number, succeeded: boolean) => void,
  ) {}

  /** Posts one signed payload. It never rejects: a failure is part of the result. */
  async call(
    { url, secrets, headers, trusted, timeoutMs }: Endpoint,
    { id, payload }: { id: string; payload: string },
    signal?: AbortSignal,
  ): Promise<Call> {
    const at = Date.now()
    const result = await this.http
      .post({
        url,
        trusted,
        signal,
        body: payload,
        headers: { ...headers, ...signedHeaders(secrets, id, payload) },
        timeoutMs,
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
    this.onTried(durationMs, !result.error)
    return { ...result, at, durationMs }
  }
}
