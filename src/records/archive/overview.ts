import { sql } from 'kysely'
import { type ChatKind, chatKind, parseChat, phoneOf } from '../../platform/base/address.js'
import { notFound } from '../../platform/base/errors.js'
import type { Page, PageRequest } from '../../platform/base/page.js'
import { iso, isoOrNull } from '../../platform/base/time.js'
import type { Db, Store } from '../../platform/db/store.js'
import type { Identities } from '../contacts/identities.js'
import { type ChatRow, readChat } from './chats.js'
import { pageOf } from './listing.js'
import { messagesOf } from './rows.js'
import type { MessageView, MessageViews } from './view.js'

export interface ChatState {
  jid: string
  unreadCount: number
  markedUnread: boolean
  archived: boolean
  pinned: boolean
  muted: boolean
  mutedUntil: string | null
  blocked: boolean
  disappearingSeconds: number
}

export interface ChatView extends ChatState {
  instanceId: string
  kind: ChatKind
  phone: string | null
  name: string | null
  labelIds: string[]
  waitingSince: string | null
  lastMessageAt: string | null
  lastMessage?: MessageView
}

export interface ChatQuery extends PageRequest {
  q?: string
  kind?: 'direct' | 'group' | 'channel'
  archived?: boolean
  pinned?: boolean
  unread?: boolean
  label?: string
}

export const OF_KIND = {
  direct: sql<boolean>`(jid like '%@s.whatsapp.net' or jid like '%@lid')`,
  group: sql<boolean>`jid like '%@g.us'`,
  channel: sql<boolean>`jid like '%@newsletter'`,
}

export const nameOf = (row: Pick<ChatRow, 'saved_name' | 'business_name' | 'name'>): string | null =>
  row.saved_name ?? row.business_name ?? row.name

export const namesOf = (row: ChatRow): (string | null)[] => [
  row.saved_name,
  row.business_name,
  row.name,
  phoneOf(row.jid),
]

export function chatState(row: ChatRow): ChatState {
  const until = row.muted_until ?? 0
  return {
    jid: row.jid,
    unreadCount: row.unread,
    markedUnread: Boolean(row.marked_unread),
    archived: Boolean(row.archived),
    pinned: row.pinned_at !== null,
    muted: until < 0 || until > Date.now(),
    mutedUntil: until > Date.now() ? iso(until) : null,
    blocked: Boolean(row.blocked),
    disappearingSeconds: row.disappearing_seconds,
  }
}

export async function chatView(db: Db, views: MessageViews, row: ChatRow): Promise<ChatView> {
  const last = await messagesOf(db, row.instance_id)
    .where('chat', '=', row.jid)
    .where('target_id', 'is', null)
    .orderBy('at', 'desc')
    .orderBy('seq', 'desc')
    .limit(1)
    .execute()
  const labels = await db
    .selectFrom('label_links')
    .select('label_id')
    .where((eb) => eb.and({ instance_id: row.instance_id, chat: row.jid, message_id: '' }))
    .execute()
  return {
    instanceId: row.instance_id,
    ...chatState(row),
    kind: chatKind(row.jid),
    phone: phoneOf(row.jid),
    name: nameOf(row),
    labelIds: labels.map(({ label_id }) => label_id),
    waitingSince: isoOrNull(row.waiting_since),
    lastMessageAt: isoOrNull(row.last_message_at),
    lastMessage: (await views.annotated(db, last))[0],
  }
}

/** One instance's chats, each with its last message. */
export class ChatList {
  constructor(
    private readonly instanceId: string,
    private readonly store: Store,
    private readonly identities: Identities,
    private readonly views: MessageViews,
  ) {}

  /** The latest conversation first. */
  async list(request: ChatQuery): Promise<Page<ChatView>> {
    const { db } = this.store
    const { kind, archived, pinned, unread, label } = request
    let query = db
      .selectFrom('chats')
      .selectAll()
      .where('instance_id', '=', this.instanceId)
      .where('last_message_at', 'is not', null)
    if (kind) query = query.where(OF_KIND[kind])
    if (archived !== undefined) query = query.where('archived', '=', archived ? 1 : 0)
    if (pinned !== undefined) query = query.where('pinned_at', pinned ? 'is not' : 'is', null)
    if (unread !== undefined) query = query.where(sql`unread + marked_unread`, unread ? '>' : '=', 0)
    if (label) {
      const link = { instance_id: this.instanceId, label_id: label, message_id: '' }
      const labelled = db.selectFrom('label_links').select('chat')
      query = query.where(
        'jid',
        'in',
        labelled.where((eb) => eb.and(link)),
      )
    }
    const { items, nextCursor } = await pageOf<ChatRow>(request, {
      fetch: (after, limit) =>
        (after ? query.where(sql<boolean>`(last_message_at, jid) < (${sql.join(after)})`) : query)
          .orderBy('last_message_at', 'desc')
          .orderBy('jid', 'desc')
          .limit(limit)
          .execute(),
      place: (row) => [row.last_message_at ?? 0, row.jid],
      names: namesOf,
    })
    return { items: await Promise.all(items.map((row) => chatView(db, this.views, row))), nextCursor }
  }

  async show(chat: string): Promise<ChatView> {
    const { db } = this.store
    const row = await readChat(db, this.instanceId, await this.identities.known(db, parseChat(chat, 'chat')))
    if (!row) throw notFound('Chat')
    return chatView(db, this.views, row)
  }
}
