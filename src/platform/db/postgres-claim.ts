import type { Logger } from 'pino'
import { SetupError } from '../base/errors.js'
import { SECOND } from '../base/time.js'
import { HeldLocks } from './postgres-lock.js'
import type { Watch } from './postgres-watch.js'

const STARTING = "hashtextextended('wagate/starting/' || current_schema(), 0)"
const RUNNING = "hashtextextended('wagate/running/' || current_schema(), 0)"
/** Earlier versions claim the whole database under this key. Sharing it keeps a lone one of them from running beside us. */
const WHOLE_DATABASE = "hashtextextended('wagate/running', 0)"

/** A process of such a version holds that lock and no other. */
const NO_EARLIER_VERSION = `not exists (
  select 1 from pg_locks
  where locktype = 'advisory' and database = (select oid from pg_database where datname = current_database())
  group by pid having bool_and((classid::bigint << 32 | objid::bigint) = ${WHOLE_DATABASE}))`

/**
 * A process's claim on a schema of a PostgreSQL database.
 * The nodes of a cluster share it. Anything else has the schema to itself, as it has a data directory.
 */
export class PostgresClaim {
  readonly #starting: HeldLocks
  readonly #running: HeldLocks

  constructor(
    watch: Watch,
    private readonly shared: boolean,
    log: Logger,
  ) {
    this.#starting = new HeldLocks(watch, [{ key: STARTING, shared: false }], log)
    const running = [
      { key: RUNNING, shared },
      { key: WHOLE_DATABASE, shared: true },
    ]
    this.#running = new HeldLocks(watch, running, log)
  }

  get held(): boolean {
    return this.#running.held
  }

  /** Waits for its turn: processes start, and so migrate, one at a time, until each calls `started`. */
  async take(): Promise<void> {
    await this.#starting.take(Number.POSITIVE_INFINITY)
    // The server may take a moment to notice that the process before was killed.
    if ((await this.#running.take(SECOND)) && (this.shared || (await this.#running.ask(NO_EARLIER_VERSION)))) return
    throw new SetupError(
      'Another wagate process is using the database of DATABASE_URL. Stop it, or give every node REDIS_URL to run a cluster.',
    )
  }

  started(): Promise<void> {
    return this.#starting.release()
  }

  isAlone(): Promise<boolean> {
    return this.#running.ask(`${NO_EARLIER_VERSION} and pg_try_advisory_xact_lock(${RUNNING})`)
  }

  async release(): Promise<void> {
    await Promise.all([this.#running.release(), this.#starting.release()])
  }
}
