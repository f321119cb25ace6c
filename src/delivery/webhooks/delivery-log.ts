import { badRequest, notFound } from '../../platform/base/errors.js'
import { type Page, type PageRequest, pageSize, readCursor, toPage } from '../../platform/base/page.js'
import { iso, isoOrNull } from '../../platform/base/time.js'
import type { Db, Store } from '../../platform/db/store.js'
import type { Endpoints } from './endpoints.js'
import type { Delivery } from './lines.js'
import type { Outbox } from './outbox.js'
import { triesIn, tryView } from './tries.js'

const FRESH = { state: 'pending', aside: 0, failing_since: null, not_before: 0, next_at: null } as const

function deliveryView(row: Delivery) {
  const tries = triesIn(row.tries).map(tryView)
  return {
    id: row.id,
    endpoint: row.endpoint,
    event: row.event,
    chatJid: row.chat || null,
    state: row.state,
    attempts: row.attempts,
    tries,
    warning: tries.at(-1)?.warning ?? null,
    nextAttemptAt: isoOrNull(row.next_at),
    createdAt: iso(row.created_at),
  }
}

export type DeliveryView = ReturnType<typeof deliveryView>

/** What became of an instance's webhooks, and the way to send one again. */
export class DeliveryLog {
  constructor(
    private readonly instanceId: string,
    private readonly store: Store,
    private readonly endpoints: Endpoints,
    private readonly outbox: Outbox,
  ) {}

  /** Newest first. */
  async list(request: PageRequest & { state?: Delivery['state']; endpoint?: string }): Promise<Page<DeliveryView>> {
    let query = this.store.db.selectFrom('deliveries').selectAll().where('instance_id', '=', this.instanceId)
    const [before] = readCursor(request) ?? []
    if (before) query = query.where('seq', '<', before)
    if (request.state) query = query.where('state', '=', request.state)
    if (request.endpoint) query = query.where('endpoint', '=', request.endpoint)
    const rows = await query
      .orderBy('seq', 'desc')
      .limit(pageSize(request) + 1)
      .execute()
    const { items, nextCursor } = toPage(rows, request, ({ seq }) => [seq])
    return { items: items.map(deliveryView), nextCursor }
  }

  async #find(db: Db, id: string): Promise<Delivery> {
    const row = await db.selectFrom('deliveries').selectAll().where('id', '=', id).executeTakeFirst()
    if (row?.instance_id !== this.instanceId) throw notFound('Delivery')
    return row
  }

  async read(id: string): Promise<DeliveryView & { payload: Record<string, unknown> }> {
    const row = await this.#find(this.store.db, id)
    return { ...deliveryView(row), payload: JSON.parse(row.payload) }
  }

  /** Sends a delivery again under its id, whatever its state. A message that was answered gets no second reply. */
  replay(id: string): Promise<DeliveryView> {
    return this.store.write(async (tx) => {
      const row = await this.#find(tx.db, id)
      if (!this.endpoints.find(row.endpoint)) {
        throw badRequest(
          'no_webhook_url',
          'No URL is set for this delivery to go to',
          'Set the webhook URL, then replay it.',
        )
      }
      await tx.db.updateTable('deliveries').set(FRESH).where('seq', '=', row.seq).execute()
      await this.outbox.restart(tx, row)
      return deliveryView(await this.#find(tx.db, id))
    })
  }

  /** Puts every dead letter made at or after an ISO time back in line, oldest first. Returns how many. */
  replayDead(since?: string): Promise<number> {
    return this.store.write(async (tx) => {
      const rows = await tx.db
        .updateTable('deliveries')
        .set(FRESH)
        .where('instance_id', '=', this.instanceId)
        .where('state', '=', 'dead')
        .where('created_at', '>=', since ? Date.parse(since) : 0)
        .returning(['instance_id', 'endpoint', 'chat'])
        .execute()
      for (const line of new Map(rows.map((row) => [`${row.endpoint}/${row.chat}`, row])).values())
        await this.outbox.restart(tx, line)
      return rows.length
    })
  }
}
