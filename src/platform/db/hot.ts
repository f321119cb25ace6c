import type { Db } from './prepared.js'
import { type Tx, txOf } from './transaction.js'

interface Known<V> {
  value: V
}

/** What one transaction has changed. An entry without a value hides the committed one. */
interface Changes<V> {
  entries: Map<string, Known<V> | undefined>
  cleared: boolean
}

function writing(db: Db): Tx {
  const tx = txOf(db)
  if (!tx) throw new Error('hot state can be changed only within a write')
  return tx
}

/**
 * A bounded copy of stored rows that only this number's owner changes. Given a `tx.db` it shows that write's changes,
 * and given `store.db` only what is committed. Every write of those rows must tell it. Values must not be changed.
 */
export class Hot<V> {
  /** The least recently used first. */
  readonly #committed = new Map<string, Known<V>>()
  readonly #changes = new WeakMap<Db, Changes<V>>()
  /** Reads under way. A commit takes its keys out, since what such a read brings may be older. */
  readonly #loading = new Map<string, symbol>()

  constructor(private readonly max: number) {}

  peek(db: Db, key: string): Known<V> | undefined {
    const changes = this.#changes.get(db)
    if (changes && (changes.cleared || changes.entries.has(key))) return changes.entries.get(key)
    const known = this.#committed.get(key)
    if (known) this.#keep(key, known)
    return known
  }

  /** The value from memory, or else from `read`, which must ask the same `db`. */
  async load(db: Db, key: string, read: () => Promise<V>): Promise<V> {
    const known = this.peek(db, key)
    if (known) return known.value
    const ticket = Symbol()
    this.#loading.set(key, ticket)
    try {
      const value = await read()
      if (this.#loading.get(key) !== ticket) return value
      // Within a write, what was read may hold changes that are yet to be committed.
      if (!txOf(db)) this.#keep(key, { value })
      else if (!this.peek(db, key)) this.set(db, key, value)
      return value
    } finally {
      if (this.#loading.get(key) === ticket) this.#loading.delete(key)
    }
  }

  set(db: Db, key: string, value: V): void {
    this.#change(db, key, { value })
  }

  forget(db: Db, key: string): void {
    this.#change(db, key, undefined)
  }

  clear(db: Db): void {
    const tx = writing(db)
    const before = this.#changesOf(db)
    this.#changes.set(db, { entries: new Map(), cleared: true })
    tx.onRollback(() => this.#changes.set(db, before))
    tx.afterCommit(() => this.drop())
  }

  /** Forgets all that was committed, at once. */
  drop(): void {
    this.#committed.clear()
    this.#loading.clear()
  }

  #change(db: Db, key: string, known: Known<V> | undefined): void {
    const tx = writing(db)
    const { entries } = this.#changesOf(db)
    const had = entries.has(key)
    const before = entries.get(key)
    entries.set(key, known)
    tx.onRollback(() => (had ? entries.set(key, before) : entries.delete(key)))
    tx.afterCommit(() => {
      this.#loading.delete(key)
      if (known) this.#keep(key, known)
      else this.#committed.delete(key)
    })
  }

  #changesOf(db: Db): Changes<V> {
    const changes = this.#changes.get(db) ?? { entries: new Map(), cleared: false }
    this.#changes.set(db, changes)
    return changes
  }

  #keep(key: string, known: Known<V>): void {
    this.#committed.delete(key)
    this.#committed.set(key, known)
    if (this.#committed.size <= this.max) return
    const [oldest = key] = this.#committed.keys()
    this.#committed.delete(oldest)
  }
}
