import { type BinaryNode, proto } from '@whiskeysockets/baileys'
import { envelopeOf } from './stanza.js'

/**
 * The handle that an upload gave belongs in the stanza, but only the message's bytes are stored for a resend. So it
 * goes in front of them, as a protobuf field that `Message` does not have and that decoding passes over. These bytes
 * are that field's tag, and two more follow for the length.
 */
const HANDLE_TAG = Buffer.from([0xfa, 0xff, 0xff, 0x7f])
const HANDLE_AT = HANDLE_TAG.length + 2

export function withHandle(message: Uint8Array, handle: string | undefined): Buffer {
  if (!handle) return Buffer.from(message)
  const text = Buffer.from(handle)
  const length = Buffer.from([0x80 | (text.length % 128), text.length >> 7])
  return Buffer.concat([HANDLE_TAG, length, text, message])
}

function handleIn(raw: Buffer): string | undefined {
  if (!raw.subarray(0, HANDLE_TAG.length).equals(HANDLE_TAG)) return undefined
  const length = (raw.readUInt8(HANDLE_AT - 2) % 128) + (raw.readUInt8(HANDLE_AT - 1) << 7)
  return raw.toString('utf8', HANDLE_AT, HANDLE_AT + length)
}

/** A post as whatsmeow writes it. Baileys leaves out `media_id` and `mediatype`, and its files never show (#2434). */
export function channelStanza(id: string, to: string, raw: Buffer): BinaryNode {
  const message = proto.Message.decode(raw)
  const { attrs, enc, nodes } = envelopeOf(message, to)
  const handle = handleIn(raw)
  const plaintext: BinaryNode = {
    tag: 'plaintext',
    attrs: enc.mediatype ? { mediatype: enc.mediatype } : {},
    content: proto.Message.encode(message).finish(),
  }
  return {
    tag: 'message',
    attrs: { to, id, ...attrs, ...(handle && { media_id: handle }) },
    content: [plaintext, ...nodes],
  }
}
