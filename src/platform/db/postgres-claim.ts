import pg from 'pg'
import type { Logger } from 'pino'
import { messageOf, SetupError } from '../base/errors.js'
import { SECOND, sleep } from '../base/time.js'
import { connectionOptions } from './postgres.js'

const STARTING = "hashtextextended('wagate/starting', 0)"
const RUNNING = "hashtextextended('wagate/running', 0)"

/**
 * A process's claim on a PostgreSQL database, held by a connection of its own so that it ends with the process.
 * The nodes of a cluster share it. Anything else has the database to itself, as it has a data directory.
 */
export class PostgresClaim {
  #client!: pg.Client
  #released = false

  /** Waits for its turn: processes start one at a time, until each calls `started`. */
  static async take(url: string, shared: boolean, log: Logger): Promise<PostgresClaim> {
    const claim = new PostgresClaim(url, shared, log)
    await claim.#connect().catch((error: unknown) => {
      throw new SetupError(`DATABASE_URL cannot be used: ${messageOf(error)}`)
    })
    await claim.#client.query(`select pg_advisory_lock(${STARTING})`)
    // The server may take a moment to notice that the process before was killed.
    for (let tries = 0; tries < 10; tries++, await sleep(100)) if (await claim.#hold()) return claim
    await claim.release()
    throw new SetupError(
      'Another wagate process is using the database of DATABASE_URL. Stop it, or give every node REDIS_URL to run a cluster.',
    )
  }

  private constructor(
    private readonly url: string,
    private readonly shared: boolean,
    private readonly log: Logger,
  ) {}

  async started(): Promise<void> {
    await this.#client.query(`select pg_advisory_unlock(${STARTING})`)
  }

  async isAlone(): Promise<boolean> {
    return this.#ask(`pg_try_advisory_xact_lock(${RUNNING})`)
  }

  async release(): Promise<void> {
    this.#released = true
    await this.#client.end().catch(() => {})
  }

  #hold(): Promise<boolean> {
    return this.#ask(`pg_try_advisory_lock${this.shared ? '_shared' : ''}(${RUNNING})`)
  }

  async #ask(call: string): Promise<boolean> {
    return (await this.#client.query(`select ${call} as granted`)).rows[0].granted
  }

  async #connect(): Promise<void> {
    const client = new pg.Client(connectionOptions(this.url)).on('error', () => {})
    await client.connect()
    this.#client = client.once('end', () => void this.#renew())
    if (this.#released) await client.end()
  }

  /** After a restart of the server. */
  async #renew(): Promise<void> {
    while (!this.#released) {
      try {
        await this.#connect()
      } catch {
        await sleep(SECOND)
        continue
      }
      // Should this connection fail too, its own end starts the next renewal.
      if (!(await this.#hold().catch(() => true)))
        this.log.error('another wagate process has claimed this database: stop one of the two')
      return
    }
  }
}
