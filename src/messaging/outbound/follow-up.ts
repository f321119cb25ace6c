import type { Core } from '../../fleet/core.js'
import type { Instance } from '../../fleet/instance/instance.js'
import { chatKind, parseChat } from '../../platform/base/address.js'
import { badRequest, notFound, Refusal, required } from '../../platform/base/errors.js'
import { messagesById } from '../../records/archive/messages.js'
import type { MessageRow } from '../../records/archive/view.js'
import { assertReachable, type Draft, type Order, readPeople, readRecipient, readSchedule, UNTYPED } from './draft.js'
import { draftForward } from './kinds/forward.js'
import { requireStored } from './kinds/stored.js'
import type { Addressed, FollowUpBody } from './send-body.js'

/** A request about a stored message. */
export interface About<Body = unknown> {
  instance: Instance
  params: { messageId: string }
  body: FollowUpBody & Body
}

/** Senders choose ids, so one can turn up in several chats, and the request must then say which it means. */
async function locate({ store }: Core, { instance, params, body }: About): Promise<MessageRow> {
  const chat = body.chat && (await instance.identities.known(store.db, parseChat(body.chat, 'chat')))
  const rows = await messagesById(store.db, instance.id, params.messageId)
  const [row, ...others] = rows.filter((each) => !chat || each.chat === chat)
  if (!row) throw notFound('Message')
  if (others.some((other) => other.chat !== row.chat)) {
    throw new Refusal(409, 'ambiguous_message', `Several chats have a message ${row.id}`, 'Name the one in chat.')
  }
  return row
}

/** An edit, deletion, pin or keep, which goes to the chat of the message that it is about. */
export async function readFollowUp(
  core: Core,
  about: About<{ audience?: (string | number)[] }>,
  draft: Draft,
): Promise<Order> {
  const { chat } = await locate(core, about)
  const order = { to: chat, request: { draft, ...UNTYPED }, schedule: readSchedule(about.body) }
  if (chatKind(chat) !== 'status') {
    assertReachable(chat, draft.type)
    return order
  }
  if (draft.type !== 'delete') throw badRequest('unsupported_recipient', `A story takes no ${draft.type}`)
  const audience = required(about.body.audience, 'audience', ' to delete a story: give those it was posted to')
  return { ...order, request: { ...order.request, audience: readPeople(audience, 'audience') } }
}

export async function readForward(core: Core, about: About<Addressed>): Promise<Order> {
  const { instance, body } = about
  const to = readRecipient(body, 'forward')
  const { chat, id } = await locate(core, about)
  if (chatKind(chat) === 'channel') {
    throw badRequest('not_forwardable', 'A channel post cannot be forwarded: its files have no key for a chat to use')
  }
  const draft = draftForward(await requireStored({ instance, core, chat }, id))
  return { to, request: { draft, typingSimulation: false }, schedule: readSchedule(body) }
}
