import Fastify, { type FastifyBaseLogger, type FastifyInstance, LogController } from 'fastify'
import { badRequest } from '../platform/base/errors.js'
import { MINUTE } from '../platform/base/time.js'
import { accessHook, registerAccess } from './access/index.js'
import { bindOperations } from './binding.js'
import { MAX_BODY_BYTES } from './body/limits.js'
import { allHandlers } from './handlers/index.js'
import { registerMcp } from './mcp/index.js'
import { mediaFiles } from './media-files.js'
import { basePathOf, registerForwardedFor, withoutBasePath } from './plugins/behind-proxy.js'
import { registerBodyParsers } from './plugins/body.js'
import { registerCluster } from './plugins/cluster.js'
import { registerCors } from './plugins/cors.js'
import { registerDocs } from './plugins/docs.js'
import { registerErrors, sendRefusal } from './plugins/errors.js'
import { registerLingeringClose } from './plugins/lingering-close.js'
import { registerPages } from './plugins/pages.js'
import { WebSocketOnlyUpgrade } from './plugins/plain-upgrade.js'
import { registerReadShares } from './plugins/read-shares.js'
import { registerRequestLog, requestId } from './plugins/request-log.js'
import { registerSecurityHeaders } from './plugins/security-headers.js'
import type { Services } from './services.js'
import { loadSpec } from './spec.js'
import { registerWebSocket } from './websocket/index.js'
import { SharedTickets } from './websocket/shared-tickets.js'
import { LocalTickets } from './websocket/tickets.js'

/** The HTTP server with every route, not yet listening. */
export async function buildServer(services: Services): Promise<FastifyInstance> {
  const { config } = services
  const { trustProxy } = config
  const basePath = basePathOf(config.publicUrl)
  const app = Fastify({
    loggerInstance: services.log as FastifyBaseLogger,
    logController: new LogController({ disableRequestLogging: true }),
    genReqId: requestId,
    trustProxy: typeof trustProxy === 'number' ? (_address, hop) => hop < trustProxy : trustProxy,
    rewriteUrl: withoutBasePath(basePath),
    bodyLimit: MAX_BODY_BYTES,
    // Long enough for a large upload on a slow line.
    requestTimeout: 15 * MINUTE,
    http: { IncomingMessage: WebSocketOnlyUpgrade },
    routerOptions: { ignoreTrailingSlash: true, ignoreDuplicateSlashes: true, maxParamLength: 1024 },
    frameworkErrors: (_error, _request, reply) =>
      sendRefusal(reply, badRequest('invalid_url', 'The URL is malformed or too long')),
  })
  const spec = loadSpec()
  const { ticketMs } = services.timings
  const tickets = services.cluster
    ? new SharedTickets(services.cluster.bus, services.keys, ticketMs)
    : new LocalTickets(services.keys, ticketMs)

  if (trustProxy) registerForwardedFor(app)
  registerRequestLog(app)
  registerErrors(app, services)
  registerLingeringClose(app)
  registerCluster(app, services)
  registerAccess(app, services)
  if (services.store.dialect === 'postgres') registerReadShares(app)
  await registerWebSocket(app, services, spec, tickets)
  await registerSecurityHeaders(app)
  await registerCors(app, config.corsOrigins)
  await registerBodyParsers(app)
  await registerDocs(app, spec, basePath, config.docsRevealPassword !== undefined)
  await registerPages(app, services)
  await app.register(mediaFiles(services))
  registerMcp(app, services)
  bindOperations(app, spec, allHandlers(services, tickets), (operation) => accessHook(services, operation))
  return app
}
