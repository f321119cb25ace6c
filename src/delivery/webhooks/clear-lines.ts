import type { Hot } from '../../platform/db/hot.js'
import type { Store, Tx } from '../../platform/db/store.js'
import type { Delivery, Line } from './lines.js'

const HOT_LINES = 400

const keyOf = ({ endpoint, chat }: Line): string => `${endpoint} ${chat}`

/**
 * The lines that are known to be empty, or to hold just one delivery, unchanged since it was added. That is how they
 * are while a receiver keeps up, and it spares the reads before and after each call. Of any other line the database is
 * asked, so whatever else puts a delivery in a line, or changes one that is pending, must forget that line.
 */
export class ClearLines {
  /** The `seq` of the one delivery, or null for none. */
  readonly #only: Hot<number | null>

  constructor(store: Store) {
    this.#only = store.hot(HOT_LINES)
  }

  isEmpty({ db }: Tx, line: Line): boolean {
    return this.#only.peek(db, keyOf(line))?.value === null
  }

  holdsOnly({ db }: Tx, delivery: Delivery): boolean {
    return this.#only.peek(db, keyOf(delivery))?.value === delivery.seq
  }

  opened({ db }: Tx, delivery: Delivery): void {
    this.#only.set(db, keyOf(delivery), delivery.seq)
  }

  emptied({ db }: Tx, line: Line): void {
    this.#only.set(db, keyOf(line), null)
  }

  forget({ db }: Tx, line: Line): void {
    this.#only.forget(db, keyOf(line))
  }

  forgetAll({ db }: Tx): void {
    this.#only.clear(db)
  }
}
