import { randomBytes } from 'node:crypto'
import { aesEncryptGCM, normalizeMessageContent, proto, sha256 } from '@whiskeysockets/baileys'
import { SandboxError } from '../errors.js'
import type { Network } from '../network.js'
import { type Addressing, jidOf } from '../protocol/messages/envelope.js'
import { deriveKeys } from '../protocol/signal/curve.js'
import { choicesIn, idOf } from './choices.js'
import { type Content, pollIn, toMessage } from './content.js'
import type { SendOptions } from './outgoing.js'
import type { Phone } from './phone.js'
import type { ChatMessage } from './transcript.js'

export interface FollowUpOptions extends SendOptions {
  /** Which names of the two people go into the key of an encrypted answer. By default those of the addressing. */
  keyedBy?: 'lid' | 'pn'
}

const { Type } = proto.Message.ProtocolMessage
const { GOING, NOT_GOING, MAYBE } = proto.Message.EventResponseMessage.EventResponseType
const EVENT_ANSWERS = { going: GOING, not_going: NOT_GOING, maybe: MAYBE }

export type EventAnswer = keyof typeof EVENT_ANSWERS

/** Composes the messages with which a phone refers to an earlier one. */
export class FollowUp {
  readonly #writer: Phone
  readonly #author: Phone
  readonly #target: ChatMessage
  /** The target as the writer names it, which is not how the reader does. */
  readonly #key: proto.IMessageKey
  readonly #addressing: Addressing
  readonly #keyedBy: Addressing
  readonly #at: number

  constructor(network: Network, writer: Phone, chat: string, id: string, options: FollowUpOptions) {
    this.#writer = writer
    this.#target = network.transcripts.find(writer, network.chatName(chat), id)
    this.#author = network.phone(this.#target.from)
    this.#addressing = options.addressing ?? 'lid'
    this.#keyedBy = options.keyedBy ?? this.#addressing
    this.#at = options.timestamp ?? Date.now()
    const place = network.groups.has(chat)
      ? { remoteJid: chat, participant: jidOf(this.#author, this.#addressing) }
      : { remoteJid: jidOf(network.phone(chat), this.#addressing) }
    this.#key = { ...place, id, fromMe: this.#author === writer }
  }

  reply(text: string): proto.IMessage {
    return { extendedTextMessage: { text, contextInfo: this.#quote() } }
  }

  tap(choiceId: string): proto.IMessage {
    const choices = choicesIn(this.#target.message).filter(({ answer }) => answer)
    const answer = choices.find((choice) => idOf(choice) === choiceId)?.answer
    if (!answer) throw this.#noSuch(`button or row "${choiceId}"`, choices.map(idOf))
    return answer(this.#quote())
  }

  reaction(text: string): proto.IMessage {
    return { reactionMessage: { key: this.#key, text, senderTimestampMs: this.#at } }
  }

  revoke(): proto.IMessage {
    return { protocolMessage: { key: this.#key, type: Type.REVOKE } }
  }

  edit(content: Content): proto.IMessage {
    const editedMessage = toMessage(content)
    return { protocolMessage: { key: this.#key, type: Type.MESSAGE_EDIT, editedMessage, timestampMs: this.#at } }
  }

  encryptedEdit(content: Content): proto.IMessage {
    const sealed = this.#seal('Message Edit', proto.Message.encode(this.edit(content)).finish(), '')
    const secretEncType = proto.Message.SecretEncryptedMessage.SecretEncType.MESSAGE_EDIT
    return { secretEncryptedMessage: { targetMessageKey: this.#key, secretEncType, ...sealed } }
  }

  vote(names: string[]): proto.IMessage {
    const offered = pollIn(this.#target.message)?.options?.map(({ optionName }) => optionName)
    if (!offered) throw this.#noSuch('poll', [])
    const stray = names.find((name) => !offered.includes(name))
    if (stray !== undefined) throw this.#noSuch(`option "${stray}"`, offered)
    const selectedOptions = names.map((name) => sha256(Buffer.from(name)))
    const vote = this.#seal('Poll Vote', proto.Message.PollVoteMessage.encode({ selectedOptions }).finish())
    return { pollUpdateMessage: { pollCreationMessageKey: this.#key, vote, senderTimestampMs: this.#at } }
  }

  eventResponse(answer: EventAnswer, extraGuestCount?: number): proto.IMessage {
    if (!normalizeMessageContent(this.#target.message)?.eventMessage) throw this.#noSuch('event', [])
    const response = { response: EVENT_ANSWERS[answer], timestampMs: this.#at, extraGuestCount }
    const sealed = this.#seal('Event Response', proto.Message.EventResponseMessage.encode(response).finish())
    return { encEventResponseMessage: { eventCreationMessageKey: this.#key, ...sealed } }
  }

  #quote(): proto.IContextInfo {
    const { messageContextInfo: _secret, senderKeyDistributionMessage: _key, ...quotedMessage } = this.#target.message
    return { stanzaId: this.#target.id, participant: jidOf(this.#author, this.#addressing), quotedMessage }
  }

  #seal(purpose: string, plaintext: Uint8Array, additionalData?: string): proto.Message.IPollEncValue {
    const { id, message } = this.#target
    const secret = (message.messageContextInfo ?? normalizeMessageContent(message)?.messageContextInfo)?.messageSecret
    if (!secret) throw new SandboxError('no_secret', `Message ${id} has no secret: send it with withSecret`)
    const writer = jidOf(this.#writer, this.#keyedBy)
    const key = deriveKeys(secret, `${id}${jidOf(this.#author, this.#keyedBy)}${writer}${purpose}`, 32)
    const encIv = randomBytes(12)
    return {
      encIv,
      encPayload: aesEncryptGCM(plaintext, key, encIv, Buffer.from(additionalData ?? `${id}\0${writer}`)),
    }
  }

  #noSuch(thing: string, offered: unknown[]): SandboxError {
    const hint = offered.length > 0 ? `: it offers ${offered.join(', ')}` : ''
    return new SandboxError('unknown_choice', `Message ${this.#target.id} has no ${thing}${hint}`)
  }
}
