import type { EventType, GatewayEvent } from '../../delivery/events/catalogue.js'
import type { Instance } from '../../fleet/instance/instance.js'
import { parseChat } from '../../platform/base/address.js'
import { type Page, type PageRequest, pageSize, readCursor, toPage } from '../../platform/base/page.js'
import { DAY, iso } from '../../platform/base/time.js'
import type { Db, Store } from '../../platform/db/store.js'

const BATCH = 500

const eventsOf = (db: Db, instanceId: string) => db.selectFrom('events').where('instance_id', '=', instanceId)

/** Newest first. */
export async function listEvents(
  instance: Instance,
  db: Db,
  request: PageRequest & { type?: EventType; chat?: string; since?: string },
): Promise<Page<GatewayEvent>> {
  const { type, chat, since } = request
  const [before = Number.MAX_SAFE_INTEGER] = readCursor(request) ?? []
  let query = eventsOf(db, instance.id).selectAll().where('seq', '<', before)
  if (type) query = query.where('type', '=', type)
  if (since) query = query.where('at', '>', Date.parse(since) || 0)
  if (chat) {
    const jid = await instance.identities.known(db, parseChat(chat, 'chat'))
    query = query.where('chat', 'in', await instance.identities.aliases(db, jid))
  }
  const rows = await query
    .orderBy('seq', 'desc')
    .limit(pageSize(request) + 1)
    .execute()
  const { items, nextCursor } = toPage(rows, request, ({ seq }) => [seq])
  const events = items.map(({ seq, type, at, data }) => ({
    id: String(seq),
    type,
    instanceId: instance.id,
    timestamp: iso(at),
    data: JSON.parse(data),
  }))
  return { items: events as GatewayEvent[], nextCursor }
}

export async function countEvents(db: Db, instanceId: string): Promise<{ type: string; count: number }[]> {
  const rows = await eventsOf(db, instanceId)
    .select(({ fn }) => ['type', fn.countAll().as('count')])
    .groupBy('type')
    .orderBy('type')
    .execute()
  return rows.map(({ type, count }) => ({ type, count: Number(count) }))
}

export async function pruneEvents(store: Store, instanceId: string, days: number): Promise<number> {
  const before = Date.now() - days * DAY
  let removed = 0
  for (;;) {
    const { numDeletedRows } = await store.write(({ db }) => {
      const old = eventsOf(db, instanceId).select('seq').where('at', '<', before).orderBy('seq').limit(BATCH)
      return db.deleteFrom('events').where('seq', 'in', old).executeTakeFirstOrThrow()
    })
    removed += Number(numDeletedRows)
    if (numDeletedRows < BATCH) return removed
  }
}
