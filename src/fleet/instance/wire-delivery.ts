import { Activity } from '../../delivery/activity.js'
import { Announcer } from '../../delivery/events/announcer.js'
import type { NewEvent } from '../../delivery/events/events.js'
import { Alerts } from '../../delivery/webhooks/alerts.js'
import { DeliveryLog } from '../../delivery/webhooks/delivery-log.js'
import { type Endpoint, Endpoints } from '../../delivery/webhooks/endpoints.js'
import { Outbox } from '../../delivery/webhooks/outbox.js'
import type { OnAnswer } from '../../delivery/webhooks/outcome.js'
import type { Tx } from '../../platform/db/store.js'
import type { Core } from '../core.js'
import type { Basics } from './basics.js'
import type { Happening } from './happening.js'
import { webhookSettings } from './settings.js'
export type Delivery = ReturnType<typeof wireDelivery>

interface FromAbove {
  onAnswer: OnAnswer
  onEvent(tx: Tx, event: NewEvent): Promise<void> | undefined
  bridge(name: string): Endpoint | undefined
  notify(happening: Happening): void
}

/** Builds the parts that tell the outside about one instance. */
export function wireDelivery(basics: Basics, core: Core, { onAnswer, onEvent, bridge, notify }: FromAbove) {
  const { instanceId, owner, log, signal, settings } = basics
  const { store, timings, config, events, subscriptions, webhookCaller: caller } = core
  const activity = new Activity(instanceId, store, log, (entry) => notify({ type: 'log', entry }))
  const defaults = { instance: config.defaultWebhookUrl, alert: config.alertWebhookUrl }
  const endpoints = new Endpoints({
    owner,
    settings: () => webhookSettings(settings.current),
    defaults,
    subscriptions,
    bridge,
  })
  const outbox = new Outbox({ instanceId, store, log, timings, signal, endpoints, caller, activity, onAnswer })
  const announcer = new Announcer({
    owner,
    events,
    subscriptions,
    outbox,
    onStored: onEvent,
    onCommitted: (event) => notify({ type: 'event', event }),
  })
  return {
    activity,
    endpoints,
    outbox,
    announcer,
    deliveries: new DeliveryLog(instanceId, store, endpoints, outbox),
    alerts: new Alerts({ instanceId, name: () => settings.name, announcer, activity, endpoints, outbox }),
  }
}
