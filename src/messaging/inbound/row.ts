import { chatKind } from '../../platform/base/address.js'
import { SECOND } from '../../platform/base/time.js'
import type { Db } from '../../platform/db/store.js'
import type { NewMessage } from '../../records/archive/messages.js'
import type { Identities } from '../../records/contacts/identities.js'
import type { Received } from '../../whatsapp/types.js'

/** WhatsApp's time has whole seconds. A live message takes ours, so that it sorts before the answer to it. */
function timeOf({ sentAt, receivedAt }: Received): number {
  const at = receivedAt - sentAt < 2 * SECOND ? receivedAt : sentAt
  return Math.round(Math.min(Math.max(at, 0), Date.now())) || 0
}

/** A message from the wire as the archive keeps it, with everyone under their one identity. */
export async function rowOf(
  db: Db,
  instanceId: string,
  identities: Identities,
  message: Received,
): Promise<NewMessage> {
  const { content, fromMe } = message
  const canonical = (jid: string): Promise<string> => identities.canonical(db, jid.slice(0, 128))
  const mentions = content.details.mentions && (await Promise.all(content.details.mentions.map(canonical)))
  const chat = await canonical(message.chat)
  const { mentionsAll, groupMentions } = content.details
  const asMember =
    chatKind(chat) === 'group' && (mentionsAll || groupMentions?.some(({ groupJid }) => groupJid === chat))
  const mentionedMe = (!fromMe && (asMember || mentions?.includes(identities.own))) || undefined
  const quotedFromMe = (content.quotedSender && (await canonical(content.quotedSender)) === identities.own) || undefined
  return {
    instance_id: instanceId,
    id: message.id.slice(0, 128),
    chat,
    sender: await canonical(message.sender),
    sender_name: message.pushName ?? null,
    direction: fromMe ? 'outbound' : 'inbound',
    origin: fromMe ? 'phone' : 'contact',
    type: content.type,
    text: content.text,
    details: JSON.stringify({ ...content.details, mentions, mentionedMe, quotedFromMe }),
    status: fromMe ? 'sent' : 'received',
    raw: message.raw ?? null,
    at: timeOf(message),
  }
}
