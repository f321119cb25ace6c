import {
  type BinaryNode,
  cleanMessage,
  decryptMessageNode,
  encodeBigEndian,
  getBinaryNodeChild,
  isJidNewsletter,
  isJidStatusBroadcast,
  isLidUser,
  isPnUser,
  MISSING_KEYS_ERROR_TEXT,
  normalizeMessageContent,
  PLACEHOLDER_MAX_AGE_SECONDS,
  proto,
  STATUS_EXPIRY_SECONDS,
  type WAMessage,
  type WAMessageKey,
  type WASocket,
} from '@whiskeysockets/baileys'
import type { Answers } from './answers.js'
import { deviceId } from './devices/lists.js'
import { correctOwnKey } from './fixes/own-address.js'
import { userJid } from './jid.js'
import type { BaileysLogger } from './quiet-logger.js'

const { CIPHERTEXT } = proto.WebMessageInfo.StubType
const MAX_RETRIES = 5

/** A receipt goes back the way that its message came. */
function receiptFor({ attrs }: BinaryNode, more: Record<string, string | undefined>): BinaryNode {
  const all = { id: attrs.id, to: attrs.from, participant: attrs.participant, recipient: attrs.recipient, ...more }
  const given = Object.entries(all).filter((entry): entry is [string, string] => entry[1] !== undefined)
  return { tag: 'receipt', attrs: Object.fromEntries(given) }
}

/** Whether it is readable, from someone else, and changes nothing by which later messages are read. */
export const isOrdinary = ({ key, message, messageStubType }: WAMessage): boolean =>
  Boolean(message) && !key.fromMe && !messageStubType && !normalizeMessageContent(message)?.protocolMessage

/**
 * Decrypts a message stanza and answers it, with Baileys' parts but not its handler. That one rebuilds a receipt's
 * address from the message's key, which is wrong for several kinds of own messages, and answers a failed decryption
 * with an error.
 */
export class MessageSteps {
  #online = false

  constructor(
    private readonly socket: WASocket,
    private readonly answers: Answers,
    private readonly logger: BaileysLogger,
  ) {
    socket.ev.on('connection.update', ({ isOnline }) => {
      this.#online = isOnline ?? this.#online
    })
  }

  /** Acknowledges a stanza that will not be opened. */
  decline(stanza: BinaryNode, error?: number): Promise<void> {
    return this.answers.ack(stanza, error)
  }

  /** What cannot be decrypted comes back as a stub. */
  async open(stanza: BinaryNode): Promise<WAMessage> {
    const { signalRepository, authState } = this.socket
    const { id = '', lid = '' } = authState.creds.me ?? {}
    const { fullMessage: message, decrypt } = decryptMessageNode(stanza, id, lid, signalRepository, this.logger)
    correctOwnKey(message.key, stanza, authState.creds)
    await this.#learnAddresses(message.key)
    await decrypt()
    return message
  }

  /** Call once the message is stored. Baileys then acts on what the account's devices tell each other. */
  async answer(stanza: BinaryNode, message: WAMessage): Promise<void> {
    const { socket, answers } = this
    const readable = message.message && message.messageStubType !== CIPHERTEXT
    if (!isJidNewsletter(stanza.attrs.from)) {
      await (readable ? this.#confirm(stanza, message) : this.#askAgain(stanza, message))
    }
    await answers.ack(stanza)
    // All that Baileys would make of an ordinary one is a business's name, or a chat that leaves the archived ones.
    if (!isOrdinary(message) || message.verifiedBizName || socket.authState.creds.accountSettings?.unarchiveChats) {
      cleanMessage(message, socket.user?.id ?? '', socket.user?.lid ?? '')
      await socket.upsertMessage(message, 'notify')
    }
    socket.ev.flush()
  }

  /** Ties a LID to its number. Baileys' map refuses the hosted forms of both, so they are made ordinary first. */
  async #learnAddresses({ participant, remoteJid, participantAlt, remoteJidAlt }: WAMessageKey): Promise<void> {
    const names = [participant || remoteJid || '', participantAlt || remoteJidAlt || '']
    const lid = names.map(userJid).find(isLidUser)
    const pn = names.map(userJid).find(isPnUser)
    if (!lid || !pn) return
    const { signalRepository } = this.socket
    await signalRepository.lidMapping.storeLIDPNMappings([{ lid, pn }])
    const device = deviceId(names[0])
    await signalRepository.migrateSession(device ? pn.replace('@', `:${device}@`) : pn, lid)
  }

  async #confirm(stanza: BinaryNode, { key }: WAMessage): Promise<void> {
    const { socket } = this
    socket.messageRetryManager?.cancelPendingPhoneRequest(key.id ?? '')
    const own = stanza.attrs.category === 'peer' ? 'peer_msg' : 'sender'
    const others = this.#online ? undefined : 'inactive'
    // A receipt stands for the ack, except under the tag `status`.
    if (stanza.tag === 'message') this.answers.settle(stanza)
    await socket.sendNode(receiptFor(stanza, { type: key.fromMe ? own : others }))
  }

  async #askAgain(stanza: BinaryNode, { key, messageStubParameters }: WAMessage): Promise<void> {
    const { socket } = this
    const age = Date.now() / 1000 - Number(stanza.attrs.t)
    const enc = getBinaryNodeChild(stanza, 'enc')
    if (!enc) {
      // The phone hands over neither view-once media nor what was kept from linked devices by design.
      const withheld = /^view_once|_fanout$/.test(getBinaryNodeChild(stanza, 'unavailable')?.attrs.type ?? '')
      if (withheld || age > PLACEHOLDER_MAX_AGE_SECONDS) return
      const { id, remoteJid, fromMe, participant } = key
      socket
        .requestPlaceholderResend({ id, remoteJid, fromMe, participant })
        .catch((err) => this.logger.warn({ err }, 'the phone could not be asked for a message'))
    } else if (stanza.attrs.category === 'peer') {
      await this.#askOwnPhoneAgain(stanza, Number(enc.attrs.count ?? 0) + 1)
    } else if (!(isJidStatusBroadcast(stanza.attrs.from ?? '') && age > STATUS_EXPIRY_SECONDS)) {
      // A sender whose pre-key is spent can only start afresh with a new one.
      await socket.sendRetryRequest(stanza, messageStubParameters?.[0] === MISSING_KEYS_ERROR_TEXT)
    }
  }

  /** Baileys' retry receipt cannot carry the category that routes it to the account's own phone. */
  async #askOwnPhoneAgain(stanza: BinaryNode, count: number): Promise<void> {
    if (count > MAX_RETRIES) return
    const { id = '', t = '0' } = stanza.attrs
    await this.socket.sendNode({
      ...receiptFor(stanza, { type: 'retry', category: 'peer' }),
      content: [
        { tag: 'retry', attrs: { count: String(count), id, t, v: '1' } },
        { tag: 'registration', attrs: {}, content: encodeBigEndian(this.socket.authState.creds.registrationId) },
      ],
    })
  }
}
