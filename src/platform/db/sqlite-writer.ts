import type { Logger } from 'pino'
import type { Db } from './prepared.js'
import { type Outcome, Transaction, type Work } from './transaction.js'
import type { Job, Line, WriteOptions, Writer } from './writer.js'

/** SQLite has one writer, and what costs is the flush. So the writes of one turn of the event loop share a commit. */
export class SqliteWriter implements Writer {
  failing = false
  #waiting: Job[] = []
  #committing?: Promise<void>

  constructor(
    private readonly db: Db,
    private readonly log: Logger,
  ) {}

  write<T>(_line: Line, work: Work<T>, { repeatable }: WriteOptions): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      this.#waiting.push({ work, repeatable, resolve, reject })
      this.#committing ??= this.#drain()
    })
  }

  async close(): Promise<void> {
    while (this.#committing) await this.#committing
  }

  async #drain(): Promise<void> {
    while (this.#waiting.length) {
      await new Promise(setImmediate)
      const jobs = this.#waiting.splice(0)
      try {
        const answer = await this.db.connection().execute((db) => this.#commit(db, jobs))
        this.failing = false
        answer()
      } catch (error) {
        this.failing = true
        for (const job of jobs) job.reject(error)
      }
    }
    this.#committing = undefined
  }

  /** Gives what is left to do once the connection is free. `apart` puts each write under a savepoint. */
  async #commit(
    db: Db,
    jobs: Job[],
    apart = jobs.length > 1 && !jobs.every((job) => job.repeatable),
  ): Promise<() => void> {
    const transaction = await Transaction.begin(db, 'sqlite', this.log)
    const outcomes: [Job, Outcome][] = []
    /** Set when one write's failure has undone the whole transaction. */
    let refused: { error: unknown } | undefined
    try {
      if (apart) for (const job of jobs) outcomes.push([job, await transaction.runApart(job.work)])
      else {
        try {
          for (const job of jobs) outcomes.push([job, { value: await transaction.run(job.work) }])
          await transaction.confirm()
        } catch (thrown) {
          const error = await transaction.causeOf(thrown)
          // A full disk has ended the transaction already, and is no fault of a write's.
          if (!(await transaction.rollback())) throw error
          refused = { error }
        }
      }
      if (!refused) await transaction.commit()
    } catch (error) {
      await transaction.rollback()
      transaction.undone()
      throw error
    }
    if (refused) {
      const { error } = refused
      transaction.undone()
      return jobs.length > 1 ? this.#commit(db, jobs, true) : () => jobs[0]?.reject(error)
    }
    return () => {
      transaction.committed()
      for (const [job, outcome] of outcomes) 'value' in outcome ? job.resolve(outcome.value) : job.reject(outcome.error)
    }
  }
}
