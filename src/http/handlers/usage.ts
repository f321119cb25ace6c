import { type Caller, tenantInView } from '../../records/tenants/caller.js'
import { readMonthlyUsage } from '../../records/tenants/monthly-usage.js'
import { usageCsv } from '../../records/tenants/usage-csv.js'
import type { Handlers } from '../binding.js'
import type { Services } from '../services.js'

export function usageHandlers({ store, tenants, usage }: Services) {
  function inView(caller: Caller, named?: string): string | undefined {
    const tenantId = tenantInView(caller, named)
    return tenantId && tenants.require(tenantId).id
  }

  return {
    getUsage: async ({ query, caller }) => ({
      success: true,
      ...(await usage.report({ ...query, tenantId: inView(caller, query.tenantId) })),
    }),

    getMonthlyUsage: async ({ query: { month, tenantId }, caller }) => ({
      success: true,
      ...(await readMonthlyUsage(store.db, { month, tenantId: inView(caller, tenantId) })),
    }),

    async exportMonthlyUsage({ query: { month, tenantId }, caller, reply }) {
      const report = await readMonthlyUsage(store.db, { month, tenantId: inView(caller, tenantId) })
      const csv = await usageCsv(report)
      reply.type('text/csv; charset=utf-8')
      reply.header('content-disposition', `attachment; filename="usage-${report.month}.csv"`)
      return csv
    },

    listTenantsAtQuota: async ({ caller }) => ({ success: true, tenants: await usage.atQuota(inView(caller)) }),
  } satisfies Partial<Handlers>
}
