import { readOverview } from '../../fleet/upkeep/overview.js'
import type { Handlers } from '../binding.js'
import type { Services } from '../services.js'

export const overviewHandlers = ({ store }: Services) =>
  ({
    getOverview: async ({ caller }) => ({ success: true, ...(await readOverview(store.db, caller)) }),
  }) satisfies Partial<Handlers>
