import swagger from '@fastify/swagger'
import type { FastifyInstance } from 'fastify'
import { notFound } from '../../platform/base/errors.js'
import type { Spec } from '../spec.js'

/** The spec at /openapi.json and /openapi.yaml, and Scalar's rendering of it at /docs. */
export async function registerDocs(app: FastifyInstance, spec: Spec, revealsKey: boolean): Promise<void> {
  await app.register(swagger, { mode: 'static', specification: { document: spec as never } })
  app.get('/openapi.json', async () => app.swagger())
  app.get('/openapi.yaml', (_request, reply) => reply.type('application/yaml').send(app.swagger({ yaml: true })))
  // Loaded at the first visit, so that start-up does not pay for its modules.
  let scalar: Promise<FastifyInstance> | undefined
  for (const path of ['/docs', '/docs/*']) {
    app.get(path, async (request, reply) => {
      scalar ??= import('./scalar.js').then(({ buildScalar }) => buildScalar(revealsKey))
      const { statusCode, headers, rawPayload } = await (await scalar).inject(request.url)
      if (statusCode === 404) throw notFound('Page')
      const { connection: _connection, ...passed } = headers
      return reply.code(statusCode).headers(passed).send(rawPayload)
    })
  }
}
