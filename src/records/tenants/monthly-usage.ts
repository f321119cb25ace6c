import { invalidField } from '../../platform/base/errors.js'
import { monthOf } from '../../platform/base/time.js'
import type { Db, Tx } from '../../platform/db/store.js'

export interface Counts {
  sent: number
  received: number
}

interface InstanceMonth extends Counts {
  id: string
  name: string
  phone: string | null
  deleted: boolean
}

export interface TenantMonth extends Counts {
  id: string
  name: string
  /** As it stood at the month's end. Null is no limit. */
  quota: number | null
  quotaReached: boolean
  instances: InstanceMonth[]
}

export interface MonthlyUsage {
  month: string
  tenants: TenantMonth[]
  totals: Counts
}

interface Span {
  month: string
  start: number
  end: number
  /** All tenants when left out. */
  tenantId?: string
}

function parseMonth(month: string): Span {
  if (!/^\d{4}-(?:0[1-9]|1[0-2])$/.test(month)) throw invalidField('month', 'must be a month such as 2026-01')
  const start = new Date(`${month}-01`)
  return { month, start: start.getTime(), end: start.setUTCMonth(start.getUTCMonth() + 1) }
}

const sumOf = (rows: Counts[]): Counts => ({
  sent: rows.reduce((sum, { sent }) => sum + sent, 0),
  received: rows.reduce((sum, { received }) => sum + received, 0),
})

const busiestFirst = (a: InstanceMonth | TenantMonth, b: InstanceMonth | TenantMonth): number =>
  b.sent - a.sent || b.received - a.received || a.name.localeCompare(b.name) || a.id.localeCompare(b.id)

/** Keeps what a bill needs to name a number. Belongs in the write that deletes the instance, ahead of the deletion. */
export async function rememberDeleted({ db }: Tx, instanceId: string): Promise<void> {
  const row = await db
    .selectFrom('instances')
    .select(['tenant_id', 'id', 'created_at', 'name', 'phone'])
    .where('id', '=', instanceId)
    .executeTakeFirst()
  if (!row?.phone) return
  await db
    .insertInto('deleted_instances')
    .values({ ...row, phone: row.phone, deleted_at: Date.now() })
    .onConflict((conflict) => conflict.doNothing())
    .execute()
}

/** The instances that existed in the month and have had a phone, oldest first. */
async function readNumbers(db: Db, { start, end, tenantId }: Span) {
  const from = (table: 'instances' | 'deleted_instances') =>
    db
      .selectFrom(table)
      .select(['tenant_id', 'id', 'name', 'phone'])
      .where('created_at', '<', end)
      .where('phone', 'is not', null)
      .$if(Boolean(tenantId), (query) => query.where('tenant_id', '=', tenantId ?? ''))
      .orderBy('created_at')
  const present = await from('instances').execute()
  const gone = await from('deleted_instances').where('deleted_at', '>=', start).execute()
  return [...gone.map((row) => ({ ...row, deleted: true })), ...present.map((row) => ({ ...row, deleted: false }))]
}

/** By tenant and instance id. An id that was used twice within the month has one line, under its later name. */
async function readInstanceMonths(db: Db, span: Span): Promise<Map<string, Map<string, InstanceMonth>>> {
  const { month, tenantId } = span
  const lines = new Map<string, Map<string, InstanceMonth>>()
  const linesOf = (tenant: string): Map<string, InstanceMonth> => {
    const own = lines.get(tenant) ?? new Map<string, InstanceMonth>()
    lines.set(tenant, own)
    return own
  }
  for (const { tenant_id, ...number } of await readNumbers(db, span))
    linesOf(tenant_id).set(number.id, { ...number, sent: 0, received: 0 })
  const counts = await db
    .selectFrom('usage')
    .select(({ fn }) => ['tenant_id', 'instance_id', fn.sum('sent').as('sent'), fn.sum('received').as('received')])
    .where('day', '>=', `${month}-01`)
    .where('day', '<=', `${month}-31`)
    .$if(Boolean(tenantId), (query) => query.where('tenant_id', '=', tenantId ?? ''))
    .groupBy(['tenant_id', 'instance_id'])
    .execute()
  for (const { tenant_id, instance_id: id, sent, received } of counts) {
    // Of a number that an earlier version deleted, only the id is left.
    const number = linesOf(tenant_id).get(id) ?? { id, name: id, phone: null, deleted: true }
    linesOf(tenant_id).set(id, { ...number, sent: Number(sent), received: Number(received) })
  }
  return lines
}

/** One UTC month of every tenant that existed in it, by number. */
export async function readMonthlyUsage(
  db: Db,
  { month = monthOf(Date.now()), tenantId }: { month?: string; tenantId?: string },
): Promise<MonthlyUsage> {
  const span = { ...parseMonth(month), tenantId }
  const lines = await readInstanceMonths(db, span)
  const rows = await db
    .selectFrom('tenants')
    .selectAll()
    .$if(Boolean(tenantId), (query) => query.where('id', '=', tenantId ?? ''))
    .execute()
  const laterChanges = await db
    .selectFrom('past_quotas')
    .select(['tenant_id', 'quota'])
    .where('changed_in', '>', month)
    .orderBy('changed_in', 'desc')
    .execute()
  // Of a tenant's changes the earliest stays in the map, and it holds the quota that the month ended with.
  const quotas = new Map(laterChanges.map((change) => [change.tenant_id, change.quota]))
  const tenants = rows
    .filter((row) => row.created_at < span.end || lines.has(row.id))
    .map(({ id, name, max_messages_per_month: present }): TenantMonth => {
      const instances = [...(lines.get(id)?.values() ?? [])].sort(busiestFirst)
      const counts = sumOf(instances)
      const quota = quotas.has(id) ? (quotas.get(id) ?? null) : present
      return { id, name, quota, quotaReached: quota !== null && counts.sent >= quota, ...counts, instances }
    })
  return { month, tenants: tenants.sort(busiestFirst), totals: sumOf(tenants) }
}
