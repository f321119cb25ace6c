import { sql } from 'kysely'
import { iso } from '../../platform/base/time.js'
import type { Db } from '../../platform/db/store.js'
import type { Caller } from '../../records/tenants/caller.js'

export interface InstanceFigures {
  id: string
  sentToday: number
  receivedToday: number
  failingDeliveries: number
  deadDeliveries: number
  queued: number
}

/** Today's figures of every instance that the caller may see, in one query, whichever node runs the instance. */
export async function readOverview(db: Db, caller: Caller): Promise<{ day: string; instances: InstanceFigures[] }> {
  const day = iso(Date.now()).slice(0, 10)
  let query = db
    .selectFrom('instances')
    .leftJoin('usage', (join) =>
      join
        .onRef('usage.tenant_id', '=', 'instances.tenant_id')
        .on('usage.day', '=', day)
        .onRef('usage.instance_id', '=', 'instances.id'),
    )
    .select((eb) => {
      const deliveries = eb
        .selectFrom('deliveries')
        .select(eb.fn.countAll().as('count'))
        .whereRef('deliveries.instance_id', '=', 'instances.id')
      const sends = eb
        .selectFrom('sends')
        .select(eb.fn.countAll().as('count'))
        .whereRef('sends.instance_id', '=', 'instances.id')
      return [
        'instances.id',
        'usage.sent',
        'usage.received',
        // Literals, because a partial index does not serve a bound parameter.
        deliveries.where('state', '=', sql.lit('pending')).where('failing_since', 'is not', null).as('failing'),
        deliveries.where('state', '=', sql.lit('dead')).as('dead'),
        sends.as('queued'),
      ]
    })
  if (caller.role !== 'operator') query = query.where('instances.tenant_id', '=', caller.tenantId)
  if (caller.instanceId) query = query.where('instances.id', '=', caller.instanceId)
  const rows = await query.orderBy('instances.created_at').execute()
  const instances = rows.map((row) => ({
    id: row.id,
    sentToday: Number(row.sent),
    receivedToday: Number(row.received),
    failingDeliveries: Number(row.failing),
    deadDeliveries: Number(row.dead),
    queued: Number(row.queued),
  }))
  return { day, instances }
}
