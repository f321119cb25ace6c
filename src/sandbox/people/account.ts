import { type BinaryNode, type proto, S_WHATSAPP_NET } from '@whiskeysockets/baileys'
import { Countdown } from '../controls/countdown.js'
import { restoredDevice, type SavedLink, savedLinkOf } from '../controls/saved-link.js'
import { SandboxError } from '../errors.js'
import type { Network } from '../network.js'
import { Ban, type BanOptions } from '../protocol/login/ban.js'
import type { Connection } from '../protocol/login/connection.js'
import type { Browser, Device } from '../protocol/login/device.js'
import type { AddressRefusal } from '../protocol/messages/admission.js'
import { type Delivery, defaultDelivery } from '../protocol/messages/delivery.js'
import { ownEnvelope } from '../protocol/messages/envelope.js'
import { sendToOwnDevice } from '../protocol/messages/peer-messages.js'
import { Limits, type NewChatQuota } from '../protocol/queries/limits.js'
import { Orders } from '../protocol/queries/orders.js'
import type { Presence } from '../protocol/queries/presence.js'
import { PrivacyTokens } from '../protocol/queries/privacy-tokens.js'
import type { Settings } from '../protocol/queries/settings.js'
import { node, type StreamFault, seconds, stanzaId, streamError } from '../protocol/stanza.js'
import { AppState, type Label } from '../protocol/sync/app-state.js'
import { History } from '../protocol/sync/history.js'
import { Chat } from './chat.js'
import { type Content, toMessage } from './content.js'
import type { SendOptions } from './outgoing.js'
import type { Phone } from './phone.js'
import type { Profile } from './profile.js'
import { type AiOptions, askAi, sendNotice } from './senders.js'

/** Device 99 is reserved for hosted devices, and clients refuse it. */
const HIGHEST_DEVICE_ID = 98

/** The faults that lie in wait for an account's client. */
class Faults {
  readonly logins = new Countdown<number>()
  readonly lostAcks = new Countdown<true>()
  readonly lostSends = new Countdown<true>()
  readonly refusedSends = new Countdown<number>()
  ban: Ban | null = null
  stalled: ((iq: BinaryNode) => boolean) | null = null
  slow: { matches(iq: BinaryNode): boolean; wait: number | Promise<unknown> } | null = null
  address: AddressRefusal | null = null
}

/** A business number: its phone, the one client that is linked to it, and what can go wrong between them. */
export class Account {
  readonly phone: Phone
  /** When each successful login happened. */
  readonly loginTimes: number[] = []
  /** When each login was tried, whether or not it was refused. */
  readonly attemptTimes: number[] = []
  /** Everything that the client has sent while logged in, in order, across sockets. */
  readonly stanzas: BinaryNode[] = []
  /** The hint for the edge router that the last login came with. */
  routingSeen: Buffer | undefined
  readonly presences: Presence[] = []
  readonly history: History
  readonly orders: Orders
  readonly tokens: PrivacyTokens
  /** How the backlog and stories reach the client. Change its fields. */
  readonly delivery: Delivery
  /** Set before linking, it keeps the app-state key from the client until `shareAppStateKey`. */
  holdAppStateKey = false
  /** How often the client has asked for expired media to be uploaded again. */
  reuploadRequests = 0
  /** @internal */
  readonly faults = new Faults()
  /** @internal */
  readonly limits = new Limits()
  /** @internal */
  readonly appState: AppState
  readonly #network: Network
  readonly #sockets = new Set<Connection>()
  readonly #chats = new Map<string, Chat>()
  #device: Device | undefined
  #pairings = 0

  constructor(network: Network, phone: Phone) {
    this.#network = network
    this.phone = phone
    this.delivery = defaultDelivery(network.strict)
    this.appState = new AppState(network, this)
    this.history = new History(network, this)
    this.orders = new Orders(phone.jid)
    this.tokens = new PrivacyTokens(network, this)
  }

  get number(): string {
    return this.phone.number
  }

  get lid(): string {
    return this.phone.lid
  }

  get profile(): Profile {
    return this.phone.profile
  }

  /** The phone's address book: names by number. */
  get savedContacts(): Map<string, string> {
    return this.appState.savedContacts
  }

  /** By id. */
  get labels(): Map<string, Label> {
    return this.appState.labels
  }

  get settings(): Settings {
    return this.phone.settings
  }

  /** The numbers on the block list. */
  get blocked(): string[] {
    return this.phone.blocked
  }

  /** The numbers whose presence the client has asked for on its current socket. */
  get presenceSubscriptions(): string[] {
    return this.#network.presence.subscriptionsOf(this.phone).map(({ number }) => number)
  }

  get linked(): boolean {
    return this.#device !== undefined
  }

