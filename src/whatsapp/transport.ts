import { setMaxListeners } from 'node:events'
import type { Agent as HttpAgent } from 'node:http'
import type { Agent } from 'undici'
import type { AllowList } from '../platform/net/address-policy.js'
import { agentOver, dispatcherOver } from '../platform/net/agents.js'
import { type Dial, dialThrough } from '../platform/net/dial.js'
import { dialForUsers, dialOwn, type Proxies } from '../platform/net/proxies.js'

export interface TransportOptions {
  /** Another WhatsApp server. When set, nothing is asked of the real one. */
  serverUrl?: string
  proxyUrl?: string | null
  allow: AllowList
  proxies?: Proxies
}

/** The network as one session sees it: its socket and its media go the same way, through the proxy if it has one. */
export class Transport {
  readonly socketAgent: HttpAgent
  readonly #dial: Dial
  readonly #tls: boolean
  readonly #closing = new AbortController()
  #media?: Agent

  constructor({ serverUrl, proxyUrl, allow, proxies }: TransportOptions) {
    this.#dial = proxyUrl ? dialThrough(new URL(proxyUrl), dialForUsers(allow, proxies)) : dialOwn(proxies)
    setMaxListeners(0, this.signal)
    this.#tls = !serverUrl?.startsWith('ws:')
    this.socketAgent = agentOver(this.#dial, this.#tls)
  }

  /** Aborts when the session has closed. */
  get signal(): AbortSignal {
    return this.#closing.signal
  }

  /**
   * For the hosts that the server names, and no others. Their certificates are held to the same authorities as the
   * server's own, so a `ws:` address, which has none, accepts any. The files carry their own MAC.
   */
  get media(): Agent {
    this.signal.throwIfAborted()
    this.#media ??= dispatcherOver(this.#dial, this.#tls)
    return this.#media
  }

  close(): void {
    this.#closing.abort(new Error('the connection to WhatsApp has closed'))
    this.#media?.destroy().catch(() => {})
  }
}
