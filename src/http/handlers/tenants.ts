import { deletionAnswer } from '../../fleet/link/unlink.js'
import { forgetBranding } from '../../fleet/link-page/branding.js'
import { iso } from '../../platform/base/time.js'
import type { Tenant } from '../../records/tenants/tenants.js'
import type { Handlers, Schemas } from '../binding.js'
import type { Services } from '../services.js'

export const tenantView = async (fleet: Services['fleet'], tenant: Tenant): Promise<Schemas['Tenant']> => ({
  ...tenant,
  instanceCount: await fleet.countOf(tenant.id),
  createdAt: iso(tenant.createdAt),
})

export const tenantHandlers = ({ tenants, keys, fleet, media, subscriptions }: Services) =>
  ({
    async listTenants({ query }) {
      const { items, nextCursor } = tenants.list(query)
      const views = await Promise.all(items.map((tenant) => tenantView(fleet, tenant)))
      return { success: true, count: views.length, tenants: views, nextCursor }
    },

    async createTenant({ body }) {
      const tenant = await tenants.create(body)
      const { apiKey } = await keys.create({ tenantId: tenant.id, name: 'First key' })
      return { success: true, tenant: await tenantView(fleet, tenant), apiKey }
    },

    getTenant: async ({ params }) => ({
      success: true,
      tenant: await tenantView(fleet, tenants.require(params.tenantId)),
    }),

    updateTenant: async ({ params, body }) => ({
      success: true,
      tenant: await tenantView(fleet, await tenants.update(params.tenantId, body)),
    }),

    async deleteTenant({ params: { tenantId } }) {
      tenants.assertDeletable(tenantId)
      // Nothing new can appear behind the removals. If one fails, the request can be repeated.
      await tenants.update(tenantId, { suspended: true, maxInstances: 0 })
      const stillListed = await fleet.removeAllOf(tenantId)
      await tenants.delete(tenantId, async (tx) => {
        await media.forget(tx, { tenantId })
        await forgetBranding(tx, tenantId)
      })
      subscriptions.forget((subscription) => subscription.tenantId === tenantId)
      return { success: true, ...deletionAnswer('Tenant deleted', stillListed) }
    },
  }) satisfies Partial<Handlers>
