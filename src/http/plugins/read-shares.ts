import type { FastifyInstance } from 'fastify'
import { readAs } from '../../platform/db/read-shares.js'

/** Puts each request that only reads in its tenant's share of the connections. A send never waits behind those. */
export function registerReadShares(app: FastifyInstance): void {
  app.addHook('preHandler', (request, reply, done) => {
    const { caller, instance, change } = request
    if (!caller || change || request.headers.upgrade === 'websocket') return done()
    const own = caller.role === 'operator' ? 'operator' : caller.tenantId
    const reader = { tenantId: instance?.tenantId ?? own, over: false }
    // Not when the client hangs up: its handler reads on, and must stay in the share.
    reply.raw.once('finish', () => {
      reader.over = true
    })
    readAs(reader, done)
  })
}
