import type { ReplyTo } from '../../delivery/webhooks/outcome.js'
import { notFound, Refusal } from '../../platform/base/errors.js'
import { DAY, MINUTE } from '../../platform/base/time.js'
import type { Db, Store, Tx } from '../../platform/db/store.js'
import { hotChat } from '../../records/archive/chats.js'
import { insertMessage } from '../../records/archive/messages.js'
import type { MessageError } from '../../records/archive/view.js'
import type { Erasure } from '../../records/contacts/erasure.js'
import type { Identities } from '../../records/contacts/identities.js'
import type { Topics } from '../../records/topics/topics.js'
import { newMessageId } from '../../whatsapp/compose.js'
import type { Behavior } from '../behavior/settings.js'
import { graceMs } from '../behavior/settings.js'
import type { Backlog } from './backlog.js'
import type { Send } from './draft.js'
import { contentOf, type Schedule } from './draft.js'
import type { Entry } from './line.js'
import type { Outcomes } from './outcomes.js'
import { insertSend, type Row, selectIndex } from './queries.js'
import type { RecentSends } from './recent-sends.js'

/** For API sends. Webhook replies are never turned away. */
export const QUEUE_CAP = 5000

const TAKEN_OVER = { code: 'handoff', message: 'A person took the chat over first.' }
const OPTED_OUT = { code: 'opt_out', message: 'The contact opted out before it had gone.' }

export interface NewSend extends Send {
  id?: string
  schedule?: Schedule
  notBefore?: number
  /** Given for a message that is stored on its way to the wire. */
  raw?: Buffer
}

function entryOf(row: Omit<Row, 'instance_id' | 'request'>, now: number): Entry {
  // Rows of release 0.1.0 store the gate's holds, which are asked for afresh.
  const waits = row.held_by === null && row.retry_at > now
  const scheduled = waits && row.origin === 'api' && !row.tries && row.send_at > now
  return {
    seq: row.message_seq,
    id: row.id,
    chat: row.chat,
    origin: row.origin,
    urgent: Boolean(row.urgent),
    tried: row.tries > 0,
    scheduled,
    sendAt: row.send_at,
    // No resend waits longer than a minute, unless the clock has been set back.
    notBefore: waits ? Math.min(row.retry_at, row.tries ? now + MINUTE : row.retry_at) : 0,
    expiresAt: row.expires_at,
  }
}

interface SendQueueNeeds {
  instanceId: string
  store: Store
  identities: Identities
  topics: Topics
  outcomes: Outcomes
  backlog: Backlog
  recent: RecentSends
  behavior: () => Behavior
  /** Something may be ready to go. */
  onWork: () => void
}

/** The messages that WhatsApp has not acked yet, as rows and in the backlog. The dispatcher works them off. */
export class SendQueue {
  /** The API sends that a transaction has added, which the backlog learns of at its commit. */
  readonly #uncommitted = new WeakMap<Db, number>()

  constructor(private readonly needs: SendQueueNeeds) {}

  /** Fills the backlog with what the last run left. Call it before anything is added. */
  async load(): Promise<void> {
    const { instanceId, store, backlog } = this.needs
    const { rows } = await selectIndex(store.db, { instanceId, wroteSince: Date.now() - DAY })
    const now = Date.now()
    for (const row of rows) backlog.add(entryOf(row, now), Boolean(row.owed), now)
  }

  /** Chooses the message's WhatsApp id and stores it, which is what makes every later try the same message. */
  async add(
    tx: Tx,
    { id = newMessageId(), chat, origin, request, schedule, notBefore = 0, raw }: NewSend,
  ): Promise<{ id: string; seq: number }> {
    const { instanceId, identities, topics, backlog, recent, onWork } = this.needs
    const now = Date.now()
    const { type, text, details } = contentOf(request.draft)
    const message = await insertMessage(tx, {
      instance_id: instanceId,
      id,
      chat,
      origin,
      sender: identities.own,
      direction: 'outbound',
      type,
      text,
      details: JSON.stringify(details),
      media_id: request.mediaId,
      topics: topics.of(text),
      sent_by: request.sentBy && JSON.stringify(request.sentBy),
      status: 'queued',
      raw,
      at: now,
    })
    const { seq } = message
    const scheduledFor = schedule && schedule.sendAt > now ? schedule.sendAt : 0
    const row = {
      instance_id: instanceId,
      id,
      chat,
      origin,
      message_seq: seq,
      request: JSON.stringify(request),
      urgent: request.priority === 'high' ? (1 as const) : (0 as const),
      tries: raw ? 1 : 0,
      // Never before the one ahead of it, whatever has happened to the clock.
      send_at: scheduledFor || Math.max(now, backlog.lineOf(chat)?.entries.at(-1)?.sendAt ?? 0),
      retry_at: scheduledFor || (notBefore > now ? notBefore : 0),
      expires_at: schedule?.expiresAt ?? null,
      held_by: null,
    }
    tx.issue(insertSend, row)
    if (!scheduledFor) recent.keepUnsent(tx, row, message)
    const contact = await hotChat(tx, instanceId, chat)
    const owed = contact?.unanswered === 0 && (contact.last_inbound_at ?? 0) > now - DAY
    if (origin === 'api') this.#uncommitted.set(tx.db, (this.#uncommitted.get(tx.db) ?? 0) + 1)
    tx.afterCommit(() => {
      backlog.add(entryOf(row, now), owed, Date.now())
      if (!raw) onWork()
    })
    return { id, seq }
  }

