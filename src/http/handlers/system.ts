import { forbidden, Refusal } from '../../platform/base/errors.js'
import { newApiKey, sameSecret } from '../../platform/base/tokens.js'
import type { Handlers } from '../binding.js'
import type { Services } from '../services.js'

export const systemHandlers = ({ fleet, config, rateLimits, operatorKey }: Services) =>
  ({
    getHealth: async () => ({ status: 'ok', uptime: process.uptime(), instances: await fleet.totals() }),

    async getStatus({ caller }) {
      const rows = (await fleet.views(caller)).map(({ id, name, status, connectedPhone }) => ({
        id,
        name,
        status,
        phone: connectedPhone,
      }))
      return { success: true, instanceCount: rows.length, instances: rows }
    },

    generateApiKey: () => ({
      success: true,
      apiKey: newApiKey(),
      message: 'This key opens nothing yet. Set it as API_KEY and restart, or make a working key with POST /api/keys.',
    }),

    async revealKey({ body: { password }, request }) {
      const expected = config.docsRevealPassword
      if (!expected)
        throw forbidden('reveal_off', 'The key is not revealed here', 'Set DOCS_REVEAL_PASSWORD to allow it.')
      if (!(await rateLimits.login(request.ip, password, () => sameSecret(password, expected)))) {
        throw new Refusal(401, 'wrong_password', 'The password is wrong')
      }
      request.log.warn({ ip: request.ip }, "the operator's key was revealed on the docs page")
      return { success: true, apiKey: operatorKey }
    },
  }) satisfies Partial<Handlers>
