import type { proto } from '@whiskeysockets/baileys'
import { chatKind } from '../../platform/base/address.js'
import type { Upload } from '../media-upload.js'
import type { OutgoingKinds, Target } from '../types.js'

export interface Destination {
  chat: string
  upload: Upload
}

export type Writer<Content> = (content: Content, to: Destination) => proto.IMessage | Promise<proto.IMessage>

/** Writers by the kind they turn into protobuf. A new kind of message is one more entry in such a table. */
export type Writers<Type extends keyof OutgoingKinds> = { [Each in Type]: Writer<OutgoingKinds[Each]> }

export const keyOf = ({ id, fromMe, sender }: Target, chat: string): proto.IMessageKey => ({
  remoteJid: chat,
  id,
  fromMe,
  participant: chatKind(chat) === 'group' ? sender : undefined,
})

export const unixSeconds = (time: string | undefined): number | undefined =>
  time ? Math.floor(Date.parse(time) / 1000) : undefined
