import { isDeepStrictEqual } from 'node:util'
import { badRequest, forbidden, notFound } from '../../platform/base/errors.js'
import { type Page, type PageRequest, readCursor, toPage } from '../../platform/base/page.js'
import { monthOf } from '../../platform/base/time.js'
import { newId } from '../../platform/base/tokens.js'
import type { Tables } from '../../platform/db/schema.js'
import type { Db, Store, Tx } from '../../platform/db/store.js'

/** Owns whatever the operator creates without naming a tenant. */
export const DEFAULT_TENANT = 'default'

export interface Tenant {
  id: string
  name: string
  /** Its keys are refused and its sends wait. Its numbers stay linked and go on receiving. */
  suspended: boolean
  /** Null is no limit. */
  maxInstances: number | null
  maxMessagesPerMonth: number | null
  createdAt: number
}

export type TenantPatch = Partial<Omit<Tenant, 'id' | 'createdAt'>>

const fromRow = (row: Tables['tenants']): Tenant => ({
  id: row.id,
  name: row.name,
  suspended: row.suspended === 1,
  maxInstances: row.max_instances,
  maxMessagesPerMonth: row.max_messages_per_month,
  createdAt: row.created_at,
})

/** Undefined leaves a column as it is. */
const toColumns = (patch: TenantPatch): Partial<Tables['tenants']> => ({
  name: patch.name,
  suspended: patch.suspended === undefined ? undefined : patch.suspended ? 1 : 0,
  max_instances: patch.maxInstances,
  max_messages_per_month: patch.maxMessagesPerMonth,
})

/** Only a month's first change is kept: the quota that it replaces is the one with which the months before it ended. */
async function keepPastQuota({ db }: Tx, id: string): Promise<void> {
  const row = await db.selectFrom('tenants').select('max_messages_per_month').where('id', '=', id).executeTakeFirst()
  if (!row) return
  await db
    .insertInto('past_quotas')
    .values({ tenant_id: id, changed_in: monthOf(Date.now()), quota: row.max_messages_per_month })
    .onConflict((conflict) => conflict.doNothing())
    .execute()
}

/** Orders tenants made in the same millisecond, by the random end of their ids. */
const tieBreak = ({ id }: Tenant): number => Number.parseInt(id.slice(-12), 16) || 0

/** Every tenant, held in memory because each request and each send asks about one. */
export class Tenants {
  readonly #byId = new Map<string, Tenant>()
  readonly #listeners: ((tenantId: string) => void)[] = []

  private constructor(private readonly store: Store) {}

  static async load(store: Store): Promise<Tenants> {
    const tenants = new Tenants(store)
    await tenants.#read(store.db)
    if (tenants.get(DEFAULT_TENANT)) return tenants
    const row = { id: DEFAULT_TENANT, name: 'Default', suspended: 0, created_at: Date.now() } as const
    await store.write(({ db }) =>
      db
        .insertInto('tenants')
        .values(row)
        .onConflict((conflict) => conflict.doNothing())
        .execute(),
    )
    await tenants.#read(store.db)
    return tenants
  }

  /** Takes in what other nodes have changed. It reads in turn with this node's writes, and so cannot undo one. */
  refresh(): Promise<void> {
    return this.store.write((tx) => this.#read(tx.db, tx.afterCommit))
  }

  async #read(db: Db, when = (apply: () => void): void => apply()): Promise<void> {
    const stored = new Map((await db.selectFrom('tenants').selectAll().execute()).map((row) => [row.id, fromRow(row)]))
    when(() => {
      for (const id of new Set([...this.#byId.keys(), ...stored.keys()])) {
        const tenant = stored.get(id)
        if (isDeepStrictEqual(tenant, this.get(id))) continue
        if (tenant) this.#byId.set(id, tenant)
        else this.#byId.delete(id)
        for (const listener of this.#listeners) listener(id)
      }
    })
  }

  get(id: string): Tenant | undefined {
    return this.#byId.get(id)
  }

  require(id: string): Tenant {
    const tenant = this.get(id)
    if (!tenant) throw notFound('Tenant')
    return tenant
  }

  /** Oldest first. */
  list(request: PageRequest): Page<Tenant> {
    const [at = -1, tie = 0] = readCursor(request, 2) ?? []
    const after = [...this.#byId.values()]
      .filter((tenant) => (tenant.createdAt - at || tieBreak(tenant) - tie) > 0)
      .sort((a, b) => a.createdAt - b.createdAt || tieBreak(a) - tieBreak(b))
    return toPage(after, request, (tenant) => [tenant.createdAt, tieBreak(tenant)])
  }

  /** Fires after a tenant was created, updated or deleted; `get` already shows the result. */
  onChange(listener: (tenantId: string) => void): void {
    this.#listeners.push(listener)
  }

  /** Refuses one more instance for a tenant that has `instancesNow`. */
  assertRoom(tenantId: string, instancesNow: number): void {
    const { maxInstances } = this.require(tenantId)
    if (maxInstances === null || instancesNow < maxInstances) return
    throw forbidden(
      'instance_limit',
      `This tenant has reached its instance limit of ${maxInstances}`,
      'Delete an instance, or ask the operator to raise maxInstances.',
    )
  }

  create(input: TenantPatch & { name: string }, id = newId('tn')): Promise<Tenant> {
    return this.store.write(async (tx) => {
      const row = await tx.db
        .insertInto('tenants')
        .values({
          ...toColumns(input),
          id,
          name: input.name,
          suspended: input.suspended ? 1 : 0,
          created_at: Date.now(),
        })
        .returningAll()
        .executeTakeFirstOrThrow()
      return this.#publish(tx, fromRow(row))
    })
  }

  update(id: string, patch: TenantPatch): Promise<Tenant> {
    return this.store.write(async (tx) => {
      if (patch.maxMessagesPerMonth !== undefined) await keepPastQuota(tx, id)
      const row = await tx.db
        .updateTable('tenants')
        // Setting the id keeps an empty patch a valid statement.
        .set({ ...toColumns(patch), id })
        .where('id', '=', id)
        .returningAll()
        .executeTakeFirst()
      if (!row) throw notFound('Tenant')
      return this.#publish(tx, fromRow(row))
    })
  }

  assertDeletable(id: string): void {
    if (this.require(id).id === DEFAULT_TENANT) {
      throw badRequest('default_tenant', 'The default tenant cannot be deleted', 'Delete its instances instead.')
    }
  }

  /** Deletes the tenant with its rows. Stop its instances first; `alongside` removes what other features keep. */
  async delete(id: string, alongside: (tx: Tx) => Promise<unknown>): Promise<void> {
    this.assertDeletable(id)
    await this.store.write(async (tx) => {
      await alongside(tx)
      await tx.db.deleteFrom('events').where('tenant_id', '=', id).execute()
      await tx.db.deleteFrom('audit').where('tenant_id', '=', id).execute()
      await tx.db.deleteFrom('tenants').where('id', '=', id).execute()
      tx.afterCommit(() => this.#byId.delete(id))
      this.#announce(tx, id)
    })
  }

  #publish(tx: Tx, tenant: Tenant): Tenant {
    tx.afterCommit(() => this.#byId.set(tenant.id, tenant))
    this.#announce(tx, tenant.id)
    return tenant
  }

  #announce(tx: Tx, id: string): void {
    for (const listener of this.#listeners) tx.afterCommit(() => listener(id))
  }
}
