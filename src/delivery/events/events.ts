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

interface Appended {
  body: { type: EventType; instanceId: string; timestamp: string; data: unknown }
  /** Undefined if the insert failed, which fails the write, or if its answer was lost. */
  id: Promise<string | undefined>
}

/** The stored events of all instances. */
export class Events {
  constructor(private readonly store: Store) {}

  /** Stores an event with the change that it reports, at no round trip of its own. */
  append(tx: Tx, { tenantId, instanceId }: Owner, { type, data, chat }: NewEvent): Appended {
    const at = Date.now()
    const answer = tx.issueReturning(insertEvent, {
      tenant_id: tenantId,
      instance_id: instanceId,
      chat: chat ?? null,
      type,
      data: JSON.stringify(data),
      at,
    })
    return {
      body: { type, instanceId, timestamp: iso(at), data },
      id: answer.then(([row]) => row && String(row.seq)),
    }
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
