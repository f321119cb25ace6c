import { Redis } from 'ioredis'
import type { Logger } from 'pino'
import { messageOf, SetupError } from '../../platform/base/errors.js'
import { MINUTE, SECOND } from '../../platform/base/time.js'
import type { Vault } from '../../platform/db/vault.js'

/** Redis. All that passes through it can be lost: nodes also look at the database by themselves. */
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
    const options = { lazyConnect: true, retryStrategy: (tries: number) => Math.min(100 * tries, SECOND) }
    this.#commands = new Redis(url, {
      ...options,
      enableOfflineQueue: false,
      commandTimeout: SECOND,
      maxRetriesPerRequest: 0,
    })
    this.#subscriber = new Redis(url, { ...options, maxRetriesPerRequest: null }).on('error', () => {})
    this.#commands.on('ready', () => this.#setDown(undefined)).on('error', (error) => this.#setDown(error))
  }

  async start(hear: (message: Message) => void): Promise<void> {
    try {
      await Promise.all([this.#commands.connect(), this.#subscriber.connect()])
      await this.#subscriber.subscribe(this.name)
    } catch (error) {
      throw new SetupError(`REDIS_URL cannot be used: ${messageOf(error)}`)
    }
    this.#subscriber.on('message', (_channel, text) => {
      try {
        hear(this.vault.openJson<Message>(text))
      } catch (err) {
        this.log.warn({ err }, "another node's message could not be handled")
      }
    })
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
    const text = await this.#commands.getdel(`${this.name}/${name}`)
    return text === null ? undefined : this.vault.openJson<T>(text)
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
    if (err) this.log.warn({ err }, 'Redis is out of reach; events are slower, and rate limits hold per node')
    else this.log.info('Redis is back')
  }
}
