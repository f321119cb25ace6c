import swagger from '@fastify/swagger'
import type { FastifyInstance } from 'fastify'
import { notFound } from '../../platform/base/errors.js'
import type { Spec } from '../spec.js'

/** The spec at /openapi.json and /openapi.yaml, and Scalar's rendering of it at /docs. */
export async function registerDocs(
  app: FastifyInstance,
  spec: Spec,
  basePath: string,
  revealsKey: boolean,
): Promise<void> {
  const document = { ...spec, servers: [{ url: basePath || '/' }] }
  await app.register(swagger, { mode: 'static', specification: { document: document as never } })
  app.get('/openapi.json', async () => app.swagger())
  app.get('/openapi.yaml', (_request, reply) => reply.type('application/yaml').send(app.swagger({ yaml: true })))
  // Loaded at the first visit, so that start-up does not pay for its modules.
  let scalar: Promise<FastifyInstance> | undefined
  for (const path of ['/docs', '/docs/*']) {
    app.get(path, async (request, reply) => {
      // Scalar's own redirect names an absolute path, which lacks whatever a proxy has taken off.
      if (/^\/docs(?:\?|$)/.test(request.url)) return reply.redirect(request.url.replace('/docs', 'docs/'))
      scalar ??= import('./scalar.js').then(({ buildScalar }) => buildScalar(revealsKey))
      const { statusCode, headers, rawPayload } = await (await scalar).inject(request.url)
      if (statusCode === 404) throw notFound('Page')
      const { connection: _connection, ...passed } = headers
      return reply.code(statusCode).headers(passed).send(rawPayload)
    })
  }
}
