import { type Selectable, sql } from 'kysely'
import type { Hot } from '../../platform/db/hot.js'
import { prepared } from '../../platform/db/prepared.js'
import type { Tables } from '../../platform/db/schema.js'
import { type Db, Store, storeOf, type Tx } from '../../platform/db/store.js'

export type ChatRow = Selectable<Tables['chats']>

const KEY = ['instance_id', 'jid'] as const

export const ANSWERED = { unread: 0, marked_unread: 0, waiting_since: null } as const

type ChatKey = Pick<ChatRow, (typeof KEY)[number]>

const selectChat = prepared((db, { instance_id, jid }: ChatKey) =>
  db.selectFrom('chats').selectAll().where('instance_id', '=', instance_id).where('jid', '=', jid),
)

export const readChat = async (db: Db, instance_id: string, jid: string): Promise<ChatRow | undefined> =>
  (await selectChat(db, { instance_id, jid })).rows[0]

const HOT_CHATS = 200

const hotByStore = new WeakMap<Store, Hot<ChatRow | undefined>>()

/** A number has a store of its own, so its chats in memory go when it leaves this node. */
function hotChats(from: Store | Tx): Hot<ChatRow | undefined> {
  const store = from instanceof Store ? from : storeOf(from)
  const chats = hotByStore.get(store) ?? store.hot(HOT_CHATS)
  hotByStore.set(store, chats)
  return chats
}

/** As `readChat`, but from memory if the chat is in use. `from` is the number's own store, or a write to it. */
export const hotChat = (from: Store | Tx, instanceId: string, jid: string): Promise<ChatRow | undefined> =>
  hotChats(from).load(from.db, jid, () => readChat(from.db, instanceId, jid))

/** Repeats in memory what a statement does to a chat. A new row has the table's defaults, so it is read back instead. */
function mirror(tx: Tx, jid: string, change: (row: ChatRow) => Partial<ChatRow>): void {
  const chats = hotChats(tx)
  const row = chats.peek(tx.db, jid)?.value
  if (row) chats.set(tx.db, jid, { ...row, ...change(row) })
  else chats.forget(tx.db, jid)
}

/** Must go with every write to `chats` that is not made by this file. */
export const forgetChats = (tx: Tx): void => hotChats(tx).clear(tx.db)

export async function updateChat(tx: Tx, instance_id: string, jid: string, values: Partial<ChatRow>): Promise<void> {
  tx.issue(
    tx.db
      .insertInto('chats')
      .values({ ...values, instance_id, jid })
      .onConflict((conflict) => conflict.columns(KEY).doUpdateSet(values)),
  )
  mirror(tx, jid, () => Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)))
}

const later = (stored: number | null, at: number): number => Math.max(stored ?? at, at)

const LATER_MESSAGE = sql<number>`case when chats.last_message_at > excluded.last_message_at
  then chats.last_message_at else excluded.last_message_at end`

const touchQuery = (also: Partial<ChatRow>) =>
  prepared((db, { instance_id, jid, at }: ChatKey & { at: number }) =>
    db
      .insertInto('chats')
      .values({ instance_id, jid, last_message_at: at })
      .onConflict((conflict) => conflict.columns(KEY).doUpdateSet({ last_message_at: LATER_MESSAGE, ...also })),
  )

const touch = touchQuery({})
const touchAsAnswered = touchQuery(ANSWERED)

/** Moves a chat up the list for a message that is not counted as inbound. An answer leaves nothing unread and nobody waiting. */
export async function touchChat(
  tx: Tx,
  instance_id: string,
  jid: string,
  at: number,
  { answered = false } = {},
): Promise<void> {
  tx.issue(answered ? touchAsAnswered : touch, { instance_id, jid, at })
  mirror(tx, jid, (row) => ({ last_message_at: later(row.last_message_at, at), ...(answered && ANSWERED) }))
}

interface Arrival {
  address: string
  name?: string
  at: number
  unread: 0 | 1
  /** Given when it is a person who has to answer. An earlier time stays. */
  waiting_since: number | null
}

