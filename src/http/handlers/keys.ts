import { invalidField, notFound } from '../../platform/base/errors.js'
import { iso, isoOrNull } from '../../platform/base/time.js'
import { type Caller, maySee, tenantInView } from '../../records/tenants/caller.js'
import type { ApiKey } from '../../records/tenants/keys.js'
import type { Handlers, Schemas } from '../binding.js'
import type { Services } from '../services.js'
import { tenantView } from './tenants.js'

export const keyView = (key: ApiKey): Schemas['ApiKey'] => ({
  ...key,
  expiresAt: isoOrNull(key.expiresAt),
  lastUsedAt: isoOrNull(key.lastUsedAt),
  revokedAt: isoOrNull(key.revokedAt),
  invitedUntil: isoOrNull(key.invitedUntil),
  createdAt: iso(key.createdAt),
})

/** A key cannot make one that outlives it, or its own expiry would mean nothing. */
export function expiryOf(asked: string | undefined, { expiresAt: own }: Caller): number | undefined {
  if (asked === undefined) return own
  const at = Date.parse(asked)
  if (at <= Date.now()) throw invalidField('expiresAt', 'must be in the future')
  if (own !== undefined && at > own)
    throw invalidField('expiresAt', `must not be after this key's own expiry, ${iso(own)}`)
  return at
}

export function keyHandlers({ keys, tenants, audit, fleet }: Services) {
  function inView(caller: Caller, named: string | undefined): string | undefined {
    const tenantId = tenantInView(caller, named)
    return tenantId && tenants.require(tenantId).id
  }

  async function ownTenant({ role, tenantId, instanceIds = [] }: Caller): Promise<Schemas['Tenant']> {
    const tenant = tenants.require(tenantId)
    if (role !== 'staff') return tenantView(fleet, tenant)
    const { id, name, suspended, createdAt } = tenant
    const hidden = { maxInstances: null, maxMessagesPerMonth: null, instanceCount: instanceIds.length }
    return { id, name, suspended, createdAt: iso(createdAt), ...hidden }
  }

  return {
    getMe: async ({ caller }) => ({
      success: true,
      role: caller.role,
      name: caller.name,
      readOnly: caller.readOnly,
      keyId: caller.keyId ?? null,
      instanceId: caller.instanceId ?? null,
      instanceIds: caller.instanceIds ?? null,
      expiresAt: isoOrNull(caller.expiresAt),
      tenant: await ownTenant(caller),
    }),

    async listKeys({ query, caller }) {
      const { items, nextCursor } = await keys.list({ ...query, tenantId: inView(caller, query.tenantId) })
      return { success: true, count: items.length, keys: items.map(keyView), nextCursor }
    },

    async createKey({ body, caller }) {
      let tenantId = inView(caller, body.tenantId)
      if (body.instanceId !== undefined) {
        const instance = await fleet.find(body.instanceId)
        if (!instance || !maySee(caller, instance) || (tenantId && instance.tenantId !== tenantId)) {
          throw notFound('Instance')
        }
        tenantId = instance.tenantId
      }
      const { key, apiKey } = await keys.create({
        ...body,
        tenantId: tenantId ?? caller.tenantId,
        name: body.name ?? 'Unnamed key',
        expiresAt: expiryOf(body.expiresAt, caller),
      })
      return { success: true, key: keyView(key), apiKey }
    },

    revokeKey: async ({ params, caller }) => ({
      success: true,
      key: keyView(await keys.revoke(params.keyId, tenantInView(caller, undefined))),
    }),

    async listAudit({ query, caller }) {
      const { items, nextCursor } = await audit.list({ ...query, tenantId: inView(caller, query.tenantId) })
      const entries = items.map((entry) => ({ ...entry, at: iso(entry.at) }))
      return { success: true, count: entries.length, entries, nextCursor }
    },
  } satisfies Partial<Handlers>
}
