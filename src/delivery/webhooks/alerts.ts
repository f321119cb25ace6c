import { iso } from '../../platform/base/time.js'
import type { Tx } from '../../platform/db/store.js'
import type { Activity } from '../activity.js'
import type { Announcer } from '../events/announcer.js'
import type { EventData } from '../events/catalogue.js'
import type { Endpoints } from './endpoints.js'
import type { Outbox } from './outbox.js'

interface AlertsNeeds {
  instanceId: string
  name(): string
  announcer: Announcer
  activity: Activity
  endpoints: Endpoints
  outbox: Outbox
}

/** What an instance's operator should be woken for. */
export class Alerts {
  constructor(private readonly needs: AlertsNeeds) {}

  /** A rise in risk is an event, and goes to the alerts webhook. */
  async riskChanged(tx: Tx, change: EventData['risk.changed']): Promise<void> {
    const { announcer, activity } = this.needs
    const { oldRisk, newRisk, score, message } = change
    await announcer.emit(tx, 'risk.changed', change)
    tx.afterCommit(() => activity.add('warning', message))
    await this.#post(tx, 'antiban_risk_change', message, { old_risk: oldRisk, new_risk: newRisk, score })
  }

  /** Messages have begun to wait. */
  async queueHeld(tx: Tx, hold: EventData['queue.held']): Promise<void> {
    const { announcer, activity } = this.needs
    const { message, ...fields } = hold
    await announcer.emit(tx, 'queue.held', hold)
    tx.afterCommit(() => activity.add('warning', message))
    await this.#post(tx, 'queue_held', message, fields)
  }

  async queueCleared(tx: Tx, hold: EventData['queue.cleared']): Promise<void> {
    const { announcer, activity } = this.needs
    const { message, ...fields } = hold
    await announcer.emit(tx, 'queue.cleared', hold)
    tx.afterCommit(() => activity.addAllClear(message))
    await this.#post(tx, 'queue_cleared', message, fields)
  }

  async #post(tx: Tx, event: string, message: string, fields: object): Promise<void> {
    const { instanceId, name, endpoints, outbox } = this.needs
    if (!endpoints.find('alert')) return
    // Slack and Telegram read `text`, Discord reads `content`.
    const text = `${name()}: ${message}`
    const payload = { event, instance_id: instanceId, ...fields, text, content: text, timestamp: iso(Date.now()) }
    await outbox.add(tx, { endpoint: 'alert', chat: '', event, payload })
  }
}
