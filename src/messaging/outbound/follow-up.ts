import { chatKind, parseChat } from '../../platform/base/address.js'
import { badRequest, notFound, Refusal, required } from '../../platform/base/errors.js'
import type { Store } from '../../platform/db/store.js'
import type { MessageRow } from '../../records/archive/rows.js'
import { messagesById } from '../../records/archive/rows.js'
import type { Identities } from '../../records/contacts/identities.js'
import { assertReachable, type Draft, type Order, readPeople, readRecipient, readSchedule, UNTYPED } from './draft.js'
import { draftForward } from './kinds/forward.js'
import { requireStored } from './kinds/stored.js'
import type { Renderer } from './render.js'
import type { Addressed, FollowUpBody } from './send-body.js'

/** A request about a stored message. */
export interface About<Body = unknown> {
  params: { messageId: string }
  body: FollowUpBody & Body
}

/** Reads the requests that are about a stored message. */
export class FollowUps {
  constructor(
    private readonly instanceId: string,
    private readonly store: Store,
    private readonly identities: Identities,
    private readonly renderer: Renderer,
  ) {}

  /** An edit, deletion, pin or keep, which goes to the chat of the message that it is about. */
  async read(about: About<{ audience?: (string | number)[] }>, draft: Draft): Promise<Order> {
    const { chat } = await this.#locate(about)
    const request = { draft, ...UNTYPED, priority: about.body.priority }
    const order = { to: chat, request, schedule: readSchedule(about.body) }
    if (chatKind(chat) !== 'status') {
      assertReachable(chat, draft.type)
      return order
    }
    if (draft.type !== 'delete') throw badRequest('unsupported_recipient', `A story takes no ${draft.type}`)
    const audience = required(about.body.audience, 'audience', ' to delete a story: give those it was posted to')
    return { ...order, request: { ...order.request, audience: readPeople(audience, 'audience') } }
  }

  async readForward(about: About<Addressed>): Promise<Order> {
    const { body } = about
    const to = readRecipient(body, 'forward')
    const { chat, id } = await this.#locate(about)
    if (chatKind(chat) === 'channel') {
      throw badRequest('not_forwardable', 'A channel post cannot be forwarded: its files have no key for a chat to use')
    }
    const draft = draftForward(await requireStored(this.renderer.inChat(chat), id))
    return { to, request: { draft, typingSimulation: false, priority: body.priority }, schedule: readSchedule(body) }
  }

  /** Senders choose ids, so one can turn up in several chats, and the request must then say which it means. */
  async #locate({ params, body }: About): Promise<MessageRow> {
    const { store } = this
    const chat = body.chat && (await this.identities.known(store.db, parseChat(body.chat, 'chat')))
    const rows = await messagesById(store.db, this.instanceId, params.messageId)
    const [row, ...others] = rows.filter((each) => !chat || each.chat === chat)
    if (!row) throw notFound('Message')
    if (others.some((other) => other.chat !== row.chat)) {
      throw new Refusal(409, 'ambiguous_message', `Several chats have a message ${row.id}`, 'Name the one in chat.')
    }
    return row
  }
}
