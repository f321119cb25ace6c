import type { Logger } from 'pino'
import type { Db } from './prepared.js'
import { type Outcome, Transaction, type Work } from './transaction.js'
import type { Line, Writer } from './writer.js'

interface Job {
  work: Work
  resolve(value: unknown): void
  reject(error: unknown): void
}

/** SQLite has one writer, and what costs is the flush. So the writes of one turn of the event loop share a commit. */
export class SqliteWriter implements Writer {
  failing = false
  #waiting: Job[] = []
  #committing?: Promise<void>

  constructor(
    private readonly db: Db,
    private readonly log: Logger,
  ) {}

  write<T>(_line: Line, work: Work<T>): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      this.#waiting.push({ work, resolve, reject })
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

  /** Gives what is left to do once the connection is free. */
  async #commit(db: Db, jobs: Job[]): Promise<() => void> {
    const transaction = await Transaction.begin(db, 'sqlite', this.log)
    const outcomes: [Job, Outcome][] = []
    try {
      const [only] = jobs
      if (only && jobs.length === 1) {
        // A write that has the transaction to itself needs no savepoint.
        try {
          outcomes.push([only, { value: await transaction.run(only.work) }])
          await transaction.confirm()
        } catch (thrown) {
          const error = await transaction.causeOf(thrown)
          // A full disk has ended the transaction already, and is no fault of this write's.
          if (!(await transaction.rollback())) throw error
          transaction.undone()
          return () => only.reject(error)
        }
      } else {
        for (const job of jobs) outcomes.push([job, await transaction.runApart(job.work)])
      }
      await transaction.commit()
    } catch (error) {
      await transaction.rollback()
      transaction.undone()
      throw error
    }
    return () => {
      transaction.committed()
      for (const [job, outcome] of outcomes) 'value' in outcome ? job.resolve(outcome.value) : job.reject(outcome.error)
    }
  }
}
