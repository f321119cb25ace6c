import { parseChat } from '../../platform/base/address.js'
import { type Page, type PageRequest, pageSize, readCursor, toPage } from '../../platform/base/page.js'
import { DAY, iso } from '../../platform/base/time.js'
import type { Db, Store } from '../../platform/db/store.js'
import type { Erasure } from '../../records/contacts/erasure.js'
import type { Identities } from '../../records/contacts/identities.js'
import type { EventType, GatewayEvent } from './catalogue.js'
import type { EventIds } from './event-ids.js'

const BATCH = 500

const eventsOf = (db: Db, instanceId: string) => db.selectFrom('events').where('instance_id', '=', instanceId)

/** One instance's stored events, for reading back and pruning. */
export class EventLog {
  constructor(
    private readonly instanceId: string,
    private readonly store: Store,
    private readonly identities: Identities,
    private readonly ids: EventIds,
  ) {}

  /** Newest first. It starts at a settled id, so no event turns up later below one that was listed. */
  async list(request: PageRequest & { type?: EventType; chat?: string; since?: string }): Promise<Page<GatewayEvent>> {
    const { db } = this.store
    const { type, chat, since } = request
    const [before = (await this.ids.awaitRange()).settled + 1] = readCursor(request) ?? []
    let query = eventsOf(db, this.instanceId).selectAll().where('seq', '<', before)
    if (type) query = query.where('type', '=', type)
    if (since) query = query.where('at', '>', Date.parse(since) || 0)
    if (chat) {
      const jid = await this.identities.known(db, parseChat(chat, 'chat'))
      query = query.where('chat', 'in', await this.identities.aliases(db, jid))
    }
    const rows = await query
      .orderBy('seq', 'desc')
      .limit(pageSize(request) + 1)
      .execute()
    const { items, nextCursor } = toPage(rows, request, ({ seq }) => [seq])
    const events = items.map(({ seq, type, at, data }) => ({
      id: String(seq),
      type,
      instanceId: this.instanceId,
      timestamp: iso(at),
      data: JSON.parse(data),
    }))
    return { items: events as GatewayEvent[], nextCursor }
  }

  async count(): Promise<{ type: string; count: number }[]> {
    const rows = await eventsOf(this.store.db, this.instanceId)
      .select(({ fn }) => ['type', fn.countAll().as('count')])
      .groupBy('type')
      .orderBy('type')
      .execute()
    return rows.map(({ type, count }) => ({ type, count: Number(count) }))
  }

  async prune(days: number): Promise<number> {
    const { store } = this
    const before = Date.now() - days * DAY
    let removed = 0
    for (;;) {
      const { numDeletedRows } = await store.write(({ db }) => {
        const old = eventsOf(db, this.instanceId).select('seq').where('at', '<', before).orderBy('seq').limit(BATCH)
        return db.deleteFrom('events').where('seq', 'in', old).executeTakeFirstOrThrow()
      })
      removed += Number(numDeletedRows)
      if (numDeletedRows < BATCH) return removed
    }
  }

  async eraseChat(erasure: Erasure): Promise<void> {
    erasure.erased.events += await erasure.sweep({ table: 'events', text: 'data' })
  }
}
