import type { SeqBlocks } from './seq-blocks.js'
import type { Work } from './transaction.js'

/** Writes that keep their order: those of one number, or those that belong to none. */
export interface Line {
  readonly name: string
  readonly seqs: SeqBlocks
  /** Called when a write of the line is given up in doubt, and again once its outcome is known. */
  readonly onDoubt: ((settled: boolean) => void)[]
}

/** How writes reach one kind of database. */
export interface Writer {
  readonly failing: boolean
  write<T>(line: Line, work: Work<T>): Promise<T>
  /** Waits for the writes that were taken. */
  close(): Promise<void>
}
