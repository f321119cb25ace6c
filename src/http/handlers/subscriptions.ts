import { subscriptionView } from '../../delivery/webhooks/subscriptions.js'
import { notFound } from '../../platform/base/errors.js'
import { iso } from '../../platform/base/time.js'
import { type Caller, maySee, tenantInView } from '../../records/tenants/caller.js'
import type { Handlers } from '../binding.js'
import type { Services } from '../services.js'
import type { Tickets } from '../websocket/tickets.js'

export function subscriptionHandlers({ subscriptions, fleet, tenants }: Services, tickets: Tickets) {
  /** A key for one instance can only subscribe to that instance, whether it names it or not. */
  async function scopeFor(caller: Caller, named: { tenantId?: string; instanceId?: string }) {
    const tenantId = tenantInView(caller, named.tenantId)
    const instanceId = named.instanceId ?? caller.instanceId
    if (!instanceId) return { tenantId: tenants.require(tenantId ?? caller.tenantId).id, instanceId: null }
    const instance = await fleet.find(instanceId)
    if (!instance || !maySee(caller, instance) || (tenantId && tenantId !== instance.tenantId))
      throw notFound('Instance')
    return { tenantId: instance.tenantId, instanceId }
  }

  return {
    listSubscriptions({ caller }) {
      const views = subscriptions.list(caller).map(subscriptionView)
      return { success: true, count: views.length, subscriptions: views }
    },

    async createSubscription({ caller, body }) {
      const created = await subscriptions.create(await scopeFor(caller, body), body)
      return { success: true, subscription: subscriptionView(created), secret: created.secrets.current }
    },

    getSubscription: ({ caller, params }) => ({
      success: true,
      subscription: subscriptionView(subscriptions.find(caller, params.subscriptionId)),
    }),

    async updateSubscription({ caller, params, body }) {
      const updated = await subscriptions.update(subscriptions.find(caller, params.subscriptionId), body)
      return { success: true, subscription: subscriptionView(updated) }
    },

    async deleteSubscription({ caller, params }) {
      await subscriptions.remove(subscriptions.find(caller, params.subscriptionId))
      return { success: true, message: 'Subscription deleted' }
    },

    getSubscriptionSecret: ({ caller, params }) => ({
      success: true,
      secret: subscriptions.find(caller, params.subscriptionId).secrets.current,
    }),

    async rotateSubscriptionSecret({ caller, params }) {
      const { secrets } = await subscriptions.rotate(subscriptions.find(caller, params.subscriptionId))
      return { success: true, secret: secrets.current }
    },

    async createWsTicket({ caller }) {
      const { ticket, expiresAt } = await tickets.issue(caller)
      return { success: true, ticket, expiresAt: iso(expiresAt) }
    },
  } satisfies Partial<Handlers>
}
