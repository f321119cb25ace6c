import { CompiledQuery, type Kysely, sql } from 'kysely'
import type { Logger } from 'pino'
import type { Dialect } from './migrations/columns.js'
import { execute, shortenPath } from './prepared.js'
import type { Tables } from './schema.js'

export type Db = Kysely<Tables>

export interface Tx {
  readonly db: Db
  /** Keeps other nodes' writes under the same name waiting until this one has committed. */
  lock(name: string): Promise<void>
  /** Runs a part of the write that may fail alone: then it is undone, with its effects, and the answer is false. */
  attempt(work: (tx: Tx) => Promise<void>): Promise<boolean>
  /** Runs after all writes that share the commit. A failure here fails them all. */
  beforeCommit(work: () => Promise<void>): void
  /** Runs once the transaction is on disk, and never if it is rolled back. */
  afterCommit(effect: () => void): void
}

interface Job {
  work(tx: Tx): Promise<unknown>
  resolve(value: unknown): void
  reject(error: unknown): void
}

/** What a write has put off until its commit. */
interface Deferred {
  last: (() => Promise<void>)[]
  effects: (() => void)[]
}

type Outcome = { value: unknown } | { error: unknown }

const BEGIN = { sqlite: CompiledQuery.raw('begin immediate'), postgres: CompiledQuery.raw('begin') }
const SAVEPOINT = CompiledQuery.raw('savepoint job')
const UNDO = CompiledQuery.raw('rollback to job')
const RELEASE = CompiledQuery.raw('release job')
const COMMIT = CompiledQuery.raw('commit')
const ROLLBACK = CompiledQuery.raw('rollback')

/** The database. Read through `db`; change it only through `write`. */
export class Store {
  #waiting: Job[] = []
  #committing?: Promise<void>
  #failing = false

  constructor(
    readonly db: Db,
    protected readonly log: Logger,
    readonly dialect: Dialect = 'sqlite',
  ) {}

  /** Whether the last commit failed, which is what the readiness route reports. */
  get failing(): boolean {
    return this.#failing
  }

  /**
   * Runs `work` atomically and resolves once it is on disk. A process's writes run one after another, and those of one
   * turn of the event loop share a commit, failing each for itself. `work` must await nothing but `tx`.
   */
  write<T>(work: (tx: Tx) => Promise<T>): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      this.#waiting.push({ work, resolve, reject })
      this.#committing ??= this.#drain()
    })
  }

  async close(): Promise<void> {
    while (this.#committing) await this.#committing
    await this.db.destroy()
  }

  async #drain(): Promise<void> {
    while (this.#waiting.length) {
      await new Promise(setImmediate)
      const jobs = this.#waiting
      this.#waiting = []
      try {
        const effects = await this.db.connection().execute((db) => this.#commit(db, jobs))
        this.#failing = false
        for (const effect of effects) this.#apply(effect)
      } catch (error) {
        this.#failing = true
        for (const job of jobs) job.reject(error)
      }
    }
    this.#committing = undefined
  }

  async #commit(db: Db, jobs: Job[]): Promise<(() => void)[]> {
    const locks = new Set<string>()
    const lock = async (name: string): Promise<void> => {
      if (this.dialect === 'sqlite' || locks.has(name)) return
      await sql`select pg_advisory_xact_lock(hashtextextended(${name}, 0))`.execute(db)
      locks.add(name)
    }
    const run = (work: Job['work'], deferred: Deferred): Promise<unknown> =>
      work({
        db,
        lock,
        attempt: async (part) => 'value' in (await underSavepoint(part, deferred)),
        beforeCommit: (work) => deferred.last.push(work),
        afterCommit: (effect) => deferred.effects.push(effect),
      })
    // A full disk ends the whole transaction, and leaves nothing to undo; then every job fails with that error.
    const undo = (statement: CompiledQuery, error: unknown): Promise<unknown> =>
      execute(db, statement).catch(() => Promise.reject(error))
    const underSavepoint = async (work: Job['work'], outer: Deferred): Promise<Outcome> => {
      const own: Deferred = { last: [], effects: [] }
      let outcome: Outcome
      await execute(db, SAVEPOINT)
      try {
        outcome = { value: await run(work, own) }
        outer.last.push(...own.last)
        // Read late, since what runs before the commit can add to them.
        outer.effects.push(() => {
          for (const effect of own.effects) this.#apply(effect)
        })
      } catch (error) {
        await undo(UNDO, error)
        locks.clear()
        outcome = { error }
      }
      await execute(db, RELEASE)
      return outcome
    }
    await shortenPath(db)
    await execute(db, BEGIN[this.dialect])
    try {
      const all: Deferred = { last: [], effects: [] }
      const answers: Deferred['effects'] = []
      const [only] = jobs
      if (only && jobs.length === 1) {
        // A write that has the transaction to itself needs no savepoint.
        try {
          const value = await run(only.work, all)
          answers.push(() => only.resolve(value))
        } catch (error) {
          await undo(ROLLBACK, error)
          return [() => only.reject(error)]
        }
      } else {
        for (const { work, resolve, reject } of jobs) {
          const outcome = await underSavepoint(work, all)
          answers.push(() => ('value' in outcome ? resolve(outcome.value) : reject(outcome.error)))
        }
      }
      for (const work of all.last) await work()
      await execute(db, COMMIT)
      return [...all.effects, ...answers]
    } catch (error) {
      await execute(db, ROLLBACK).catch(() => {})
      throw error
    }
  }

  #apply(effect: () => void): void {
    try {
      effect()
    } catch (err) {
      this.log.error({ err }, 'an effect of a commit failed')
    }
  }
}
