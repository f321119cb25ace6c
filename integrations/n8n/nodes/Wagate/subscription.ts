import { createHmac, timingSafeEqual } from 'node:crypto'
import type { IDataObject, IHookFunctions, IWebhookFunctions } from 'n8n-workflow'
import { ask } from './gateway'

const TOLERANCE_SECONDS = 300
const GONE = 'subscription_not_found'

/** By the URL that they call, since a test and the published workflow each have one. */
type Subscriptions = Record<string, { id: string; secret: string }>

function subscriptionsOf(node: IHookFunctions | IWebhookFunctions): Subscriptions {
  return (node.getWorkflowStaticData('node').subscriptions ?? {}) as Subscriptions
}

/** n8n saves its static data only when a key at the top has been set. */
function keep(node: IHookFunctions, subscription: Subscriptions[string] | undefined): void {
  const { [urlOf(node)]: _before, ...others } = subscriptionsOf(node)
  node.getWorkflowStaticData('node').subscriptions = subscription ? { ...others, [urlOf(node)]: subscription } : others
}

const urlOf = (node: IHookFunctions): string => node.getNodeWebhookUrl('default') ?? ''

const wantedBy = (node: IHookFunctions) => ({
  url: urlOf(node),
  instanceId: node.getNodeParameter('instanceId') as string,
  events: node.getNodeParameter('events') as string[],
})

async function remove(this: IHookFunctions): Promise<boolean> {
  const known = subscriptionsOf(this)[urlOf(this)]
  if (known) await ask(this, { method: 'DELETE', path: `/api/subscriptions/${known.id}` }, GONE)
  keep(this, undefined)
  return true
}

export const subscriptionMethods = {
  /** One that is there is kept, with what has waited in it while n8n was down. */
  async checkExists(this: IHookFunctions): Promise<boolean> {
    const { url, instanceId, events } = wantedBy(this)
    const all = (await ask(this, { method: 'GET', path: '/api/subscriptions' })).subscriptions as IDataObject[]
    const found = all.find((each) => each.url === url && each.instanceId === instanceId)
    if (!found) return !(await remove.call(this))
    const path = `/api/subscriptions/${found.id}`
    await ask(this, { method: 'PUT', path, body: { events, enabled: true } })
    const { secret } = await ask(this, { method: 'GET', path: `${path}/secret` })
    keep(this, { id: String(found.id), secret: String(secret) })
    return true
  },

  async create(this: IHookFunctions): Promise<boolean> {
    const { subscription, secret } = await ask(this, {
      method: 'POST',
      path: '/api/subscriptions',
      body: wantedBy(this),
    })
    keep(this, { id: String((subscription as IDataObject).id), secret: String(secret) })
    return true
  },

  delete: remove,
}

/** Standard Webhooks: the signature covers the id, the time and the body's bytes. */
export function isSigned(node: IWebhookFunctions): boolean {
  const { headers, rawBody } = node.getRequestObject()
  const timestamp = Number(headers['webhook-timestamp'])
  if (!rawBody || !(Math.abs(Date.now() / 1000 - timestamp) <= TOLERANCE_SECONDS)) return false
  const given = String(headers['webhook-signature'])
    .split(' ')
    .map((each) => Buffer.from(each))
  return Object.values(subscriptionsOf(node)).some(({ secret }) => {
    const hmac = createHmac('sha256', Buffer.from(secret.replace('whsec_', ''), 'base64'))
    const expected = Buffer.from(
      `v1,${hmac.update(`${headers['webhook-id']}.${timestamp}.`).update(rawBody).digest('base64')}`,
    )
    return given.some((each) => each.length === expected.length && timingSafeEqual(each, expected))
  })
}
