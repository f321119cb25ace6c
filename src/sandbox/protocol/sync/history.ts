import { deflateSync } from 'node:zlib'
import { type BinaryNode, proto, toNumber } from '@whiskeysockets/baileys'
import { SandboxError } from '../../errors.js'
import type { Network } from '../../network.js'
import type { Account } from '../../people/account.js'
import type { Chat } from '../../people/chat.js'
import { type Content, toMessage } from '../../people/content.js'
import type { ChatMessage } from '../../people/transcript.js'
import { checkHistoryReceipt } from '../../rules/media.js'
import { jidOf } from '../messages/envelope.js'
import { sendToOwnDevice } from '../messages/peer-messages.js'
import { seconds, stanzaId } from '../stanza.js'

export interface OldMessage {
  content: Content
  /** In milliseconds. */
  timestamp: number
  /** The author's number. By default the other side of a direct chat, or a group's first member. */
  from?: string
  id?: string
}

/** A client's request for messages older than one that it has. */
export interface HistoryRequest {
  /** The other's number, or the group's JID. */
  chat: string
  count: number
  beforeId: string
}

type SyncType = 'INITIAL_BOOTSTRAP' | 'RECENT' | 'FULL' | 'PUSH_NAME' | 'ON_DEMAND'

interface Chunk {
  notification: proto.Message.IHistorySyncNotification
  payload: Buffer
  empty: boolean
}

const { Status } = proto.WebMessageInfo
const { EndOfHistoryTransferType: Ending } = proto.Conversation

/** The messages that an account's phone had before its client was linked, and how it hands them over. */
export class History {
  /** How many of each chat's newest messages a new client gets. The rest wait until it asks. */
  initialDepth = 50
  /** False is a phone that is switched off: requests are noted and never answered. */
  answersRequests = true
  readonly requests: HistoryRequest[] = []
  readonly #network: Network
  readonly #account: Account
  readonly #chats = new Set<Chat>()
  /** By the id of its notification. */
  readonly #unconfirmed = new Map<string, Chunk>()

  constructor(network: Network, account: Account) {
    this.#network = network
    this.#account = account
  }

  /** How many chunks the client has been told of, and has sent no `hist_sync` receipt for. */
  get unconfirmed(): number {
    return this.#unconfirmed.size
  }

