import { isUtf8 } from 'node:buffer'
import { setMaxListeners } from 'node:events'
import { unescape as unescapeName } from 'node:querystring'
import type { Readable } from 'node:stream'
import { parse as parseDisposition } from 'content-disposition'
import type { Agent, Dispatcher, FormData } from 'undici'
import { badRequest, messageOf, Refusal } from '../base/errors.js'
import { MINUTE, SECOND } from '../base/time.js'
import { type AllowList, checkUrl, parseUrl } from './address-policy.js'
import { dispatcherOver } from './agents.js'
import { type AnswerText, readAnswerText } from './answer-text.js'
import { packingsIn, unpacked } from './content-encoding.js'
import { basicAuth } from './dial.js'
import { dialForUsers, dialOwn, type Proxies } from './proxies.js'
import { type Hop, isRedirect, MAX_REDIRECTS, nextHop } from './redirect.js'

export interface Post {
  url: string
  /** These go only to the origin of `url`. */
  headers: Record<string, string>
  /** So do these, such as a signature, and only with the body. */
  bodyHeaders?: Record<string, string>
  /** JSON. Without it, the request is a GET. */
  body?: string
  /** For the whole exchange, with any redirects. */
  timeoutMs: number
  followRedirects?: boolean
  signal?: AbortSignal
  /** For the operator's own URLs, from the environment, which may be private. */
  trusted?: boolean
}

export interface Answer extends AnswerText {
  status: number
  retryAfter?: string
  redirected: boolean
  /** A 301 turned the post into a GET. */
  moved: boolean
}

/** A call to another product's REST API. No redirect is followed, since its headers hold a token. */
export interface ApiCall {
  url: string
  method: 'HEAD' | 'GET' | 'POST' | 'PUT' | 'PATCH'
  headers: Record<string, string>
  body?: string | FormData
  signal: AbortSignal
  /** For the operator's own URLs, which may be private. */
  trusted?: boolean
}

const MAX_API_BYTES = 32 * 1024 * 1024

/** A post whose time ran out. */
export class TimedOut extends Error {}

export interface Download {
  /** Unpacked, if it came with a Content-Encoding. */
  body: Readable
  size?: number
  contentType?: string
  /** From Content-Disposition. */
  fileName?: string
  url: URL
}

/** A server that could not be reached or failed, as opposed to one that said no: worth another try. */
export const unreachable = (message: string): Refusal => badRequest('url_unreachable', message)

const header = (response: Dispatcher.ResponseData, name: string): string | undefined =>
  [response.headers[name]].flat()[0]

function target(url: URL, headers: Record<string, string> = {}) {
  const authorization = basicAuth(url)
  return {
    origin: url.origin,
    path: url.pathname + url.search,
    headers: { 'user-agent': 'wagate', ...(authorization && { authorization }), ...headers },
  }
}

/** Besides `filename*`, servers put raw UTF-8 or percent escapes in `filename`, and browsers read both. */
function fileNameIn(disposition = ''): string | undefined {
  const bytes = Buffer.from(disposition, 'latin1')
  const text = bytes.toString('latin1') === disposition && isUtf8(bytes) ? bytes.toString() : disposition
  const { filename, 'filename*': extended } = parseDisposition(`attachment; ${text}`).parameters
  return filename && !extended ? unescapeName(filename) : filename
}

const encodingOf = (response: Dispatcher.ResponseData): string =>
  [response.headers['content-encoding'] ?? []].flat().join()

function headersFor({ atHome, body }: Hop, { url, headers, bodyHeaders }: Post): Record<string, string> {
  const type = body === undefined ? undefined : { 'content-type': 'application/json' }
  if (!atHome) return { ...type }
  const authorization = basicAuth(new URL(url))
  return { ...(authorization && { authorization }), ...headers, ...type, ...(type && bodyHeaders) }
}

function downloadOf(response: Dispatcher.ResponseData, url: URL, field: string): Download {
  const fileName = fileNameIn(header(response, 'content-disposition'))
  const about = { contentType: header(response, 'content-type'), fileName, url }
  const packings = packingsIn(encodingOf(response))
  // Some servers give a .gz file's own packing as its encoding.
  if (packings.at(-1) === 'gzip' && /\.t?gz$/i.test(fileName ?? url.pathname)) packings.pop()
  if (packings.length) return { ...about, body: unpacked(response.body, packings, field) }
  return { ...about, body: response.body, size: Number(header(response, 'content-length')) || undefined }
}

const rejectionOf = (signal: AbortSignal): Promise<never> =>
  new Promise((_resolve, reject) => signal.addEventListener('abort', () => reject(signal.reason)))

/** Drops a response body without waiting for its end. */
export const discard = (body: Readable): void => void body.on('error', () => {}).destroy()

