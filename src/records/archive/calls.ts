import type { Selectable } from 'kysely'
import type { Core } from '../../fleet/core.js'
import type { Instance } from '../../fleet/instance/instance.js'
import { chatKind, parseChat, shown } from '../../platform/base/address.js'
import { type Page, type PageRequest, pageSize, readCursor, toPage } from '../../platform/base/page.js'
import { iso, isoOrNull, SECOND } from '../../platform/base/time.js'
import type { Tables } from '../../platform/db/schema.js'
import type { Db, Tx } from '../../platform/db/store.js'
import type { CallSignal } from '../../whatsapp/types.js'

export type CallRow = Selectable<Tables['calls']>

export interface CallView {
  id: string
  chatJid: string
  from: string
  direction: 'inbound' | 'outbound'
  video: boolean
  group: boolean
  status: CallRow['status']
  timestamp: string
  endedAt: string | null
  seconds: number | null
}

/** Any other step is a repeat, or has been overtaken. */
const NEXT: Partial<Record<CallRow['status'], Partial<Record<CallSignal['step'], CallRow['status']>>>> = {
  ringing: { accept: 'answered', reject: 'rejected', timeout: 'missed', terminate: 'missed' },
  answered: { terminate: 'ended' },
}

export function findCall(db: Db, instance_id: string, id: string): Promise<CallRow | undefined> {
  return db
    .selectFrom('calls')
    .selectAll()
    .where((eb) => eb.and({ instance_id, id }))
    .executeTakeFirst()
}

async function callView(db: Db, instance: Instance, row: CallRow): Promise<CallView> {
  const caller = await instance.identities.canonical(db, row.caller)
  return {
    id: row.id,
    chatJid: row.chat,
    from: shown(caller),
    direction: caller === instance.ownJid ? 'outbound' : 'inbound',
    video: Boolean(row.video),
    group: chatKind(row.chat) === 'group',
    status: row.status,
    timestamp: iso(row.at),
    endedAt: isoOrNull(row.ended_at),
    seconds: row.answered_at && row.ended_at ? Math.round((row.ended_at - row.answered_at) / SECOND) : null,
  }
}

export async function startCall(tx: Tx, instance: Instance, core: Core, call: CallSignal): Promise<void> {
  if (await findCall(tx.db, instance.id, call.id)) return
  const { id, caller, at } = call
  const chat = await instance.identities.canonical(tx.db, call.chat)
  const row = await tx.db
    .insertInto('calls')
    .values({ instance_id: instance.id, id, chat, caller, video: call.video ? 1 : 0, status: 'ringing', at })
    .returningAll()
    .executeTakeFirstOrThrow()
  await instance.announcer.emit(tx, 'call.changed', await callView(tx.db, instance, row), chat)
}

export async function advanceCall(
  tx: Tx,
  instance: Instance,
  core: Core,
  { id, step, at = Date.now() }: Pick<CallSignal, 'id' | 'step'> & { at?: number },
): Promise<void> {
  const before = await findCall(tx.db, instance.id, id)
  const status = before && NEXT[before.status]?.[step]
  if (!status) return
  const row = await tx.db
    .updateTable('calls')
    .set(status === 'answered' ? { status, answered_at: at } : { status, ended_at: at })
    .where('seq', '=', before.seq)
    .returningAll()
    .executeTakeFirstOrThrow()
  await instance.announcer.emit(tx, 'call.changed', await callView(tx.db, instance, row), row.chat)
}

export async function listCalls(
  instance: Instance,
  db: Db,
  request: PageRequest & { chat?: string; status?: CallRow['status'] },
): Promise<Page<CallView>> {
  const [before = Number.MAX_SAFE_INTEGER] = readCursor(request) ?? []
  let query = db.selectFrom('calls').selectAll().where('instance_id', '=', instance.id).where('seq', '<', before)
  if (request.status) query = query.where('status', '=', request.status)
  if (request.chat)
    query = query.where('chat', '=', await instance.identities.known(db, parseChat(request.chat, 'chat')))
  const rows = await query
    .orderBy('seq', 'desc')
    .limit(pageSize(request) + 1)
    .execute()
  const { items, nextCursor } = toPage(rows, request, ({ seq }) => [seq])
  return { items: await Promise.all(items.map((row) => callView(db, instance, row))), nextCursor }
}
