import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Instance } from '../fleet/instance/instance.js'
import type { Order } from '../messaging/outbound/draft.js'
import { Intake } from '../messaging/outbound/intake.js'
import type { SendOutcome } from '../messaging/outbound/send-outcome.js'
import type { SendCall } from '../messaging/outbound/sending.js'
import type { Caller } from '../records/tenants/caller.js'
import { authorOf } from './access/author.js'
import { setRetryAfter } from './plugins/errors.js'
import type { Services } from './services.js'

export interface SendContext {
  instance: Instance | undefined
  caller: Caller
  params: { instanceId?: string; messageId?: string }
  body: unknown
  headers: { 'Idempotency-Key'?: string }
  request: FastifyRequest
  reply: FastifyReply
}

/** Sends one message of a request. Where a request has several, `part` tells them apart under its Idempotency-Key. */
export type SendPart = (read: SendCall['read'], part?: number) => Promise<SendOutcome>

/** Runs a request that sends messages. */
export async function sendingFor<T>(
  services: Services,
  { instance, caller, params, body, headers, request, reply }: SendContext,
  work: (send: SendPart, intake: Intake) => Promise<T>,
): Promise<T> {
  const intake = new Intake(services.store, services.log, services.media)
  const sentBy = authorOf(request)
  const key = headers['Idempotency-Key']
  // A key for one instance must not be handed the outcome that another key got from a different instance.
  const fingerprint = [request.routeOptions.url, instance?.id ?? caller.instanceId, body, params.messageId]
  const { tenantId } = instance ?? caller
  const send: SendPart = async (read, part) => {
    let order: Order | undefined
    const outcome = await services.sending.send({
      // No header holds a line break, so a part's key is nobody else's.
      idempotency: key ? { tenantId, key: part ? `${key}\n${part}` : key, request: fingerprint } : undefined,
      async read() {
        const call = await read()
        order = call.order
        Object.assign(order.request, { sentBy, takesOver: caller.role === 'staff' || undefined })
        await intake.admit(call.sender, order)
        return call
      },
    })
    if (order && 'messageId' in outcome) intake.keep(order)
    if (outcome.status === 'rate_limited') setRetryAfter(reply, outcome.waitMs)
    return outcome
  }
  try {
    return await work(send, intake)
  } finally {
    await intake.close()
  }
}
