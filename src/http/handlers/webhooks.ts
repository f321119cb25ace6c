import { rotateSecrets } from '../../delivery/webhooks/signing.js'
import { testWebhook } from '../../delivery/webhooks/test-call.js'
import type { Instance } from '../../fleet/instance/instance.js'
import type { Caller } from '../../records/tenants/caller.js'
import { DEFAULT_TENANT } from '../../records/tenants/tenants.js'
import type { Handlers, Schemas } from '../binding.js'
import type { Services } from '../services.js'

export function webhookHandlers(services: Services) {
  /** The path of a webhook is often all that protects it, so other tenants learn only the host of the operator's. */
  function defaultUrlFor({ tenantId }: Caller): string | null {
    const url = services.config.defaultWebhookUrl
    if (!url) return null
    return tenantId === DEFAULT_TENANT ? url : `${new URL(url).origin}/***`
  }

  function view({ settings: { webhookUrl, followRedirects } }: Instance, caller: Caller): Schemas['WebhookConfig'] {
    const effectiveWebhookUrl = webhookUrl ?? defaultUrlFor(caller)
    return {
      success: true,
      instanceWebhookUrl: webhookUrl,
      effectiveWebhookUrl,
      usingGlobalDefault: !webhookUrl,
      followRedirects,
    }
  }

  return {
    getDefaultWebhook({ caller }) {
      const defaultWebhookUrl = defaultUrlFor(caller)
      const message = defaultWebhookUrl ? 'Instances without a webhook use this one' : 'DEFAULT_WEBHOOK_URL is not set'
      return { success: true, defaultWebhookUrl, message }
    },

    getWebhook: ({ instance, caller }) => view(instance, caller),

    async setWebhook({ instance, body, caller }) {
      await instance.patch(body)
      const message = instance.settings.webhookUrl
        ? 'The instance has its own webhook'
        : 'The instance has no webhook of its own'
      return { ...view(instance, caller), message }
    },

    async testWebhook({ instance, caller }) {
      const webhookUrl = view(instance, caller).effectiveWebhookUrl ?? ''
      const { id: instanceId, signal } = instance
      const ownJid = instance.records.identities.own
      const result = await testWebhook(services.webhookCaller, instance.delivery.endpoints.find('instance'), {
        instanceId,
        ownJid,
        signal,
      })
      return { ...result, webhookUrl }
    },

    getWebhookSecret: ({ instance }) => ({ success: true, secret: instance.settings.webhookSecrets.current }),

    async rotateWebhookSecret({ instance }) {
      await instance.update((settings) => ({ ...settings, webhookSecrets: rotateSecrets(settings.webhookSecrets) }))
      return { success: true, secret: instance.settings.webhookSecrets.current }
    },
  } satisfies Partial<Handlers>
}
