import type { Owner } from '../../platform/base/owner.js'
import type { Tx } from '../../platform/db/store.js'
import { type MessageRow, rawOf } from '../../records/archive/rows.js'
import type { MessageView } from '../../records/archive/view.js'
import { wholeMessage } from '../../whatsapp/read/whole.js'
import type { Outbox } from '../webhooks/outbox.js'
import type { Subscriptions } from '../webhooks/subscriptions.js'
import type { EventData, EventType, GatewayEvent } from './catalogue.js'
import type { Events, NewEvent } from './events.js'

interface AnnouncerNeeds {
  owner: Owner
  events: Events
  subscriptions: Subscriptions
  outbox: Outbox
  /** For a bridge, which queues its work in the same write. */
  onStored(tx: Tx, event: NewEvent): Promise<void> | undefined
  onCommitted(event: GatewayEvent): void
}

/** Stores one instance's events with the change they report, queues them for subscriptions, and tells live listeners. */
export class Announcer {
  constructor(private readonly needs: AnnouncerNeeds) {}

  /** Events that name the same `chat` reach a subscription in order. */
  emit<Type extends EventType>(tx: Tx, type: Type, data: EventData[Type], chat?: string): Promise<void> {
    return this.#announce(tx, { type, data, chat })
  }

  /** For an event that shows an archived message, which a subscription may want whole. */
  async emitMessage<Type extends EventType>(
    tx: Tx,
    type: Type,
    data: EventData[Type] & MessageView,
    { seq, chat }: MessageRow,
  ): Promise<void> {
    const { owner, subscriptions } = this.needs
    const wanted = subscriptions.wanting(owner, type).some(({ includeRaw }) => includeRaw)
    const whole = wanted ? { ...data, raw: wholeMessage(await rawOf(tx.db, seq)) } : undefined
    await this.#announce(tx, { type, data, chat }, whole)
  }

  async #announce(tx: Tx, news: NewEvent, whole?: object): Promise<void> {
    const { owner, events, subscriptions, outbox, onStored, onCommitted } = this.needs
    const { body, id: eventId } = events.append(tx, owner, news)
    // An event whose id was lost with the commit's answer is found by the stream's next look.
    tx.afterCommit(() => void eventId.then((id) => id && onCommitted({ id, ...body } as GatewayEvent)))
    for (const { id, includeRaw } of subscriptions.wanting(owner, news.type)) {
      const payload = includeRaw && whole ? { ...body, data: whole } : body
      await outbox.add(tx, { endpoint: id, chat: news.chat ?? '', event: news.type, payload, eventId })
    }
    await onStored(tx, news)
  }
}
