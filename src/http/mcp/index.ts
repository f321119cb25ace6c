import type { FastifyInstance } from 'fastify'
import { invalidField } from '../../platform/base/errors.js'
import { accessHook } from '../access/index.js'
import type { Services } from '../services.js'
import { restAs } from './rest.js'

/** The messages of a batch all run at once. */
const MAX_BATCH = 20

/** The Model Context Protocol at /mcp. Any key but a staff key may connect; what a tool may do is decided by the route that it calls. */
export function registerMcp(app: FastifyInstance, services: Services): void {
  const onRequest = accessHook(services, { operationId: 'mcp', method: 'POST', scope: 'read' })
  app.post('/mcp', { onRequest }, async (request, reply) => {
    if (Array.isArray(request.body) && request.body.length > MAX_BATCH) {
      throw invalidField('The batch', `has more than the limit of ${MAX_BATCH} messages`)
    }
    // A gateway that nobody asks for MCP never loads the SDK.
    const { answerMcp } = await import('./server.js')
    const answer = await answerMcp(request, restAs(app, request))
    return reply
      .code(answer.status)
      .headers(Object.fromEntries(answer.headers))
      .send(answer.body ? await answer.text() : undefined)
  })
}
