import { createHmac } from 'node:crypto'
import { Agent, type Dispatcher } from 'undici'
import { SECOND } from '../../platform/base/time.js'
import { sameSecret } from '../../platform/base/tokens.js'

export const HOP_HEADER = 'x-wagate-hop'

/** A stamp older than this is refused. It allows for clocks that differ. */
const STAMP_LIFE_MS = 300 * SECOND

/** What a forwarding node vouches for. The caller's key travels as it came, and is checked again. */
export interface Hop {
  /** How many nodes have passed the request on. */
  count: number
  ip: string
}

/** HTTP between the nodes. */
export class Peers {
  readonly #agent = new Agent({ connectTimeout: 2 * SECOND })

  constructor(private readonly secret: string) {}

  /** Undefined for a request that no node of this cluster stamped. */
  readHop(header: unknown): Hop | undefined {
    const [count, ip = '', at, mac = ''] = typeof header === 'string' ? header.split(' ') : []
    const fresh = Math.abs(Date.now() - Number(at)) < STAMP_LIFE_MS
    return fresh && sameSecret(mac, this.#sign(`${count} ${ip} ${at}`))
      ? { count: Number(count), ip: decodeURIComponent(ip) }
      : undefined
  }

  request(url: string, { count, ip }: Hop, options: Dispatcher.RequestOptions): Promise<Dispatcher.ResponseData> {
    const claim = `${count} ${encodeURIComponent(ip)} ${Date.now()}`
    const headers = { ...(options.headers as Record<string, string>), [HOP_HEADER]: `${claim} ${this.#sign(claim)}` }
    return this.#agent.request({ ...options, origin: new URL(url).origin, headers })
  }

  /** Calls one of the routes that nodes keep for each other. */
  async ask<T>(url: string, name: string, body: object = {}, timeoutMs = 2 * SECOND): Promise<T> {
    const response = await this.request(
      url,
      { count: 1, ip: '' },
      {
        method: 'POST',
        path: `/cluster/${name}`,
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify(body),
        signal: AbortSignal.timeout(timeoutMs),
      },
    )
    const answer = await response.body.json()
    if (response.statusCode !== 200) throw new Error(`${url} answered ${response.statusCode}`)
    return answer as T
  }

  close(): Promise<void> {
    return this.#agent.destroy()
  }

  #sign(claim: string): string {
    return createHmac('sha256', this.secret).update(claim).digest('hex')
  }
}
