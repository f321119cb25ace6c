import type { Logger } from 'pino'
import type { Instance } from '../../fleet/instance/instance.js'
import { iso } from '../../platform/base/time.js'
import { columns, onlyRow, prepared } from '../../platform/db/prepared.js'
import type { Tables } from '../../platform/db/schema.js'
import type { Store, Tx } from '../../platform/db/store.js'
import type { Subscriptions } from '../webhooks/subscriptions.js'
import type { EventData, EventType, GatewayEvent, Notice } from './catalogue.js'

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

/** Stores events with the change they report, queues them for subscriptions, and tells live listeners. */
export class Events {
  readonly #listeners = new Set<(notice: Notice) => void>()

  constructor(
    private readonly store: Store,
    private readonly subscriptions: Subscriptions,
    private readonly log: Logger,
    private readonly clustered = false,
  ) {}

  /** Events that name the same `chat` reach a subscription in order. */
  async emit<Type extends EventType>(
    tx: Tx,
    instance: Instance,
    type: Type,
    data: EventData[Type],
    chat?: string,
  ): Promise<void> {
    if (!this.clustered) return this.#store(tx, instance, type, data, chat)
    // Readers resume from an id, so ids must grow in the order of commits on all nodes. Nodes take turns for that, and
    // only for the last moment of a transaction.
    tx.beforeCommit(async () => {
      await tx.lock('events')
      await this.#store(tx, instance, type, data, chat)
    })
  }

  async #store(tx: Tx, instance: Instance, type: EventType, data: unknown, chat?: string): Promise<void> {
    const at = Date.now()
    const { seq } = onlyRow(
      await insertEvent(tx.db, {
        tenant_id: instance.tenantId,
        instance_id: instance.id,
        chat: chat ?? null,
        type,
        data: JSON.stringify(data),
        at,
      }),
    )
    const event = { id: String(seq), type, instanceId: instance.id, timestamp: iso(at), data } as GatewayEvent
    for (const { id } of this.subscriptions.wanting(instance, type)) {
      await instance.outbox.add(tx, { endpoint: id, chat: chat ?? '', event: type, payload: event })
    }
    tx.afterCommit(() => this.notify({ type: 'event', instance, event }))
  }

  notify(notice: Notice): void {
    for (const listener of this.#listeners) {
      try {
        listener(notice)
      } catch (err) {
        this.log.error({ err }, 'a listener failed')
      }
    }
  }

  /** Returns the way to stop listening. */
  listen(listener: (notice: Notice) => void): () => void {
    this.#listeners.add(listener)
    return () => this.#listeners.delete(listener)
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
