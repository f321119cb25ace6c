import { sql } from 'kysely'
import { forbidden, invalidField, type Refusal } from '../../platform/base/errors.js'
import type { Owner } from '../../platform/base/owner.js'
import { DAY, iso } from '../../platform/base/time.js'
import { condition } from '../../platform/db/condition.js'
import { columns, onlyRow, prepared } from '../../platform/db/prepared.js'
import type { Tables } from '../../platform/db/schema.js'
import type { Db, Store, Tx } from '../../platform/db/store.js'
import type { Tenants } from './tenants.js'

export interface UsageQuery {
  /** All tenants when left out. */
  tenantId?: string
  instanceId?: string
  /** UTC days as YYYY-MM-DD, both included. The default is the month of `to`, up to today. */
  from?: string
  to?: string
}

export interface UsageDay {
  tenantId: string
  day: string
  sent: number
  received: number
  /** How many instances sent or received on that day. */
  activeInstances: number
}

export interface UsageReport {
  from: string
  to: string
  usage: UsageDay[]
  totals: { sent: number; received: number }
}

const MAX_REPORT_DAYS = 366

const dayOf = (at: number): string => iso(at).slice(0, 10)

const firstOfMonth = (day: string): string => `${day.slice(0, 8)}01`

function parseDay(day: string, field: string): number {
  const at = Date.parse(day)
  // Date.parse rolls 30 February over into March.
  if (Number.isNaN(at) || dayOf(at) !== day) throw invalidField(field, 'must be a date such as 2026-01-31')
  return at
}

const addUsage = prepared((db, row: Tables['usage']) =>
  db
    .insertInto('usage')
    .values(columns(row, 'tenant_id', 'day', 'instance_id', 'sent', 'received'))
    .onConflict((conflict) =>
      conflict.columns(['tenant_id', 'day', 'instance_id']).doUpdateSet((eb) => ({
        sent: eb('usage.sent', '+', eb.ref('excluded.sent')),
        received: eb('usage.received', '+', eb.ref('excluded.received')),
      })),
    ),
)

interface Month {
  tenantId: string
  from: string
}

const sentIn = (db: Db, { tenantId, from }: Month) =>
  db
    .selectFrom('usage')
    .select(sql<number>`coalesce(sum(sent), 0)`.as('sent'))
    .where('tenant_id', '=', tenantId)
    .where('day', '>=', from)

const selectSent = prepared(sentIn)

const requireRoom = condition((db, month: Month & { quota: number }) => sql`${sentIn(db, month)} < ${month.quota}`)

const usedUp = (quota: number): Refusal =>
  forbidden(
    'quota_exceeded',
    `This tenant has used its monthly message quota of ${quota}`,
    'The count starts again on the first of the month (UTC). The operator can raise maxMessagesPerMonth.',
  )

/** Messages per tenant, instance and UTC day. Counts share the transaction of what they count, so they can be billed. */
export class Usage {
  constructor(
    private readonly store: Store,
    private readonly tenants: Tenants,
    private readonly now: () => number = Date.now,
  ) {}

  /** Counts one sent message, or refuses it at the monthly quota. Belongs in the write before its first try. */
  async spend(tx: Tx, owner: Owner): Promise<void> {
    const { tenantId } = owner
    const quota = this.tenants.get(tenantId)?.maxMessagesPerMonth
    if (quota != null) {
      // Held until the commit, so that two numbers cannot both take the last message, on one node or on two.
      tx.lock(`quota/${tenantId}`)
      await requireRoom(tx, { ...this.#thisMonth(tenantId), quota }, () => usedUp(quota))
    }
    this.#count(tx, owner, 'sent')
  }

  /** Takes back the count of a message that failed for good, from the day on which it was spent. */
  async refund(tx: Tx, owner: Owner, spentAt: number): Promise<void> {
    await tx.db
      .updateTable('usage')
      .set((eb) => ({ sent: eb('sent', '-', 1) }))
      .where('tenant_id', '=', owner.tenantId)
      .where('day', '=', dayOf(spentAt))
      .where('instance_id', '=', owner.instanceId)
      .where('sent', '>', 0)
      .execute()
  }

  async countReceived(tx: Tx, owner: Owner): Promise<void> {
    this.#count(tx, owner, 'received')
  }

  /** Refuses early what `spend` would refuse later. */
  async assertQuota(tenantId: string): Promise<void> {
    const quota = this.tenants.get(tenantId)?.maxMessagesPerMonth
    if (quota == null) return
    const { sent } = onlyRow(await selectSent(this.store.db, this.#thisMonth(tenantId)))
    if (Number(sent) >= quota) throw usedUp(quota)
  }

  /** The tenants that may send nothing more this month: of all of them, or of the one given. */
  atQuota(tenantId?: string): Promise<{ id: string; name: string }[]> {
    const from = firstOfMonth(dayOf(this.now()))
    const sent = sql<number>`(select coalesce(sum(sent), 0) from usage where tenant_id = tenants.id and day >= ${from})`
    return this.store.db
      .selectFrom('tenants')
      .select(['id', 'name'])
      .where('max_messages_per_month', 'is not', null)
      .where('max_messages_per_month', '<=', sent)
      .$if(Boolean(tenantId), (query) => query.where('id', '=', tenantId ?? ''))
      .orderBy('name')
      .execute()
  }

  async report({
    tenantId,
    instanceId,
    to = dayOf(this.now()),
    from = firstOfMonth(to),
  }: UsageQuery): Promise<UsageReport> {
    const span = parseDay(to, 'to') - parseDay(from, 'from')
    if (span < 0) throw invalidField('from', 'must not be after to')
    if (span >= MAX_REPORT_DAYS * DAY) throw invalidField('from', `and to may span at most ${MAX_REPORT_DAYS} days`)
    let query = this.store.db
      .selectFrom('usage')
      .select(({ fn }) => [
        'tenant_id',
        'day',
        fn.sum('sent').as('sent'),
        fn.sum('received').as('received'),
        fn.countAll().as('instances'),
      ])
      .where('day', '>=', from)
      .where('day', '<=', to)
    if (tenantId) query = query.where('tenant_id', '=', tenantId)
    if (instanceId) query = query.where('instance_id', '=', instanceId)
    const rows = await query.groupBy(['tenant_id', 'day']).orderBy('day').orderBy('tenant_id').execute()
    const usage = rows.map((row) => ({
      tenantId: row.tenant_id,
      day: row.day,
      sent: Number(row.sent),
      received: Number(row.received),
      activeInstances: Number(row.instances),
    }))
    const total = (column: 'sent' | 'received'): number => usage.reduce((sum, day) => sum + day[column], 0)
    return { from, to, usage, totals: { sent: total('sent'), received: total('received') } }
  }

  #thisMonth(tenantId: string): Month {
    return { tenantId, from: firstOfMonth(dayOf(this.now())) }
  }

  #count(tx: Tx, { tenantId, instanceId }: Owner, column: 'sent' | 'received'): void {
    tx.issue(addUsage, {
      tenant_id: tenantId,
      day: dayOf(this.now()),
      instance_id: instanceId,
      sent: Number(column === 'sent'),
      received: Number(column === 'received'),
    })
  }
}
