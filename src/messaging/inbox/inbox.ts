import { type RawBuilder, sql } from 'kysely'
import { phoneJid } from '../../platform/base/address.js'
import type { Page, PageRequest } from '../../platform/base/page.js'
import type { Db } from '../../platform/db/store.js'
import type { ChatRow } from '../../records/archive/chats.js'
import { pageOf } from '../../records/archive/listing.js'
import { type ChatView, chatView, namesOf } from '../../records/archive/overview.js'
import { MessageViews } from '../../records/archive/view.js'
import type { MediaLibrary } from '../../records/media/library.js'
import { type Handling, handlingOf } from './handling.js'

type Filter = 'waiting' | 'mine' | 'unread'

/** Whose inbox it is. What is left out does not narrow it. */
export interface InboxScope {
  tenantId?: string
  instanceIds?: string[]
  /** Whose chats are `mine`. */
  keyId?: string
}

type InboxChat = ChatView & Handling

export type InboxCounts = Record<Filter, number>

// The first two are written as their partial indexes are.
const conditionOf = (filter: Filter, { keyId = '' }: InboxScope): RawBuilder<boolean> =>
  ({
    waiting: sql<boolean>`waiting_since is not null`,
    unread: sql<boolean>`unread + marked_unread > 0`,
    mine: sql<boolean>`(instance_id, jid) in (select instance_id, chat from handoffs where assignee = ${keyId})`,
  })[filter]

/** Breaks ties between chats of different numbers. */
const FULL_NAME = sql<string>`instance_id || '/' || jid`

/** The chats of several numbers as one list. It reads only the database, so it needs none of them on this node. */
export class Inbox {
  constructor(
    private readonly db: Db,
    private readonly media: MediaLibrary,
  ) {}

  /** The latest conversation first; of those that wait, the one that has waited longest. */
  async list(scope: InboxScope, request: PageRequest & { filter?: Filter; q?: string }): Promise<Page<InboxChat>> {
    const { filter } = request
    const [time, order, beyond] =
      filter === 'waiting' ? (['waiting_since', 'asc', '>'] as const) : (['last_message_at', 'desc', '<'] as const)
    const query = this.#chats(scope, filter).selectAll().orderBy(time, order).orderBy(FULL_NAME, order)
    const { items, nextCursor } = await pageOf<ChatRow>(request, {
      fetch: (after, limit) =>
        (after
          ? query.where(sql<boolean>`(${sql.ref(time)}, ${FULL_NAME}) ${sql.raw(beyond)} (${sql.join(after)})`)
          : query
        )
          .limit(limit)
          .execute(),
      place: (row) => [row[time] ?? 0, `${row.instance_id}/${row.jid}`],
      names: namesOf,
    })
    return { items: await this.#show(items), nextCursor }
  }

  /** Of the numbers that have any such chat. */
  async count(scope: InboxScope): Promise<(InboxCounts & { id: string })[]> {
    const counts = new Map<string, InboxCounts & { id: string }>()
    for (const filter of ['waiting', 'mine', 'unread'] as const) {
      const rows = await this.#chats(scope, filter)
        .select(({ fn }) => ['instance_id as id', fn.countAll().as('count')])
        .groupBy('instance_id')
        .execute()
      for (const { id, count } of rows) {
        counts.set(id, { id, waiting: 0, mine: 0, unread: 0, ...counts.get(id), [filter]: Number(count) })
      }
    }
    return [...counts.values()]
  }

  #chats(scope: InboxScope, filter: Filter | undefined) {
    const { tenantId, instanceIds } = scope
    let numbers = this.db.selectFrom('instances').select('id')
    if (tenantId) numbers = numbers.where('tenant_id', '=', tenantId)
    // An empty list is no valid SQL, and no instance has an empty id.
    if (instanceIds) numbers = numbers.where('id', 'in', ['', ...instanceIds])
    const chats = this.db
      .selectFrom('chats')
      .where('instance_id', 'in', numbers)
      .where('last_message_at', 'is not', null)
    return filter ? chats.where(conditionOf(filter, scope)) : chats
  }

  async #show(rows: ChatRow[]): Promise<InboxChat[]> {
    const { db, media } = this
    if (!rows.length) return []
    const ids = rows.map((row) => row.instance_id)
    const numbers = await db.selectFrom('instances').select(['id', 'phone']).where('id', 'in', ids).execute()
    return Promise.all(
      rows.map(async (row) => {
        const instanceId = row.instance_id
        const phone = numbers.find(({ id }) => id === instanceId)?.phone
        const views = new MessageViews(instanceId, { own: phone ? phoneJid(phone) : '' }, media)
        return { ...(await chatView(db, views, row)), ...(await handlingOf(db, instanceId, row.jid)) }
      }),
    )
  }
}
