import type { Handlers } from '../binding.js'

export const deliveryHandlers = () =>
  ({
    async listDeliveries({ instance, query }) {
      const { items, nextCursor } = await instance.delivery.deliveries.list(query)
      return { success: true, count: items.length, deliveries: items, nextCursor }
    },

    getDelivery: async ({ instance, params }) => ({
      success: true,
      delivery: await instance.delivery.deliveries.read(params.deliveryId),
    }),

    replayDelivery: async ({ instance, params }) => ({
      success: true,
      delivery: await instance.delivery.deliveries.replay(params.deliveryId),
    }),

    replayDeadDeliveries: async ({ instance, body }) => ({
      success: true,
      replayed: await instance.delivery.deliveries.replayDead(body.since),
    }),
  }) satisfies Partial<Handlers>
