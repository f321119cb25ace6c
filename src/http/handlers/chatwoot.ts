import { wrongHook } from '../../bridges/chatwoot/jobs.js'
import type { Instance } from '../../fleet/instance/instance.js'
import type { Handlers } from '../binding.js'
import type { Services } from '../services.js'

export function chatwootHandlers({ instances, publicUrl }: Services) {
  const hookUrl = ({ id }: Instance, secret: string): string =>
    `${publicUrl()}/api/instances/${id}/chatwoot/hook?secret=${secret}`

  function viewOf(instance: Instance, { readOnly }: { readOnly?: boolean }) {
    const { chatwoot } = instance.settings
    if (!chatwoot) return { success: true, enabled: false }
    const { url, accountId, inboxId, hookSecret } = chatwoot
    const webhookUrl = readOnly ? undefined : hookUrl(instance, hookSecret)
    return { success: true, enabled: true, url, accountId, inboxId, webhookUrl }
  }

  return {
    getChatwoot: ({ instance, caller }) => viewOf(instance, caller),

    async setChatwoot({ instance, body, caller }) {
      const warning = await instance.chatwoot.setup.connect(body, (secret) => hookUrl(instance, secret))
      return { ...viewOf(instance, caller), warning }
    },

    async deleteChatwoot({ instance }) {
      await instance.chatwoot.setup.disconnect()
      return { success: true, message: 'Chatwoot is disconnected. Its inbox is left as it is.' }
    },

    sendHistoryToChatwoot: async ({ instance, body }) => ({
      success: true,
      ...(await instance.chatwoot.jobs.history(body.days)),
    }),

    async hearChatwoot({ params, query, body }) {
      const instance = instances.get(params.instanceId)
      if (!instance) throw wrongHook()
      await instance.chatwoot.jobs.nudged(query.secret ?? '', body)
      return { success: true, message: 'Noted' }
    },
  } satisfies Partial<Handlers>
}
