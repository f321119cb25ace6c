import { Redis } from 'ioredis'
import type { Logger } from 'pino'
import { SetupError } from '../../platform/base/errors.js'
import { MINUTE, SECOND, within } from '../../platform/base/time.js'
import type { Vault } from '../../platform/db/vault.js'

/** How long start-up waits for Redis, and how long a connection may owe an answer before it is replaced. */
const PATIENCE_MS = 3 * SECOND

/** Redis is there and refuses the login, which no waiting mends. */
const REFUSED = /^(WRONGPASS|NOAUTH|NOPERM)/

/**
 * Redis, with no command newer than version 6.0. All that passes through it can be lost: nodes also look at the
 * database by themselves.
 */
export class Bus<Message> {
  readonly #commands: Redis
  readonly #subscriber: Redis
  #down = false

  /** `name` keeps deployments that share a Redis apart. */
  constructor(
    url: string,
    private readonly name: string,
    private readonly vault: Vault,
    private readonly log: Logger,
  ) {
    const options = {
      lazyConnect: true,
      enableOfflineQueue: false,
      maxRetriesPerRequest: 0,
      socketTimeout: PATIENCE_MS,
      retryStrategy: (tries: number) => Math.min(100 * tries, SECOND),
    }
    this.#commands = new Redis(url, { ...options, commandTimeout: SECOND })
    this.#subscriber = new Redis(url, { ...options, autoResubscribe: false }).on('error', () => {})
    this.#commands.on('ready', () => this.#setDown(undefined)).on('error', (error) => this.#setDown(error))
  }

  /** Goes on without a Redis that is out of reach, and keeps trying to connect. */
  async start(hear: (message: Message) => void): Promise<void> {
    this.#subscriber.on('message', (_channel, text) => {
      try {
        hear(this.vault.openJson<Message>(text))
      } catch (err) {
        this.log.warn({ err }, "another node's message could not be handled")
      }
    })
    const subscribed = new Promise<void>((resolve, reject) => {
      this.#subscriber.on('error', reject).on('ready', () => {
        this.#subscriber.subscribe(this.name).then(
          () => resolve(),
          (err) => {
            this.log.warn({ err }, "Redis does not pass on other nodes' messages")
            reject(err)
          },
        )
      })
    })
    const connected = Promise.all([subscribed, this.#commands.connect().catch(() => {})])
    // Its failures arrive as events, which carry the cause.
    this.#subscriber.connect().catch(() => {})
    const failure = await within(PATIENCE_MS, connected).then(
      () => undefined,
      (error: Error) => error,
    )
    if (failure && REFUSED.test(failure.message)) throw new SetupError(`REDIS_URL cannot be used: ${failure.message}`)
    if (this.#commands.status !== 'ready') this.#setDown(failure ?? new Error('no answer came'))
  }

  /** Sealed, since a message can hold a pairing code. */
  publish(message: Message): void {
    this.#commands.publish(this.name, this.vault.sealJson(message)).catch(() => {})
  }

  /** Counts one in the minute's window of this name. Undefined when Redis does not answer. */
  async count(name: string): Promise<{ count: number; leftMs: number } | undefined> {
    const key = `${this.name}/count/${name}`
    const answers = await this.#commands
      .multi()
      .set(key, 0, 'PX', MINUTE, 'NX')
      .incr(key)
      .pttl(key)
      .exec()
      .catch(() => null)
    return answers ? { count: Number(answers[1]?.[1]), leftMs: Number(answers[2]?.[1]) } : undefined
  }

  async put(name: string, value: unknown, lifeMs: number): Promise<void> {
    await this.#commands.set(`${this.name}/${name}`, this.vault.sealJson(value), 'PX', Math.max(lifeMs, 1))
  }

  /** Gives a value to one caller only. */
  async take<T>(name: string): Promise<T | undefined> {
    const key = `${this.name}/${name}`
    // GETDEL came only with Redis 6.2.
    const answers = await this.#commands.multi().get(key).del(key).exec()
    for (const [error] of answers ?? []) if (error) throw error
    const text = answers?.[0]?.[1]
    return typeof text === 'string' ? this.vault.openJson<T>(text) : undefined
  }

  async close(): Promise<void> {
    // Lets the last message out.
    await this.#commands.quit().catch(() => {})
    this.#commands.disconnect()
    this.#subscriber.disconnect()
  }

  #setDown(err: Error | undefined): void {
    if (Boolean(err) === this.#down) return
    this.#down = Boolean(err)
    if (err)
      this.log.warn(
        { err },
        'Redis is out of reach; events are slower, rate limits hold per node, and tickets are refused',
      )
    else this.log.info('Redis is back')
  }
}
