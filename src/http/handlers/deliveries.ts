import {
  listDeliveries,
  readDelivery,
  replayDeadLetters,
  replayDelivery,
} from '../../delivery/webhooks/delivery-log.js'
import type { Handlers } from '../binding.js'
import type { Services } from '../services.js'

export const deliveryHandlers = (services: Services) =>
  ({
    async listDeliveries({ instance, query }) {
      const { items, nextCursor } = await listDeliveries(instance, services, query)
      return { success: true, count: items.length, deliveries: items, nextCursor }
    },

    getDelivery: async ({ instance, params }) => ({
      success: true,
      delivery: await readDelivery(instance, services, params.deliveryId),
    }),

    replayDelivery: async ({ instance, params }) => ({
      success: true,
      delivery: await replayDelivery(instance, services, params.deliveryId),
    }),

    replayDeadDeliveries: async ({ instance, body }) => ({
      success: true,
      replayed: await replayDeadLetters(instance, services, body.since),
    }),
  }) satisfies Partial<Handlers>
