import type { Owner } from '../../platform/base/owner.js'
import { iso } from '../../platform/base/time.js'
import { columns, onlyRow, prepared } from '../../platform/db/prepared.js'
import type { Tables } from '../../platform/db/schema.js'
import type { Store, Tx } from '../../platform/db/store.js'
import type { EventType, GatewayEvent } from './catalogue.js'

interface Scope {
  tenantId?: string
  instanceId?: string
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

/** The stored events of all instances, in the order of their commits. */
export class Events {
  constructor(
    private readonly store: Store,
    private readonly clustered = false,
  ) {}

  /** Stores an event with the change that it reports. `onStored` runs in the same transaction, once it has its id. */
  async append(tx: Tx, owner: Owner, event: NewEvent, onStored: (event: GatewayEvent) => Promise<void>): Promise<void> {
    const store = async (): Promise<void> => onStored(await this.#insert(tx, owner, event))
    if (!this.clustered) return store()
    // Readers resume from an id, so ids must grow in the order of commits on all nodes. Nodes take turns for that, and
    // only for the last moment of a transaction.
    tx.beforeCommit(async () => {
      await tx.lock('events')
      await store()
    })
  }

  async #insert(tx: Tx, { tenantId, instanceId }: Owner, { type, data, chat }: NewEvent): Promise<GatewayEvent> {
    const at = Date.now()
    const { seq } = onlyRow(
      await insertEvent(tx.db, {
        tenant_id: tenantId,
        instance_id: instanceId,
        chat: chat ?? null,
        type,
        data: JSON.stringify(data),
        at,
      }),
    )
    return { id: String(seq), type, instanceId, timestamp: iso(at), data } as GatewayEvent
  }

  /** Stored events after an id, oldest first. */
  async after(id: number, scope: Scope, limit: number): Promise<GatewayEvent[]> {
    return (await this.owned(id, scope, limit)).map(({ event }) => event)
  }

  /** The same, each with its tenant. */
  async owned(id: number, scope: Scope, limit: number): Promise<{ event: GatewayEvent; tenantId: string }[]> {
    let query = this.store.db.selectFrom('events').selectAll().where('seq', '>', id)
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

  /** The ids of the oldest and newest events that are kept; 0 when there are none. */
  async range(): Promise<{ oldest: number; newest: number }> {
    const end = (order: 'asc' | 'desc') =>
      this.store.db.selectFrom('events').select('seq').orderBy('seq', order).limit(1).executeTakeFirst()
    return { oldest: (await end('asc'))?.seq ?? 0, newest: (await end('desc'))?.seq ?? 0 }
  }
}
