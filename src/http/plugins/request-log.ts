import type { IncomingMessage } from 'node:http'
import type { FastifyInstance } from 'fastify'
import { newId } from '../../platform/base/tokens.js'

/** Probes would fill the log. */
const POLLED = new Set(['/api/health', '/api/ready', '/metrics'])

/** The caller's own id when it is a harmless one, so that a request can be followed across services. */
export function requestId({ headers }: IncomingMessage): string {
  const given = headers['x-request-id']
  return typeof given === 'string' && /^[\w.-]{1,64}$/.test(given) ? given : newId('req')
}

/** One line per request. It names the route and never the URL, which can hold a ticket, a signature or a number. */
export function registerRequestLog(app: FastifyInstance): void {
  app.addHook('onRequest', (request, reply, done) => {
    reply.header('x-request-id', request.id)
    done()
  })
  app.addHook('onResponse', (request, reply, done) => {
    const route = request.routeOptions.url
    const line = {
      method: request.method,
      route,
      instanceId: request.instance?.id,
      status: reply.statusCode,
      ms: Math.round(reply.elapsedTime),
      ip: request.ip,
    }
    request.log[route && POLLED.has(route) && reply.statusCode === 200 ? 'debug' : 'info'](line, 'request')
    done()
  })
}
