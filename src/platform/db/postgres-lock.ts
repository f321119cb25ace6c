import type { Logger } from 'pino'
import { SECOND, sleep } from '../base/time.js'
import type { Connection, Limits } from './postgres-connection.js'
import type { Watch } from './postgres-watch.js'

const PING_MS = 2 * SECOND
const RETRY_MS = SECOND / 2
/** The server lets the locks of a process go after so long without a word from it. */
const LAPSE_MS = 30 * SECOND

const LIMITS: Limits = { patience: 3 * SECOND, statement: 5 * SECOND, lockWait: 0, quietTransaction: LAPSE_MS }

export interface Lock {
  /** An SQL expression. */
  key: string
  shared: boolean
}

const tryLock = ({ key, shared }: Lock, forTransaction: boolean): string =>
  `pg_try_advisory${forTransaction ? '_xact' : ''}_lock${shared ? '_shared' : ''}(${key})`

/**
 * Advisory locks that end with this process, held by a connection of their own and taken again if that is lost.
 * Behind a pooler only a transaction keeps its session, so one stays open. It writes nothing and holds no snapshot.
 */
export class HeldLocks {
  readonly #released = new AbortController()
  #connection?: Connection
  /** An SQL condition for the row of pg_stat_activity that last held the locks. */
  #holder?: string
  #heldUntil = 0

  constructor(
    private readonly watch: Watch,
    private readonly locks: Lock[],
    private readonly log: Logger,
  ) {}

  /** False once another process may have them. */
  get held(): boolean {
    return performance.now() < this.#heldUntil
  }

  /** Tries until the time is up, and says whether it has them. */
  async take(withinMs: number): Promise<boolean> {
    const until = performance.now() + withinMs
    while (!(await this.#try())) {
      if (performance.now() > until) return false
      await sleep(100)
    }
    void this.#keep()
    return true
  }

  /** Tests an SQL condition in the session that has the locks. A transaction lock that it takes is let go again. */
  async ask(condition: string): Promise<boolean> {
    const connection = this.#connection
    if (!connection) return false
    if (connection.pooled) await connection.query('savepoint trial')
    const { rows } = await connection.query(`select ${condition} as holds`)
    if (connection.pooled) await connection.query('rollback to trial')
    return rows[0].holds
  }

  async release(): Promise<void> {
    this.#released.abort()
    this.#heldUntil = 0
    await this.#hangUp()
  }

  async #try(): Promise<boolean> {
    const askedAt = performance.now()
    const connection = await this.watch.open(LIMITS)
    this.#connection = connection
    const { pooled } = connection
    // The server may not have noticed that our last connection is gone.
    if (this.#holder)
      await connection.query(`select pg_terminate_backend(pid) from pg_stat_activity where ${this.#holder}`)
    await connection.query(
      pooled
        ? 'begin isolation level read committed'
        : `select set_config(name, '${LAPSE_MS}', false) from pg_settings where name = 'idle_session_timeout'`,
    )
    const start = `extract(epoch from ${pooled ? 'xact_start' : 'backend_start'})::text`
    const { rows } = await connection.query(`
      select ${this.locks.map((lock) => tryLock(lock, pooled)).join(' and ')} as granted, pid, ${start} as start
      from pg_stat_activity where pid = pg_backend_pid()`)
    const [{ granted, pid, start: startedAt }] = rows
    if (!granted || this.#released.signal.aborted) {
      await this.#hangUp()
      return false
    }
    this.#holder = `pid = ${pid} and ${start} = '${startedAt}'`
    this.#heldUntil = askedAt + LAPSE_MS
    return true
  }

  async #keep(): Promise<void> {
    const { signal } = this.#released
    for (let refusals = 0; ; ) {
      await sleep(this.#connection ? PING_MS : RETRY_MS, signal)
      if (signal.aborted) return
      try {
        if (await this.#ping()) continue
        await this.#hangUp()
        refusals = (await this.#try()) ? 0 : refusals + 1
      } catch {
        await this.#hangUp()
      }
      // The first refusal may come from our own last session, which takes a moment to end.
      if (refusals === 2 && this.held) {
        this.#heldUntil = 0
        this.log.error('another wagate process has claimed this database: nothing is written until it stops')
      }
    }
  }

  async #ping(): Promise<boolean> {
    const askedAt = performance.now()
    // A lock on a standby keeps nobody from the primary.
    const answer = await this.#connection?.query('select pg_is_in_recovery() as standby').catch(() => undefined)
    if (answer?.rows[0].standby !== false) return false
    this.#heldUntil = askedAt + LAPSE_MS
    return true
  }

  async #hangUp(): Promise<void> {
    const connection = this.#connection
    this.#connection = undefined
    if (!connection) return
    // So that a pooler can use the session again.
    if (connection.pooled) connection.query('rollback').catch(() => {})
    await this.watch.close(connection)
  }
}