const addInbound = prepared((db, { instance_id, jid, address, name, at, unread, waiting_since }: ChatKey & Arrival) =>
  db
    .insertInto('chats')
    .values({
      instance_id,
      jid,
      address,
      name,
      unread,
      waiting_since,
      last_inbound_at: at,
      last_message_at: at,
      received: 1,
    })
    .onConflict((conflict) =>
      conflict.columns(KEY).doUpdateSet({
        address: sql`excluded.address`,
        name: sql`coalesce(excluded.name, chats.name)`,
        unanswered: 0,
        received: sql`chats.received + 1`,
        unread: sql`chats.unread + excluded.unread`,
        waiting_since: sql`coalesce(chats.waiting_since, excluded.waiting_since)`,
        last_message_at: LATER_MESSAGE,
        last_inbound_at: sql`case when chats.last_inbound_at > excluded.last_inbound_at then chats.last_inbound_at else excluded.last_inbound_at end`,
      }),
    ),
)

export async function countInbound(tx: Tx, instance_id: string, jid: string, from: Arrival): Promise<void> {
  tx.issue(addInbound, { instance_id, jid, ...from })
  mirror(tx, jid, (row) => ({
    address: from.address,
    name: from.name ?? row.name,
    unanswered: 0,
    received: row.received + 1,
    unread: row.unread + from.unread,
    waiting_since: row.waiting_since ?? from.waiting_since,
    last_message_at: later(row.last_message_at, from.at),
    last_inbound_at: later(row.last_inbound_at, from.at),
  }))
}

const addOutbound = prepared((db, { instance_id, jid, at }: ChatKey & { at: number }) =>
  db
    .insertInto('chats')
    .values({ instance_id, jid, last_outbound_at: at, sent: 1, unanswered: 1 })
    .onConflict((conflict) =>
      conflict
        .columns(KEY)
        .doUpdateSet({ last_outbound_at: at, sent: sql`chats.sent + 1`, unanswered: sql`chats.unanswered + 1` }),
    ),
)

export async function countOutbound(tx: Tx, instance_id: string, jid: string, at: number): Promise<void> {
  tx.issue(addOutbound, { instance_id, jid, at })
  mirror(tx, jid, (row) => ({ last_outbound_at: at, sent: row.sent + 1, unanswered: row.unanswered + 1 }))
}

/** Two chats have turned out to be one contact's. */
export async function mergeChats(tx: Tx, instanceId: string, from: string, to: string): Promise<void> {
  const gone = await tx.db
    .deleteFrom('chats')
    .where('instance_id', '=', instanceId)
    .where('jid', '=', from)
    .returningAll()
    .executeTakeFirst()
  if (!gone) return
  hotChats(tx).forget(tx.db, from)
  const kept = await readChat(tx.db, instanceId, to)
  if (!kept) return updateChat(tx, instanceId, to, { ...gone, jid: to })
  const latest = (
    column: 'last_inbound_at' | 'last_outbound_at' | 'last_message_at' | 'pinned_at' | 'timer_set_at',
  ): number | null => Math.max(gone[column] ?? 0, kept[column] ?? 0) || null
  const waits = [gone, kept].flatMap(({ waiting_since }) => waiting_since ?? [])
  const heard = (gone.last_inbound_at ?? 0) > (kept.last_inbound_at ?? 0) ? gone : kept
  await updateChat(tx, instanceId, to, {
    address: heard.address,
    unanswered: heard.unanswered,
    name: kept.name ?? gone.name,
    saved_name: kept.saved_name ?? gone.saved_name,
    choices: kept.choices ?? gone.choices,
    last_inbound_at: latest('last_inbound_at'),
    last_outbound_at: latest('last_outbound_at'),
    last_message_at: latest('last_message_at'),
    pinned_at: latest('pinned_at'),
    business_name: kept.business_name ?? gone.business_name,
    muted_until: kept.muted_until ?? gone.muted_until,
    marked_unread: kept.marked_unread || gone.marked_unread,
    archived: kept.archived || gone.archived,
    blocked: kept.blocked || gone.blocked,
    disappearing_seconds: kept.disappearing_seconds || gone.disappearing_seconds,
    timer_set_at: latest('timer_set_at'),
    unread: kept.unread + gone.unread,
    waiting_since: waits.length ? Math.min(...waits) : null,
    sent: kept.sent + gone.sent,
    received: kept.received + gone.received,
  })
}

/** Makes the stored block list this one. */
export async function storeBlockList(tx: Tx, instanceId: string, jids: string[]): Promise<void> {
  await tx.db
    .updateTable('chats')
    .set({ blocked: 0 })
    .where('instance_id', '=', instanceId)
    .where('blocked', '=', 1)
    .execute()
  forgetChats(tx)
  for (const jid of jids) await updateChat(tx, instanceId, jid, { blocked: 1 })
}
