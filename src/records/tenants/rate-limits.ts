import ipaddr from 'ipaddr.js'
import { LRUCache } from 'lru-cache'
import { Refusal } from '../../platform/base/errors.js'
import { MINUTE, spoken } from '../../platform/base/time.js'
import { sha256 } from '../../platform/base/tokens.js'
import type { Config } from '../../platform/config.js'
import { actorOf, type Caller } from './caller.js'

export const FAILED_LOGINS_PER_MINUTE = 30

const REMEMBERED = 20_000

/** Counts one for the whole cluster. Undefined when that fails, and this node's own count has to do. */
export type SharedCounter = (name: string) => Promise<{ count: number; leftMs: number } | undefined>

/** Counts by name in windows of a minute, each opened by its first count. */
class Windows {
  readonly #open = new LRUCache<string, { count: number; endsAt: number }>({ max: REMEMBERED })

  constructor(
    private readonly limit: number,
    private readonly now: () => number,
  ) {}

  /** How long until there is room again; 0 when there is room now. */
  waitFor(name: string): number {
    const window = this.#open.get(name)
    return window && window.count >= this.limit ? Math.max(window.endsAt - this.now(), 0) : 0
  }

  /** The other nodes' counts arrive just after, so each node lets through what is in flight before it knows. */
  count(name: string, shared?: SharedCounter): void {
    void shared?.(name).then((all) => {
      if (all && all.count >= this.limit) this.#open.set(name, { count: all.count, endsAt: this.now() + all.leftMs })
    })
    const window = this.#open.get(name)
    if (window && window.endsAt > this.now()) window.count++
    else this.#open.set(name, { count: 1, endsAt: this.now() + MINUTE })
  }
}

/** One IPv6 subscriber holds a whole /64, so that is what counts as their address. */
function network(address: string): string {
  if (!ipaddr.isValid(address)) return 'unknown'
  const ip = ipaddr.process(address)
  return ip.toByteArray().slice(0, 8).join('.')
}

/** Limits on requests per key, and on wrong keys and passwords per address. */
export class RateLimits {
  readonly #requests: Windows
  readonly #failures: Windows
  readonly #proven = new LRUCache<string, true>({ max: REMEMBERED })

  constructor(
    private readonly config: Pick<Config, 'rateLimitPerMinute'>,
    now: () => number = Date.now,
    private readonly shared?: SharedCounter,
  ) {
    this.#requests = new Windows(config.rateLimitPerMinute || Number.POSITIVE_INFINITY, now)
    this.#failures = new Windows(FAILED_LOGINS_PER_MINUTE, now)
  }

  /** Counts one request of this key, or refuses it with 429. */
  take(caller: Caller): void {
    const wait = this.#requests.waitFor(actorOf(caller))
    if (wait) {
      const message = `This key has made its ${this.config.rateLimitPerMinute} requests for this minute`
      const hint = `Try again in ${spoken(wait)}. The operator can raise RATE_LIMIT_PER_MINUTE.`
      throw new Refusal(429, 'too_many_requests', message, hint, wait)
    }
    this.#requests.count(actorOf(caller), this.config.rateLimitPerMinute ? this.shared : undefined)
  }

  /**
   * Runs `check` on a key or password and counts a falsy result against the address. An address with too many gets 429,
   * except for secrets that have worked from it before: one broken client must not lock out its neighbours.
   */
  async login<T>(address: string, secret: string, check: () => T | Promise<T>): Promise<T> {
    const from = network(address)
    const pair = sha256(`${from} ${secret}`)
    const proven = this.#proven.get(pair)
    if (!proven) this.#assertNotBlocked(from)
    const result = await check()
    // Asked again, or a burst of guesses would all be judged before the first had been counted.
    if (!proven) this.#assertNotBlocked(from)
    if (result) this.#proven.set(pair, true)
    // A key that has been revoked is no guess, and its client must not use up the address's tries.
    else if (!proven) this.#failures.count(from, this.shared)
    return result
  }

  #assertNotBlocked(from: string): void {
    const wait = this.#failures.waitFor(from)
    if (!wait) return
    const message = 'Too many failed logins have come from this address'
    throw new Refusal(429, 'too_many_failed_logins', message, `Try again in ${spoken(wait)}.`, wait)
  }
}
