import { sql } from 'kysely'
import type { ReplyTo } from '../../delivery/webhooks/outcome.js'
import { shown } from '../../platform/base/address.js'
import { notFound, Refusal } from '../../platform/base/errors.js'
import { type Page, type PageRequest, pageSize, readCursor, toPage } from '../../platform/base/page.js'
import { iso, isoOrNull, MINUTE } from '../../platform/base/time.js'
import type { Origin } from '../../platform/db/schema.js'
import type { Db, Store, Tx } from '../../platform/db/store.js'
import { insertMessage } from '../../records/archive/messages.js'
import type { MessageError } from '../../records/archive/view.js'
import type { Identities } from '../../records/contacts/identities.js'
import type { Topics } from '../../records/topics/topics.js'
import { newMessageId } from '../../whatsapp/compose.js'
import type { Behavior } from '../behavior/settings.js'
import { graceMs } from '../behavior/settings.js'
import type { Send } from './draft.js'
import { contentOf, type Schedule } from './draft.js'
import type { Outcomes } from './outcomes.js'
import { insertSend, unparkAll, unparkChat } from './queries.js'

/** For API sends. Webhook replies are never turned away. */
export const QUEUE_CAP = 5000

const TAKEN_OVER = { code: 'handoff', message: 'A person took the chat over first.' }

export interface NewSend extends Send {
  id?: string
  schedule?: Schedule
  notBefore?: number
  /** Given for a message that is stored on its way to the wire. */
  raw?: Buffer
}

export interface QueuedView {
  messageId: string
  chatJid: string
  to: string
  type: string
  text: string
  origin: Origin
  tries: number
  sendAt: string
  expiresAt: string | null
  heldBy: string | null
}

interface SendQueueNeeds {
  instanceId: string
  store: Store
  identities: Identities
  topics: Topics
  outcomes: Outcomes
  behavior: () => Behavior
  /** Something may be ready to go. */
  onWork: () => void
}

/** The messages that WhatsApp has not acked yet, as rows. The dispatcher works them off. */
export class SendQueue {
  constructor(private readonly needs: SendQueueNeeds) {}

  /** Chooses the message's WhatsApp id and stores it, which is what makes every later try the same message. */
  async add(
    tx: Tx,
    { id = newMessageId(), chat, origin, request, schedule, notBefore = 0, raw }: NewSend,
  ): Promise<{ id: string; seq: number }> {
    const { instanceId, identities, topics, onWork } = this.needs
    const now = Date.now()
    const { type, text, details } = contentOf(request.draft)
    const { seq } = await insertMessage(tx, {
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
      status: 'queued',
      raw,
      at: now,
    })
    const sendAt = Math.max(schedule?.sendAt ?? 0, now)
    await insertSend(tx.db, {
      instance_id: instanceId,
      id,
      chat,
      origin,
      message_seq: seq,
      request: JSON.stringify(request),
      tries: raw ? 1 : 0,
      send_at: sendAt,
      retry_at: Math.max(sendAt, notBefore),
      expires_at: schedule?.expiresAt ?? null,
    })
    if (!raw) tx.afterCommit(() => onWork())
    return { id, seq }
  }

  addReply(tx: Tx, chat: string, text: string, { answers, receivedAt }: ReplyTo): Promise<{ id: string; seq: number }> {
    const notBefore = receivedAt + graceMs(this.needs.behavior())
    return this.add(tx, { chat, origin: 'reply', request: { draft: { type: 'text', text }, answers }, notBefore })
  }

  /** Whether a message has yet to go, and nothing but its turn keeps it. */
  async isUnderWay(id: string): Promise<boolean> {
    const row = await this.#own(this.needs.store.db).select('held_by').where('id', '=', id).executeTakeFirst()
    return row?.held_by === null
  }

  async assertRoom({ db }: Tx): Promise<void> {
    const { count } = await this.#own(db)
      .select(({ fn }) => fn.countAll().as('count'))
      .where('origin', '=', 'api')
      .executeTakeFirstOrThrow()
    if (Number(count) < QUEUE_CAP) return
    const hint = 'Wait for it to drain, or cancel some with DELETE .../queue/{messageId}.'
    throw new Refusal(
      429,
      'queue_full',
      `The send queue of this instance is full: it holds ${QUEUE_CAP} messages`,
      hint,
      MINUTE,
    )
  }

  /** In the order in which they are due. `holdOn` names what keeps all sends of an origin waiting. */
  async list(request: PageRequest, holdOn: (origin: Origin) => string | undefined): Promise<Page<QueuedView>> {
    const cursor = readCursor(request, 2)
    let query = this.#own(this.needs.store.db).selectAll()
    if (cursor) query = query.where(sql<boolean>`(send_at, message_seq) > (${sql.join(cursor)})`)
    const rows = await query
      .orderBy('send_at')
      .orderBy('message_seq')
      .limit(pageSize(request) + 1)
      .execute()
    const { items, nextCursor } = toPage(rows, request, (row) => [row.send_at, row.message_seq])
    const views = items.map((row): QueuedView => {
      const { type, text } = contentOf(JSON.parse(row.request).draft)
      const heldBy = row.send_at > Date.now() ? 'schedule' : (holdOn(row.origin) ?? row.held_by)
      const times = { sendAt: iso(row.send_at), expiresAt: isoOrNull(row.expires_at) }
      return {
        messageId: row.id,
        chatJid: row.chat,
        to: shown(row.chat),
        type,
        text,
        origin: row.origin,
        tries: row.tries,
        ...times,
        heldBy,
      }
    })
    return { items: views, nextCursor }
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

  async failAll(tx: Tx, error: MessageError): Promise<void> {
    const waiting = await this.#own(tx.db).select('message_seq').execute()
    for (const { message_seq } of waiting) await this.needs.outcomes.markFailed(tx, message_seq, error)
  }

  async dropReplies(tx: Tx, chat: string, error: MessageError = TAKEN_OVER): Promise<void> {
    const waiting = await this.#own(tx.db)
      .select('message_seq')
      .where('chat', '=', chat)
      .where('origin', '!=', 'api')
      .where('tries', '=', 0)
      .execute()
    for (const { message_seq } of waiting) {
      await this.needs.outcomes.markFailed(tx, message_seq, error)
    }
  }

  /** Has the gate asked again about messages that it held: one chat's, or all. */
  async release(tx: Tx, chat?: string): Promise<void> {
    const instanceId = this.needs.instanceId
    const now = Date.now()
    const { numAffectedRows } = await (chat === undefined
      ? unparkAll(tx.db, { instanceId, now })
      : unparkChat(tx.db, { instanceId, now, chat }))
    if (numAffectedRows) tx.afterCommit(() => this.needs.onWork())
  }

  /** A contact's sends go with their messages, which may let others move up. */
  async eraseChat(): Promise<void> {
    this.needs.onWork()
  }

  async moveChat({ db }: Tx, from: string, to: string): Promise<void> {
    await db
      .updateTable('sends')
      .set({ chat: to })
      .where('instance_id', '=', this.needs.instanceId)
      .where('chat', '=', from)
      .execute()
  }

  #own(db: Db) {
    return db.selectFrom('sends').where('instance_id', '=', this.needs.instanceId)
  }
}
