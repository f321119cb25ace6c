import { messageOf } from '../base/errors.js'
import { SECOND } from '../base/time.js'
import { connectionFailure } from './postgres-client.js'
import type { Connection, Limits } from './postgres-connection.js'
import type { Watch } from './postgres-watch.js'

const WAIT_MS = 15 * SECOND
const IDLE_MS = 30 * SECOND
/** For all but the last. In session mode a pooler has nothing for the other nodes while we keep them. */
const POOLED_IDLE_MS = 2 * SECOND

interface Waiter {
  since: number
  resolve(connection: Connection): void
  reject(error: Error): void
}

/**
 * Connections of one kind. Unlike the driver's pool it can drop all that are idle, and it makes do with those it has
 * when the server or a pooler gives no more: a caller takes whichever comes first, a new one or one that is given back.
 */
export class Pool {
  /** The most recently used is last. */
  readonly #idle: { connection: Connection; since: number }[] = []
  readonly #waiters: Waiter[] = []
  readonly #timer = setInterval(() => this.#tidy(), SECOND).unref()
  #open = 0
  #opening = 0
  #ended = false

  constructor(
    private readonly watch: Watch,
    private readonly size: number,
    private readonly limits: Limits,
  ) {
    watch.onDistrust(() => this.#dropIdle())
  }

  async take(): Promise<Connection> {
    if (this.#ended) throw connectionFailure('the database is closed')
    for (let idle = this.#idle.pop(); idle; idle = this.#idle.pop()) {
      if (!idle.connection.spoiledBy) return idle.connection
      this.#discard(idle.connection)
    }
    return new Promise((resolve, reject) => {
      this.#waiters.push({ since: performance.now(), resolve, reject })
      this.#grow()
    })
  }

  giveBack(connection: Connection): void {
    if (connection.spoiledBy || this.#ended) {
      this.#discard(connection)
      this.#grow()
      return
    }
    const waiter = this.#waiters.shift()
    if (waiter) waiter.resolve(connection)
    else this.#idle.push({ connection, since: performance.now() })
  }

  end(): void {
    this.#ended = true
    clearInterval(this.#timer)
    this.#dropIdle()
    this.#refuse(connectionFailure('the database is closed'))
  }

  #grow(): void {
    while (this.#opening < this.#waiters.length && this.#open + this.#opening < this.size) void this.#openOne()
  }

  async #openOne(): Promise<void> {
    this.#opening++
    let connection: Connection
    try {
      connection = await this.watch.open(this.limits)
    } catch (error) {
      if (this.#open === 0) this.#refuse(connectionFailure(messageOf(error), error))
      return
    } finally {
      this.#opening--
    }
    this.#open++
    this.giveBack(connection)
  }

  #tidy(): void {
    const now = performance.now()
    const late = this.#waiters.filter(({ since }) => now - since > WAIT_MS)
    if (late.length) this.#refuse(connectionFailure('no connection to PostgreSQL came free'), late.length)
    const stale = this.#idle.filter(({ connection, since }, at) => {
      const spare = connection.pooled && at < this.#idle.length - 1
      return now - since > (spare ? POOLED_IDLE_MS : IDLE_MS)
    })
    this.#dropIdle(stale.length)
    this.#grow()
  }

  #refuse(error: Error, count = this.#waiters.length): void {
    for (const { reject } of this.#waiters.splice(0, count)) reject(error)
  }

  #dropIdle(count = this.#idle.length): void {
    for (const { connection } of this.#idle.splice(0, count)) this.#discard(connection)
  }

  #discard(connection: Connection): void {
    this.#open--
    void this.watch.close(connection)
  }
}
