import type { SeqBlocks } from './seq-blocks.js'
import type { Work } from './transaction.js'

/** Writes that keep their order: those of one number, or those that belong to none. */
export interface Line {
  readonly name: string
  readonly seqs: SeqBlocks
  /** Called when a write of the line is given up in doubt, and again once its outcome is known. */
  readonly onDoubt: ((settled: boolean) => void)[]
}

export interface WriteOptions {
  /**
   * The work may be undone and run again, because what it does outside the database follows the commit or is taken back
   * with a rollback. Such writes share a transaction with no savepoints, and are tried apart only if one of them fails.
   */
  repeatable?: boolean
}

export const REPEATABLE: WriteOptions = { repeatable: true }

/** A write that waits for its turn. */
export interface Job extends WriteOptions {
  work: Work
  resolve(value: unknown): void
  reject(error: unknown): void
}

/** How writes reach one kind of database. */
export interface Writer {
  readonly failing: boolean
  write<T>(line: Line, work: Work<T>, options: WriteOptions): Promise<T>
  /** Waits for the writes that were taken. */
  close(): Promise<void>
}
