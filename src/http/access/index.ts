import type { FastifyInstance } from 'fastify'
import type { Instance } from '../../fleet/instance/instance.js'
import type { Caller } from '../../records/tenants/caller.js'
import type { Services } from '../services.js'
import { auditChanges } from './audit-trail.js'

export { type AccessRule, accessHook } from './hook.js'

declare module 'fastify' {
  interface FastifyRequest {
    /** Set on every route that is not open. */
    caller: Caller
    /** Set on every route with an `{instanceId}` or a `{phoneId}`, and always one that the caller may see. */
    instance: Instance
    /** The operationId, when the route changes something. */
    change: string | undefined
  }
}

/** Call before the routes are added. */
export function registerAccess(app: FastifyInstance, services: Services): void {
  app.decorateRequest('caller')
  app.decorateRequest('instance')
  app.decorateRequest('change')
  auditChanges(app, services)
}
