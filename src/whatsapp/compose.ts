import { randomBytes } from 'node:crypto'
import { generateMessageIDV2, proto } from '@whiskeysockets/baileys'
import { chatKind } from '../platform/base/address.js'
import type { Upload } from './media-upload.js'
import type { Outgoing, OutgoingKinds } from './types.js'
import { basicWriters } from './write/basic.js'
import { withHandle } from './write/channel.js'
import { addContext, copyWriters } from './write/context.js'
import { followUpWriters } from './write/follow-ups.js'
import { interactiveWriters } from './write/interactive.js'
import { mediaWriters } from './write/media.js'
import type { Writer, Writers } from './write/writers.js'

const WRITERS: Writers<keyof OutgoingKinds> = {
  ...basicWriters,
  ...mediaWriters,
  ...interactiveWriters,
  ...followUpWriters,
  ...copyWriters,
}

export const newMessageId = (): string => generateMessageIDV2()

/** The bytes of a WhatsApp message, its files uploaded. They are stored, so that every resend is the same message. */
export async function compose(outgoing: Outgoing, chat: string, toHost: Upload): Promise<Buffer> {
  let handle: string | undefined
  const upload: Upload = async (parcel) => {
    const uploaded = await toHost(parcel)
    if (parcel.forChannel) handle = uploaded.handle
    return uploaded
  }
  const message = await (WRITERS[outgoing.type] as Writer<Outgoing>)(outgoing, { chat, upload })
  addContext(message, outgoing.context ?? {}, chat)
  // Votes and event answers are encrypted with the secret, and Baileys makes the stanza's reporting token from it.
  if (!message.reactionMessage && !message.interactiveMessage && chatKind(chat) !== 'channel') {
    message.messageContextInfo = { messageSecret: randomBytes(32), ...message.messageContextInfo }
  }
  return withHandle(proto.Message.encode(message).finish(), handle)
}
