import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import { Elsewhere } from '../../fleet/fleet.js'
import { Refusal } from '../../platform/base/errors.js'
import { SECOND } from '../../platform/base/time.js'
import { isDatabaseOutage } from '../../platform/db/database.js'
import type { Store } from '../../platform/db/store.js'
import { cloudErrorBody, isCloud } from '../cloud/errors.js'
import type { Services } from '../services.js'
import { forward } from './cluster.js'

export const setRetryAfter = (reply: FastifyReply, ms: number): FastifyReply =>
  reply.header('retry-after', Math.max(1, Math.ceil(ms / SECOND)))

export function sendRefusal(reply: FastifyReply, refusal: Refusal): FastifyReply {
  const { status, message, code, hint, retryAfterMs } = refusal
  const body = isCloud(reply.request)
    ? cloudErrorBody(refusal, reply.request)
    : { success: false, error: message, code, hint }
  if (retryAfterMs !== undefined) setRetryAfter(reply, retryAfterMs)
  return reply.code(status).type('application/json').send(body)
}

/** What a client may be told of an error. Only Fastify's own complaints about the request are passed on in words. */
function asRefusal(error: unknown, request: FastifyRequest, store: Store): Refusal {
  if (error instanceof Refusal) return error
  const {
    code,
    statusCode = 500,
    message = '',
  } = Object(error) as { code?: unknown; statusCode?: number; message?: string }
  if (code === 'FST_ERR_CTP_BODY_TOO_LARGE') {
    return new Refusal(413, 'body_too_large', `The body is over the limit of ${request.routeOptions.bodyLimit} bytes`)
  }
  if (String(code).startsWith('FST_') && statusCode < 500) return new Refusal(statusCode, 'invalid_request', message)
  if (request.raw.readableAborted) return new Refusal(400, 'request_aborted', 'The request ended before its body did')
  request.log.error({ err: error }, 'request failed')
  if (isDatabaseOutage(error) || store.failing) {
    const hint = "Try again shortly. The operator should check the gateway's log and free disk space."
    return new Refusal(503, 'database_unavailable', 'The database is not available', hint, 5 * SECOND)
  }
  const hint = `The gateway's log has the cause under request id ${request.id}.`
  return new Refusal(500, 'internal_error', 'The gateway failed to handle this request', hint)
}

export function registerErrors(app: FastifyInstance, { store, cluster }: Pick<Services, 'store' | 'cluster'>): void {
  app.setErrorHandler((error, request, reply) => {
    const refuse = (cause: unknown): FastifyReply => sendRefusal(reply, asRefusal(cause, request, store))
    return cluster && error instanceof Elsewhere
      ? forward(cluster, error.url, request, reply).catch(refuse)
      : refuse(error)
  })
  app.setNotFoundHandler((request, reply) => {
    const path = request.url.split('?', 1)[0] ?? ''
    const others = (['GET', 'POST', 'PUT', 'DELETE'] as const).filter((method) => app.findRoute({ method, url: path }))
    const asked = `${request.method} ${path.slice(0, 200)}`
    if (!others.length)
      throw new Refusal(404, 'route_not_found', `There is no route ${asked}`, '/docs lists the routes.')
    reply.header('allow', others.join(', '))
    throw new Refusal(405, 'method_not_allowed', `There is no route ${asked}`, `This path takes ${others.join(', ')}.`)
  })
}
