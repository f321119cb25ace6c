import { createHash } from 'node:crypto'
import scalar from '@scalar/fastify-api-reference'
import Fastify, { type FastifyInstance } from 'fastify'
import { KEY_REVEAL_FORM } from './key-reveal-form.js'

/** Allows the page's own inline scripts by hash, and no request to another origin. */
function policyFor(page: string): string {
  const hashes = [...page.matchAll(/<script[^>]*>([^<][\s\S]*?)<\/script>/g)].map(
    ([, script = '']) => `'sha256-${createHash('sha256').update(script).digest('base64')}'`,
  )
  return [
    "default-src 'self'",
    `script-src 'self' ${hashes.join(' ')}`,
    "style-src 'self' 'unsafe-inline'",
    "img-src 'self' data: blob:",
    "base-uri 'none'",
    "frame-ancestors 'none'",
  ].join('; ')
}

/** Scalar's pages at /docs, as an app of their own that listens nowhere. */
export async function buildScalar(revealsKey: boolean): Promise<FastifyInstance> {
  const docs = Fastify({ routerOptions: { ignoreTrailingSlash: true, ignoreDuplicateSlashes: true } })
  docs.addHook('onSend', async (_request, reply, payload) => {
    if (typeof payload !== 'string' || !String(reply.getHeader('content-type')).startsWith('text/html')) return payload
    // Without an icon the browser asks for /favicon.ico, and logs the 404.
    const plain = payload.replace('</head>', '<link rel="icon" href="data:,"></head>')
    const page = revealsKey ? plain.replace('<body>', () => `<body>${KEY_REVEAL_FORM}`) : plain
    reply.header('content-security-policy', policyFor(page))
    return page
  })
  await docs.register(scalar, {
    routePrefix: '/docs',
    configuration: {
      url: '../openapi.json',
      pageTitle: 'wagate API',
      // The spec lists first the fields that most requests need.
      orderSchemaPropertiesBy: 'preserve',
      orderRequiredPropertiesFirst: false,
      // Each of the rest would otherwise reach out to Scalar's own servers.
      withDefaultFonts: false,
      telemetry: false,
      proxyUrl: '',
      agent: { disabled: true },
      hideClientButton: true,
      showDeveloperTools: 'never',
    },
  })
  return docs
}
