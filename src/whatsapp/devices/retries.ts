import {
  type BinaryNode,
  encodeSignedDeviceIdentity,
  encodeWAMessage,
  extractE2ESessionFromRetryReceipt,
  type GroupMetadata,
  getBinaryNodeChild,
  getBinaryNodeChildren,
  getBinaryNodeChildUInt,
  getDecryptionJid,
  isJidGroup,
  isJidStatusBroadcast,
  normalizeMessageContent,
  proto,
  type WASocket,
} from '@whiskeysockets/baileys'
import { growingCache } from '../../platform/base/growing-cache.js'
import { addressOf, formOf, ownAddresses, type Person } from '../addressing.js'
import { userJid } from '../jid.js'
import type { PrivacyTokens } from '../privacy-tokens.js'
import type { Ratchet } from '../ratchet.js'
import { openSessionIn, type StoredSession, type StoredSessions } from '../session-record.js'
import type { SentMessage } from '../types.js'
import { envelopeOf } from '../write/stanza.js'
import { addressesOf, type DeviceLists, deviceId, devicesOf } from './lists.js'
import { joinedAfter } from './newcomers.js'
import { asItReads } from './reworded.js'
import { senderKeyOwner } from './sender-key.js'
import { withSessions } from './sessions.js'

/** How often one device gets one message again. WhatsApp's own clients stop asking at this count. */
const MAX_ANSWERS = 5
const COUNTED_REQUESTS = 2000
const MENDED_DEVICES = 200

const { EPHEMERAL_SETTING, PEER_DATA_OPERATION_REQUEST_MESSAGE } = proto.Message.ProtocolMessage.Type

export interface RetryOptions {
  lists: DeviceLists
  tokens: PrivacyTokens
  group(jid: string): Promise<GroupMetadata>
  readSent(id: string, chat: string, asker: string): Promise<SentMessage | undefined>
}

/** One device's request for messages that it could not read. */
interface Request {
  receipt: BinaryNode
  device: string
  person: Person
  /** Whether the device is one of the account's own. */
  own: boolean
  chat: string
  /** Whether the chat is a group or the stories, whose first copy went under a sender key. */
  shared: boolean
  count: number
}

type Attributes = Record<string, string | undefined>

const present = (attributes: Attributes): BinaryNode['attrs'] =>
  Object.fromEntries(Object.entries(attributes).filter((entry): entry is [string, string] => entry[1] !== undefined))

/**
 * Answers a retry receipt with one ciphertext for the one device, in the envelope of the first copy. Baileys' answer
 * loses that envelope, goes to all of a contact's devices when their phone asks (Baileys #2781), and comes from a cache
 * that knows nothing of deletions.
 */
export class Retries {
  readonly #answers = growingCache<number>(COUNTED_REQUESTS)
  /** By device, the session that was last begun for its requests, and the messages that have gone again in it. */
  readonly #mended = growingCache<{ baseKey: string; ids: Set<string> }>(MENDED_DEVICES)

  constructor(
    private readonly socket: WASocket,
    private readonly options: RetryOptions,
  ) {}

  async answer(receipt: BinaryNode): Promise<void> {
    const request = await this.#read(receipt)
    const more = getBinaryNodeChildren(getBinaryNodeChild(receipt, 'list'), 'item').map(({ attrs }) => attrs.id)
    let mended = false
    for (const id of [receipt.attrs.id, ...more]) {
      const name = `${id}/${request.device}`
      const answers = this.#answers.get(name) ?? 0
      if (!id || answers >= MAX_ANSWERS || request.count > MAX_ANSWERS) continue
      if (!(await this.#find(request, id))) continue
      this.#answers.set(name, answers + 1)
      if (!mended) await this.#mendSession(request, id)
      mended = true
      await withSessions(this.socket, [request.device], async (device) => {
        // Fetching keys takes long enough for the message to have been deleted meanwhile.
        const message = await this.#find(request, id)
        if (!message) return []
        const stanza = await this.#stanza(request, id, message)
        if (!stanza) return device
        await this.socket.sendNode(stanza)
        await this.#noteAnswer(request, id)
        return []
      })
    }
  }

  async #read(receipt: BinaryNode): Promise<Request> {
    const { from = '', participant, recipient } = receipt.attrs
    const device = participant ?? from
    const person = await this.options.lists.person(device)
    const own = person.pn === ownAddresses(this.socket).pn
    const shared = Boolean(isJidGroup(from) || isJidStatusBroadcast(from))
    const chat = shared ? from : userJid((own && recipient) || device)
    const count = Number(getBinaryNodeChild(receipt, 'retry')?.attrs.count) || 1
    return { receipt, device, person, own, chat, shared, count }
  }

  /** The message, if it still stands and this device's user was among those it went to. */
  async #find(request: Request, id: string): Promise<proto.IMessage | undefined> {
    const { chat, device, person, own, shared } = request
    const sent = await this.options.readSent(id, chat, own ? addressOf(person, 'pn') : userJid(device))
    if (!sent) return shared ? undefined : this.#unarchived(request, id)
    if (isJidGroup(chat) && !own) {
      const names = addressesOf(person)
      const { participants } = await this.options.group(chat)
      if (!participants.some((member) => names.includes(member.id))) return undefined
      if (await joinedAfter(this.socket.authState.keys, chat, names, sent.at)) return undefined
    }
    return asItReads(sent)
  }

