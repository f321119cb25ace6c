import type { Selectable } from 'kysely'
import type { Core } from '../../fleet/core.js'
import type { Instance } from '../../fleet/instance/instance.js'
import { parseChat, shown } from '../../platform/base/address.js'
import { type Page, type PageRequest, pageSize, readCursor, toPage } from '../../platform/base/page.js'
import { iso, isoOrNull } from '../../platform/base/time.js'
import type { Tables } from '../../platform/db/schema.js'
import type { Db, Tx } from '../../platform/db/store.js'
import type { Change } from '../../whatsapp/types.js'

export interface PresenceView {
  chatJid: string
  from: string
  state: Tables['presences']['state']
  lastSeen: string | null
  timestamp: string
}

const view = (row: Omit<Selectable<Tables['presences']>, 'seq'>): PresenceView => ({
  chatJid: row.chat,
  from: shown(row.jid),
  state: row.state,
  lastSeen: isoOrNull(row.last_seen),
  timestamp: iso(row.at),
})

export async function storePresence(
  tx: Tx,
  instance: Instance,
  core: Core,
  { chat, jid, state, lastSeen }: Extract<Change, { type: 'presence' }>,
): Promise<void> {
  const row = {
    instance_id: instance.id,
    chat: await instance.identities.canonical(tx.db, chat),
    jid: await instance.identities.canonical(tx.db, jid),
    state,
    last_seen: lastSeen ?? null,
    at: Date.now(),
  }
  if (row.jid === instance.ownJid) return
  await tx.db.insertInto('presences').values(row).execute()
  await instance.announcer.emit(tx, 'presence.changed', view(row), row.chat)
}

/** Newest first. */
export async function listPresences(
  instance: Instance,
  db: Db,
  request: PageRequest & { contact?: string },
): Promise<Page<PresenceView>> {
  const [before = Number.MAX_SAFE_INTEGER] = readCursor(request) ?? []
  let query = db.selectFrom('presences').selectAll().where('instance_id', '=', instance.id).where('seq', '<', before)
  if (request.contact) {
    query = query.where('jid', '=', await instance.identities.known(db, parseChat(request.contact, 'contact')))
  }
  const rows = await query
    .orderBy('seq', 'desc')
    .limit(pageSize(request) + 1)
    .execute()
  const { items, nextCursor } = toPage(rows, request, ({ seq }) => [seq])
  return { items: items.map(view), nextCursor }
}
