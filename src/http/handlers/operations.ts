import { Readiness } from '../../fleet/upkeep/readiness.js'
import { Refusal } from '../../platform/base/errors.js'
import type { Handlers } from '../binding.js'
import type { Services } from '../services.js'

export const operationHandlers = ({ store, metrics, settings, cluster }: Services) => {
  const readiness = new Readiness(store)
  return {
    async getReady() {
      await readiness.assert()
      if (cluster?.ready === false) throw new Refusal(503, 'not_ready', 'This node is draining, or holds no lease')
      return { success: true, ready: true }
    },

    async getMetrics({ reply }) {
      const text = await metrics.render()
      reply.type(metrics.contentType)
      return text
    },

    getSystemSettings: () => ({ success: true, settings: settings.current }),

    updateSystemSettings: async ({ body }) => ({ success: true, settings: await settings.update(body) }),
  } satisfies Partial<Handlers>
}
