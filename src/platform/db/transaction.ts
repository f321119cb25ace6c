import { type Compilable, CompiledQuery, type DatabaseConnection, type QueryResult } from 'kysely'
import type { Logger } from 'pino'
import { lockNamed } from './locks.js'
import type { Dialect } from './migrations/columns.js'
import { type Db, type Prepared, shortenPath } from './prepared.js'

import type { NumberedTable, SeqBlocks } from './seq-blocks.js'

/** Gives the error with which a write fails, for the one that the database gave. */
type Explain = (error: unknown) => unknown

export interface Tx {
  readonly db: Db
  /** Sends a statement whose answer nobody waits for, so it costs no round trip. If it fails, so does this write. */
  issue(query: Compilable, explain?: Explain): void
  issue<Values>(statement: Prepared<Values, unknown>, values: NoInfer<Values>, explain?: Explain): void
  /**
   * Issues a statement, and gives its rows to whoever still wants them: none if it failed or its answer was lost.
   * Awaiting them before the commit costs a round trip.
   */
  issueReturning<Values, Row>(statement: Prepared<Values, Row>, values: NoInfer<Values>): Promise<Row[]>
  /** Issues the insert of one row, which lists `seq` among its columns, and gives that `seq`. */
  insert<Values extends { seq: unknown }>(
    table: NumberedTable,
    statement: Prepared<Values, unknown>,
    row: NoInfer<Omit<Values, 'seq'>>,
  ): Promise<number>
  /**
   * What follows runs once no other write holds this name, on any node. A write takes one name at most, after its
   * lease, so that writes cannot wait for each other in a circle.
   */
  lock(name: string): void
  /** Runs a part of the write that may fail alone: then it is undone, with its effects, and the answer is false. */
  attempt(work: (tx: Tx) => Promise<void>): Promise<boolean>
  /** Runs once the transaction is on disk, and never if it is rolled back. */
  afterCommit(effect: () => void): void
  /** Runs when this write or attempt is undone, the newest first. */
  onRollback(undo: () => void): void
}

export type Work<T = unknown> = (tx: Tx) => Promise<T>

export type Outcome<T = unknown> = { value: T } | { error: unknown }

/** What a write, or a part of one, has put off until its end. */
class Deferred {
  readonly effects: (() => void)[] = []
  readonly undos: (() => void)[] = []
}

const BEGIN = { sqlite: CompiledQuery.raw('begin immediate'), postgres: CompiledQuery.raw('begin') }
const SAVEPOINT = CompiledQuery.raw('savepoint job')
const UNDO = CompiledQuery.raw('rollback to job')
const RELEASE = CompiledQuery.raw('release job')
const COMMIT = CompiledQuery.raw('commit')
const ROLLBACK = CompiledQuery.raw('rollback')

/** What PostgreSQL answers to every statement after one that failed. */
const ALREADY_FAILED = '25P02'

export const codeOf = (error: unknown): string => String((Object(error) as { code?: unknown }).code ?? '')

const running = new WeakMap<Db, Tx>()

/** The write or attempt that `db` belongs to, if it is a `tx.db`. */
export const txOf = (db: Db): Tx | undefined => running.get(db)

/** One transaction on one connection. On PostgreSQL its statements leave without waiting for each other's answers. */
export class Transaction {
  readonly #all = new Deferred()
  #unanswered: Promise<boolean>[] = []
  /** Of the first issued statement that failed: what its write is told, and what the database said. */
  #failure?: { error: unknown; code: string }
  #locked?: string

  /** `db` must be bound to one connection. */
  static async begin(db: Db, dialect: Dialect, log: Logger, seqs?: SeqBlocks): Promise<Transaction> {
    const connection = await db.getExecutor().provideConnection(async (connection) => connection)
    const transaction = new Transaction(seqs?.watch(db) ?? db, connection, dialect, log, seqs)
    transaction.#send(BEGIN[dialect])
    return transaction
  }

  private constructor(
    private readonly db: Db,
    private readonly connection: DatabaseConnection,
    private readonly dialect: Dialect,
    private readonly log: Logger,
    private readonly seqs?: SeqBlocks,
  ) {
    shortenPath(db, (query) => {
      seqs?.notice(query.query)
      return connection.executeQuery(query)
    })
  }

  /** The SQLSTATE of the first issued statement that failed. */
  get failedWith(): string | undefined {
    return this.#failure?.code
  }

