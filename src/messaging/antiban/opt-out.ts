import { phoneOf } from '../../platform/base/address.js'
import { type Page, type PageRequest, pageSize, readCursor, toPage } from '../../platform/base/page.js'
import { iso } from '../../platform/base/time.js'
import type { Hot } from '../../platform/db/hot.js'
import { prepared } from '../../platform/db/prepared.js'
import { type Db, type Store, storeOf, type Tx } from '../../platform/db/store.js'
import { keywordIn } from './rules/keywords.js'
import type { AntiBanConfig } from './settings.js'

export type OptOutSource = 'keyword' | 'api'

export interface OptOut {
  chatJid: string
  phone: string | null
  source: OptOutSource
  createdAt: string
}

export const optOutCommand = (config: AntiBanConfig, text: string): 'stop' | 'start' | undefined =>
  keywordIn(config.optOut, text)

const optOutsOf = (db: Db, instanceId: string) =>
  db.selectFrom('opt_outs').select(['seq', 'chat', 'source', 'at']).where('instance_id', '=', instanceId)

function view({ chat, source, at }: { chat: string; source: OptOutSource; at: number }): OptOut {
  return { chatJid: chat, phone: phoneOf(chat), source, createdAt: iso(at) }
}

const selectOptOut = prepared((db, { instanceId, chat }: { instanceId: string; chat: string }) =>
  optOutsOf(db, instanceId).where('chat', '=', chat),
)

export async function findOptOut(db: Db, instanceId: string, chat: string): Promise<OptOut | undefined> {
  const [row] = (await selectOptOut(db, { instanceId, chat })).rows
  return row && view(row)
}

const HOT_CONTACTS = 200

const hotByStore = new WeakMap<Store, Hot<boolean>>()

function hotOptOuts(store: Store): Hot<boolean> {
  const known = hotByStore.get(store) ?? store.hot(HOT_CONTACTS)
  hotByStore.set(store, known)
  return known
}

/** From memory if the contact is in use. `store` is the number's own, through which the list must be changed too. */
export const isOptedOut = (store: Store, instanceId: string, chat: string): Promise<boolean> =>
  hotOptOuts(store).load(store.db, chat, async () => Boolean(await findOptOut(store.db, instanceId, chat)))

/** Puts a contact on the list or takes them off, and tells whether that changed anything. */
export async function setOptOut(
  tx: Tx,
  instanceId: string,
  chat: string,
  optedOut: boolean,
  source: OptOutSource,
): Promise<boolean> {
  const { db } = tx
  if (Boolean(await findOptOut(db, instanceId, chat)) === optedOut) return false
  hotOptOuts(storeOf(tx)).forget(db, chat)
  if (optedOut)
    await db.insertInto('opt_outs').values({ instance_id: instanceId, chat, source, at: Date.now() }).execute()
  else await db.deleteFrom('opt_outs').where('instance_id', '=', instanceId).where('chat', '=', chat).execute()
  return true
}

export async function moveOptOut(tx: Tx, instanceId: string, from: string, to: string): Promise<void> {
  const { db } = tx
  if (!(await findOptOut(db, instanceId, from))) return
  hotOptOuts(storeOf(tx)).clear(db)
  await db.deleteFrom('opt_outs').where('instance_id', '=', instanceId).where('chat', '=', to).execute()
  await db
    .updateTable('opt_outs')
    .set({ chat: to })
    .where('instance_id', '=', instanceId)
    .where('chat', '=', from)
    .execute()
}

/** Newest first. */
export async function listOptOuts(db: Db, instanceId: string, request: PageRequest): Promise<Page<OptOut>> {
  const [before = Number.MAX_SAFE_INTEGER] = readCursor(request) ?? []
  const rows = await optOutsOf(db, instanceId)
    .where('seq', '<', before)
    .orderBy('seq', 'desc')
    .limit(pageSize(request) + 1)
    .execute()
  const { items, nextCursor } = toPage(rows, request, (row) => [row.seq])
  return { items: items.map(view), nextCursor }
}
