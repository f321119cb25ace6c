import {
  type AuthenticationCreds,
  type BinaryNode,
  decodeMessageNode,
  isJidBroadcast,
  isJidStatusBroadcast,
  proto,
  toNumber,
  type WAMessageKey,
} from '@whiskeysockets/baileys'
import { correctOwnKey } from './fixes/own-address.js'
import { userJid } from './jid.js'
import { readContent } from './read/content.js'
import { placeholder } from './read/readers.js'
import type { Envelope, Missing, Received } from './types.js'

/** A journal payload: who sent what. It is stored, so a released shape must stay readable. */
export interface Journalled {
  envelope: Envelope
  /** The protobuf, unpadded, in base64. */
  message?: string
  missing?: Missing
}

export function addressOf(key: WAMessageKey, ownJid: string): Pick<Envelope, 'chat' | 'sender' | 'fromMe'> {
  const fromMe = Boolean(key.fromMe)
  const sender = fromMe ? ownJid : userJid(key.participant || key.remoteJid)
  // To its recipient, a message to someone's broadcast list is an ordinary direct one.
  const viaList = !fromMe && isJidBroadcast(key.remoteJid ?? '') && !isJidStatusBroadcast(key.remoteJid ?? '')
  return { chat: viaList ? sender : userJid(key.remoteJid), sender, fromMe }
}

/** Throws on a stanza that names no sender or id, which Baileys refuses too. */
export function envelopeOf(stanza: BinaryNode, creds: AuthenticationCreds): Envelope {
  const { me } = creds
  const { key, pushName } = decodeMessageNode(stanza, me?.id ?? '', me?.lid ?? '').fullMessage
  correctOwnKey(key, stanza, creds)
  const receivedAt = Date.now()
  return {
    id: stanza.attrs.id ?? '',
    ...addressOf(key, userJid(me?.id)),
    pushName: pushName ?? undefined,
    sentAt: Number(stanza.attrs.t) * 1000 || receivedAt,
    receivedAt,
  }
}

const standIn = (envelope: Envelope, missing: Missing): Received => ({ ...envelope, content: placeholder(missing) })

export function received(envelope: Envelope, message: proto.IMessage): Received[] {
  const content = readContent(message)
  return content ? [{ ...envelope, content, raw: Buffer.from(proto.Message.encode(message).finish()) }] : []
}

/** The messages that the account's phone hands over when asked for ones that reached us without content. */
function resentByPhone(carrier: Envelope, message: proto.IMessage): Received[] {
  const results = message.protocolMessage?.peerDataOperationRequestResponseMessage?.peerDataOperationResult ?? []
  return results.flatMap(({ placeholderMessageResendResponse: response }) => {
    if (!carrier.fromMe || !response?.webMessageInfoBytes) return []
    const info = proto.WebMessageInfo.decode(response.webMessageInfoBytes)
    if (!info.key?.id || !info.message) return []
    const envelope = {
      id: info.key.id,
      ...addressOf({ ...info.key, participant: info.key.participant || info.participant }, carrier.sender),
      pushName: info.pushName || undefined,
      sentAt: toNumber(info.messageTimestamp) * 1000 || carrier.sentAt,
      receivedAt: carrier.receivedAt,
    }
    return received(envelope, info.message)
  })
}

export interface JournalReading {
  /** None for key exchanges and other housekeeping. */
  messages: Received[]
  /** Whether Baileys acts on the plaintext itself, and so needs it again should the stanza be redelivered. */
  keep: boolean
}

/** Never throws on what a sender can choose: content that cannot be read becomes a placeholder. */
export function readJournal(payload: string): JournalReading {
  const { envelope, message: bytes, missing } = JSON.parse(payload) as Journalled
  if (bytes === undefined) return { messages: [standIn(envelope, missing ?? 'absent')], keep: false }
  try {
    const outer = proto.Message.decode(Buffer.from(bytes, 'base64'))
    const message = outer.deviceSentMessage?.message ?? outer
    // The copy for the account's own devices can have its secret, or the name of its parent, outside the wrapper.
    if (outer.messageContextInfo && message !== outer) {
      message.messageContextInfo = { ...outer.messageContextInfo, ...message.messageContextInfo }
    }
    return {
      messages: [...received(envelope, message), ...resentByPhone(envelope, message)],
      keep: Boolean(message.senderKeyDistributionMessage || (envelope.fromMe && message.protocolMessage)),
    }
  } catch {
    return { messages: [standIn(envelope, 'undecryptable')], keep: false }
  }
}
