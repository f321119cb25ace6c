import type { IncomingMessage } from 'node:http'
import { isIP } from 'node:net'
import type { FastifyInstance } from 'fastify'

/** The first segments of the gateway's own paths. */
const OWN = /^\/(?:api|assets|cloud|cluster|docs|link|mcp|media|metrics|ws)$/

/** The path of PUBLIC_URL, such as `/wa`. Empty when the gateway has a host to itself. */
export const basePathOf = (publicUrl?: string): string =>
  publicUrl ? new URL(publicUrl).pathname.replace(/\/+$/, '') : ''

/**
 * Some proxies take the base path off and some pass it on, so both forms are served. A base path with which our own
 * routes begin cannot be told from them, and is left to the proxy.
 */
export function withoutBasePath(base: string): ((request: IncomingMessage) => string) | undefined {
  if (!base || OWN.test(base)) return undefined
  return ({ url = '/' }) => {
    const rest = url.slice(base.length)
    return url.startsWith(base) && /^(?:[/?]|$)/.test(rest) ? rest.replace(/^\/?/, '/') : url
  }
}

function withoutPort(entry: string): string {
  if (isIP(entry)) return entry
  const address = entry.replace(/:\d+$/, '').replace(/^\[(.*)\]$/, '$1')
  return isIP(address) ? address : entry
}

/** Azure's proxies write `address:port` in X-Forwarded-For, which Fastify would take for the address. */
export function registerForwardedFor(app: FastifyInstance): void {
  app.addHook('onRequest', ({ raw: { headers } }, _reply, done) => {
    const entries = headers['x-forwarded-for']
    if (typeof entries === 'string') headers['x-forwarded-for'] = entries.replace(/[^,\s]+/g, withoutPort)
    done()
  })
}
