import type { Core } from '../../fleet/core.js'
import type { Instance } from '../../fleet/instance/instance.js'
import { badRequest, notFound } from '../../platform/base/errors.js'
import { type Page, type PageRequest, pageSize, readCursor, toPage } from '../../platform/base/page.js'
import { iso, isoOrNull } from '../../platform/base/time.js'
import type { Db, Tx } from '../../platform/db/store.js'
import type { Try } from './call.js'
import { type Delivery, type Line, realign } from './lines.js'

const FRESH = { state: 'pending', aside: 0, failing_since: null, not_before: 0, next_at: null } as const

function deliveryView(row: Delivery) {
  return {
    id: row.id,
    endpoint: row.endpoint,
    event: row.event,
    chatJid: row.chat || null,
    state: row.state,
    attempts: row.attempts,
    tries: (JSON.parse(row.tries) as Try[]).map((each) => ({ ...each, at: iso(each.at) })),
    nextAttemptAt: isoOrNull(row.next_at),
    createdAt: iso(row.created_at),
  }
}

export type DeliveryView = ReturnType<typeof deliveryView>

/** Newest first. */
export async function listDeliveries(
  instance: Instance,
  { store }: Core,
  request: PageRequest & { state?: Delivery['state']; endpoint?: string },
): Promise<Page<DeliveryView>> {
  let query = store.db.selectFrom('deliveries').selectAll().where('instance_id', '=', instance.id)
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

async function find(db: Db, instance: Instance, id: string): Promise<Delivery> {
  const row = await db.selectFrom('deliveries').selectAll().where('id', '=', id).executeTakeFirst()
  if (row?.instance_id !== instance.id) throw notFound('Delivery')
  return row
}

export async function readDelivery(
  instance: Instance,
  { store }: Core,
  id: string,
): Promise<DeliveryView & { payload: Record<string, unknown> }> {
  const row = await find(store.db, instance, id)
  return { ...deliveryView(row), payload: JSON.parse(row.payload) }
}

async function restart(tx: Tx, instance: Instance, line: Line): Promise<void> {
  await realign(tx, line)
  tx.afterCommit(() => instance.outbox.wake(line.endpoint))
}

/** Sends a delivery again under its id, whatever its state. A message that was answered gets no second reply. */
export function replayDelivery(instance: Instance, { store }: Core, id: string): Promise<DeliveryView> {
  return store.write(async (tx) => {
    const row = await find(tx.db, instance, id)
    if (!instance.outbox.endpoint(row.endpoint)) {
      throw badRequest(
        'no_webhook_url',
        'No URL is set for this delivery to go to',
        'Set the webhook URL, then replay it.',
      )
    }
    await tx.db.updateTable('deliveries').set(FRESH).where('seq', '=', row.seq).execute()
    await restart(tx, instance, row)
    return deliveryView(await find(tx.db, instance, id))
  })
}

/** Puts every dead letter made at or after an ISO time back in line, oldest first. Returns how many. */
export function replayDeadLetters(instance: Instance, { store }: Core, since?: string): Promise<number> {
  return store.write(async (tx) => {
    const rows = await tx.db
      .updateTable('deliveries')
      .set(FRESH)
      .where('instance_id', '=', instance.id)
      .where('state', '=', 'dead')
      .where('created_at', '>=', since ? Date.parse(since) : 0)
      .returning(['instance_id', 'endpoint', 'chat'])
      .execute()
    for (const line of new Map(rows.map((row) => [`${row.endpoint}/${row.chat}`, row])).values())
      await restart(tx, instance, line)
    return rows.length
  })
}
