import type { Logger } from 'pino'
import { SetupError } from '../base/errors.js'
import { SECOND } from '../base/time.js'
import { HeldLocks } from './postgres-lock.js'
import type { Watch } from './postgres-watch.js'

const STARTING = "hashtextextended('wagate/starting/' || current_schema(), 0)"
const RUNNING = "hashtextextended('wagate/running/' || current_schema(), 0)"
/** Earlier versions claim the whole database under this key. Sharing it keeps a lone one of them from running beside us. */
const WHOLE_DATABASE = "hashtextextended('wagate/running', 0)"

/**
 * A process's claim on a schema of a PostgreSQL database.
 * The nodes of a cluster share it. Anything else has the schema to itself, as it has a data directory.
 */
export class PostgresClaim {
  readonly #starting: HeldLocks
  readonly #running: HeldLocks

  constructor(watch: Watch, shared: boolean, log: Logger) {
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
    if (await this.#running.take(SECOND)) return
    throw new SetupError(
      'Another wagate process is using the database of DATABASE_URL. Stop it, or give every node REDIS_URL to run a cluster.',
    )
  }

  started(): Promise<void> {
    return this.#starting.release()
  }

  isAlone(): Promise<boolean> {
    return this.#running.isAlone(RUNNING)
  }

  async release(): Promise<void> {
    await Promise.all([this.#running.release(), this.#starting.release()])
  }
}