  /** Requests to the account's phone and changes of a chat's timer are in no archive, and hold nobody's words. */
  async #unarchived({ chat }: Request, id: string): Promise<proto.IMessage | undefined> {
    const { lid = chat, pn = chat } = await this.options.lists.person(chat)
    const recent = this.socket.messageRetryManager
    const message = (recent?.getRecentMessage(pn, id) ?? recent?.getRecentMessage(lid, id))?.message
    const type = normalizeMessageContent(message)?.protocolMessage?.type
    return type === EPHEMERAL_SETTING || type === PEER_DATA_OPERATION_REQUEST_MESSAGE ? message : undefined
  }

  /**
   * A first request without keys, from the installation that we know, is answered in the session that there is. A pile
   * of requests shares one new session: a record holds 40, and the device may have written in any that we began.
   */
  async #mendSession(request: Request, id: string): Promise<void> {
    const { receipt, device, person, count } = request
    const ratchet = this.socket.signalRepository as Ratchet
    const session = extractE2ESessionFromRetryReceipt(receipt)
    const registration = getBinaryNodeChildUInt(receipt, 'registration', 4)
    const open = await this.#openSession(request)
    const otherInstallation = Boolean(registration && open?.registrationId && registration !== open.registrationId)
    const mended = this.#mended.get(device)
    const untried = open?.pendingPreKey && open.indexInfo.baseKey === mended?.baseKey && !mended.ids.has(id)
    if (otherInstallation || (!untried && (session || count > 1))) {
      await ratchet.closeSessions(devicesOf(person, [deviceId(device)]))
      // The other installation may be the older one, so the server is asked. So it is if these keys are no good.
      if (session && !otherInstallation) await ratchet.injectE2ESession({ jid: device, session }).catch(() => {})
    }
    await this.options.lists.heardFrom(device)
  }

  async #noteAnswer(request: Request, id: string): Promise<void> {
    const open = await this.#openSession(request)
    if (!open?.pendingPreKey) return void this.#mended.delete(request.device)
    const { baseKey } = open.indexInfo
    const mended = this.#mended.get(request.device)
    if (mended?.baseKey === baseKey) mended.ids.add(id)
    else this.#mended.set(request.device, { baseKey, ids: new Set([id]) })
  }

  async #openSession({ device }: Request): Promise<StoredSession | undefined> {
    const { signalRepository, authState } = this.socket
    const address = signalRepository.jidToSignalProtocolAddress(await getDecryptionJid(device, signalRepository))
    return openSessionIn((await authState.keys.get('session', [address]))[address] as StoredSessions | undefined)
  }

  /** Undefined if the session with the device has failed. */
  async #stanza(request: Request, id: string, message: proto.IMessage): Promise<BinaryNode | undefined> {
    const { receipt, device, person, own, chat, shared, count } = request
    const { signalRepository, authState } = this.socket
    const peer = message.protocolMessage?.type === PEER_DATA_OPERATION_REQUEST_MESSAGE
    const group = isJidGroup(chat) ? await this.options.group(chat) : undefined
    const addressingMode = group && (group.addressingMode ?? 'lid')

    let payload = message
    if (shared) {
      const meId = senderKeyOwner(this.socket, addressingMode)
      const key = await signalRepository.getSenderKeyDistributionMessage({ group: chat, meId })
      payload = {
        ...message,
        senderKeyDistributionMessage: { groupId: chat, axolotlSenderKeyDistributionMessage: key },
      }
    } else if (own && !peer) {
      payload = { deviceSentMessage: { destinationJid: chat, message }, messageContextInfo: message.messageContextInfo }
    }
    const data = encodeWAMessage(payload)
    const encrypted = await signalRepository.encryptMessage({ jid: device, data }).catch(() => undefined)
    if (!encrypted) return undefined
    const { type, ciphertext } = encrypted

    const envelope = envelopeOf(message, chat)
    const content: BinaryNode[] = [
      { tag: 'enc', attrs: { v: '2', type, ...envelope.enc, count: String(count) }, content: ciphertext },
    ]
    const { account } = authState.creds
    if (type === 'pkmsg' && account) {
      content.push({ tag: 'device-identity', attrs: {}, content: encodeSignedDeviceIdentity(account, true) })
    }
    const toContact = !shared && !own
    if (toContact) content.push(...(await this.options.tokens.nodesFor(person)))
    const attrs = present({
      id,
      to: receipt.attrs.from,
      participant: receipt.attrs.participant,
      recipient: receipt.attrs.recipient,
      t: getBinaryNodeChild(receipt, 'retry')?.attrs.t,
      ...envelope.attrs,
      category: peer ? 'peer' : undefined,
      device_fanout: shared ? undefined : 'false',
      peer_recipient_pn: toContact && formOf(device) === 'lid' ? person.pn : undefined,
      addressing_mode: addressingMode,
      expiration: group?.ephemeralDuration ? String(group.ephemeralDuration) : undefined,
    })
    return { tag: 'message', attrs, content: [...content, ...envelope.nodes] }
  }
}
