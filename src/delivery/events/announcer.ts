import type { Owner } from '../../platform/base/owner.js'
import type { Tx } from '../../platform/db/store.js'
import type { Outbox } from '../webhooks/outbox.js'
import type { Subscriptions } from '../webhooks/subscriptions.js'
import type { EventData, EventType, GatewayEvent } from './catalogue.js'
import type { Events } from './events.js'

interface AnnouncerNeeds {
  owner: Owner
  events: Events
  subscriptions: Subscriptions
  outbox: Outbox
  onCommitted(event: GatewayEvent): void
}

/** Stores one instance's events with the change they report, queues them for subscriptions, and tells live listeners. */
export class Announcer {
  constructor(private readonly needs: AnnouncerNeeds) {}

  /** Events that name the same `chat` reach a subscription in order. */
  emit<Type extends EventType>(tx: Tx, type: Type, data: EventData[Type], chat?: string): Promise<void> {
    const { owner, events, subscriptions, outbox, onCommitted } = this.needs
    return events.append(tx, owner, { type, data, chat }, async (event) => {
      for (const { id } of subscriptions.wanting(owner, type)) {
        await outbox.add(tx, { endpoint: id, chat: chat ?? '', event: type, payload: event })
      }
      tx.afterCommit(() => onCommitted(event))
    })
  }
}
