import type { FastifyRequest, onRequestHookHandler } from 'fastify'
import type { Instance } from '../../fleet/instance/instance.js'
import { forbidden, notFound, Refusal } from '../../platform/base/errors.js'
import { type Caller, maySee } from '../../records/tenants/caller.js'
import { isCloud } from '../cloud/errors.js'
import type { Services } from '../services.js'

/** What openapi.yaml says about one operation. */
export interface AccessRule {
  operationId: string
  method: string
  /** Who may call it: anyone, the operator, also a key for a whole tenant, or any key (the default). */
  access?: 'open' | 'operator' | 'tenant' | 'key'
  /** Whether a read-only key may call it, where the method would mislead. */
  scope?: 'read' | 'write'
  /** A staff key is refused wherever this is not set, so a new route is closed to it. */
  staff?: boolean
}

export function presentedKey(request: FastifyRequest): string | undefined {
  const { headers, query } = request
  const inHeader = [headers['x-api-key']].flat()[0] || /^Bearer +(.+)$/i.exec(headers.authorization ?? '')?.[1]
  return inHeader || (isCloud(request) ? [(query as { access_token?: string }).access_token].flat()[0] : undefined)
}

/** The caller's linked instance with this number, which is how the Cloud API names one. */
export async function numberFor({ fleet, instances }: Services, caller: Caller, phone: string): Promise<Instance> {
  const hint = 'The id is the linked number in digits, with its country code.'
  const missing = new Refusal(404, 'instance_not_found', 'This key has no linked number with that id', hint)
  if (!/^\d+$/.test(phone)) throw missing
  await fleet.routeSend({ caller, phone, canWait: true })
  try {
    return instances.sender(caller, phone, { canWait: true })
  } catch (error) {
    throw error instanceof Refusal ? missing : error
  }
}

const unauthorized = (message: string): object => ({
  success: false,
  error: 'Unauthorized',
  message,
  code: 'unauthorized',
})

function assertRole({ role }: Caller, { access, staff }: AccessRule): void {
  if (role === 'staff' && !(staff && access === 'key')) {
    throw forbidden('staff_key', 'A staff key can only read and answer chats', 'Ask whoever invited you.')
  }
  if (access === 'operator' && role !== 'operator') {
    throw forbidden('operator_only', "This route needs the operator's key")
  }
  if (access === 'tenant' && role === 'instance') {
    throw forbidden(
      'tenant_key_needed',
      'This route needs a key for the whole tenant, and this key is for one instance',
    )
  }
}

/**
 * The one place that decides who may call what. It runs before the body is read, so a stranger learns nothing from
 * validation errors and cannot make the gateway parse anything.
 */
export function accessHook(services: Services, rule: AccessRule): onRequestHookHandler {
  const { keys, rateLimits, instances, cluster } = services
  if (rule.access === 'open') {
    return async (request) => {
      const { instanceId } = request.params as { instanceId?: string }
      if (instanceId !== undefined) await cluster?.fleet.route(instanceId)
    }
  }
  const reads = ['GET', 'HEAD'].includes(rule.method.toUpperCase())
  const needsWrite = rule.scope ? rule.scope === 'write' : !reads

  return async (request, reply) => {
    const key = presentedKey(request)
    const caller = key && (await rateLimits.login(request.ip, key, () => keys.authenticate(key)))
    if (!caller) {
      const message = key
        ? 'The API key is not valid: it is wrong, revoked or expired.'
        : 'Valid API key required. Send it in the X-API-Key header, or as Authorization: Bearer <key>.'
      reply.header('www-authenticate', 'Bearer')
      if (isCloud(request)) throw new Refusal(401, 'unauthorized', message)
      return reply.code(401).send(unauthorized(message))
    }
    if (!request.hop) rateLimits.take(caller)
    request.caller = caller

    const { instanceId, phoneId } = request.params as { instanceId?: string; phoneId?: string }
    if (instanceId !== undefined) {
      const known = await cluster?.fleet.find(instanceId)
      if (known && maySee(caller, known)) await cluster?.fleet.route(instanceId)
      const instance = instances.get(instanceId)
      if (!instance || !maySee(caller, instance)) throw notFound('Instance')
      request.instance = instance
    }
    assertRole(caller, rule)
    if (phoneId !== undefined) request.instance = await numberFor(services, caller, phoneId)
    if (needsWrite && caller.readOnly) throw forbidden('read_only_key', 'This key is read-only')
    if (needsWrite && !reads) request.change = rule.operationId
  }
}