  /** Whether a client is logged in and taking messages. */
  get online(): boolean {
    return this.#device?.pending.attached ?? false
  }

  get logins(): number {
    return this.loginTimes.length
  }

  get openSockets(): number {
    return this.#openSockets().length
  }

  /** How many messages the client has yet to confirm with a receipt or an ack. */
  get pending(): number {
    return this.#device?.pending.messages ?? 0
  }

  /** The same for stanzas of every kind. */
  get unconfirmed(): number {
    return this.#device?.pending.size ?? 0
  }

  get browser(): Browser | undefined {
    return this.#device?.browser
  }

  /** Types a pairing code on the phone. Resolves when the client is linked, just before it logs in. */
  typeCode(code: string): Promise<void> {
    return this.#network.pairing.typeCode(this, code)
  }

  /** Scans a QR, given as the text that it encodes. Resolves when the client is linked, just before it logs in. */
  scanQr(text: string): Promise<void> {
    return this.#network.pairing.scanQr(this, text)
  }

  /** What another sandbox needs to let the linked client log in. */
  saveLink(): SavedLink {
    if (!this.#device) throw new SandboxError('not_linked', `No client is linked to ${this.number}`)
    return savedLinkOf(this.#device)
  }

  /** Links a client that was paired with another sandbox. The phones here have new keys, as after a reinstall. */
  restoreLink(saved: SavedLink): void {
    this.link(restoredDevice(this.phone, saved))
  }

  /** Removes the linked client, which gets 401 now and at every later login. */
  unlink(): void {
    this.#device = undefined
    this.streamError(401)
  }

  /** Types a message on the account's own phone, to a customer's number or a group's JID, and returns its id. */
  async write(to: string, content: Content, options: SendOptions = {}): Promise<string> {
    const message = toMessage(content, options)
    const group = to.endsWith('@g.us') ? this.#network.group(to) : undefined
    const readers = group ? [...group.phones] : [this.#network.phone(to)]
    const id = options.id ?? stanzaId()
    if (group) await this.phone.send(to, message, { ...options, id })
    else this.#writeDirect(this.#network.phone(to), message, { ...options, id })

    const chat = group?.jid ?? this.phone.jid
    const stanza = node('message', { id, to: group?.jid ?? readers[0]?.jid })
    for (const reader of readers) {
      if (reader === this.phone || (!group && reader.hasBlocked(this.phone))) continue
      reader.incoming.show(this.phone, { chat, source: 'phone', message, stanza })
    }
    return id
  }

  /** Sends the account a message from WhatsApp itself, `0@s.whatsapp.net`, and returns its id. */
  async notice(content: Content, options: SendOptions = {}): Promise<string> {
    return sendNotice(this.#network.system, this, content, options)
  }

  /** Asks Meta AI on the account's own phone, and returns the question's id. The client gets the answer too. */
  async askAi(text: string, options: AiOptions = {}): Promise<string> {
    return askAi(this, text, options)
  }

  /** Saves a contact on the phone. Resolves when the client has been told to sync. */
  saveContact(number: string, name: string): Promise<void> {
    return this.appState.saveContact(this.#network.phone(number), name)
  }

  removeContact(number: string): Promise<void> {
    return this.appState.change({ contact: null }, this.#network.phone(number).jid)
  }

  /** The chat with a number or a group, for reading its settings and for changing them on the phone. */
  chat(numberOrGroup: string): Chat {
    const name = this.#network.chatName(numberOrGroup)
    const chat = this.#chats.get(name) ?? new Chat(this.#network, this, name)
    this.#chats.set(name, chat)
    return chat
  }

  /** Makes or changes a label on the phone. */
  setLabel(id: string, label: Label): Promise<void> {
    return this.appState.change({ addLabel: { id, ...label } })
  }

  deleteLabel(id: string): Promise<void> {
    return this.appState.change({ addLabel: { id, ...this.labels.get(id), deleted: true } })
  }

  shareAppStateKey(): void {
    this.holdAppStateKey = false
    if (this.#device?.welcomed) sendToOwnDevice(this.#device, this.appState.keyShare())
  }

  /** Reports a restriction on writing to strangers that lasts until `endsAt` (milliseconds), or lifts it. */
  setTimelock(endsAt: number | null): void {
    this.limits.timelockEndsAt = endsAt
    this.#device?.pending.post(this.limits.timelockNotification())
  }

  setNewChatQuota(quota: NewChatQuota): void {
    this.limits.quota = { ...quota }
    this.#device?.pending.post(this.limits.cappingNotification())
  }

  /** Cuts the client's TCP connection. */
  drop(): void {
    for (const socket of this.#sockets) socket.drop()
  }

  /** Sends the client a frame that it cannot decrypt. */
  garble(bytes: Uint8Array = Buffer.alloc(32)): void {
    for (const socket of this.#sockets) socket.garble(bytes)
  }

  /** Ends the client's stream with this code. The device stays linked, whatever the code. */
  streamError(code: number | StreamFault): void {
    for (const socket of this.#sockets) socket.end(streamError(code))
  }

  /** Fails the next logins with this reason. Zero times lifts it. */
  refuseLogins(code: number, times = Number.POSITIVE_INFINITY): void {
    this.faults.logins.arm(code, times)
  }

  /** Bans the number: its socket is cut, and every login fails until the ban ends or is lifted. */
  ban(options: BanOptions = {}): void {
    this.faults.ban = new Ban(options)
    this.drop()
  }

  liftBan(): void {
    this.faults.ban = null
  }

  /** The next sends are delivered but not acked. */
  loseAcks(times = 1): void {
    this.faults.lostAcks.arm(true, times)
  }

  /** The next sends are neither delivered nor acked. */
  loseSends(times = 1): void {
    this.faults.lostSends.arm(true, times)
  }

  /** The next sends are acked with this error and not delivered. */
  refuseSends(code: number, times = 1): void {
    this.faults.refusedSends.arm(code, times)
  }

  /** Refuses direct messages and stories that are addressed by phone number. */
  wantLids(code = 463): void {
    this.faults.address = { refuses: 'pn', code }
  }

  /** Refuses direct messages and stories that are addressed by LID. */
  refuseLids(code = 400): void {
    this.faults.address = { refuses: 'lid', code }
  }

  acceptAnyAddress(): void {
    this.faults.address = null
  }

  /** Answers each matching iq after so many milliseconds, or once the promise has resolved. Null lifts it. */
  slow(predicate: ((iq: BinaryNode) => boolean) | null, wait: number | Promise<unknown> = 0): void {
    this.faults.slow = predicate && { matches: predicate, wait }
  }

  /** Leaves every matching iq unanswered. Null lifts it. */
  stall(predicate: ((iq: BinaryNode) => boolean) | null): void {
    this.faults.stalled = predicate
  }

  /** Uses up the client's one-time pre-keys, so that the server asks for more. */
  requestPreKeys(): void {
    if (!this.#device) throw new SandboxError('not_linked', `No client is linked to ${this.number}`)
    this.#device.preKeys.exhaust()
  }

  /** Sends the client any stanza, once, whether or not it confirms it. */
  inject(stanza: BinaryNode): void {
    const [socket] = this.#openSockets()
    if (!socket) throw new SandboxError('not_connected', `No client of ${this.number} is logged in`)
    socket.send(stanza)
  }

  /** Holds any stanza for the client, and delivers it at each login until the client confirms it. */
  post(stanza: BinaryNode): void {
    if (!this.#device) throw new SandboxError('not_linked', `No client is linked to ${this.number}`)
    this.#device.pending.post(stanza)
  }

  /** Sends the server's own keep-alive. */
  ping(): void {
    this.inject(node('iq', { from: S_WHATSAPP_NET, type: 'get', xmlns: 'urn:xmpp:ping', id: stanzaId(), t: seconds() }))
  }

  /** @internal */
  get device(): Device | undefined {
    return this.#device
  }

  /** @internal */
  nextDeviceId(): number {
    for (let tries = 0; tries < HIGHEST_DEVICE_ID; tries++) {
      const id = (this.#pairings++ % HIGHEST_DEVICE_ID) + 1
      if (!this.phone.deviceList.get(id)) return id
    }
    throw new SandboxError('pairing_failed', `${this.number} has no room for another device`)
  }

  /** @internal An account here has room for one client, so a new pairing removes the last. */
  link(device: Device): void {
    this.unlink()
    this.#device = device
    device.pending.delivery = this.delivery
  }

  /** @internal Makes a socket that has just logged in the only one. */
  adopt(socket: Connection): void {
    this.streamError(440)
    this.loginTimes.push(Date.now())
    this.#sockets.add(socket)
    void socket.closed.then(() => this.#sockets.delete(socket))
  }

  #writeDirect(recipient: Phone, message: proto.IMessage, options: SendOptions): void {
    const envelope = ownEnvelope(this.phone, recipient, options.addressing ?? 'lid')
    this.phone.say(recipient.number, [this.#device], envelope, message, options)
    // The recipient may be an account too, with a client of its own.
    if (recipient !== this.phone && this.#network.deviceOf(recipient)) {
      void this.phone.send(recipient.number, message, options)
    }
  }

  #openSockets(): Connection[] {
    return [...this.#sockets].filter(({ open }) => open)
  }
}
