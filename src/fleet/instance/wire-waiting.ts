import type { Alerts } from '../../delivery/webhooks/alerts.js'
import { graceMs } from '../../messaging/behavior/settings.js'
import type { Dispatcher } from '../../messaging/outbound/dispatcher.js'
import { WaitWatch } from '../../messaging/waiting/wait-watch.js'
import type { Core } from '../core.js'
import type { Basics } from './basics.js'

interface Neighbours {
  dispatcher: Dispatcher
  alerts: Alerts
  onChange: () => void
}

/** Builds the part that tells people when messages wait, and has the dispatcher feed it. */
export function wireWaiting(basics: Basics, core: Core, { dispatcher, alerts, onChange }: Neighbours): WaitWatch {
  const { instanceId, log, settings } = basics
  const { store, timings, metrics } = core
  const watch = new WaitWatch({
    instanceId,
    store,
    log,
    timings,
    alerts,
    standing: () => dispatcher.standing(),
    graceMs: () => graceMs(settings.current.behavior),
    count: (change, rule) => metrics.hold(change, rule),
    onChange,
  })
  dispatcher.onChange(() => watch.queueChanged())
  return watch
}