/** The one client for URLs that users supply. Each connection is checked after DNS, on every redirect too. */
export class HttpClient {
  readonly #guarded: Agent
  readonly #trusted: Agent

  constructor(
    private readonly allow: AllowList,
    proxies?: Proxies,
  ) {
    this.#guarded = dispatcherOver(dialForUsers(allow, proxies))
    this.#trusted = dispatcherOver(dialOwn(proxies))
  }

  check(url: string, field: string, protocols?: string[]): Promise<void> {
    return checkUrl(url, field, this.allow, protocols)
  }

  async post(post: Post): Promise<Answer> {
    const { timeoutMs, signal } = post
    const abort = new AbortController()
    const stop = (): void => abort.abort(new Error('the gateway is stopping'))
    const timer = setTimeout(() => abort.abort(new TimedOut(`no answer within ${timeoutMs / SECOND} s`)), timeoutMs)
    // One signal serves every delivery in flight.
    if (signal) setMaxListeners(0, signal)
    signal?.addEventListener('abort', stop)
    if (signal?.aborted) stop()
    try {
      abort.signal.throwIfAborted()
      // undici looks at the signal only once it is connected, and a look-up or handshake can hang for longer.
      return await Promise.race([rejectionOf(abort.signal), this.#exchange(post, abort.signal)])
    } finally {
      clearTimeout(timer)
      signal?.removeEventListener('abort', stop)
    }
  }

  async #exchange(post: Post, signal: AbortSignal): Promise<Answer> {
    let hop: Hop = { url: new URL(post.url), body: post.body, atHome: true }
    let response = await this.#request(hop, post, signal)
    let moved = false
    for (let redirects = 0; ; redirects++) {
      const { statusCode: status, body } = response
      const location = header(response, 'location')
      if (!post.followRedirects || !isRedirect(status) || !location) {
        const text = await readAnswerText(body, encodingOf(response), header(response, 'content-type'))
        return { ...text, status, retryAfter: header(response, 'retry-after'), redirected: redirects > 0, moved }
      }
      discard(body)
      if (redirects === MAX_REDIRECTS) throw new Error(`the receiver redirects more than ${MAX_REDIRECTS} times`)
      moved ||= status === 301 && hop.body !== undefined
      try {
        hop = nextHop(hop, status, location)
        response = await this.#request(hop, post, signal)
      } catch (error) {
        throw new Error(`the receiver's redirect (${status}) could not be followed: ${messageOf(error)}`)
      }
    }
  }

  #request(hop: Hop, post: Post, signal: AbortSignal): Promise<Dispatcher.ResponseData> {
    return (post.trusted && hop.atHome ? this.#trusted : this.#guarded).request({
      ...target(hop.url, headersFor(hop, post)),
      method: hop.body === undefined ? 'GET' : 'POST',
      body: hop.body,
      signal,
    })
  }

  async callApi({ url, headers, trusted, ...rest }: ApiCall): Promise<{ status: number; text: string; date?: string }> {
    const response = await (trusted ? this.#trusted : this.#guarded).request({
      ...target(new URL(url), headers),
      ...rest,
    })
    const { statusCode: status, body } = response
    const chunks: Buffer[] = []
    let size = 0
    for await (const chunk of body) {
      size += chunk.length
      if (size > MAX_API_BYTES) throw new Error('the answer is too large')
      chunks.push(chunk)
    }
    return { status, text: Buffer.concat(chunks).toString(), date: header(response, 'date') }
  }

  async download(address: string, field: string): Promise<Download> {
    let url = parseUrl(address, field)
    const signal = AbortSignal.timeout(5 * MINUTE)
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const response = await this.#guarded
        .request({ ...target(url), method: 'GET', signal, headersTimeout: 20 * SECOND, bodyTimeout: 20 * SECOND })
        .catch((error: unknown) => {
          throw error instanceof Refusal
            ? badRequest(error.code, `${field}: ${error.message}`, error.hint)
            : unreachable(`${field} could not be fetched: ${messageOf(error)}`)
        })
      const { statusCode, body } = response
      if (statusCode === 200) return downloadOf(response, url, field)
      discard(body)
      const location = header(response, 'location')
      if (statusCode < 300 || statusCode >= 400 || !location || !URL.canParse(location, url.href)) {
        const message = `${field} could not be fetched: its server answered ${statusCode}`
        throw statusCode >= 500 || statusCode === 429 ? unreachable(message) : badRequest('url_refused', message)
      }
      url = parseUrl(new URL(location, url).href, `The redirect from ${field}`)
    }
    throw badRequest('url_refused', `${field} redirects more than ${MAX_REDIRECTS} times`)
  }

  async close(): Promise<void> {
    await Promise.all([this.#guarded.destroy(), this.#trusted.destroy()])
  }
}
