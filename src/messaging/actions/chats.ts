import { Refusal } from '../../platform/base/errors.js'
import { SECOND } from '../../platform/base/time.js'
import { deleteChatMessages, removeAll } from '../../records/archive/removal.js'
import type { ChatActions, ChatRef } from '../../whatsapp/actions/chats.js'
import type { ChatChange } from '../../whatsapp/types.js'
import { type Actor, ask } from './ask.js'
import { chatRefOf, record, refOf, sharedMessages } from './targets.js'

/** Makes a change on WhatsApp, and stores its effect only once WhatsApp has taken it. */
export async function changeChat(
  actor: Actor,
  jid: string,
  act: (chats: ChatActions, chat: ChatRef) => Promise<void>,
  effect: Omit<ChatChange, 'jid'>,
): Promise<void> {
  const chat = await chatRefOf(actor, jid)
  await ask(actor, ({ actions }) => act(actions.chats, chat))
  await record(actor, { type: 'chat', chat: { jid, ...effect } })
}

export const pinChat = (actor: Actor, jid: string, pinned: boolean): Promise<void> =>
  changeChat(actor, jid, (chats, chat) => chats.pin(chat, pinned), { pinnedAt: pinned ? Date.now() : null })

export async function archiveChat(actor: Actor, jid: string, archived: boolean): Promise<void> {
  await changeChat(actor, jid, (chats, chat) => chats.archive(chat, archived), { archived })
  if (archived) await pinChat(actor, jid, false)
}

export function muteChat(actor: Actor, jid: string, muted: boolean, seconds?: number): Promise<void> {
  const end = seconds ? Date.now() + seconds * SECOND : -1
  const mutedUntil = muted ? end : null
  return changeChat(actor, jid, (chats, chat) => chats.mute(chat, mutedUntil), { mutedUntil })
}

/** A message that arrives meanwhile is not among those that the phone is told to clear, so it stays here too. */
export async function clearChat(actor: Actor, jid: string): Promise<number> {
  const { instance, core } = actor
  const newest = await sharedMessages(actor, jid).orderBy('seq', 'desc').limit(1).executeTakeFirst()
  await changeChat(actor, jid, (chats, chat) => chats.clear(chat), { unread: 0, markedUnread: false })
  return removeAll(core, instance.id, (query) =>
    query
      .where('chat', '=', jid)
      .where('seq', '<=', newest?.seq ?? 0)
      .where('status', '<>', 'queued'),
  )
}

export async function deleteChat(actor: Actor, jid: string): Promise<number> {
  await changeChat(actor, jid, (chats, chat) => chats.delete(chat), {})
  return deleteChatMessages(actor.core, actor.instance.id, jid)
}

/** Gives the id of the message before which the phone was asked for more. */
export async function askForHistory(actor: Actor, jid: string, count: number): Promise<string> {
  const oldest = await sharedMessages(actor, jid).orderBy('at').orderBy('seq').limit(1).executeTakeFirst()
  if (!oldest) {
    const problem = 'The phone hands over the messages before a given one, and none of this chat is stored'
    throw new Refusal(409, 'no_message_stored', problem, 'Ask again once a message has been exchanged.')
  }
  const before = await refOf(actor, oldest)
  await ask(actor, ({ actions }) => actions.chats.askForHistory(before, count))
  return oldest.id
}
