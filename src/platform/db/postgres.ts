import { Kysely, PostgresDialect, type PostgresPool } from 'kysely'
import type { Logger } from 'pino'
import { Refusal } from '../base/errors.js'
import { MINUTE, SECOND, spoken } from '../base/time.js'
import { defaultTimings } from '../base/timings.js'
import { migrate } from './migrate.js'
import { checkDatabase, explained } from './postgres-checks.js'
import { PostgresClaim } from './postgres-claim.js'
import { connectionFailure, sqlState } from './postgres-client.js'
import type { Limits } from './postgres-connection.js'
import { Pool } from './postgres-pool.js'
import { Watch } from './postgres-watch.js'
import { ReadShares } from './read-shares.js'
import type { Tables } from './schema.js'

export const WRITE_CONNECTIONS = 8
const READ_CONNECTIONS = 8
/** The rest are kept for the gateway's own work. */
const READS_FOR_REQUESTS = 6

const PATIENCE_MS = 3 * SECOND
const QUERY_CANCELED = '57014'

const SETUP: Limits = { patience: PATIENCE_MS, statement: 0, lockWait: 0, quietTransaction: MINUTE }

export interface PostgresOptions {
  /** Whether other nodes of a cluster may have the database open too. */
  shared?: boolean
  readMs?: number
}

/** A connection as Kysely's driver takes it. */
interface Lent {
  query(text: string, values: unknown[]): Promise<unknown>
  release(): void
}

function kyselyOver(pool: Pool, connect = (): Promise<Lent> => lend(pool)): Kysely<Tables> {
  const adapted = { connect, end: async () => pool.end() }
  return new Kysely({ dialect: new PostgresDialect({ pool: adapted as unknown as PostgresPool }) })
}

async function lend(pool: Pool): Promise<Lent> {
  const connection = await pool.take()
  return { query: (text, values) => connection.query(text, values), release: () => pool.giveBack(connection) }
}

/** A request's read takes its turn in its tenant's share, and is told if it ran out of time. */
async function lendToReader(pool: Pool, turn: Promise<() => void>, readMs: number): Promise<Lent> {
  const leave = await turn
  const lent = await lend(pool).catch((error: unknown) => {
    leave()
    throw error
  })
  return {
    query: (text, values) =>
      lent.query(text, values).catch((error: unknown) => {
        if (sqlState(error) !== QUERY_CANCELED) throw error
        const hint = 'Ask for less at once, or try again later.'
        throw new Refusal(503, 'read_timeout', `The database did not finish this read in ${spoken(readMs)}`, hint)
      }),
    release() {
      lent.release()
      leave()
    },
  }
}

/** A PostgreSQL database. Each kind of work has connections of its own, so that none can starve another. */
export class Postgres {
  readonly reads: Kysely<Tables>
  readonly writes: Kysely<Tables>
  /** For a node's own lease, and nothing else. */
  readonly lease: Kysely<Tables>
  /** For the long work of a start or a command. It has no time limit, and closes with `started`. */
  readonly setup: Kysely<Tables>
  readonly claim: PostgresClaim
  readonly #watch: Watch
  readonly #pools: Pool[] = []

  /** Checked, claimed and migrated. No other process starts on it until `started` is called. */
  static async open(url: string, options: PostgresOptions, log: Logger): Promise<Postgres> {
    const postgres = new Postgres(url, options, log)
    try {
      const connection = await postgres.#watch.open(SETUP)
      await checkDatabase(connection, url, log)
      await postgres.#watch.close(connection)
      await postgres.claim.take()
      await migrate(postgres.setup, 'postgres')
      return postgres
    } catch (error) {
      await postgres.close()
      throw explained(error)
    }
  }

  private constructor(url: string, { shared = false, readMs = defaultTimings.readMs }: PostgresOptions, log: Logger) {
    this.#watch = new Watch(url, log)
    this.claim = new PostgresClaim(this.#watch, shared, log)
    // In a cluster it is shorter than a lease, so that a frozen node's locks are gone when its numbers are taken over.
    const usual = { patience: PATIENCE_MS, statement: 0, lockWait: 0, quietTransaction: (shared ? 4 : 10) * SECOND }

    const reads = this.#pool(READ_CONNECTIONS, { ...usual, statement: readMs })
    const shares = new ReadShares(READS_FOR_REQUESTS)
    this.reads = kyselyOver(reads, () => {
      const turn = shares.enter()
      return turn ? lendToReader(reads, turn, readMs) : lend(reads)
    })

    const writes = this.#pool(WRITE_CONNECTIONS, { ...usual, lockWait: 15 * SECOND })
    this.writes = kyselyOver(writes, async () => {
      if (!this.claim.held) throw connectionFailure('this process has lost its claim on the database')
      return lend(writes)
    })

    // Impatient, so that there is time to renew on another connection before the lease runs out.
    this.lease = kyselyOver(this.#pool(1, { ...usual, patience: SECOND, statement: 5 * SECOND }))
    this.setup = kyselyOver(this.#pool(1, SETUP))
  }

  async started(): Promise<void> {
    await Promise.all([this.setup.destroy(), this.claim.started()])
  }

  async close(): Promise<void> {
    for (const pool of this.#pools) pool.end()
    await this.claim.release()
    await this.#watch.stop()
  }

  #pool(size: number, limits: Limits): Pool {
    const pool = new Pool(this.#watch, size, limits)
    this.#pools.push(pool)
    return pool
  }
}