  /** Runs work whose failure is that of the whole transaction. */
  run<T>(work: Work<T>): Promise<T> {
    return work(this.#enter(this.#all))
  }

  /** Runs work that may fail alone. Throws only if the transaction cannot go on. */
  runApart<T>(work: Work<T>): Promise<Outcome<T>> {
    return this.#underSavepoint(work, this.#all)
  }

  /** PostgreSQL takes a commit after a failed statement for a rollback, so it need not wait for their answers. */
  async commit(): Promise<void> {
    if (this.dialect === 'sqlite') await this.confirm()
    this.#send(COMMIT)
    await this.confirm()
  }

  /** Waits for the answers to all that was issued, and throws the first failure. */
  async confirm(): Promise<void> {
    await this.#answers()
    this.#assertSound()
  }

  /** False if the database could not be told, or had ended the transaction by itself. */
  async rollback(): Promise<boolean> {
    try {
      await this.connection.executeQuery(ROLLBACK)
      return true
    } catch {
      return false
    }
  }

  /** What a write that ended in `error` is told: an issued statement that failed before is the real cause. */
  async causeOf(error: unknown): Promise<unknown> {
    await this.#answers()
    return this.#failure && this.#failure.code !== ALREADY_FAILED ? this.#failure.error : error
  }

  committed(): void {
    this.#apply(this.#all.effects)
  }

  undone(): void {
    this.#apply(this.#all.undos.toReversed())
  }

  #enter(deferred: Deferred): Tx {
    const { db } = this
    const tx: Tx = {
      db,
      issue: (what: Compilable | Prepared<unknown, unknown>, second?: unknown, third?: Explain) => {
        const isPrepared = typeof what === 'function'
        const query = isPrepared ? what.with(db, second) : what.compile()
        this.seqs?.notice(query.query)
        this.#send(query, isPrepared ? third : (second as Explain | undefined))
      },
      issueReturning: (statement, values) => {
        const query = statement.with(db, values)
        this.seqs?.notice(query.query)
        return this.#send(query).then(
          ({ rows }) => rows,
          () => [],
        )
      },
      insert: (table, statement, row) => this.#insert(table, statement as Prepared<unknown, unknown>, row),
      lock: (name) => this.#lock(name),
      attempt: async (part) => {
        try {
          return 'value' in (await this.#underSavepoint(part, deferred))
        } finally {
          running.set(db, tx)
        }
      },
      afterCommit: (effect) => deferred.effects.push(effect),
      onRollback: (undo) => deferred.undos.push(undo),
    }
    running.set(db, tx)
    return tx
  }

  async #insert(table: NumberedTable, statement: Prepared<unknown, unknown>, row: object): Promise<number> {
    if (!this.seqs) return Number((await statement(this.db, row)).insertId)
    const seq = await this.seqs.next(this.db, table)
    this.#send(statement.with(this.db, { ...row, seq }))
    return seq
  }

  #lock(name: string): void {
    if (this.dialect === 'sqlite' || this.#locked === name) return
    if (this.#locked) throw new Error(`a write that holds the lock ${this.#locked} asked for ${name}`)
    this.#locked = name
    this.#send(lockNamed.with(this.db, { name }))
  }

  async #underSavepoint<T>(work: Work<T>, outer: Deferred): Promise<Outcome<T>> {
    // SQLite goes on after a failed statement, which would then be taken for this part's.
    if (this.dialect === 'sqlite') await this.confirm()
    const own = new Deferred()
    const locked = this.#locked
    this.#send(SAVEPOINT)
    const opened = this.#unanswered.at(-1)
    let outcome: Outcome<T>
    try {
      outcome = { value: await work(this.#enter(own)) }
      await this.confirm()
      outer.effects.push(() => this.#apply(own.effects))
      outer.undos.push(() => this.#apply(own.undos.toReversed()))
    } catch (thrown) {
      const error = await this.causeOf(thrown)
      this.#apply(own.undos.toReversed())
      this.#failure ??= { error, code: codeOf(error) }
      // What failed came before this part, and is not this part's to undo.
      if (!(await opened)) throw error
      try {
        await this.connection.executeQuery(UNDO)
      } catch {
        // A full disk ends the whole transaction, and leaves nothing to undo.
        throw error
      }
      this.#failure = undefined
      this.#locked = locked
      outcome = { error }
    }
    this.#send(RELEASE)
    if (outer === this.#all) this.#enter(outer)
    return outcome
  }

  #send<Row>(query: CompiledQuery<Row>, explain?: Explain): Promise<QueryResult<Row>> {
    const fail = (error: unknown): false => {
      this.#failure ??= { error: explain?.(error) ?? error, code: codeOf(error) }
      return false
    }
    const answer = this.connection.executeQuery<Row>(query)
    this.#unanswered.push(answer.then(() => true, fail))
    return answer
  }

  async #answers(): Promise<void> {
    for (const answer of this.#unanswered.splice(0)) await answer
  }

  #assertSound(): void {
    if (this.#failure) throw this.#failure.error
  }

  #apply(effects: (() => void)[]): void {
    for (const effect of effects) {
      try {
        effect()
      } catch (err) {
        this.log.error({ err }, 'an effect of a commit failed')
      }
    }
  }
}
