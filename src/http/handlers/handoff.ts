import { applyHandoff } from '../../messaging/behavior/handoff-settings.js'
import { parseChat } from '../../platform/base/address.js'
import { required } from '../../platform/base/errors.js'
import { authorOf } from '../access/author.js'
import type { Handlers } from '../binding.js'

export const handoffHandlers = () =>
  ({
    listHandoffs: async ({ instance }) => ({ success: true, chats: await instance.outbound.handoff.list() }),

    async setHandoff({ instance, body, request }) {
      const active = required(body.active ?? body.tagged, 'active')
      const jid = await instance.outbound.handoff.set(parseChat(body.phone, 'phone'), active, authorOf(request))
      return { success: true, jid, active }
    },

    clearHandoffs: async ({ instance }) => ({ success: true, cleared: await instance.outbound.handoff.clear() }),

    listLoops: ({ instance }) => ({ success: true, chats: instance.outbound.loopPauses.list() }),

    async resumeAfterLoop({ instance, params }) {
      await instance.outbound.loopPauses.resume(parseChat(params.phone, 'phone'))
      return { success: true, message: 'The bot answers in this chat again' }
    },

    getHandoffSettings: ({ instance }) => ({ success: true, settings: instance.settings.handoff }),

    async updateHandoffSettings({ instance, body }) {
      await instance.update((settings) => ({ ...settings, handoff: applyHandoff(settings.handoff, body) }))
      return { success: true, settings: instance.settings.handoff }
    },
  }) satisfies Partial<Handlers>
