import type { Selectable } from 'kysely'
import { forbidden, notFound } from '../../platform/base/errors.js'
import { type Page, type PageRequest, pageSize, readCursor, toPage } from '../../platform/base/page.js'
import { HOUR, MINUTE } from '../../platform/base/time.js'
import { newApiKey, newId, sameSecret, sha256 } from '../../platform/base/tokens.js'
import type { Tables } from '../../platform/db/schema.js'
import type { Store } from '../../platform/db/store.js'
import type { Caller } from './caller.js'
import { DEFAULT_TENANT, type Tenants } from './tenants.js'

export interface ApiKey {
  id: string
  tenantId: string
  instanceId: string | null
  name: string
  /** The key's first characters, to tell it from others. */
  prefix: string
  readOnly: boolean
  expiresAt: number | null
  /** Exact to the minute. */
  lastUsedAt: number | null
  revokedAt: number | null
  createdAt: number
}

export interface NewKey {
  tenantId: string
  name: string
  instanceId?: string | null
  readOnly?: boolean
  expiresAt?: number | null
}

type Row = Selectable<Tables['api_keys']>

const PREFIX_LENGTH = 11

const fromRow = (row: Row): ApiKey => ({
  id: row.id,
  tenantId: row.tenant_id,
  instanceId: row.instance_id,
  name: row.name,
  prefix: row.prefix,
  readOnly: row.read_only === 1,
  expiresAt: row.expires_at,
  lastUsedAt: row.last_used_at,
  revokedAt: row.revoked_at,
  createdAt: row.created_at,
})

/** API keys. They are 256 random bits, so a plain hash is enough to store and no cache stands in the way of revoking. */
export class Keys {
  readonly #listeners: ((keyId: string) => void)[] = []
  readonly #stamping = new Set<string>()

  constructor(
    private readonly store: Store,
    private readonly tenants: Tenants,
    private readonly operatorKey: string,
  ) {}

  /** Undefined for a key that is unknown, revoked or expired. Only hashes are compared, so timing tells nothing. */
  async authenticate(key: string): Promise<Caller | undefined> {
    if (sameSecret(key, this.operatorKey)) return { role: 'operator', tenantId: DEFAULT_TENANT, readOnly: false }
    const row = await this.store.db
      .selectFrom('api_keys')
      .selectAll()
      .where('hash', '=', sha256(key))
      .executeTakeFirst()
    if (!row || row.revoked_at !== null || (row.expires_at !== null && row.expires_at <= Date.now())) return undefined
    if (this.tenants.get(row.tenant_id)?.suspended) {
      throw forbidden('tenant_suspended', 'This tenant is suspended', 'Ask the operator of this gateway.')
    }
    this.#stamp(row)
    return {
      role: row.instance_id === null ? 'tenant' : 'instance',
      tenantId: row.tenant_id,
      instanceId: row.instance_id ?? undefined,
      keyId: row.id,
      readOnly: row.read_only === 1,
      expiresAt: row.expires_at ?? undefined,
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

  /** Tells the listeners of keys that other nodes have revoked. Those of the last hour, which costs little. */
  async refresh(): Promise<void> {
    const rows = await this.store.db
      .selectFrom('api_keys')
      .select('id')
      .where('revoked_at', '>', Date.now() - HOUR)
      .execute()
    for (const { id } of rows) for (const listener of this.#listeners) listener(id)
  }

  onRevoked(listener: (keyId: string) => void): void {
    this.#listeners.push(listener)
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
          hash: sha256(apiKey),
          prefix: apiKey.slice(0, PREFIX_LENGTH),
          read_only: input.readOnly ? 1 : 0,
          expires_at: input.expiresAt,
          created_at: Date.now(),
        })
        .returningAll()
        .executeTakeFirstOrThrow(),
    )
    return { key: fromRow(row), apiKey }
  }

  /** Newest first, revoked ones included. Without `tenantId`, those of all tenants. */
  async list(request: PageRequest & { tenantId?: string }): Promise<Page<ApiKey>> {
    const [before] = readCursor(request) ?? []
    let query = this.store.db.selectFrom('api_keys').selectAll().orderBy('seq', 'desc')
    if (request.tenantId) query = query.where('tenant_id', '=', request.tenantId)
    if (before !== undefined) query = query.where('seq', '<', before)
    const page = toPage(await query.limit(pageSize(request) + 1).execute(), request, (row) => [row.seq])
    return { ...page, items: page.items.map(fromRow) }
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
      for (const listener of this.#listeners) tx.afterCommit(() => listener(id))
      return fromRow(row)
    })
  }

  #stamp({ id, seq, last_used_at }: Row): void {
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
