import { behaviorView } from '../../messaging/behavior/settings.js'
import type { Handlers } from '../binding.js'
import type { Services } from '../services.js'

export const behaviorHandlers = ({ mirror }: Services) =>
  ({
    getBehavior: ({ instance }) => ({ success: true, behaviorSettings: behaviorView(instance.settings.behavior) }),

    async updateBehavior({ instance, body }) {
      await instance.patch({ behaviorSettings: body })
      await mirror.settled()
      const behaviorSettings = behaviorView(instance.settings.behavior)
      return { success: true, behaviorSettings, message: 'Behavior settings updated' }
    },

    async reloadBehavior() {
      const results = await mirror.reload()
      return { success: true, count: results.length, results }
    },
  }) satisfies Partial<Handlers>
