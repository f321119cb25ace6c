import { type BinaryNode, normalizeMessageContent, proto } from '@whiskeysockets/baileys'
import { nativeFlowNodes } from '../native-flow.js'

type Attributes = BinaryNode['attrs']

/** What a stanza says in the clear about its message. */
export interface StanzaEnvelope {
  /** For the stanza itself: `type`, and `edit` if it changes another message. */
  attrs: Attributes
  /** For each `enc` node: `mediatype` and `decrypt-fail`, where they apply. */
  enc: Attributes
  /** The `meta`, `biz` and `bot` children, in their order. */
  nodes: BinaryNode[]
}

const { MESSAGE_EDIT, REVOKE } = proto.Message.ProtocolMessage.Type
const EDIT_CODES = { edit: '1', pin: '2', takeBack: '7', deleteAsAdmin: '8' }

/** The kinds whose `mediatype` follows from the field alone. */
const MEDIA_TYPES: [field: keyof proto.IMessage, mediatype: string][] = [
  ['imageMessage', 'image'],
  ['ptvMessage', 'ptv'],
  ['documentMessage', 'document'],
  ['stickerMessage', 'sticker'],
  ['stickerPackMessage', 'sticker_pack'],
  ['contactMessage', 'vcard'],
  ['contactsArrayMessage', 'contact_array'],
  ['liveLocationMessage', 'livelocation'],
  ['groupInviteMessage', 'url'],
  ['productMessage', 'product'],
  ['orderMessage', 'order'],
  ['listResponseMessage', 'list_response'],
  ['buttonsResponseMessage', 'buttons_response'],
  ['interactiveResponseMessage', 'native_flow_response'],
]

const present = (attributes: Record<string, string | false | null | undefined>): Attributes =>
  Object.fromEntries(Object.entries(attributes).filter((entry): entry is [string, string] => Boolean(entry[1])))

/** The message inside all its wrappers, of which Baileys knows only some. */
function unwrap(message: proto.IMessage): proto.IMessage {
  const content = normalizeMessageContent(message) ?? {}
  const inner = (content.lottieStickerMessage ?? content.groupMentionedMessage ?? content.botInvokeMessage)?.message
  return inner ? unwrap(inner) : content
}

/** Buttons and lists have none: zapo reports error 479 for a `mediatype` beside their `biz` node. */
function mediaType(content: proto.IMessage): string | undefined {
  const { videoMessage, audioMessage, locationMessage, extendedTextMessage } = content
  if (videoMessage) return videoMessage.gifPlayback ? 'gif' : 'video'
  if (audioMessage) return audioMessage.ptt ? 'ptt' : 'audio'
  if (locationMessage) return locationMessage.isLive ? 'livelocation' : 'location'
  if (extendedTextMessage?.matchedText?.trim() || extendedTextMessage?.title) return 'url'
  return MEDIA_TYPES.find(([field]) => content[field])?.[1]
}

function editCode(content: proto.IMessage): string | undefined {
  const { protocolMessage, reactionMessage, keepInChatMessage: keep } = content
  if (content.pinInChatMessage) return EDIT_CODES.pin
  if (reactionMessage && !reactionMessage.text) return EDIT_CODES.takeBack
  if (keep?.key?.fromMe && keep.keepType === proto.KeepType.UNDO_KEEP_FOR_ALL) return EDIT_CODES.takeBack
  if (protocolMessage?.type === MESSAGE_EDIT) return EDIT_CODES.edit
  if (protocolMessage?.type !== REVOKE) return undefined
  return protocolMessage.key?.fromMe ? EDIT_CODES.takeBack : EDIT_CODES.deleteAsAdmin
}

function pollType(content: proto.IMessage): string | undefined {
  if (content.pollUpdateMessage) return 'vote'
  const { pollCreationMessage, pollCreationMessageV2, pollCreationMessageV3, pollCreationMessageV5 } = content
  return pollCreationMessage || pollCreationMessageV2 || pollCreationMessageV3 || pollCreationMessageV5
    ? 'creation'
    : undefined
}

function eventType(content: proto.IMessage): string | undefined {
  if (content.eventMessage) return 'creation'
  return content.encEventResponseMessage ? 'response' : undefined
}

function isViewOnce(message: proto.IMessage, content: proto.IMessage): boolean {
  const media = content.imageMessage ?? content.videoMessage ?? content.ptvMessage ?? content.audioMessage
  const outer = message.ephemeralMessage?.message ?? message
  const wrapped = outer.viewOnceMessage ?? outer.viewOnceMessageV2 ?? outer.viewOnceMessageV2Extension
  return Boolean(media && (media.viewOnce || wrapped))
}

function stanzaType(content: proto.IMessage): string {
  if (content.reactionMessage || content.encReactionMessage) return 'reaction'
  if (pollType(content)) return 'poll'
  if (eventType(content)) return 'event'
  return mediaType(content) ? 'media' : 'text'
}

/** A message that only acts on another must leave no "Waiting for this message" on a phone that cannot read it. */
const isAddOn = (content: proto.IMessage): boolean =>
  Boolean(
    editCode(content) ??
      content.reactionMessage ??
      content.encReactionMessage ??
      content.keepInChatMessage ??
      content.pollUpdateMessage ??
      content.encEventResponseMessage ??
      content.encCommentMessage,
  )

/**
 * The envelope of an encrypted message, as whatsmeow and zapo write it. It follows from the bytes and the kind of chat
 * alone, so a resend and the answer to a retry receipt say the same as the first copy.
 */
export function envelopeOf(message: proto.IMessage, chat: string): StanzaEnvelope {
  const content = unwrap(message)
  const edit = editCode(content)
  const meta = present({
    polltype: pollType(content),
    event_type: eventType(content),
    view_once: isViewOnce(message, content) && 'true',
    // Each story names its own audience.
    status_setting: chat === 'status@broadcast' && 'allowlist',
  })
  return {
    attrs: present({ type: stanzaType(content), edit }),
    enc: present({ mediatype: mediaType(content), 'decrypt-fail': isAddOn(content) && 'hide' }),
    nodes: [...(Object.keys(meta).length ? [{ tag: 'meta', attrs: meta }] : []), ...nativeFlowNodes(content, chat)],
  }
}
