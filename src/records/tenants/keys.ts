import type { Selectable } from 'kysely'
import { forbidden, notFound } from '../../platform/base/errors.js'
import { type Page, type PageRequest, pageSize, readCursor, toPage } from '../../platform/base/page.js'
import { HOUR, MINUTE } from '../../platform/base/time.js'
import { newApiKey, newId, sameSecret, sha256 } from '../../platform/base/tokens.js'
import type { Tables } from '../../platform/db/schema.js'
import type { Db, Store } from '../../platform/db/store.js'
import type { Caller } from './caller.js'
import { DEFAULT_TENANT, type Tenants } from './tenants.js'

export interface ApiKey {
  id: string
  role: Exclude<Caller['role'], 'operator'>
  tenantId: string
  instanceId: string | null
  /** Of a staff key. */
  instanceIds: string[] | null
  name: string
  /** The key's first characters, to tell it from others. */
  prefix: string
  readOnly: boolean
  expiresAt: number | null
  /** Exact to the minute. */
  lastUsedAt: number | null
  revokedAt: number | null
  /** The end of an invitation that has not been accepted. */
  invitedUntil: number | null
  createdAt: number
}

export interface NewKey {
  tenantId: string
  name: string
  instanceId?: string | null
  readOnly?: boolean
  expiresAt?: number | null
}

export type KeyRow = Selectable<Tables['api_keys']>

/** A key was revoked, or is no longer what it was before `changedAt`. */
export interface KeyChange {
  keyId: string
  revoked: boolean
  changedAt: number
}

const PREFIX_LENGTH = 11

export const secretColumns = (apiKey: string): Pick<KeyRow, 'hash' | 'prefix'> => ({
  hash: sha256(apiKey),
  prefix: apiKey.slice(0, PREFIX_LENGTH),
})

async function numbersCovered(db: Db, keyId: string): Promise<string[]> {
  const numbers = db.selectFrom('staff_numbers').select('instance_id').where('key_id', '=', keyId)
  return (await numbers.orderBy('instance_id').execute()).map((row) => row.instance_id)
}

export const showKey = async (db: Db, row: KeyRow): Promise<ApiKey> => ({
  id: row.id,
  role: row.staff ? 'staff' : row.instance_id === null ? 'tenant' : 'instance',
  tenantId: row.tenant_id,
  instanceId: row.instance_id,
  instanceIds: row.staff ? await numbersCovered(db, row.id) : null,
  name: row.name,
  prefix: row.prefix,
  readOnly: row.read_only === 1,
  expiresAt: row.expires_at,
  lastUsedAt: row.last_used_at,
  revokedAt: row.revoked_at,
  invitedUntil: row.invited_until,
  createdAt: row.created_at,
})

export const callerOf = (key: ApiKey): Caller => ({
  role: key.role,
  name: key.name,
  tenantId: key.tenantId,
  instanceId: key.instanceId ?? undefined,
  instanceIds: key.instanceIds ?? undefined,
  keyId: key.id,
  readOnly: key.readOnly,
  expiresAt: key.expiresAt ?? undefined,
})

const OPERATOR: Caller = { role: 'operator', name: 'Operator', tenantId: DEFAULT_TENANT, readOnly: false }

/** API keys. They are 256 random bits, so a plain hash is enough to store and no cache stands in the way of revoking. */
export class Keys {
  readonly #listeners: ((change: KeyChange) => void)[] = []
  readonly #stamping = new Set<string>()

  constructor(
    private readonly store: Store,
    private readonly tenants: Tenants,
    private readonly operatorKey: string,
  ) {}

  /** Undefined for a key that is unknown, revoked or expired. Only hashes are compared, so timing tells nothing. */
  async authenticate(key: string): Promise<Caller | undefined> {
    if (sameSecret(key, this.operatorKey)) return OPERATOR
    const row = await this.store.db
      .selectFrom('api_keys')
      .selectAll()
      .where('hash', '=', sha256(key))
      .executeTakeFirst()
    if (!row || row.revoked_at !== null || (row.expires_at !== null && row.expires_at <= Date.now())) return undefined
    this.assertServed(row.tenant_id)
    this.#stamp(row)
    return { ...callerOf(await showKey(this.store.db, row)), changedAt: row.changed_at ?? undefined }
  }

