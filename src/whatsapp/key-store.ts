import type { AuthenticationCreds, SignalDataSet, SignalDataTypeMap, SignalKeyStore } from '@whiskeysockets/baileys'
import { decodeKey, encodeKey, identitiesIn } from './key-codec.js'
import { forKeeping } from './key-tables.js'
import type { JournalEntry, KeyChange, SessionStorage } from './types.js'

const CACHED_KEYS = 256

interface Batch {
  keys: Map<string, { change: KeyChange; value: unknown }>
  journal: JournalEntry[]
  credentials: boolean
  done: Promise<void>
}

export class SessionClosedError extends Error {
  constructor() {
    super('the connection to WhatsApp has closed')
  }
}

/**
 * One session's Signal keys and credentials. A change is visible at once and is committed in order, together with
 * whatever else is waiting. Once fenced it takes no more changes, so a dying socket cannot overwrite its successor.
 */
export class KeyStore implements SignalKeyStore {
  /** Null records that the database has no such key. The oldest entry goes first. */
  readonly #cache = new Map<string, unknown>()
  #gathering?: Batch
  #writing?: Batch
  #last: Promise<unknown> = Promise.resolve()
  #fenced = false
  #failed = false
  #savedCredentials: string

  constructor(
    private readonly storage: SessionStorage,
    private readonly creds: AuthenticationCreds,
    /** Must cut the socket before it returns: the caller's next act may be to acknowledge something. */
    private readonly onFailure: (error: unknown) => void,
  ) {
    this.#savedCredentials = encodeKey(creds)
  }

  readonly get = async <T extends keyof SignalDataTypeMap>(
    type: T,
    ids: string[],
  ): Promise<Record<string, SignalDataTypeMap[T]>> => {
    const found: Record<string, SignalDataTypeMap[T]> = {}
    const missing: string[] = []
    for (const id of ids) {
      const value = this.#peek(`${type}/${id}`)
      if (value === undefined) missing.push(id)
      else if (value !== null) found[id] = value as SignalDataTypeMap[T]
    }
    if (!missing.length) return found
    const stored = await this.guard(() => this.storage.readKeys(type, missing))
    for (const id of missing) {
      const text = stored.get(id)
      // A write made while the read was under way is the newer one.
      let value = this.#peek(`${type}/${id}`)
      if (value === undefined) value = text === undefined ? null : decodeKey(type, text)
      this.#remember(type, id, value)
      if (value !== null) found[id] = value as SignalDataTypeMap[T]
    }
    return found
  }

  readonly set = (data: SignalDataSet): Promise<void> => this.commit(data)

  /** Commits key changes, and the journal entry that depends on them, as one. */
  async commit(data: SignalDataSet, entry?: JournalEntry): Promise<void> {
    const changes = Object.entries(data).flatMap(([type, byId]) =>
      Object.entries(byId ?? {}).map(([id, value]) => ({ type, id, value: value ?? null })),
    )
    if (!changes.length && !entry) return
    const batch = this.#batch()
    for (const { type, id, value } of changes) {
      batch.keys.set(`${type}/${id}`, {
        value,
        change: { type, id, value: value === null ? null : encodeKey(value, type) },
      })
    }
    if (entry) batch.journal.push(entry)
    await batch.done
  }

  /** An unfinished pairing is never stored: asking for a code sets `me`, and the next socket would try to log in. */
  async saveCredentials(): Promise<void> {
    if (!this.creds.account || encodeKey(this.creds) === this.#savedCredentials) return
    const batch = this.#batch()
    batch.credentials = true
    await batch.done
  }

  /** Runs a storage call whose failure must end the session. */
  async guard<T>(call: () => Promise<T>): Promise<T> {
    if (this.#fenced) throw new SessionClosedError()
    return call().catch((error) => this.#fail(error))
  }

  /** Refuses further changes, and resolves when those already taken have been written. */
  async fence(): Promise<void> {
    this.#fenced = true
    await this.#last
    this.#cache.clear()
  }

  #fail(error: unknown): never {
    this.#failed = true
    this.#fenced = true
    this.onFailure(error)
    throw error
  }

  #peek(name: string): unknown {
    const unsaved = this.#gathering?.keys.get(name) ?? this.#writing?.keys.get(name)
    return unsaved ? unsaved.value : this.#cache.get(name)
  }

  #remember(type: string, id: string, value: unknown): void {
    // Pre-keys come 812 at a time and are each read once.
    if (type === 'pre-key') return
    this.#cache.delete(`${type}/${id}`)
    this.#cache.set(`${type}/${id}`, forKeeping(type, value))
    if (this.#cache.size > CACHED_KEYS) this.#cache.delete(this.#cache.keys().next().value as string)
  }

  #batch(): Batch {
    if (this.#fenced) throw new SessionClosedError()
    if (!this.#gathering) {
      // A tick comes after all promises that can go on at once, so the steps of one send or backlog share the batch.
      const done = this.#last.then(() => new Promise(process.nextTick)).then(() => this.#write(batch))
      const batch: Batch = { keys: new Map(), journal: [], credentials: false, done }
      this.#gathering = batch
      this.#last = done.catch(() => {})
    }
    return this.#gathering
  }

  async #write(batch: Batch): Promise<void> {
    this.#gathering = undefined
    // These changes were computed from ones that never reached the disk.
    if (this.#failed) throw new SessionClosedError()
    this.#writing = batch
    const keys = [...batch.keys.values()].map(({ change }) => change)
    const credentials = batch.credentials ? encodeKey(this.creds) : undefined
    await this.storage
      .commit({ credentials, keys, journal: batch.journal, identities: identitiesIn(keys) })
      .catch((error) => this.#fail(error))
    this.#savedCredentials = credentials ?? this.#savedCredentials
    for (const { change, value } of batch.keys.values()) this.#remember(change.type, change.id, value)
    this.#writing = undefined
  }
}