  addReply(tx: Tx, chat: string, text: string, { answers, receivedAt }: ReplyTo): Promise<{ id: string; seq: number }> {
    const notBefore = receivedAt + graceMs(this.needs.behavior())
    return this.add(tx, { chat, origin: 'reply', request: { draft: { type: 'text', text }, answers }, notBefore })
  }

  assertRoom({ db }: Tx): void {
    if (this.needs.backlog.fromApi + (this.#uncommitted.get(db) ?? 0) < QUEUE_CAP) return
    const hint = 'Wait for it to drain, or cancel some with DELETE .../queue/{messageId}.'
    throw new Refusal(
      429,
      'queue_full',
      `The send queue of this instance is full: it holds ${QUEUE_CAP} messages`,
      hint,
      MINUTE,
    )
  }

  cancel(messageId: string): Promise<void> {
    const { instanceId, store, outcomes } = this.needs
    return store.write(async (tx) => {
      const message = await tx.db
        .selectFrom('messages')
        .leftJoin('sends', 'sends.message_seq', 'messages.seq')
        .select(['seq', 'status', 'tries'])
        .where('messages.instance_id', '=', instanceId)
        .where('messages.id', '=', messageId)
        .where('direction', '=', 'outbound')
        .executeTakeFirst()
      if (!message || message.status === 'failed') throw notFound('Queued message')
      if (message.tries !== 0)
        throw new Refusal(409, 'already_sent', 'This message has already gone to WhatsApp, and cannot be cancelled')
      await outcomes.markFailed(tx, message.seq, { code: 'cancelled', message: 'It was cancelled.' })
    })
  }

  async dropReplies(tx: Tx, chat: string, error: MessageError = TAKEN_OVER): Promise<void> {
    const waiting = await this.#own(tx.db)
      .select('message_seq')
      .where('chat', '=', chat)
      .where('origin', '!=', 'api')
      .where('tries', '=', 0)
      .execute()
    for (const { message_seq } of waiting) await this.needs.outcomes.markFailed(tx, message_seq, error)
  }

  /** The gate lets a bot's replies through to a contact who has opted out, so those from before are dropped here. */
  async dropForOptOut(tx: Tx, chat: string): Promise<void> {
    await this.dropReplies(tx, chat, OPTED_OUT)
    this.#askAgain(tx, chat, { wrote: false })
  }

  /** Also those that are scheduled, or have been tried. */
  async failAll(tx: Tx, error: MessageError): Promise<void> {
    const rows = await this.#own(tx.db).select('message_seq').orderBy('message_seq').execute()
    for (const { message_seq } of rows) await this.needs.outcomes.markFailed(tx, message_seq, error)
  }

  /** A contact has written: what waits for them is now an answer, and the gate is asked again. */
  release(tx: Tx, chat: string): void {
    this.#askAgain(tx, chat, { wrote: true })
  }

  /** A contact's rows have gone with their messages. */
  async eraseChat({ jids }: Erasure): Promise<void> {
    const { store, backlog, recent, onWork } = this.needs
    await store.write(async (tx) => recent.clear(tx))
    const indexed = backlog.entries().filter(({ chat }) => jids.includes(chat))
    if (!indexed.length) return
    const rows = await this.#own(store.db).select('message_seq').where('chat', 'in', jids).execute()
    const left = new Set(rows.map((row) => row.message_seq))
    for (const { seq } of indexed) if (!left.has(seq)) backlog.remove(seq, Date.now())
    onWork()
  }

  async moveChat(tx: Tx, from: string, to: string): Promise<void> {
    const { instanceId, backlog, recent, onWork } = this.needs
    const { numUpdatedRows } = await tx.db
      .updateTable('sends')
      .set({ chat: to })
      .where('instance_id', '=', instanceId)
      .where('chat', '=', from)
      .executeTakeFirstOrThrow()
    if (!numUpdatedRows) return
    recent.clear(tx)
    tx.afterCommit(() => {
      backlog.moveChat(from, to, Date.now())
      onWork()
    })
  }

  #askAgain(tx: Tx, chat: string, news: { wrote: boolean }): void {
    const { backlog, onWork } = this.needs
    tx.afterCommit(() => backlog.release(chat, news, Date.now()) && onWork())
  }

  #own(db: Db) {
    return db.selectFrom('sends').where('instance_id', '=', this.needs.instanceId)
  }
}
