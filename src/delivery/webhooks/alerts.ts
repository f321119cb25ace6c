import type { Core } from '../../fleet/core.js'
import type { Instance } from '../../fleet/instance/instance.js'
import { iso } from '../../platform/base/time.js'
import type { Tx } from '../../platform/db/store.js'
import type { EventData } from '../events/catalogue.js'

/** A rise in risk is an event, and goes to the alerts webhook. */
export async function reportRisk(
  tx: Tx,
  instance: Instance,
  { events }: Core,
  change: EventData['risk.changed'],
): Promise<void> {
  const { oldRisk, newRisk, score, message } = change
  await events.emit(tx, instance, 'risk.changed', change)

  tx.afterCommit(() => instance.activity.add('warning', message))
  if (!instance.outbox.endpoint('alert')) return
  const event = 'antiban_risk_change'
  // Slack and Telegram read `text`, Discord reads `content`.
  const text = `${instance.name}: ${message}`
  const payload = {
    event,
    instance_id: instance.id,
    old_risk: oldRisk,
    new_risk: newRisk,
    score,
    text,
    content: text,
    timestamp: iso(Date.now()),
  }
  await instance.outbox.add(tx, { endpoint: 'alert', chat: '', event, payload })
}
