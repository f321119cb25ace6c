import { normalizeMessageContent, proto } from '@whiskeysockets/baileys'
import type { SentMessage } from '../types.js'

/** A stored message with the text that it has after its edits, so that a late copy never shows the withdrawn one. */
export function asItReads({ raw, editedText }: SentMessage): proto.IMessage {
  const message = proto.Message.decode(raw)
  const content = normalizeMessageContent(message)
  if (editedText === undefined || !content) return message
  const media = content.imageMessage ?? content.videoMessage ?? content.documentMessage
  if (media) media.caption = editedText
  else if (content.conversation) content.conversation = editedText
  else if (content.extendedTextMessage) {
    // The preview of a link belongs to the old text.
    content.extendedTextMessage = { text: editedText, contextInfo: content.extendedTextMessage.contextInfo }
  }
  return message
}
