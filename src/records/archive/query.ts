import { parseChat, shown } from '../../platform/base/address.js'
import { invalidField } from '../../platform/base/errors.js'
import { type Page, type PageRequest, pageSize, readCursor, toPage } from '../../platform/base/page.js'
import { iso, isoOrNull } from '../../platform/base/time.js'
import type { MessageStatus } from '../../platform/db/schema.js'
import type { Store } from '../../platform/db/store.js'
import type { MessageType } from '../../whatsapp/types.js'
import type { Identities } from '../contacts/identities.js'
import { hasTopic } from '../topics/column.js'
import type { Topics } from '../topics/topics.js'
import { findMessage } from './messages.js'
import type { MessageQuery, Span } from './rows.js'
import { BY_MEMBER, inOrder, MEDIA_KINDS, messagesOf, NOT_TEXT, STARRED, STORIES } from './rows.js'
import { search } from './search/index.js'
import { prefixesOf } from './search/terms.js'
import type { MessageView, MessageViews } from './view.js'

export interface HistoryQuery extends PageRequest {
  q?: string
  direction?: 'inbound' | 'outbound'
  /** ISO times, both left out of the span. */
  since?: string
  before?: string
  chat?: string
  sender?: string
  type?: MessageType
  hasMedia?: boolean
  starred?: boolean
  topic?: string
  order?: 'asc' | 'desc'
}

type Narrowing = (query: MessageQuery) => MessageQuery

/** The last time that the search index can hold, in the year 2109. */
const END_OF_TIME = 2 ** 42 - 1

function spanOf(request: HistoryQuery): Span {
  const bound = (field: 'since' | 'before', step: number): number | undefined => {
    const text = request[field]
    if (!text) return undefined
    if (Number.isNaN(Date.parse(text))) throw invalidField(field, 'is not a time such as 2026-01-31T09:00:00Z')
    return Math.min(Math.max(Date.parse(text) + step, 0), END_OF_TIME)
  }
  const after = readCursor(request, 2)
  if (after?.some((part) => part < 0 || part > END_OF_TIME)) {
    throw invalidField('cursor', 'is not a nextCursor of this list')
  }
  return { from: bound('since', 1) ?? 0, to: bound('before', -1) ?? END_OF_TIME, order: request.order ?? 'desc', after }
}

function filtered(
  query: MessageQuery,
  { direction, chat, type, hasMedia, starred, topic }: HistoryQuery,
): MessageQuery {
  let found = chat ? query.where('chat', '=', chat) : query.where('chat', '<>', STORIES)
  found = type ? found.where('type', '=', type) : found.where('target_id', 'is', null)
  if (type && type !== 'text' && !chat) found = found.where(NOT_TEXT)
  if (topic) found = found.where(hasTopic(topic))
  if (direction) found = found.where('direction', '=', direction)
  if (hasMedia !== undefined) found = found.where('type', hasMedia ? 'in' : 'not in', MEDIA_KINDS)
  if (hasMedia) found = found.where('deleted_at', 'is', null)
  if (starred !== undefined) found = found.where('starred', '=', starred ? 1 : 0)
  return starred ? found.where(STARRED) : found
}

/** A filter that no one index serves is split into parts that each have one. Their pages are merged. */
function partsOf({ sender, chat, type, hasMedia, q }: HistoryQuery, ownJid: string): Narrowing[] {
  if (sender === ownJid) return [(query) => query.where('direction', '=', 'outbound')]
  if (sender && q) return [(query) => query.where('sender', '=', sender)]
  if (sender) {
    return [
      (query) => query.where('chat', '=', sender).where('direction', '=', 'inbound').where('sender', '=', sender),
      (query) => query.where('sender', '=', sender).where(BY_MEMBER),
    ]
  }
  if (!hasMedia || chat || type || q) return [(query) => query]
  return MEDIA_KINDS.map((kind) => (query) => query.where('type', '=', kind).where(NOT_TEXT))
}

export interface RecipientStatus {
  recipient: string
  status: MessageStatus
  at: string
  deliveredAt: string | null
  readAt: string | null
  playedAt: string | null
}

interface MessageHistoryNeeds {
  instanceId: string
  store: Store
  identities: Identities
  topics: Topics
  views: MessageViews
}

/** Lists, searches and shows one instance's stored messages. */
export class MessageHistory {
  constructor(private readonly needs: MessageHistoryNeeds) {}

  async list(asked: HistoryQuery): Promise<Page<MessageView>> {
    const { instanceId, store, identities, topics, views } = this.needs
    const { db } = store
    const jid = async (field: 'chat' | 'sender'): Promise<string | undefined> =>
      asked[field] && identities.known(db, parseChat(asked[field], field))
    const topic = asked.topic && topics.spelling(asked.topic)
    const request = { ...asked, topic, q: asked.q?.trim(), chat: await jid('chat'), sender: await jid('sender') }
    const span = spanOf(request)

    const prefixes = request.q ? prefixesOf(instanceId, request.q, request.chat) : undefined
    if (prefixes?.length === 0) return { items: [], nextCursor: null }
    const { query } = prefixes
      ? await search(store, instanceId, prefixes, span)
      : { query: inOrder(messagesOf(db, instanceId), span) }
    const page = filtered(query, request).limit(pageSize(request) + 1)
    const parts = await Promise.all(partsOf(request, identities.own).map((narrow) => narrow(page).execute()))
    const rows = parts.flat()
    if (parts.length > 1) rows.sort((a, b) => (a.at - b.at || a.seq - b.seq) * (span.order === 'asc' ? 1 : -1))

    const { items, nextCursor } = toPage(rows, request, ({ at, seq }) => [at, seq])
    return { items: await views.annotated(db, items), nextCursor }
  }

  async show(id: string): Promise<MessageView & { receipts: RecipientStatus[]; labelIds: string[] }> {
    const { instanceId, store, views } = this.needs
    const { db } = store
    const row = await findMessage(db, instanceId, id)
    const [view] = (await views.annotated(db, [row])) as [MessageView]
    const receipts = await db
      .selectFrom('message_receipts')
      .selectAll()
      .where('message_seq', '=', row.seq)
      // The others only name a story's audience.
      .where('status', '<>', 'sent')
      .orderBy('at')
      .execute()
    const labels = await db
      .selectFrom('label_links')
      .select('label_id')
      .where((eb) => eb.and({ instance_id: instanceId, chat: row.chat, message_id: row.id }))
      .execute()
    return {
      ...view,
      labelIds: labels.map(({ label_id }) => label_id),
      receipts: receipts.map((receipt) => ({
        recipient: shown(receipt.recipient),
        status: receipt.status,
        at: iso(receipt.at),
        deliveredAt: isoOrNull(receipt.delivered_at),
        readAt: isoOrNull(receipt.read_at),
        playedAt: isoOrNull(receipt.played_at),
      })),
    }
  }
}
