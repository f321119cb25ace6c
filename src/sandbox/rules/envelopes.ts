import { type BinaryNode, getBinaryNodeChild, proto } from '@whiskeysockets/baileys'
import type { Network } from '../network.js'
import type { Parcel } from '../people/inbox.js'
import { isFirstCopy } from './first-copies.js'

/** The values that an attribute may have, where '' is its absence. There are several where the sources differ. */
type Allowed = string[]

interface Expected {
  type: Allowed
  mediatype?: Allowed
  edit?: Allowed
  /** Whether a phone that cannot read it must be told to show nothing. Either is fine when this is left out. */
  hidden?: boolean
  meta?: Record<string, string>
  biz?: boolean
}

const { Type: Protocol } = proto.Message.ProtocolMessage
const WRAPPERS = [
  'ephemeralMessage',
  'viewOnceMessage',
  'viewOnceMessageV2',
  'viewOnceMessageV2Extension',
  'documentWithCaptionMessage',
  'lottieStickerMessage',
  'groupMentionedMessage',
  'editedMessage',
] as const

/** Each of a message's many readers finds the same fault, which is listed once. */
const reported = new WeakSet<BinaryNode>()

function innermost(message: proto.IMessage): proto.IMessage {
  const inner = WRAPPERS.map((name) => message[name]?.message).find(Boolean)
  return inner ? innermost(inner) : message
}

const media = (mediatype: string): Expected => ({ type: ['media'], mediatype: [mediatype], hidden: false })
/** One of the sources sends these as plain text. */
const mediaOrText = (...mediatypes: string[]): Expected => ({ type: ['media', 'text'], mediatype: [...mediatypes, ''] })

function ofFile(m: proto.IMessage): Expected | undefined {
  if (m.imageMessage) return media('image')
  if (m.videoMessage) return media(m.videoMessage.gifPlayback ? 'gif' : 'video')
  if (m.audioMessage) return media(m.audioMessage.ptt ? 'ptt' : 'audio')
  if (m.documentMessage) return media('document')
  if (m.stickerMessage) return media('sticker')
  return m.ptvMessage ? mediaOrText('ptv') : undefined
}

function ofCard(m: proto.IMessage): Expected | undefined {
  if (m.contactMessage) return media('vcard')
  if (m.contactsArrayMessage) return media('contact_array')
  if (m.productMessage) return media('product')
  if (m.orderMessage) return media('order')
  if (m.locationMessage || m.liveLocationMessage) return mediaOrText('location', 'livelocation')
  if (m.groupInviteMessage) return mediaOrText('url')
  if (m.buttonsMessage || m.listMessage || m.interactiveMessage?.nativeFlowMessage) return { type: ['text'], biz: true }
  const { title, matchedText } = m.extendedTextMessage ?? {}
  if (title || matchedText) return title && matchedText ? media('url') : mediaOrText('url')
  return m.conversation || m.extendedTextMessage ? { type: ['text'], hidden: false, biz: false } : undefined
}

function ofChange(m: proto.IMessage): Expected | undefined {
  if (m.reactionMessage) return { type: ['reaction'], edit: [m.reactionMessage.text ? '' : '7'], hidden: true }
  if (m.pinInChatMessage) return { type: ['text'], edit: ['2'], hidden: true }
  if (m.keepInChatMessage) {
    const { key, keepType } = m.keepInChatMessage
    return { type: ['text'], edit: [key?.fromMe && keepType === proto.KeepType.UNDO_KEEP_FOR_ALL ? '7' : ''] }
  }
  const { type, key } = m.protocolMessage ?? {}
  if (type === Protocol.MESSAGE_EDIT) return { type: ['text'], edit: ['1'], hidden: true }
  if (type === Protocol.REVOKE) return { type: ['text'], edit: [key?.fromMe ? '7' : '8'] }
  return m.protocolMessage ? { type: ['text'] } : undefined
}

function ofQuestion(m: proto.IMessage): Expected | undefined {
  if (m.pollUpdateMessage) return { type: ['poll'], meta: { polltype: 'vote' }, hidden: true }
  if (m.eventMessage) return { type: ['event'], meta: { event_type: 'creation' } }
  const poll = m.pollCreationMessage ?? m.pollCreationMessageV2 ?? m.pollCreationMessageV3
  return poll ? { type: ['poll'], meta: { polltype: 'creation' } } : undefined
}

function faultsOf(stanza: BinaryNode, enc: BinaryNode, expected: Expected): [rule: string, detail: string][] {
  const faults: [string, string][] = []
  const compare = (rule: string, name: string, given = '', allowed: Allowed = ['']): void => {
    const words = (value: string): string => (value ? `"${value}"` : 'none')
    if (allowed.includes(given)) return
    faults.push([rule, `The content calls for ${name} ${allowed.map(words).join(' or ')}, and has ${words(given)}.`])
  }
  const { hidden, biz, meta = {} } = expected
  compare('message-type', 'type', stanza.attrs.type, expected.type)
  compare('mediatype', 'mediatype', enc.attrs.mediatype, expected.mediatype)
  compare('edit', 'edit', stanza.attrs.edit, expected.edit)
  // In a group whatsmeow marks only the copies that hand over the sender key.
  if (hidden !== undefined && enc.attrs.type !== 'skmsg') {
    compare('decrypt-fail', 'decrypt-fail', enc.attrs['decrypt-fail'], [hidden ? 'hide' : ''])
  }
  for (const name of ['polltype', 'event_type']) {
    compare('meta', `meta ${name}`, getBinaryNodeChild(stanza, 'meta')?.attrs[name], [meta[name] ?? ''])
  }
  if (biz !== undefined) compare('biz', 'the node', getBinaryNodeChild(stanza, 'biz')?.tag, [biz ? 'biz' : ''])
  return faults
}

/**
 * Judges a message's envelope against what a phone has found inside it. Gives false if the phone is never to show it:
 * a file without its `mediatype` is reported to be acked and not delivered.
 */
export function checkEnvelope(network: Network, { sender, stanza, encs }: Parcel, message: proto.IMessage): boolean {
  const enc = encs.at(-1)
  if (!network.strict || !enc || !isFirstCopy(stanza)) return true
  const content = innermost(message)
  const expected = ofFile(content) ?? ofCard(content) ?? ofChange(content) ?? ofQuestion(content)
  const faults = expected ? faultsOf(stanza, enc, expected) : []
  if (faults.length > 0 && !reported.has(stanza)) {
    reported.add(stanza)
    for (const [rule, detail] of faults) network.referee.report(sender.owner, rule, detail, stanza)
  }
  return !(ofFile(content) && faults.some(([rule]) => rule === 'mediatype'))
}
