import type { FastifyInstance, FastifyRequest } from 'fastify'
import { type AuditEntry, fieldNames } from '../../records/tenants/audit.js'
import { actorOf } from '../../records/tenants/caller.js'
import type { Services } from '../services.js'

interface Subject {
  id?: string
  tenantId?: string
  instanceId?: string | null
}

/** The parts of an answer that name what the request made or changed. */
type Answer = Partial<Record<'key' | 'subscription' | 'tenant' | 'instance', Subject>> & { instanceId?: string }

/** Conversation is recorded in the message history. Here it would bury the changes and double the commits of a send. */
const CONVERSATION = /\/(?:send|react|upload)(?:\/|$)|^\/cloud\/.*\/(?:messages|media)$/

export const isConversation = (request: FastifyRequest): boolean => CONVERSATION.test(request.routeOptions.url ?? '')

function subjectOf(request: FastifyRequest, answer: Answer, { instances, tenants }: Services) {
  const params = request.params as Record<string, string>
  const made = answer.key ?? answer.subscription ?? answer.tenant ?? answer.instance
  const instanceId = params.instanceId ?? answer.instance?.id ?? answer.instanceId ?? made?.instanceId ?? null
  const instance = request.instance ?? (instanceId === null ? undefined : instances.get(instanceId))
  const { role, tenantId: own } = request.caller
  const tenantId = role === 'operator' ? (instance?.tenantId ?? made?.tenantId ?? answer.tenant?.id) : own
  return {
    tenantId: tenantId !== undefined && tenants.get(tenantId) ? tenantId : null,
    instanceId,
    target: made?.id ?? Object.values(params).at(-1) ?? instanceId,
  } satisfies Partial<AuditEntry>
}

/** Records each successful change before it is answered, so that no route has to remember to. */
export function auditChanges(app: FastifyInstance, services: Services): void {
  const answers = new WeakMap<FastifyRequest, Answer>()
  app.addHook('preSerialization', (request, _reply, payload, done) => {
    if (request.change) answers.set(request, payload as Answer)
    done(null, payload)
  })
  app.addHook('onSend', (request, reply, payload, done) => {
    const action = request.change
    if (!action || reply.statusCode >= 300 || isConversation(request)) {
      return done(null, payload)
    }
    const subject = subjectOf(request, answers.get(request) ?? {}, services)
    void services.audit
      .record({ ...subject, action, actor: actorOf(request.caller), fields: fieldNames(request.body), ip: request.ip })
      // The change has been made, and the answer must say so.
      .catch((err: unknown) => services.log.error({ err, action }, 'could not write to the audit log'))
      .then(() => done(null, payload))
  })
}
