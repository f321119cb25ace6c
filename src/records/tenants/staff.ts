import { randomBytes } from 'node:crypto'
import { forbidden, notFound, Refusal } from '../../platform/base/errors.js'
import { DAY, iso } from '../../platform/base/time.js'
import { newApiKey, newId, sha256 } from '../../platform/base/tokens.js'
import type { Db, Store, Tx } from '../../platform/db/store.js'
import { type ApiKey, type KeyRow, type Keys, secretColumns, showKey } from './keys.js'

export interface Person {
  keyId: string
  name: string
}

export interface NewPerson {
  tenantId: string
  name: string
  instanceIds: string[]
  readOnly?: boolean
  expiresAt?: number
}

export interface Invited {
  key: ApiKey
  /** Cannot be had again. */
  token: string
}

const INVITATION_MS = 7 * DAY

const FOREVER = Number.POSITIVE_INFINITY

function newInvitation(keyExpiresAt: number | null | undefined) {
  const token = `inv_${randomBytes(32).toString('hex')}`
  const invited_until = Math.min(Date.now() + INVITATION_MS, keyExpiresAt ?? FOREVER)
  return { token, columns: { invitation_hash: sha256(token), invited_until } }
}

const inForce = (db: Db) =>
  db
    .selectFrom('api_keys')
    .where('staff', '=', 1)
    .where('revoked_at', 'is', null)
    .where((eb) => eb('expires_at', 'is', null).or('expires_at', '>', Date.now()))

/** The people who may answer on a number, by name. */
export const staffOf = (db: Db, instanceId: string): Promise<Person[]> =>
  inForce(db)
    .innerJoin('staff_numbers', 'staff_numbers.key_id', 'api_keys.id')
    .select(['api_keys.id as keyId', 'name'])
    .where('staff_numbers.instance_id', '=', instanceId)
    .where('read_only', '=', 0)
    .orderBy('name')
    .execute()

async function cover({ db }: Tx, key_id: string, instanceIds: string[]): Promise<void> {
  await db.deleteFrom('staff_numbers').where('key_id', '=', key_id).execute()
  const rows = [...new Set(instanceIds)].map((instance_id) => ({ key_id, instance_id }))
  await db.insertInto('staff_numbers').values(rows).execute()
}

/** Keys that are named for a person. The secret is made when they accept an invitation, so nobody else has seen it. */
export class Staff {
  constructor(
    private readonly store: Store,
    private readonly keys: Keys,
  ) {}

  /** With `tenantId`, another tenant's key is not found. Neither is one that is revoked or expired. */
  async require(id: string, tenantId: string | undefined): Promise<ApiKey> {
    const { db } = this.store
    const row = await inForce(db).selectAll().where('id', '=', id).executeTakeFirst()
    if (!row || (tenantId && row.tenant_id !== tenantId)) throw notFound('Staff key')
    return showKey(db, row)
  }

  add({ tenantId, name, instanceIds, readOnly, expiresAt }: NewPerson): Promise<Invited> {
    const { token, columns } = newInvitation(expiresAt)
    return this.store.write(async (tx) => {
      const row = await tx.db
        .insertInto('api_keys')
        .values({
          ...columns,
          id: newId('key'),
          tenant_id: tenantId,
          name,
          staff: 1,
          // No secret has this hash.
          hash: '',
          prefix: '',
          read_only: readOnly ? 1 : 0,
          expires_at: expiresAt,
          created_at: Date.now(),
        })
        .returningAll()
        .executeTakeFirstOrThrow()
      await cover(tx, row.id, instanceIds)
      return { key: await showKey(tx.db, row), token }
    })
  }

  update({ id }: ApiKey, { name, instanceIds }: { name?: string; instanceIds?: string[] }): Promise<ApiKey> {
    return this.store.write(async (tx) => {
      if (instanceIds) await cover(tx, id, instanceIds)
      return this.#change(tx, id, { name })
    })
  }

  /** Replaces an open invitation. Whoever holds the link gets the key, so it must not outlast the one who asks. */
  inviteAgain({ id, expiresAt }: ApiKey, notAfter = FOREVER): Promise<Invited> {
    if ((expiresAt ?? FOREVER) > notAfter) {
      throw forbidden('key_outlives_yours', `That key lasts beyond this key's own expiry, ${iso(notAfter)}`)
    }
    const { token, columns } = newInvitation(expiresAt)
    return this.store.write(async (tx) => ({ key: await showKey(tx.db, await this.#set(tx, id, columns)), token }))
  }

  /** Uses an invitation up, and replaces the key's secret. Undefined for a token that is no open invitation. */
  accept(token: string): Promise<{ key: ApiKey; apiKey: string } | undefined> {
    const apiKey = newApiKey()
    return this.store.write(async (tx) => {
      // One statement, so that of two nodes only one gets the row.
      const row = await tx.db
        .updateTable('api_keys')
        .set({ invitation_hash: null })
        .where('invitation_hash', '=', sha256(token))
        .where('revoked_at', 'is', null)
        .returningAll()
        .executeTakeFirst()
      if (!row) return undefined
      if ((row.invited_until ?? 0) <= Date.now()) {
        throw new Refusal(410, 'invitation_expired', 'This invitation has expired', 'Ask for a new link.')
      }
      this.keys.assertServed(row.tenant_id)
      return { key: await this.#change(tx, row.id, { ...secretColumns(apiKey), invited_until: null }), apiKey }
    })
  }

  async #change(tx: Tx, id: string, values: Partial<KeyRow>): Promise<ApiKey> {
    const row = await this.#set(tx, id, { ...values, changed_at: Date.now() })
    tx.afterCommit(() => this.keys.announce(row))
    return showKey(tx.db, row)
  }

  #set({ db }: Tx, id: string, values: Partial<KeyRow>): Promise<KeyRow> {
    return db.updateTable('api_keys').set(values).where('id', '=', id).returningAll().executeTakeFirstOrThrow()
  }
}
