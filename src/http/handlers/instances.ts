import { generalView } from '../../fleet/instance/settings.js'
import { instanceView } from '../../fleet/instance/view.js'
import { deletionAnswer } from '../../fleet/link/unlink.js'
import { newLink } from '../../fleet/link-page/links.js'
import { parsePhone } from '../../platform/base/address.js'
import { type Caller, tenantInView } from '../../records/tenants/caller.js'
import { type Handlers, withStatus } from '../binding.js'
import type { Services } from '../services.js'
import { pairingAdvice } from './connection.js'

export function instanceHandlers({ instances, fleet, onboarding, mirror, values, publicUrl }: Services) {
  const ownerFor = (caller: Caller, named: string | undefined): string => tenantInView(caller, named) ?? caller.tenantId

  return {
    async onboard({ body, caller, request }) {
      const { instance, created } = await onboarding.onboard(
        ownerFor(caller, body.tenantId),
        body,
        Boolean(request.hop),
      )
      await mirror.settled()
      const { linkUrl } = await newLink({ values, publicUrl }, instance, parsePhone(body.phone, 'phone'))
      const { pairingCode, status, linked } = instance.link
      const answer = {
        success: true,
        instanceId: instance.id,
        pairingCode,
        status,
        message: pairingAdvice(instance),
        linkUrl: linked ? null : linkUrl,
      }
      return created ? withStatus(201, answer) : answer
    },

    async listInstances({ caller }) {
      const views = await fleet.views(caller)
      return { success: true, count: views.length, instances: views }
    },

    async createInstance({ body, caller, request }) {
      await fleet.routeNew(Boolean(request.hop))
      const instance = await instances.create(ownerFor(caller, body.tenantId), body)
      await mirror.settled()
      return { success: true, instance: instanceView(instance, caller) }
    },

    getInstance: ({ instance, caller }) => ({ success: true, instance: instanceView(instance, caller) }),

    async updateInstance({ instance, body, caller }) {
      await instance.patch(body)
      await mirror.settled()
      return { success: true, instance: instanceView(instance, caller) }
    },

    async deleteInstance({ instance }) {
      const stillListed = await instances.remove(instance)
      await mirror.settled()
      return { success: true, ...deletionAnswer(`Instance ${instance.id} deleted`, stillListed) }
    },

    getSettings: ({ instance }) => ({ success: true, settings: generalView(instance.settings) }),

    async updateSettings({ instance, body }) {
      await instance.patch(body)
      return { success: true, settings: generalView(instance.settings) }
    },

    listLogs: async ({ instance, query }) => ({
      success: true,
      logs: await instance.delivery.activity.list(query.limit),
    }),
  } satisfies Partial<Handlers>
}
