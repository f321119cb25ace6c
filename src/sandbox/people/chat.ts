import { type ChatModification, type ChatMutation, type proto, toNumber } from '@whiskeysockets/baileys'
import type { Network } from '../network.js'
import { type Addressing, jidOf } from '../protocol/messages/envelope.js'
import { seconds } from '../protocol/stanza.js'
import type { Account } from './account.js'
import type { ChatMessage } from './transcript.js'

/**
 * One of an account's chats as its phone has it. The fields follow changes from either side; each method makes one on
 * the phone, and resolves when the client has been told to sync.
 */
export class Chat {
  archived = false
  pinned = false
  /** In milliseconds; -1 is for ever. */
  mutedUntil: number | null = null
  /** How the chat was last marked, if it has been. */
  marked: 'read' | 'unread' | null = null
  deleted = false
  cleared = false
  /** Message ids. */
  readonly starred = new Set<string>()
  /** The ids of messages deleted on this account only. */
  readonly deletedMessages = new Set<string>()
  /** Label ids. */
  readonly labels = new Set<string>()
  /** Label ids by message id. */
  readonly messageLabels = new Map<string, Set<string>>()
  /** How the phone names a direct chat to the client, in its changes and in history. */
  addressing: Addressing = 'lid'
  /** The other's number, or the group's JID. */
  readonly name: string
  readonly #network: Network
  readonly #account: Account

  constructor(network: Network, account: Account, name: string) {
    this.#network = network
    this.#account = account
    this.name = name
  }

  get jid(): string {
    return this.name.includes('@') ? this.name : jidOf(this.#network.phone(this.name), this.addressing)
  }

  /** Both ways, oldest first. */
  get messages(): ChatMessage[] {
    return this.#account.phone.messagesWith(this.name)
  }

  archive(archive = true): Promise<void> {
    return this.#change({ archive, lastMessages: this.#range() })
  }

  pin(pin = true): Promise<void> {
    return this.#change({ pin })
  }

  /** Mutes until a time in milliseconds, or with -1 for ever. Null unmutes. */
  mute(until: number | null): Promise<void> {
    return this.#change({ mute: until })
  }

  markRead(markRead = true): Promise<void> {
    return this.#change({ markRead, lastMessages: this.#range() })
  }

  clear(): Promise<void> {
    return this.#change({ clear: true, lastMessages: this.#range() })
  }

  delete(): Promise<void> {
    return this.#change({ delete: true, lastMessages: this.#range() })
  }

  async star(messageId: string, star = true): Promise<void> {
    const { id, fromMe } = this.#find(messageId)
    await this.#change({ star: { messages: [{ id, fromMe }], star } })
  }

  async deleteMessage(messageId: string): Promise<void> {
    const { id, fromMe, at } = this.#find(messageId)
    await this.#change({ deleteForMe: { key: { id, fromMe }, timestamp: seconds(at), deleteMedia: true } })
  }

  label(labelId: string, on = true): Promise<void> {
    return this.#change(on ? { addChatLabel: { labelId } } : { removeChatLabel: { labelId } })
  }

  labelMessage(messageId: string, labelId: string, on = true): Promise<void> {
    const link = { messageId, labelId }
    return this.#change(on ? { addMessageLabel: link } : { removeMessageLabel: link })
  }

  /** @internal Takes in a change. `messageId` is what follows the chat in its index, where that is a message. */
  apply({ index: [kind, labelId = ''], syncAction: { value } }: ChatMutation, messageId: string): void {
    const { archiveChatAction, pinAction, muteAction, markChatAsReadAction, starAction } = value ?? {}
    if (archiveChatAction) this.archived = Boolean(archiveChatAction.archived)
    if (pinAction) this.pinned = Boolean(pinAction.pinned)
    if (muteAction) this.mutedUntil = muteAction.muted ? toNumber(muteAction.muteEndTimestamp) : null
    if (markChatAsReadAction) this.marked = markChatAsReadAction.read ? 'read' : 'unread'
    if (starAction) toggle(this.starred, messageId, starAction.starred)
    if (value?.deleteChatAction) this.deleted = true
    if (value?.clearChatAction) this.cleared = true
    if (value?.deleteMessageForMeAction) this.deletedMessages.add(messageId)
    const labeled = value?.labelAssociationAction?.labeled
    if (kind === 'label_jid') toggle(this.labels, labelId, labeled)
    if (kind === 'label_message') {
      const labels = this.messageLabels.get(messageId) ?? new Set<string>()
      this.messageLabels.set(messageId, labels)
      toggle(labels, labelId, labeled)
    }
  }

  #change(modification: ChatModification): Promise<void> {
    return this.#account.appState.change(modification, this.jid)
  }

  #range(): proto.SyncActionValue.ISyncActionMessageRange {
    return { lastMessageTimestamp: seconds(this.messages.at(-1)?.at) }
  }

  #find(messageId: string): { id: string; fromMe: boolean; at: number } {
    const { id, from, at } = this.#network.transcripts.find(this.#account.phone, this.name, messageId)
    return { id, fromMe: from === this.#account.number, at }
  }
}

function toggle(set: Set<string>, item: string, on: boolean | null | undefined): void {
  if (on) set.add(item)
  else set.delete(item)
}
