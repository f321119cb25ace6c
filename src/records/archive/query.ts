import type { Core } from '../../fleet/core.js'
import type { Instance } from '../../fleet/instance/instance.js'
import { parseChat } from '../../platform/base/address.js'
import { invalidField } from '../../platform/base/errors.js'
import { type Page, type PageRequest, pageSize, readCursor, toPage } from '../../platform/base/page.js'
import type { MessageType } from '../../whatsapp/types.js'
import { hasTopic } from '../topics/column.js'
import { BY_MEMBER, inOrder, MEDIA_KINDS, messagesOf, NOT_TEXT, STARRED, STORIES } from './rows.js'
import { type MessageQuery, type Span, search } from './search/index.js'
import { prefixesOf } from './search/terms.js'
import { type MessageView, messageViews } from './view.js'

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

export async function listMessages(instance: Instance, core: Core, asked: HistoryQuery): Promise<Page<MessageView>> {
  const { db } = core.store
  const jid = async (field: 'chat' | 'sender'): Promise<string | undefined> =>
    asked[field] && instance.identities.known(db, parseChat(asked[field], field))
  const topic = asked.topic && instance.topics.spelling(asked.topic)
  const request = { ...asked, topic, q: asked.q?.trim(), chat: await jid('chat'), sender: await jid('sender') }
  const span = spanOf(request)

  const prefixes = request.q ? prefixesOf(instance.id, request.q, request.chat) : undefined
  if (prefixes?.length === 0) return { items: [], nextCursor: null }
  const { query } = prefixes
    ? await search(core.store, instance.id, prefixes, span)
    : { query: inOrder(messagesOf(db, instance.id), span) }
  const page = filtered(query, request).limit(pageSize(request) + 1)
  const parts = await Promise.all(partsOf(request, instance.ownJid).map((narrow) => narrow(page).execute()))
  const rows = parts.flat()
  if (parts.length > 1) rows.sort((a, b) => (a.at - b.at || a.seq - b.seq) * (span.order === 'asc' ? 1 : -1))

  const { items, nextCursor } = toPage(rows, request, ({ at, seq }) => [at, seq])
  return { items: await messageViews(db, instance, core, items), nextCursor }
}
