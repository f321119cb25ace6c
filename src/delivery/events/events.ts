import type { Owner } from '../../platform/base/owner.js'
import { iso } from '../../platform/base/time.js'
import { columns, prepared } from '../../platform/db/prepared.js'
import type { Tables } from '../../platform/db/schema.js'
import type { Store, Tx } from '../../platform/db/store.js'
import type { EventType, GatewayEvent } from './catalogue.js'

interface Scope {
  tenantId?: string
  instanceId?: string
  /** The highest id to give. */
  upTo?: number
}

export interface OwnedEvent {
  event: GatewayEvent
  tenantId: string
}

const insertEvent = prepared((db, row: Omit<Tables['events'], 'seq'>) =>
  db
    .insertInto('events')
    .values(columns(row, 'tenant_id', 'instance_id', 'chat', 'type', 'data', 'at'))
    .returning('seq'),
)

export interface NewEvent {
  type: EventType
  data: unknown
  chat?: string
}

/** The stored events of all instances. */
export class Events {
  constructor(private readonly store: Store) {}

  /**
   * Stores an event with the change that it reports. Only awaiting the result costs a round trip. That is undefined if
   * the insert failed, which fails the write, or if its answer was lost.
   */
  async append(
    tx: Tx,
    { tenantId, instanceId }: Owner,
    { type, data, chat }: NewEvent,
  ): Promise<GatewayEvent | undefined> {
    const at = Date.now()
    const [stored] = await tx.issueReturning(insertEvent, {
      tenant_id: tenantId,
      instance_id: instanceId,
      chat: chat ?? null,
      type,
      data: JSON.stringify(data),
      at,
    })
    return stored && ({ id: String(stored.seq), type, instanceId, timestamp: iso(at), data } as GatewayEvent)
  }

  /** Stored events after an id, oldest first. Beyond the settled id, others may yet appear between them. */
  async after(id: number, scope: Scope, limit: number): Promise<OwnedEvent[]> {
    let query = this.store.db.selectFrom('events').selectAll().where('seq', '>', id)
    if (scope.upTo !== undefined) query = query.where('seq', '<=', scope.upTo)
    if (scope.tenantId) query = query.where('tenant_id', '=', scope.tenantId)
    if (scope.instanceId) query = query.where('instance_id', '=', scope.instanceId)
    const rows = await query.orderBy('seq').limit(limit).execute()
    return rows.map(({ seq, type, tenant_id, instance_id, at, data }) => ({
      tenantId: tenant_id,
      event: {
        id: String(seq),
        type,
        instanceId: instance_id,
        timestamp: iso(at),
        data: JSON.parse(data),
      } as GatewayEvent,
    }))
  }
}
