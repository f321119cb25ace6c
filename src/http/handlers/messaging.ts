import { type Order, readReaction, readSend } from '../../messaging/outbound/draft.js'
import type { SendOutcome } from '../../messaging/outbound/send-outcome.js'
import { parsePhone } from '../../platform/base/address.js'
import { type Context, type Handlers, withStatus } from '../binding.js'
import { autoSendAnswer, reactionAnswer, refusalStatusOf, sendAnswer, sendStatusOf } from '../send-answers.js'
import { sendingFor } from '../send-call.js'
import type { Services } from '../services.js'

type SendContext = Context<'sendMessage'> | Context<'sendFromAny'> | Context<'react'> | Context<'reactFromAny'>

function senderPhone(body: SendContext['body']): string | undefined {
  if ('from_phone' in body && body.from_phone !== '') return parsePhone(body.from_phone ?? '', 'from_phone')
  return 'from' in body && body.from !== '' ? parsePhone(body.from ?? '', 'from') : undefined
}

export function messagingHandlers(services: Services) {
  const { instances } = services

  async function send(context: SendContext, readOrder: () => Order): Promise<SendOutcome> {
    const { instance, caller, body } = context
    if (!instance)
      await services.fleet.routeSend({ caller, phone: senderPhone(body), canWait: 'sendAt' in body || 'queue' in body })
    return sendingFor(services, context, (sendPart) =>
      sendPart(() => {
        const order = readOrder()
        const canWait = Boolean(order.schedule)
        const { outbound } = instance ?? instances.sender(caller, senderPhone(body), { canWait })
        return { order, sender: outbound.sender }
      }),
    )
  }

  async function react(context: Context<'react'> | Context<'reactFromAny'>) {
    const outcome = await send(context, () => readReaction(context.body))
    return withStatus(refusalStatusOf(outcome), reactionAnswer(outcome, context.body.messageId))
  }

  return {
    async sendMessage(context) {
      const outcome = await send(context, () => readSend(context.body))
      return withStatus(sendStatusOf(outcome), sendAnswer(outcome))
    },

    async sendFromAny(context) {
      const outcome = await send(context, () => readSend(context.body))
      return withStatus(sendStatusOf(outcome), autoSendAnswer(outcome))
    },

    react,

    reactFromAny: react,

    async listMessages({ instance, query }) {
      const { items, nextCursor } = await instance.records.messages.list(query)
      return { success: true, count: items.length, messages: items, nextCursor }
    },

    getMessage: async ({ instance, params }) => ({
      success: true,
      message: await instance.records.messages.show(params.messageId),
    }),

    async listQueue({ instance, query }) {
      const { items, nextCursor } = await instance.outbound.queueView.list(query)
      return { success: true, count: items.length, queue: items, nextCursor }
    },

    async cancelQueued({ instance, params }) {
      await instance.outbound.queue.cancel(params.messageId)
      return { success: true, message: 'The message will not be sent' }
    },
  } satisfies Partial<Handlers>
}
