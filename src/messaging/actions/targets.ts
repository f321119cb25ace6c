import { chatKind, parseChat } from '../../platform/base/address.js'
import { invalidField, Refusal } from '../../platform/base/errors.js'
import type { Store } from '../../platform/db/store.js'
import { readChat } from '../../records/archive/chats.js'
import { findMessage as findRow } from '../../records/archive/messages.js'
import type { MessageRow } from '../../records/archive/rows.js'
import { messagesOf } from '../../records/archive/rows.js'
import type { Identities } from '../../records/contacts/identities.js'
import type { ChatRef, DatedRef } from '../../whatsapp/actions/chats.js'
import type { Typed } from './numbers.js'

/** Takes a group's id with or without its `@g.us`. */
export function parseGroup(input: string): string {
  const id = /^(\d[\d-]{9,40})(?:@g\.us)?$/.exec(input.trim())?.[1]
  if (!id) throw invalidField('groupId', "must be a group's JID, such as 120363000000000001@g.us")
  return `${id}@g.us`
}

/** Finds the chats and messages that actions are about, as WhatsApp names them. */
export class Targets {
  constructor(
    private readonly instanceId: string,
    private readonly store: Store,
    private readonly identities: Identities,
  ) {}

  /** A chat that the gateway knows, by the JID that it is filed under. */
  async findChat(input: Typed, field = 'chatId'): Promise<string> {
    const { db } = this.store
    const jid = await this.identities.known(db, parseChat(input, field))
    if (await readChat(db, this.instanceId, jid)) return jid
    throw new Refusal(404, 'chat_not_found', `There is no chat with ${jid}`, 'GET chats lists them.')
  }

  /** The JID that a chat goes by on the wire: the one that the contact last wrote from. */
  async addressOf(jid: string): Promise<string> {
    return (chatKind(jid) === 'direct' && (await readChat(this.store.db, this.instanceId, jid))?.address) || jid
  }

  async refOf(row: MessageRow): Promise<DatedRef> {
    const chat = await this.addressOf(row.chat)
    // Groups name their members by LID.
    const [phone, lid] = await this.identities.aliases(this.store.db, row.sender)
    return { id: row.id, chat, sender: lid ?? phone ?? row.sender, fromMe: row.direction === 'outbound', at: row.at }
  }

  /** The messages of a chat that the phone has too. */
  sharedMessages(jid: string) {
    return messagesOf(this.store.db, this.instanceId)
      .where('chat', '=', jid)
      .where('target_id', 'is', null)
      .where('status', 'not in', ['queued', 'failed'])
  }

  async chatRefOf(jid: string): Promise<ChatRef> {
    const last = await this.sharedMessages(jid).orderBy('at', 'desc').orderBy('seq', 'desc').limit(1).executeTakeFirst()
    return { jid: await this.addressOf(jid), last: last && (await this.refOf(last)) }
  }

  async findMessage(id: string): Promise<{ row: MessageRow; ref: DatedRef }> {
    const row = await findRow(this.store.db, this.instanceId, id)
    if (row.status === 'queued' || row.status === 'failed') {
      throw new Refusal(409, 'message_not_sent', `Message ${id} has not been sent, so WhatsApp does not know it`)
    }
    return { row, ref: await this.refOf(row) }
  }
}
