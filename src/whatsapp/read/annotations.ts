import { proto } from '@whiskeysockets/baileys'
import type { Content, MessageDetails, MessageType } from '../types.js'
import { given, type Readers } from './readers.js'

type Key = proto.IMessageKey | null | undefined

const about = (type: MessageType, key: Key, details: MessageDetails = {}, text = ''): Content => ({
  type,
  text,
  details: { targetId: given(key?.id), ...details },
})

/** Unreadable until `unseal` is given its target. */
const sealed = (type: MessageType, key: Key): Content => about(type, key, { missing: 'undecryptable' })

export const annotationReaders = {
  reactionMessage: ({ text, key }) => about('reaction', key, {}, text ?? ''),
  statusStickerInteractionMessage: ({ stickerKey, key }) => about('reaction', key, {}, stickerKey ?? ''),
  pinInChatMessage: ({ key, type }) =>
    about('pin', key, { on: type === proto.Message.PinInChatMessage.Type.PIN_FOR_ALL }),
  keepInChatMessage: ({ key, keepType }) => about('keep', key, { on: keepType === proto.KeepType.KEEP_FOR_ALL }),
  pollUpdateMessage: ({ pollCreationMessageKey }) => sealed('vote', pollCreationMessageKey),
  encEventResponseMessage: ({ eventCreationMessageKey }) => sealed('event_answer', eventCreationMessageKey),
  encReactionMessage: ({ targetMessageKey }) => sealed('reaction', targetMessageKey),
  secretEncryptedMessage: ({ targetMessageKey }) => sealed('edit', targetMessageKey),
} satisfies Readers
