import type { Instance } from '../../fleet/instance/instance.js'
import { readAlbum } from '../../messaging/outbound/album.js'
import { type Order, readRaw } from '../../messaging/outbound/draft.js'
import { readStory } from '../../messaging/outbound/story.js'
import { required } from '../../platform/base/errors.js'
import { DAY, SECOND } from '../../platform/base/time.js'
import { type Handlers, withStatus } from '../binding.js'
import { idOf, sendAnswer, sendStatusOf } from '../send-answers.js'
import { type SendContext, sendingFor } from '../send-call.js'
import type { Services } from '../services.js'

const PIN_SECONDS = (7 * DAY) / SECOND

export function messageKindHandlers(services: Services) {
  async function sendOne(context: SendContext & { instance: Instance }, read: () => Order | Promise<Order>) {
    const { sender } = context.instance.outbound
    const outcome = await sendingFor(services, context, (send) => send(async () => ({ sender, order: await read() })))
    return withStatus(sendStatusOf(outcome), sendAnswer(outcome))
  }

  return {
    sendRaw: (context) => sendOne(context, () => readRaw(context.body)),

    postStory: (context) => sendOne(context, () => readStory(context.body)),

    forwardMessage: (context) => sendOne(context, () => context.instance.outbound.followUps.readForward(context)),

    editMessage: (context) =>
      sendOne(context, () => {
        const text = context.body.message
        required(text.trim(), 'message')
        return context.instance.outbound.followUps.read(context, {
          type: 'edit',
          targetId: context.params.messageId,
          text,
        })
      }),

    revokeMessage: (context) =>
      sendOne(context, () =>
        context.instance.outbound.followUps.read(context, { type: 'delete', targetId: context.params.messageId }),
      ),

    pinMessage(context) {
      const { on = true, seconds = PIN_SECONDS } = context.body
      const targetId = context.params.messageId
      return sendOne(context, () =>
        context.instance.outbound.followUps.read(context, { type: 'pin', targetId, on, seconds }),
      )
    },

    keepMessage(context) {
      const draft = { type: 'keep', targetId: context.params.messageId, on: context.body.on ?? true } as const
      return sendOne(context, () => context.instance.outbound.followUps.read(context, draft))
    },

    sendAlbum: (context) =>
      sendingFor(services, context, async (send, intake) => {
        const { body } = context
        const { sender } = context.instance.outbound
        const ids: string[] = []
        let orders: Order[] | undefined
        for (let part = 0; part <= body.items.length; part++) {
          const outcome = await send(async () => {
            orders ??= readAlbum(body)
            // All that are left, so that one bad item refuses the album before any of it is queued.
            for (const order of orders.slice(part)) await intake.admit(sender, order)
            const order = orders[part] as Order
            order.request.draft.albumId = ids[0]
            return { sender, order }
          }, part)
          ids.push(idOf(outcome) ?? '')
        }
        const [messageId = '', ...itemIds] = ids
        return { success: true, status: 'queued' as const, messageId, itemIds }
      }),
  } satisfies Partial<Handlers>
}
