import { badRequest } from '../../platform/base/errors.js'
import type { Handlers } from '../binding.js'
import type { Services } from '../services.js'

export const clusterHandlers = ({ cluster }: Services) =>
  ({
    getCluster: async () => ({
      success: true,
      clustered: Boolean(cluster),
      nodes: [],
      unowned: [],
      ...(await cluster?.describe()),
    }),

    async rebalanceCluster() {
      if (!cluster) throw badRequest('not_clustered', 'This gateway runs alone', 'REDIS_URL turns cluster mode on.')
      await cluster.rebalance()
      return { success: true, message: 'Nodes above their share hand instances over, one at a time' }
    },
  }) satisfies Partial<Handlers>
