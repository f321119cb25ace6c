import type { Handoff } from '../../messaging/behavior/handoff.js'
import { type Draft, readRecipient, UNTYPED } from '../../messaging/outbound/draft.js'
import type { SendQueue } from '../../messaging/outbound/queue.js'
import { Refusal } from '../../platform/base/errors.js'
import { DAY, SECOND } from '../../platform/base/time.js'
import type { Timings } from '../../platform/base/timings.js'
import type { Store } from '../../platform/db/store.js'
import { discard, type HttpClient } from '../../platform/net/http-client.js'
import type { Identities } from '../../records/contacts/identities.js'
import { type ChatwootApi, type Conversation, MESSAGE_TYPES, type Message, unlessMissing } from './api.js'
import { draftsOf } from './drafts.js'
import type { ReadJob } from './jobs.js'
import type { ConversationLink, Links } from './links.js'

const BY_CHATWOOT = { keyId: null, name: 'Chatwoot', person: true }

/** Private notes and our own posts, which have a `source_id`, are among a conversation's messages too. */
const isReply = ({ message_type, private: isNote, source_id, content_attributes }: Message): boolean =>
  (message_type === MESSAGE_TYPES.outgoing || message_type === MESSAGE_TYPES.template) &&
  !isNote &&
  !source_id &&
  !content_attributes?.deleted

interface RepliesNeeds {
  store: Store
  http: HttpClient
  timings: Pick<Timings, 'mediaHoldMs'>
  identities: Identities
  queue: SendQueue
  handoff: Handoff
  links: Links
}

/** Sends what agents write. It is read from Chatwoot's API, since webhooks come in any order, or never. */
export class Replies {
  constructor(private readonly needs: RepliesNeeds) {}

  async read(api: ChatwootApi, { conversationId: id, named }: ReadJob, triedSince: number): Promise<void> {
    const { store, links } = this.needs
    const known = await links.conversation(store.db, id)
    const readTo = known?.read_to ?? (await links.inbox(store.db)).floor_id
    // Where the links have been erased, a message that was sent cannot be told from one that was not.
    const late = known?.chat ? named : undefined
    const messages = await api.messagesAfter(id, Math.min(readTo, (late ?? Infinity) - 1)).catch(unlessMissing)
    // After the messages, so that a reply and the resolving that followed it are seen in that order.
    const conversation = await api.call<Conversation>('GET', `/conversations/${id}`).catch(unlessMissing)
    if (!messages || conversation?.inbox_id !== api.settings.inboxId) return

    const { floor_id } = await links.inbox(store.db)
    const isNew = (message: Message): boolean =>
      message.id > readTo || (message.id === late && late > floor_id && message.created_at * SECOND > Date.now() - DAY)
    const replies = messages.filter((each) => isReply(each) && isNew(each))
    // An erased contact's number is not stored again unless someone writes to them.
    const link = known && (known.chat || !replies.length) ? known : await this.#adopt(conversation)
    for (const message of replies) await this.#take(api, link, message, triedSince)
    const read_to = messages.reduce((highest, message) => Math.max(highest, message.id), readTo)
    await this.#followStatus(id, conversation.status === 'resolved')
    await store.write((tx) => links.change(tx, id, { read_to }))
  }

  /** For a conversation that an agent has started, which names its customer only by number. */
  #adopt({ id, meta: { sender } }: Conversation): Promise<ConversationLink> {
    const { store, identities, links } = this.needs
    let jid = ''
    try {
      jid = readRecipient({ to: sender.phone_number ?? '' })
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
    }
    return store.write(async (tx) => {
      const chat = jid && (await identities.known(tx.db, jid))
      return links.keepConversation(tx, { id, chat, contact_id: sender.id })
    })
  }

  async #take(api: ChatwootApi, link: ConversationLink, message: Message, triedSince: number): Promise<void> {
    const { store, links } = this.needs
    if ((await links.messagesFor(store.db, message.id)).length) return
    const fail = (why: string): Promise<void> => api.setStatus(link.id, message.id, 'failed', why)
    if (!link.chat) return fail('The contact has no phone number that WhatsApp can reach.')
    const quoted = message.content_attributes?.in_reply_to
    const [quote] = quoted ? await links.messagesFor(store.db, quoted) : []
    const drafts = await draftsOf(
      message,
      quote?.chat === link.chat && quote.status !== 'failed' ? quote.id : undefined,
    )
    const problem = await this.#problemWithFiles(drafts, triedSince)
    if (problem) return fail(problem)
    await this.#queue(link, message, drafts)
  }

  /** A file's address can be a 404 for a moment after Chatwoot has told of it, which would fail a queued send for good. */
  async #problemWithFiles(drafts: Draft[], triedSince: number): Promise<string | undefined> {
    const { http, timings } = this.needs
    try {
      for (const draft of drafts) if ('url' in draft) discard((await http.download(draft.url, 'The file')).body)
      return undefined
    } catch (error) {
      const mayPass = !(error instanceof Refusal) || error.code === 'url_unreachable'
      if (mayPass || Date.now() - triedSince < timings.mediaHoldMs) throw error
      return error.message
    }
  }

  #queue({ id: conversation_id, chat: jid }: ConversationLink, message: Message, drafts: Draft[]): Promise<void> {
    const { store, identities, queue, handoff, links } = this.needs
    const person = message.message_type === MESSAGE_TYPES.outgoing && message.sender?.type === 'user'
    const sentBy = { ...BY_CHATWOOT, person, ...(person && { name: `${message.sender?.name} (Chatwoot)` }) }
    return store.write(async (tx) => {
      const chat = await identities.known(tx.db, jid)
      for (const draft of drafts) {
        queue.assertRoom(tx)
        // Now and not when it leaves the queue, by when the agent may have resolved the conversation.
        await handoff.clientWrote(tx, chat, { draft, takesOver: person })
        const { seq } = await queue.add(tx, { chat, origin: 'api', request: { draft, sentBy, ...UNTYPED } })
        await links.keepMessage(tx, { message_seq: seq, source_id: '', conversation_id, id: message.id, after_id: 0 })
      }
      if (person) await links.change(tx, conversation_id, { resolved: 0 })
    })
  }

  async #followStatus(id: number, resolved: boolean): Promise<void> {
    const { store, handoff, links } = this.needs
    const link = await links.conversation(store.db, id)
    if (!link || Boolean(link.resolved) === resolved) return
    if (resolved && link.chat && !link.retired) await handoff.set(link.chat, false, BY_CHATWOOT)
    await store.write((tx) => links.change(tx, id, { resolved: resolved ? 1 : 0 }))
  }
}