  /** Puts messages on the phone without delivering them, and returns their ids. */
  add(numberOrGroup: string, messages: OldMessage[]): string[] {
    const chat = this.#account.chat(numberOrGroup)
    const usualAuthor = this.#network.groups.get(chat.name)?.members[0] ?? chat.name
    this.#chats.add(chat)
    return messages.map(({ content, timestamp: at, from = usualAuthor, id = stanzaId() }) => {
      const said = { id, from: this.#network.phone(from).number, message: toMessage(content), at }
      this.#network.transcripts.add(this.#account.phone, chat.name, { ...said, source: 'history' })
      return id
    })
  }

  /** Sends all that was added, as the chunk that follows the first sync. Baileys drops a `full` one by default. */
  push(type: 'recent' | 'full' = 'recent'): void {
    if (!this.#account.linked) throw new SandboxError('not_linked', `No client is linked to ${this.#account.number}`)
    this.#send(type === 'full' ? 'FULL' : 'RECENT', { conversations: this.#added(Number.POSITIVE_INFINITY) })
  }

  /** @internal Takes a `hist_sync` receipt. */
  confirm(receipt: BinaryNode): void {
    const { jid, lid } = this.#account.phone
    const breach = this.#network.strict ? checkHistoryReceipt(receipt, [jid, lid]) : undefined
    if (breach) this.#network.referee.report(this.#account, breach.rule, breach.detail, receipt)
    else this.#unconfirmed.delete(receipt.attrs.id ?? '')
  }

  /** @internal Uploads a chunk again, and announces it anew. */
  reupload(id: string): void {
    const chunk = this.#unconfirmed.get(id)
    this.#unconfirmed.delete(id)
    if (chunk) this.#announce(chunk, id)
  }

  /** @internal */
  bootstrap(): void {
    this.#unconfirmed.clear()
    this.#send('INITIAL_BOOTSTRAP', { conversations: this.#added(this.initialDepth) })
    const authors = new Set([...this.#chats].flatMap(({ messages }) => messages.map(({ from }) => from)))
    const pushnames = [...authors]
      .map((number) => this.#network.phone(number))
      .map(({ jid, name }) => ({ id: jid, pushname: name }))
    if (pushnames.length > 0) this.#send('PUSH_NAME', { pushnames })
  }

  /** @internal Answers from everything in the chat, added or live. */
  answer(requestId: string, request: proto.Message.PeerDataOperationRequestMessage.IHistorySyncOnDemandRequest): void {
    const name = this.#network.chatNameOf(request.chatJid ?? '')
    if (!name) return
    const count = request.onDemandMsgCount ?? 0
    this.#network.record(this.requests, { chat: name, count, beforeId: request.oldestMsgId ?? '' })
    if (!this.answersRequests) return
    const chat = this.#account.chat(name)
    const { messages } = chat
    const anchor = messages.findIndex(({ id }) => id === request.oldestMsgId)
    const cutOff = toNumber(request.oldestMsgTimestampMs)
    const older = anchor >= 0 ? messages.slice(0, anchor) : messages.filter(({ at }) => at < cutOff)
    this.#send('ON_DEMAND', { conversations: [this.#conversation(chat, older, count)] }, requestId)
  }

  #added(depth: number): proto.IConversation[] {
    return [...this.#chats].map((chat) => {
      const added = chat.messages.filter(({ source }) => source === 'history')
      return this.#conversation(chat, added, depth)
    })
  }

  #conversation(chat: Chat, messages: ChatMessage[], depth: number): proto.IConversation {
    const group = this.#network.groups.get(chat.name)
    const other = group || chat.addressing === 'lid-only' ? undefined : this.#network.phone(chat.name)
    const newestFirst = messages.toReversed().slice(0, depth)
    return {
      id: chat.jid,
      name: group?.subject,
      ...(chat.addressing === 'pn' ? { lidJid: other?.lid } : { pnJid: other?.jid }),
      archived: chat.archived,
      conversationTimestamp: seconds(chat.messages.at(-1)?.at),
      endOfHistoryTransferType:
        messages.length > depth
          ? Ending.COMPLETE_BUT_MORE_MESSAGES_REMAIN_ON_PRIMARY
          : Ending.COMPLETE_AND_NO_MORE_MESSAGE_REMAIN_ON_PRIMARY,
      messages: newestFirst.map((entry) => ({ message: this.#stored(chat, entry) })),
    }
  }

  /** A stored message names a group's author beside its key, where a live one has it inside. */
  #stored(chat: Chat, { id, from, message, at }: ChatMessage): proto.IWebMessageInfo {
    const fromMe = from === this.#account.number
    const needsAuthor = !fromMe && this.#network.groups.has(chat.name)
    return {
      key: { remoteJid: chat.jid, fromMe, id },
      participant: needsAuthor ? jidOf(this.#network.phone(from), chat.addressing) : undefined,
      message,
      messageTimestamp: seconds(at),
      messageSecret: message.messageContextInfo?.messageSecret,
      status: fromMe ? Status.DELIVERY_ACK : undefined,
    }
  }

  #send(type: SyncType, content: Omit<proto.IHistorySync, 'syncType'>, peerDataRequestSessionId?: string): void {
    const progress = type === 'RECENT' || type === 'FULL' ? 100 : undefined
    const sync = { ...content, syncType: proto.HistorySync.HistorySyncType[type], progress }
    const salt = type === 'INITIAL_BOOTSTRAP' ? [this.#account.tokens.saltField()] : []
    this.#announce({
      notification: { syncType: proto.Message.HistorySyncType[type], progress, peerDataRequestSessionId },
      payload: deflateSync(Buffer.concat([proto.HistorySync.encode(sync).finish(), ...salt])),
      empty: !content.conversations?.length && !content.pushnames?.length,
    })
  }

  /** A phone with nothing to hand over uploads nothing. */
  #announce(chunk: Chunk, originalMessageId?: string): void {
    const { device } = this.#account
    if (!device) return
    const { media } = this.#network
    const { notification, payload, empty } = chunk
    const content =
      media.syncAsFiles && !empty
        ? media.putBlob('md-msg-hist', payload)
        : { initialHistBootstrapInlinePayload: payload }
    const id = sendToOwnDevice(device, {
      type: proto.Message.ProtocolMessage.Type.HISTORY_SYNC_NOTIFICATION,
      historySyncNotification: { ...notification, ...content, originalMessageId },
    })
    this.#unconfirmed.set(id, chunk)
  }
}
