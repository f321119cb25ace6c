import type { Logger } from 'pino'
import { SECOND, sleep } from '../base/time.js'
import { closeClient, connectionFailure, openClient, sqlState } from './postgres-client.js'
import { Connection, type Limits } from './postgres-connection.js'

const LOOK_EVERY_MS = 250
/** An answer that left the server just before it was asked may still be on its way. */
const GRACE_MS = 100
/** How long a server that has no connection to spare for the question gets the benefit of the doubt. */
const DOUBT_MS = 20 * SECOND
const TOO_MANY_CONNECTIONS = '53300'

const WORKING = `
  select pid::text, pid || '/' || extract(epoch from xact_start) as transaction from pg_stat_activity
  where state = 'active' and wait_event_type is distinct from 'Client' and pid <> pg_backend_pid()`

/**
 * Opens every connection, and destroys those that go silent. A fixed deadline would have to be long enough for the
 * slowest honest statement. So when an answer is overdue, a new connection asks the server whether it is working on it.
 */
export class Watch {
  readonly #connections = new Set<Connection>()
  readonly #listeners: (() => void)[] = []
  readonly #timer = setInterval(() => void this.#look(), LOOK_EVERY_MS).unref()
  #looking = false
  #fullSince?: number

  constructor(
    private readonly url: string,
    private readonly log: Logger,
  ) {}

  async open(limits: Limits): Promise<Connection> {
    const connection = await Connection.open(this.url, limits)
    this.#connections.add(connection)
    return connection
  }

  async close(connection: Connection): Promise<void> {
    if (!this.#connections.delete(connection)) return
    if (connection.readOnly) this.#distrust('a session of PostgreSQL is read-only: connecting anew')
    await connection.close()
  }

  /** What silenced one connection or made it read-only has most likely done the same to the idle ones. */
  onDistrust(listener: () => void): void {
    this.#listeners.push(listener)
  }

  async stop(): Promise<void> {
    clearInterval(this.#timer)
    await Promise.all([...this.#connections].map((connection) => this.close(connection)))
  }

  #distrust(why: string): void {
    this.log.warn(why)
    for (const listener of this.#listeners) listener()
  }

  async #look(): Promise<void> {
    if (this.#looking) return
    const overdue = [...this.#connections].filter((connection) => connection.overdue)
    if (!overdue.length) return
    this.#looking = true
    const working = await this.#working()
    await sleep(GRACE_MS)
    this.#looking = false
    const silent: Connection[] = []
    for (const connection of overdue.filter((each) => each.overdue)) {
      if (working === 'unknown' || working.has(connection.backend ?? '')) connection.excuse()
      else silent.push(connection)
    }
    if (silent.length) this.#distrust('a connection to PostgreSQL went silent: connecting anew')
    for (const connection of silent) connection.destroy(connectionFailure('the connection to PostgreSQL went silent'))
  }

  /** The backends that are at work. A server that cannot be reached has none. */
  async #working(): Promise<Set<string> | 'unknown'> {
    try {
      const rows = await openClient(this.url, async (client) => {
        const { rows } = await client.query(WORKING)
        void closeClient(client)
        return rows
      })
      this.#fullSince = undefined
      return new Set(rows.flatMap(({ pid, transaction }) => [pid, transaction]))
    } catch (error) {
      if (sqlState(error) === TOO_MANY_CONNECTIONS) {
        this.#fullSince ??= performance.now()
        if (performance.now() - this.#fullSince < DOUBT_MS) return 'unknown'
      }
      this.#fullSince = undefined
      return new Set()
    }
  }
}
