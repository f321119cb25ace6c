import { chatKind, parseChat } from '../../platform/base/address.js'
import { invalidField, Refusal } from '../../platform/base/errors.js'
import { readChat } from '../../records/archive/chats.js'
import { findMessage as findRow } from '../../records/archive/messages.js'
import { messagesOf } from '../../records/archive/rows.js'
import type { MessageRow } from '../../records/archive/view.js'
import type { ChatRef, DatedRef } from '../../whatsapp/actions/chats.js'
import { applyChange, type SmallChange } from '../inbound/changes.js'
import type { Actor } from './ask.js'
import type { Typed } from './numbers.js'

/** Stores what an action did in the way of the phone's own changes, events included: WhatsApp does not echo ours. */
export const record = ({ instance, core }: Actor, change: SmallChange): Promise<void> =>
  core.store.write((tx) => applyChange(tx, instance, core, change))

/** A chat that the gateway knows, by the JID that it is filed under. */
export async function findChat({ instance, core }: Actor, input: Typed, field = 'chatId'): Promise<string> {
  const { db } = core.store
  const jid = await instance.identities.known(db, parseChat(input, field))
  if (await readChat(db, instance.id, jid)) return jid
  throw new Refusal(404, 'chat_not_found', `There is no chat with ${jid}`, 'GET chats lists them.')
}

/** Takes a group's id with or without its `@g.us`. */
export function parseGroup(input: string): string {
  const id = /^(\d[\d-]{9,40})(?:@g\.us)?$/.exec(input.trim())?.[1]
  if (!id) throw invalidField('groupId', "must be a group's JID, such as 120363000000000001@g.us")
  return `${id}@g.us`
}

/** The JID that a chat goes by on the wire: the one that the contact last wrote from. */
export async function addressOf({ instance, core }: Actor, jid: string): Promise<string> {
  return (chatKind(jid) === 'direct' && (await readChat(core.store.db, instance.id, jid))?.address) || jid
}

export async function refOf(actor: Actor, row: MessageRow): Promise<DatedRef> {
  const chat = await addressOf(actor, row.chat)
  // Groups name their members by LID.
  const [phone, lid] = await actor.instance.identities.aliases(actor.core.store.db, row.sender)
  return { id: row.id, chat, sender: lid ?? phone ?? row.sender, fromMe: row.direction === 'outbound', at: row.at }
}

/** The messages of a chat that the phone has too. */
export const sharedMessages = ({ instance, core }: Actor, jid: string) =>
  messagesOf(core.store.db, instance.id)
    .where('chat', '=', jid)
    .where('target_id', 'is', null)
    .where('status', 'not in', ['queued', 'failed'])

export async function chatRefOf(actor: Actor, jid: string): Promise<ChatRef> {
  const last = await sharedMessages(actor, jid).orderBy('at', 'desc').orderBy('seq', 'desc').limit(1).executeTakeFirst()
  return { jid: await addressOf(actor, jid), last: last && (await refOf(actor, last)) }
}

export async function findMessage(actor: Actor, id: string): Promise<{ row: MessageRow; ref: DatedRef }> {
  const row = await findRow(actor.core.store.db, actor.instance.id, id)
  if (row.status === 'queued' || row.status === 'failed') {
    throw new Refusal(409, 'message_not_sent', `Message ${id} has not been sent, so WhatsApp does not know it`)
  }
  return { row, ref: await refOf(actor, row) }
}
