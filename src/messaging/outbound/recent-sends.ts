import type { Hot } from '../../platform/db/hot.js'
import type { Store, Tx } from '../../platform/db/store.js'
import { REPEATABLE } from '../../platform/db/writer.js'
import type { MessageRow } from '../../records/archive/rows.js'
import type { Backlog } from './backlog.js'
import { type Row, requireSameMessage, requireSameStatus, selectSend } from './queries.js'

/** Behind a longer queue a message waits anyway, and is read when its turn comes. */
const MAX_UNSENT = 48
const MAX_REQUEST_LENGTH = 2000
const MAX_SENT = 100

/** As much of a message as a receipt needs. */
export type Sent = Pick<MessageRow, 'seq' | 'id' | 'chat' | 'status'>

interface Unsent {
  send: Row
  message: MessageRow
}

class Outdated extends Error {}

const outdated = (): Error => new Outdated('a message has changed since it was kept in memory')

/**
 * The rows of the messages that are about to go or have just gone, so that a try, its ack and its receipts read nothing.
 * Much else can change a message, from a merge to an erasure, so a write that uses a copy has the database check it.
 */
export class RecentSends {
  /** By seq. */
  readonly #unsent: Hot<Unsent>
  /** By id. */
  readonly #sent: Hot<Sent>
  /** The copy that each write has had checked last. A receipt that overtakes the ack asks for it twice. */
  readonly #checked = new WeakMap<Tx, MessageRow>()

  constructor(
    private readonly store: Store,
    private readonly backlog: Backlog,
  ) {
    this.#unsent = store.hot(MAX_UNSENT)
    this.#sent = store.hot(MAX_SENT)
  }

  /** For work that calls `unsent` or `byId`. If a copy proves outdated, it is undone and runs again on the stored rows. */
  async write(work: (tx: Tx) => Promise<void>): Promise<void> {
    try {
      await this.store.write(work, REPEATABLE)
    } catch (error) {
      if (!(error instanceof Outdated)) throw error
      await this.store.write((tx) => {
        this.clear(tx)
        return work(tx)
      })
    }
  }

  keepUnsent({ db }: Tx, send: Row, message: MessageRow): void {
    if (this.backlog.due >= MAX_UNSENT || send.request.length > MAX_REQUEST_LENGTH) return
    this.#unsent.set(db, String(message.seq), { send, message })
  }

  amend({ db }: Tx, seq: number, change: { send?: Partial<Row>; message?: Partial<MessageRow> }): void {
    const kept = this.#unsent.peek(db, String(seq))?.value
    if (!kept) return
    const send = { ...kept.send, ...change.send }
    this.#unsent.set(db, String(seq), { send, message: { ...kept.message, ...change.message } })
  }

  forgetUnsent({ db }: Tx, seq: number): void {
    this.#unsent.forget(db, String(seq))
  }

  keepSent({ db }: Tx, { seq, id, chat, status }: Sent): void {
    this.#sent.set(db, id, { seq, id, chat, status })
  }

  clear({ db }: Tx): void {
    this.#unsent.clear(db)
    this.#sent.clear(db)
  }

  /** Unchecked, since the commit before the wire makes sure that the row is still there. A resend's is always read. */
  async queueRow(seq: number): Promise<Row | undefined> {
    const { db } = this.store
    const kept = this.#unsent.peek(db, String(seq))?.value.send
    return kept?.tries === 0 ? kept : (await selectSend(db, { seq })).rows[0]
  }

  /** True only if that has been committed. */
  isSent(id: string): boolean {
    return this.#sent.peek(this.store.db, id) !== undefined
  }

  async unsent(tx: Tx, seq: number): Promise<MessageRow | undefined> {
    const message = this.#unsent.peek(tx.db, String(seq))?.value.message
    if (!message || this.#checked.get(tx) === message) return message
    await requireSameMessage(tx, message, outdated)
    this.#checked.set(tx, message)
    return message
  }

  async byId(tx: Tx, id: string): Promise<Sent | undefined> {
    const sent = this.#sent.peek(tx.db, id)?.value
    if (sent) await requireSameStatus(tx, sent, outdated)
    const entry = this.backlog.find(id)
    return sent ?? (entry && this.unsent(tx, entry.seq))
  }
}
