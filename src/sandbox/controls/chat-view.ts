import { getContentType, normalizeMessageContent, proto } from '@whiskeysockets/baileys'
import { type Button, choicesIn, type Row } from '../people/choices.js'
import { pollIn, textOf } from '../people/content.js'
import type { Phone } from '../people/phone.js'
import type { ChatMessage } from '../people/transcript.js'

/** A message with what a screen needs to draw it, and none of the protocol. */
export interface MessageView extends Omit<ChatMessage, 'message'> {
  fromMe: boolean
  /** `text`, `edit`, `revoke`, or the name of the content's field without `Message`, such as `image` or `reaction`. */
  kind: string
  text: string | null
  title: string | null
  footer: string | null
  /** The id of the message that this one quotes, reacts to, edits or revokes. */
  refersTo: string | null
  buttons: Button[]
  rows: Row[]
}

export function viewOf(viewer: Phone, { message, ...entry }: ChatMessage): MessageView {
  const content = normalizeMessageContent(message) ?? {}
  const { interactiveMessage, listMessage, buttonsMessage, reactionMessage, protocolMessage } = content
  const choices = choicesIn(message)
  const quoted = Object.values(content).find((part) => part?.contextInfo?.stanzaId)?.contextInfo.stanzaId
  return {
    ...entry,
    fromMe: entry.from === viewer.number,
    kind: kindOf(content),
    text: textOf(protocolMessage?.editedMessage ?? message) ?? reactionMessage?.text ?? pollIn(message)?.name ?? null,
    title: interactiveMessage?.header?.title || listMessage?.title || null,
    footer: interactiveMessage?.footer?.text || listMessage?.footerText || buttonsMessage?.footerText || null,
    refersTo: reactionMessage?.key?.id ?? protocolMessage?.key?.id ?? quoted ?? null,
    buttons: choices.flatMap((choice) => ('button' in choice ? [choice.button] : [])),
    rows: choices.flatMap((choice) => ('row' in choice ? [choice.row] : [])),
  }
}

function kindOf(content: proto.IMessage): string {
  const { Type } = proto.Message.ProtocolMessage
  if (content.conversation || content.extendedTextMessage) return 'text'
  if (content.protocolMessage?.type === Type.MESSAGE_EDIT) return 'edit'
  if (content.protocolMessage?.type === Type.REVOKE) return 'revoke'
  return getContentType(content)?.replace(/Message(V\d)?$/, '') ?? 'unknown'
}