  assertServed(tenantId: string): void {
    if (this.tenants.get(tenantId)?.suspended) {
      throw forbidden('tenant_suspended', 'This tenant is suspended', 'Ask the operator of this gateway.')
    }
  }

  /** Whether a caller whose key was accepted a moment ago would be accepted now. */
  async stillGood({ keyId, tenantId }: Caller): Promise<boolean> {
    if (!keyId) return true
    const row = await this.store.db
      .selectFrom('api_keys')
      .select('revoked_at')
      .where('id', '=', keyId)
      .executeTakeFirst()
    return row?.revoked_at === null && !this.tenants.get(tenantId)?.suspended
  }

  /** Tells the listeners of keys that other nodes have revoked or changed. Those of the last hour, which costs little. */
  async refresh(): Promise<void> {
    const since = Date.now() - HOUR
    const rows = await this.store.db
      .selectFrom('api_keys')
      .selectAll()
      .where((eb) => eb('revoked_at', '>', since).or('changed_at', '>', since))
      .execute()
    for (const row of rows) this.announce(row)
  }

  /** A listener may hear of one change several times. */
  onChange(listener: (change: KeyChange) => void): void {
    this.#listeners.push(listener)
  }

  announce({ id, revoked_at, changed_at }: KeyRow): void {
    const change = { keyId: id, revoked: revoked_at !== null, changedAt: changed_at ?? 0 }
    for (const listener of this.#listeners) listener(change)
  }

  /** `apiKey` is the secret itself, which cannot be had again. */
  async create(input: NewKey): Promise<{ key: ApiKey; apiKey: string }> {
    const apiKey = newApiKey()
    const row = await this.store.write(({ db }) =>
      db
        .insertInto('api_keys')
        .values({
          id: newId('key'),
          tenant_id: input.tenantId,
          instance_id: input.instanceId,
          name: input.name,
          ...secretColumns(apiKey),
          read_only: input.readOnly ? 1 : 0,
          expires_at: input.expiresAt,
          created_at: Date.now(),
        })
        .returningAll()
        .executeTakeFirstOrThrow(),
    )
    return { key: await showKey(this.store.db, row), apiKey }
  }

  /** Newest first, revoked ones included. Without `tenantId`, those of all tenants. */
  async list(request: PageRequest & { tenantId?: string }): Promise<Page<ApiKey>> {
    const [before] = readCursor(request) ?? []
    let query = this.store.db.selectFrom('api_keys').selectAll().orderBy('seq', 'desc')
    if (request.tenantId) query = query.where('tenant_id', '=', request.tenantId)
    if (before !== undefined) query = query.where('seq', '<', before)
    const page = toPage(await query.limit(pageSize(request) + 1).execute(), request, (row) => [row.seq])
    return { ...page, items: await Promise.all(page.items.map((row) => showKey(this.store.db, row))) }
  }

  /** Can be repeated. With `tenantId`, another tenant's key is not found. */
  revoke(id: string, tenantId?: string): Promise<ApiKey> {
    return this.store.write(async (tx) => {
      let query = tx.db
        .updateTable('api_keys')
        .set(({ fn, val }) => ({ revoked_at: fn.coalesce('revoked_at', val(Date.now())) }))
        .where('id', '=', id)
      if (tenantId) query = query.where('tenant_id', '=', tenantId)
      const row = await query.returningAll().executeTakeFirst()
      if (!row) throw notFound('Key')
      tx.afterCommit(() => this.announce(row))
      return showKey(tx.db, row)
    })
  }

  #stamp({ id, seq, last_used_at }: KeyRow): void {
    const now = Date.now()
    if ((last_used_at !== null && now - last_used_at < MINUTE) || this.#stamping.has(id)) return
    this.#stamping.add(id)
    void this.store
      .write(({ db }) => db.updateTable('api_keys').set({ last_used_at: now }).where('seq', '=', seq).execute())
      // Reading must go on working on a full disk, and the next request tries again.
      .catch(() => {})
      .finally(() => this.#stamping.delete(id))
  }
}
