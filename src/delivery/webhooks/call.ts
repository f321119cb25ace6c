import { messageOf } from '../../platform/base/errors.js'
import { type Answer, type HttpClient, TimedOut } from '../../platform/net/http-client.js'
import { isRedirect } from '../../platform/net/redirect.js'
import { asciiJson, hubSignature } from '../cloud-api/hub.js'
import { hasNothingToReturn, isStartingUp, readAnswer, retryAfterMs } from './answer.js'
import type { Endpoint, Owed } from './endpoints.js'
import { signedHeaders } from './signing.js'
import { type Try, withoutSecrets, wordsOf } from './tries.js'

export interface Call extends Try {
  body: string
  retryAfterMs: number
  /** The text that the answer asks to have sent. */
  reply?: string
  timedOut?: boolean
}

type Result = Omit<Call, 'at' | 'durationMs'>

const MOVED = 'the receiver has moved (301), and its new address was fetched without the payload: correct the URL'

function errorOf({ status, redirected }: Answer, { followRedirects }: Endpoint): string {
  const answered = `the receiver answered ${status}${redirected ? ' after a redirect' : ''}`
  if (!isRedirect(status)) return answered
  if (followRedirects) return `${answered} without a Location`
  return `${answered}, and redirects are not followed: correct the URL, or set followRedirects to true`
}

function resultOf(answer: Answer, endpoint: Endpoint): Result {
  const { status, text } = answer
  const taken = { status, error: null, body: text, retryAfterMs: 0 }
  const words = (): string | undefined => wordsOf(withoutSecrets(text, endpoint))
  if (hasNothingToReturn(status, text)) return taken
  if (isStartingUp(text)) return { ...taken, error: 'n8n is still starting, and has not run the workflow' }
  if (status < 200 || status >= 300) {
    const wait = retryAfterMs(answer.retryAfter, Date.now())
    return { ...taken, error: errorOf(answer, endpoint), words: words(), retryAfterMs: wait }
  }
  const reading = endpoint.mayReply ? readAnswer(answer) : {}
  // A receiver that has only moved never saw the post. One that replies evidently did.
  const warning = answer.moved && !reading.reply ? MOVED : reading.warning
  return { ...taken, reply: reading.reply, ...(warning && { warning, words: words() }) }
}

export const unanswered = (error: string): Result => ({ status: null, error, body: '', retryAfterMs: 0 })

const DONE: Result = { status: 200, error: null, body: '', retryAfterMs: 0 }

export class WebhookCaller {
  constructor(
    private readonly http: HttpClient,
    private readonly onTried: (durationMs: number, succeeded: boolean) => void,
  ) {}

  /** Posts one signed payload. It never rejects: a failure is part of the result. */
  async call(endpoint: Endpoint, owed: Owed, signal?: AbortSignal): Promise<Call> {
    const at = Date.now()
    const trying = endpoint.deliver?.(owed, signal).then(() => DONE) ?? this.#post(endpoint, owed, signal)
    const result = await trying.catch((error: unknown) => ({
      ...unanswered(messageOf(error) || 'the connection failed'),
      timedOut: error instanceof TimedOut,
    }))
    const durationMs = Date.now() - at
    this.onTried(durationMs, !result.error)
    return { ...result, at, durationMs }
  }

  async #post(endpoint: Endpoint, { id, payload }: Owed, signal?: AbortSignal): Promise<Result> {
    const { url, secrets, headers = {}, trusted, timeoutMs, followRedirects } = endpoint
    const cloud = endpoint.format === 'cloud-api'
    const body = cloud ? asciiJson(payload) : payload
    const bodyHeaders = { ...signedHeaders(secrets, id, body), ...(cloud && hubSignature(secrets.current, body)) }
    const answer = await this.http.post({
      url,
      trusted,
      signal,
      body,
      headers,
      bodyHeaders,
      timeoutMs,
      followRedirects,
    })
    return resultOf(answer, endpoint)
  }
}
