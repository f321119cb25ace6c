import pg from 'pg'
import { messageOf } from '../base/errors.js'
import { type Client, closeClient, connectionFailure, escapeText, openClient, sqlState } from './postgres-client.js'
import { statementName } from './prepared.js'

/** What one kind of connection may take. All are in milliseconds, and 0 means no limit. */
export interface Limits {
  /** How long an answer may be awaited before the server is asked whether it is working on it. */
  patience: number
  statement: number
  lockWait: number
  /** After this the server ends a transaction that its client has gone quiet in, and so frees its locks. */
  quietTransaction: number
}

const READ_ONLY = '25006'

/** After these a session is of no use: it is read-only, or its prepared statements are not what we think they are. */
const SPOILING = new Set([READ_ONLY, '26000', '42P05', '0A000'])

/** The slowest upload that is not taken for silence. */
const BYTES_PER_MS = 500

function settingsOf({ statement, lockWait, quietTransaction }: Limits, local: boolean): string {
  return Object.entries({
    statement_timeout: statement,
    lock_timeout: lockWait,
    idle_in_transaction_session_timeout: quietTransaction,
  })
    .map(([name, ms]) => `set_config('${name}', '${Math.ceil(ms)}', ${local})`)
    .join(', ')
}

/**
 * One connection. Statements of the same tick leave together and are answered in order.
 * Behind a pooler it leaves nothing in the session, which the next transaction may not get: no setting, no named statement.
 */
export class Connection {
  /** What the server calls the process that works for us. Behind a pooler that is known only within a transaction. */
  backend?: string
  /** Why it must not be used again, if so. */
  spoiledBy?: Error
  #awaited = 0
  #quietSince = 0
  #unansweredBytes = 0
  #inTransaction = false
  #corked = false

  static open(url: string, limits: Limits): Promise<Connection> {
    return openClient(url, async (client) => {
      // A pooler makes up the process id that it greets a client with.
      const pooled = (await client.query('select pg_backend_pid() as pid')).rows[0].pid !== client.processID
      if (!pooled) await client.query(`select ${settingsOf(limits, false)}`)
      return new Connection(client, limits, pooled)
    })
  }

  private constructor(
    private readonly client: Client,
    private readonly limits: Limits,
    readonly pooled: boolean,
  ) {
    if (!pooled) this.backend = String(client.processID)
    client.connection.stream.on('data', () => {
      this.#unansweredBytes = 0
      this.excuse()
    })
    client.on('error', (error) => {
      this.spoiledBy ??= error
    })
  }

  /** Whether an answer has been awaited for too long, without a byte of it. */
  get overdue(): boolean {
    const allowed = this.limits.patience + this.#unansweredBytes / BYTES_PER_MS
    return this.#awaited > 0 && performance.now() - this.#quietSince > allowed
  }

  get readOnly(): boolean {
    return sqlState(this.spoiledBy) === READ_ONLY
  }

  /** Starts the wait for an answer anew. */
  excuse(): void {
    this.#quietSince = performance.now()
  }

  query(text: string, values: readonly unknown[] = []): Promise<pg.QueryResult> {
    if (!this.pooled) return this.#send(text, values, statementName(text))
    if (/^begin\b/.test(text)) return this.#begin(text)
    if (text === 'commit' || text === 'rollback') this.#inTransaction = false
    else if (!this.#inTransaction)
      return text.startsWith('vacuum') ? this.client.query(text) : this.#alone(text, values)
    return this.#send(text, values)
  }

  /** Fails everything that is under way. */
  destroy(reason: Error): void {
    this.spoiledBy ??= reason
    this.client.connection.stream.destroy(reason)
  }

  async close(): Promise<void> {
    this.spoiledBy ??= connectionFailure('the connection to PostgreSQL was closed')
    if (this.pooled && this.readOnly) {
      // The pooler would keep the read-only session and hand it out again.
      const ending =
        "select pg_terminate_backend(pg_backend_pid()) where current_setting('transaction_read_only')::bool"
      this.client.query(ending).catch(() => {})
    }
    await closeClient(this.client)
  }

  async #begin(text: string): Promise<pg.QueryResult> {
    this.#inTransaction = true
    this.backend = undefined
    const backend = "pg_backend_pid() || '/' || extract(epoch from now()) as backend"
    const answers = await this.#send(`${text}; select ${backend}, ${settingsOf(this.limits, true)}`)
    // The driver answers a text of two statements with a list.
    const [begun, set] = answers as unknown as [pg.QueryResult, pg.QueryResult]
    this.backend = set.rows[0].backend
    return begun
  }

  /** A transaction around one statement, to carry the limits. It is still one round trip. */
  async #alone(text: string, values: readonly unknown[]): Promise<pg.QueryResult> {
    const steps = [this.query('begin'), this.query(text, values), this.query('commit')] as const
    // Even after a failure, the connection is not free before the last answer.
    await Promise.allSettled(steps)
    return (await Promise.all(steps))[1]
  }

  #send(text: string, given: readonly unknown[] = [], name?: string): Promise<pg.QueryResult> {
    if (this.#awaited++ === 0) this.excuse()
    const values = given.map((value) => (typeof value === 'string' ? escapeText(value) : value))
    for (const value of values)
      if (typeof value === 'string' || value instanceof Uint8Array) this.#unansweredBytes += value.length
    this.#corkForThisTick()
    return new Promise((resolve, reject) => {
      // Given as an object, it would be copied property by property.
      const query = new pg.Query(text, values, (error, result) => {
        this.#awaited--
        if (error) reject(this.#judge(error))
        else resolve(result as pg.QueryResult)
      })
      this.client.query(Object.assign(query, { name }))
    })
  }

  #corkForThisTick(): void {
    if (this.#corked) return
    const { stream } = this.client.connection
    this.#corked = true
    stream.cork()
    process.nextTick(() => {
      this.#corked = false
      stream.uncork()
    })
  }

  #judge(error: Error): Error {
    if (error instanceof pg.DatabaseError) {
      if (SPOILING.has(sqlState(error)) || /^(?:08|57P|25P03)/.test(sqlState(error))) this.spoiledBy ??= error
      return error
    }
    this.spoiledBy ??= error
    // A value that cannot be sent is the query's fault, and no outage.
    return error instanceof TypeError ? error : connectionFailure(messageOf(error), error)
  }
}
