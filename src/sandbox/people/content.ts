import { randomBytes } from 'node:crypto'
import { normalizeMessageContent, type proto } from '@whiskeysockets/baileys'

export type Content = string | proto.IMessage

/** Polls and events always carry a secret, since their answers are encrypted with it. */
export function toMessage(content: Content, { withSecret }: { withSecret?: boolean } = {}): proto.IMessage {
  const message = typeof content === 'string' ? { conversation: content } : content
  const needsSecret = withSecret || pollIn(message) || normalizeMessageContent(message)?.eventMessage
  if (!needsSecret || message.messageContextInfo?.messageSecret) return message
  return { ...message, messageContextInfo: { ...message.messageContextInfo, messageSecret: randomBytes(32) } }
}

export function pollIn(message: proto.IMessage): proto.Message.IPollCreationMessage | undefined {
  const content = normalizeMessageContent(message)
  return content?.pollCreationMessage ?? content?.pollCreationMessageV2 ?? content?.pollCreationMessageV3 ?? undefined
}

/** The words that a phone shows: the text, the caption, or the label of what was tapped. */
export function textOf(message: proto.IMessage): string | undefined {
  const content = normalizeMessageContent(message)
  const captioned = content?.imageMessage ?? content?.videoMessage ?? content?.documentMessage
  return (
    content?.conversation ||
    content?.extendedTextMessage?.text ||
    content?.interactiveMessage?.body?.text ||
    captioned?.caption ||
    content?.listMessage?.description ||
    content?.buttonsMessage?.contentText ||
    content?.templateButtonReplyMessage?.selectedDisplayText ||
    content?.buttonsResponseMessage?.selectedDisplayText ||
    content?.interactiveResponseMessage?.body?.text ||
    content?.listResponseMessage?.title ||
    undefined
  )
}
