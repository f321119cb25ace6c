import type { Logger } from 'pino'
import { Lanes } from '../base/lanes.js'
import { backoff, SECOND, sleep, within } from '../base/time.js'
import { CommitMark } from './commit-marks.js'
import type { Db } from './prepared.js'
import { codeOf, type Outcome, Transaction, type Work } from './transaction.js'
import type { Job, Line, WriteOptions, Writer } from './writer.js'

/** The connections that are kept for writes. */
export interface WritePool {
  db: Db
  connections: number
}

/** How long a write waits to learn what became of a commit whose answer was lost. */
const PATIENCE_MS = 10 * SECOND

/** A SQLSTATE by which the server refused a statement, as opposed to ending or losing the connection. */
const isRefusal = (code = ''): boolean => /^(?!08|57P|25P03)\d[0-9A-Z]{4}$/.test(code)

/** Out of reach, read-only, out of room or shutting down. */
const isOutage = (code: string): boolean => /^(?:08|25006|53|57P|58)/.test(code)

/** How a transaction ended. It is in doubt if its commit left and no answer came. */
type Ending = { transaction: Transaction } & (Outcome<unknown[]> | { value: unknown[]; doubt: unknown })

/** Bounds how long one transaction holds its locks. */
const MAX_SHARING = 64

/** Writes of one line that will be one transaction. */
interface Group {
  line: Line
  jobs: Job[]
}

/** The writes of one line run in order, and lines run side by side. Repeatable ones that wait together share a transaction. */
export class PostgresWriter implements Writer {
  failing = false
  readonly #lines = new Lanes()
  /** By line: the last group in it, while more may join. */
  readonly #gathering = new Map<string, Group>()
  /** One for each connection that is not in use, so holding one is also a turn at the pool. */
  readonly #free: CommitMark[]
  readonly #waiting: ((mark: CommitMark) => void)[] = []
  /** By line: the error of a write whose outcome is still unknown. Nothing may be built on either guess. */
  readonly #doubts = new Map<string, unknown>()
  /** The last failure to connect. */
  #unreachable?: { error: unknown }
  readonly #closing = new AbortController()

  constructor(
    private readonly pool: WritePool,
    private readonly log: Logger,
  ) {
    this.#free = Array.from({ length: pool.connections }, () => new CommitMark())
  }

  write<T>(line: Line, work: Work<T>, { repeatable }: WriteOptions): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      const job = { work, resolve, reject }
      const last = this.#gathering.get(line.name)
      if (repeatable && last?.line === line && last.jobs.length < MAX_SHARING) return void last.jobs.push(job)
      const group = { line, jobs: [job] }
      if (repeatable) this.#gathering.set(line.name, group)
      else this.#gathering.delete(line.name)
      const known = this.#unreachable
      void this.#lines.run(line.name, () => this.#settle(group, known))
    })
  }

  async close(): Promise<void> {
    this.#closing.abort()
    await this.#lines.idle()
  }

  async #settle(group: Group, known: unknown): Promise<void> {
    const { line, jobs } = group
    try {
      const values = await this.#commit(group, known)
      if (values) for (const [at, job] of jobs.entries()) job.resolve(values[at])
      else for (const job of jobs) await this.#settle({ line, jobs: [job] }, known)
    } catch (error) {
      this.#closeGroup(group)
      for (const job of jobs) job.reject(error)
    }
  }

  /** Gives each write's value, or nothing if they were undone for what may be the fault of just one. */
  async #commit(group: Group, known: unknown): Promise<unknown[] | undefined> {
    const { line, jobs } = group
    // Whoever waited for the write before this one acts on its result first.
    await new Promise(setImmediate)
    if (this.#doubts.has(line.name)) throw this.#doubts.get(line.name)
    const mark = this.#free.pop() ?? (await new Promise<CommitMark>((resolve) => this.#waiting.push(resolve)))
    this.#closeGroup(group)
    let ending: Ending | undefined
    try {
      // Otherwise each of a long queue would wait out its own time-out.
      if (this.#unreachable !== known) throw this.#unreachable?.error
      ending = await this.#connected((db) => this.#transact(db, group, mark))
    } finally {
      this.#release(ending && 'doubt' in ending ? new CommitMark() : mark)
    }
    if ('doubt' in ending) await this.#resolveDoubt(line, mark, ending.transaction, ending.doubt)
    if ('error' in ending) {
      ending.transaction.undone()
      if (jobs.length > 1 && !isOutage(codeOf(ending.error))) return undefined
      throw ending.error
    }
    this.failing = false
    ending.transaction.committed()
    return ending.value
  }

  #closeGroup(group: Group): void {
    if (this.#gathering.get(group.line.name) === group) this.#gathering.delete(group.line.name)
  }

  #release(mark: CommitMark): void {
    const next = this.#waiting.shift()
    if (next) next(mark)
    else this.#free.push(mark)
  }

  async #connected<T>(use: (db: Db) => Promise<T>): Promise<T> {
    try {
      return await this.pool.db.connection().execute(use)
    } catch (error) {
      this.failing = true
      this.#unreachable = { error }
      throw error
    }
  }

  async #transact(db: Db, { line, jobs }: Group, mark: CommitMark): Promise<Ending> {
    const transaction = await Transaction.begin(db, 'postgres', this.log, line.seqs)
    const value: unknown[] = []
    try {
      for (const { work } of jobs) value.push(await transaction.run(work))
      await transaction.run(async (tx) => mark.leave(tx))
    } catch (thrown) {
      const told = await transaction.rollback()
      const error = await transaction.causeOf(thrown)
      if (!told || isOutage(codeOf(error))) this.failing = true
      return { transaction, error }
    }
    try {
      await transaction.commit()
      return { transaction, value }
    } catch (error) {
      if (!isRefusal(transaction.failedWith)) return { transaction, value, doubt: error }
      if (isOutage(codeOf(error))) this.failing = true
      return { transaction, error }
    }
  }

  /** Returns if the transaction turns out to have committed. Otherwise it is undone in memory, and this throws. */
  async #resolveDoubt(line: Line, mark: CommitMark, transaction: Transaction, error: unknown): Promise<void> {
    this.log.warn({ err: error }, 'the answer to a commit was lost; asking the database what became of it')
    const asking = this.#ask(mark)
    const committed = await within(PATIENCE_MS, asking)
    if (committed) return
    this.failing = true
    transaction.undone()
    if (committed === false) throw error

    this.#doubts.set(line.name, error)
    this.#tell(line, false)
    void asking.then((late) => {
      if (late === undefined) return
      this.#doubts.delete(line.name)
      if (late) transaction.committed()
      this.#tell(line, true)
    })
    throw error
  }

  /** Undefined if the store closes first; the next start reads what is there. */
  async #ask(mark: CommitMark): Promise<boolean | undefined> {
    const { signal } = this.#closing
    for (let failures = 1; ; failures++) {
      try {
        return await mark.settle(this.pool.db)
      } catch {
        this.failing = true
        await sleep(backoff(failures, SECOND / 20, SECOND), signal)
        if (signal.aborted) return undefined
      }
    }
  }

  #tell(line: Line, settled: boolean): void {
    for (const listener of line.onDoubt) {
      try {
        listener(settled)
      } catch (err) {
        this.log.error({ err }, 'a part could not follow a commit that was in doubt')
      }
    }
  }
}
