import type { Middleware } from 'openapi-fetch'
import type { paths } from './types.js'

/** The routes that honour Idempotency-Key. test/client/client.test.ts holds this list to openapi.yaml. */
export const KEYED_ROUTES: readonly (keyof paths)[] = [
  '/api/send',
  '/api/react',
  '/api/instances/{instanceId}/send',
  '/api/instances/{instanceId}/send/album',
  '/api/instances/{instanceId}/send/raw',
  '/api/instances/{instanceId}/react',
  '/api/instances/{instanceId}/stories',
  '/api/instances/{instanceId}/messages/{messageId}/forward',
  '/api/instances/{instanceId}/messages/{messageId}/edit',
  '/api/instances/{instanceId}/messages/{messageId}/revoke',
  '/api/instances/{instanceId}/messages/{messageId}/pin',
  '/api/instances/{instanceId}/messages/{messageId}/keep',
]

/** Leaves an Idempotency-Key on exactly the requests where it has an effect, since retries go by that header. */
export const idempotencyKeys: Middleware = {
  onRequest({ request: { method, headers }, schemaPath }) {
    const keyed = method === 'POST' && KEYED_ROUTES.some((route) => route === schemaPath)
    if (!keyed) headers.delete('idempotency-key')
    else if (!headers.has('idempotency-key')) headers.set('idempotency-key', crypto.randomUUID())
  },
}
