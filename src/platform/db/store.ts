import type { Logger } from 'pino'
import { Hot } from './hot.js'
import type { Dialect } from './migrations/columns.js'
import { PostgresWriter, type WritePool } from './postgres-writer.js'
import type { Db } from './prepared.js'
import { SeqBlocks } from './seq-blocks.js'
import { SqliteWriter } from './sqlite-writer.js'
import type { Tx, Work } from './transaction.js'
import type { Line, WriteOptions, Writer } from './writer.js'

export type { Db, Tx }

/** The line of writes that belong to no number. No instance has this id. */
const COMMON = ''

const writingTo = new WeakMap<Db, Store>()

/** The database, for one line of writes. Read through `db`; change it only through `write`. */
export class Store {
  readonly #writer: Writer
  readonly #line: Line

  /** `writes` is PostgreSQL's pool for writes, or the store from which this one branches off as the line `name`. */
  constructor(
    readonly db: Db,
    protected readonly log: Logger,
    readonly dialect: Dialect = 'sqlite',
    writes: WritePool | Store = { db, connections: 1 },
    name = COMMON,
  ) {
    if (writes instanceof Store) this.#writer = writes.#writer
    else this.#writer = dialect === 'sqlite' ? new SqliteWriter(db, log) : new PostgresWriter(writes, log)
    this.#line = { name, seqs: new SeqBlocks(), onDoubt: [] }
  }

  /** Whether the last commit failed, which is what the readiness route reports. */
  get failing(): boolean {
    return this.#writer.failing
  }

  /** The store for the parts of one number. On PostgreSQL its writes do not wait for those of others. */
  of(instanceId: string): Store {
    return this.#line.name === instanceId ? this : new Store(this.db, this.log, this.dialect, this, instanceId)
  }

  /**
   * Runs `work` atomically and resolves once it is on disk. A line's writes run one after another, and each fails for
   * itself. `work` must await nothing but `tx`.
   */
  write<T>(work: Work<T>, options: WriteOptions = {}): Promise<T> {
    const inThisStore: Work<T> = (tx) => {
      writingTo.set(tx.db, this)
      return work(tx)
    }
    return this.#writer.write(this.#line, inThisStore, options)
  }

  /** Memory for up to `max` of this line's rows, which is dropped when a commit is in doubt. */
  hot<V>(max: number): Hot<V> {
    const hot = new Hot<V>(max)
    this.#line.onDoubt.push(() => hot.drop())
    return hot
  }

  /**
   * A write can fail without knowing whether it committed, if the database stays out of reach. This fires once that is
   * known, after the write's effects if it did commit.
   */
  onDoubtSettled(listener: () => void): void {
    this.#line.onDoubt.push((settled) => settled && listener())
  }

  async close(): Promise<void> {
    await this.#writer.close()
    await this.db.destroy()
  }
}

/** The store whose line a write is in, for code that was handed only `tx`. */
export function storeOf(tx: Tx): Store {
  const store = writingTo.get(tx.db)
  if (!store) throw new Error('the write belongs to no store')
  return store
}
