import { chatKind, phoneOf } from '../../platform/base/address.js'
import type { Owner } from '../../platform/base/owner.js'
import { SECOND } from '../../platform/base/time.js'
import type { Tx } from '../../platform/db/store.js'
import type { MessageView } from '../../records/archive/view.js'
import type { Identities } from '../../records/contacts/identities.js'
import type { EventData, EventType } from '../events/catalogue.js'
import type { Outbox } from '../webhooks/outbox.js'
import type { Subscriptions } from '../webhooks/subscriptions.js'
import { contentOf, referralOf } from './content.js'
import { errorsOf } from './errors.js'
import { placeholderId, userIdOf } from './ids.js'

/** One of the two may be unknown. */
interface Person {
  phone?: string
  userId?: string
}

const seconds = (ms: number): string => String(Math.floor(ms / SECOND))

/** Queues one instance's messages and statuses for the subscriptions that want them in the shape of Meta's Cloud API. */
export class CloudFeed {
  constructor(
    private readonly owner: Owner,
    private readonly subscriptions: Subscriptions,
    private readonly outbox: Outbox,
    private readonly identities: Identities,
  ) {}

  /** The caller leaves out what a bot must not answer. `sha256` is that of the message's file. */
  message(tx: Tx, message: MessageView, sha256?: string): Promise<void> {
    const { id, type, chatJid, details } = message
    return this.#queue(tx, type === 'reaction' ? 'message.reaction' : 'message.received', chatJid, (person, own) => {
      const { quotedId, quotedFromMe, forwarded, forwardedOften, referral } = details
      const quote = quotedId && { id: quotedId, from: quotedFromMe ? own : person.phone }
      const shown = {
        id: type === 'placeholder' ? placeholderId(id) : id,
        from: person.phone,
        from_user_id: person.userId,
        timestamp: seconds(Date.parse(message.timestamp)),
        context: quote || forwarded ? { ...quote, forwarded, frequently_forwarded: forwardedOften } : undefined,
        referral: referral && referralOf(referral),
        ...contentOf(message, sha256),
      }
      const contact = { wa_id: person.phone, user_id: person.userId, profile: { name: message.senderName ?? '' } }
      return { contacts: [contact], messages: [shown] }
    })
  }

  async status(tx: Tx, { messageId, chatJid, status, error }: EventData['message.status']): Promise<void> {
    if (status === 'played') return
    await this.#queue(tx, 'message.status', chatJid, ({ phone, userId }) => ({
      statuses: [
        {
          id: messageId,
          status,
          timestamp: seconds(Date.now()),
          recipient_id: phone,
          recipient_user_id: userId,
          errors: error ? errorsOf(error.code, error.message) : undefined,
        },
      ],
    }))
  }

  /** Direct chats only: a bot would answer a group's member in private. */
  async #queue(tx: Tx, event: EventType, chat: string, news: (person: Person, own: string) => object): Promise<void> {
    const wanting = this.subscriptions.wanting(this.owner, event, 'cloud-api')
    if (!wanting.length || chatKind(chat) !== 'direct') return
    const aliases = await this.identities.aliases(tx.db, chat)
    const person = { phone: phoneOf(chat) ?? undefined, userId: aliases.map(userIdOf).find(Boolean) }
    const own = phoneOf(this.identities.own) ?? ''
    const metadata = { display_phone_number: own, phone_number_id: own }
    const value = { messaging_product: 'whatsapp', metadata, ...news(person, own) }
    const entry = [{ id: own, changes: [{ field: 'messages', value }] }]
    const payload = { object: 'whatsapp_business_account', entry }
    for (const { id } of wanting) await this.outbox.add(tx, { endpoint: id, chat, event, payload })
  }
}
