import { normalizeMessageContent, proto } from '@whiskeysockets/baileys'
import { pollIn } from '../../people/content.js'
import type { Phone } from '../../people/phone.js'
import { mediaIn } from '../media/cipher.js'
import type { Attributes } from '../stanza.js'

/** How the server names a user: by LID with the number beside it, by LID alone, or by number with the LID beside it. */
export type Addressing = 'lid' | 'lid-only' | 'pn'

export function jidOf(phone: Phone, addressing: Addressing): string {
  return addressing === 'pn' ? phone.jid : phone.lid
}

function otherName(role: string, phone: Phone, addressing: Addressing): Attributes {
  if (addressing === 'lid-only') return {}
  return addressing === 'pn' ? { [`${role}_lid`]: phone.lid } : { [`${role}_pn`]: phone.jid }
}

/** A message from another user. */
export function directEnvelope(author: Phone, addressing: Addressing): Attributes {
  return { from: jidOf(author, addressing), ...otherName('sender', author, addressing), notify: author.name }
}

/** The copy that a linked device gets of a message typed on its own phone. */
export function ownEnvelope(author: Phone, recipient: Phone, addressing: Addressing): Attributes {
  return {
    from: jidOf(author, addressing),
    recipient: jidOf(recipient, addressing),
    ...otherName('peer_recipient', recipient, addressing),
    notify: author.name,
  }
}

/** A message in a group, or a status update. */
export function groupEnvelope(chat: string, author: Phone, addressing: Addressing): Attributes {
  return {
    from: chat,
    participant: jidOf(author, addressing),
    ...otherName('participant', author, addressing),
    addressing_mode: addressing === 'pn' ? 'pn' : 'lid',
    notify: author.name,
  }
}

/** The little that the envelope gives away about what is inside. */
export function stanzaType(message: proto.IMessage): string {
  const content = normalizeMessageContent(message)
  if (content?.reactionMessage) return 'reaction'
  if (pollIn(message) || content?.pollUpdateMessage) return 'poll'
  if (content?.eventMessage || content?.encEventResponseMessage) return 'event'
  return mediaIn(message) ? 'media' : 'text'
}

/** Marks a message that changes another: 1 is an edit, 7 a deletion by its author, 8 one by a group's admin. */
export function editCode({ protocolMessage, secretEncryptedMessage }: proto.IMessage): number | undefined {
  const { MESSAGE_EDIT, REVOKE } = proto.Message.ProtocolMessage.Type
  if (secretEncryptedMessage || protocolMessage?.type === MESSAGE_EDIT) return 1
  if (protocolMessage?.type !== REVOKE) return undefined
  return protocolMessage.key?.participant && !protocolMessage.key.fromMe ? 8 : 7
}
