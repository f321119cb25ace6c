import { phoneOf } from '../../platform/base/address.js'
import { type Page, type PageRequest, pageSize, readCursor, toPage } from '../../platform/base/page.js'
import { iso } from '../../platform/base/time.js'
import { prepared } from '../../platform/db/prepared.js'
import type { Db, Tx } from '../../platform/db/store.js'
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

/** Puts a contact on the list or takes them off, and tells whether that changed anything. */
export async function setOptOut(
  { db }: Tx,
  instanceId: string,
  chat: string,
  optedOut: boolean,
  source: OptOutSource,
): Promise<boolean> {
  if (Boolean(await findOptOut(db, instanceId, chat)) === optedOut) return false
  if (optedOut)
    await db.insertInto('opt_outs').values({ instance_id: instanceId, chat, source, at: Date.now() }).execute()
  else await db.deleteFrom('opt_outs').where('instance_id', '=', instanceId).where('chat', '=', chat).execute()
  return true
}

export async function moveOptOut({ db }: Tx, instanceId: string, from: string, to: string): Promise<void> {
  if (!(await findOptOut(db, instanceId, from))) return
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
