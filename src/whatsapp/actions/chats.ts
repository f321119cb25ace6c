import {
  type LastMessageList,
  prepareDisappearingMessageSettingContent,
  proto,
  type WAMessageKey,
  type WASocket,
} from '@whiskeysockets/baileys'
import { chatKind } from '../../platform/base/address.js'
import { SECOND } from '../../platform/base/time.js'
import type { MessageRef } from '../types.js'
import type { ChangeAppState } from './app-state.js'

export interface DatedRef extends MessageRef {
  at: number
}

/** A chat as it goes by on the wire. The phone applies some changes only up to the last message that they name. */
export interface ChatRef {
  jid: string
  last?: DatedRef
}

const seconds = (at: number): number => Math.floor(at / SECOND)

function keyOf({ id, chat, sender, fromMe }: MessageRef): WAMessageKey {
  return { id, remoteJid: chat, fromMe, participant: fromMe || chatKind(chat) === 'direct' ? undefined : sender }
}

function rangeOf({ last }: ChatRef): LastMessageList {
  if (!last) return { lastMessageTimestamp: seconds(Date.now()) }
  const timestamp = seconds(last.at)
  return { lastMessageTimestamp: timestamp, messages: [{ key: keyOf(last), timestamp }] }
}

export class ChatActions {
  constructor(
    private readonly socket: WASocket,
    private readonly change: ChangeAppState,
  ) {}

  /** With read receipts switched off, only the account's own devices are told. */
  sendReadReceipts(messages: MessageRef[]): Promise<void> {
    return this.socket.readMessages(messages.map(keyOf))
  }

  mark(chat: ChatRef, as: 'read' | 'unread'): Promise<void> {
    return this.change({ markRead: as === 'read', lastMessages: rangeOf(chat) }, chat.jid)
  }

  archive(chat: ChatRef, archive: boolean): Promise<void> {
    return this.change({ archive, lastMessages: rangeOf(chat) }, chat.jid)
  }

  pin({ jid }: ChatRef, pin: boolean): Promise<void> {
    return this.change({ pin }, jid)
  }

  /** -1 is for ever, and null unmutes. */
  mute({ jid }: ChatRef, until: number | null): Promise<void> {
    return this.change({ mute: until }, jid)
  }

  clear(chat: ChatRef): Promise<void> {
    return this.change({ clear: true, lastMessages: rangeOf(chat) }, chat.jid)
  }

  delete(chat: ChatRef): Promise<void> {
    return this.change({ delete: true, lastMessages: rangeOf(chat) }, chat.jid)
  }

  star({ id, chat, fromMe }: MessageRef, star: boolean): Promise<void> {
    return this.change({ star: { messages: [{ id, fromMe }], star } }, chat)
  }

  deleteForMe(message: DatedRef): Promise<void> {
    const deleteForMe = { key: keyOf(message), timestamp: seconds(message.at), deleteMedia: true }
    return this.change({ deleteForMe }, message.chat)
  }

  /** Asks the phone, which answers later with a history sync, if it is on. */
  async askForHistory(before: DatedRef, count: number): Promise<void> {
    await this.socket.fetchMessageHistory(count, keyOf(before), before.at)
  }

  /** The message that sets a direct chat's disappearing timer, ready for the wire. */
  timerMessage(timerSeconds: number): Buffer {
    return Buffer.from(proto.Message.encode(prepareDisappearingMessageSettingContent(timerSeconds)).finish())
  }
}
