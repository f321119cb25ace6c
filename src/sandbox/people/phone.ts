import { type proto, STORIES_JID } from '@whiskeysockets/baileys'
import { SandboxError } from '../errors.js'
import type { Network } from '../network.js'
import type { Device } from '../protocol/login/device.js'
import { directEnvelope, groupEnvelope } from '../protocol/messages/envelope.js'
import type { Receipt } from '../protocol/messages/receipts.js'
import type { KeyFault } from '../protocol/queries/key-queries.js'
import type { ChatState } from '../protocol/queries/presence.js'
import { Settings } from '../protocol/queries/settings.js'
import { KeyRing } from '../protocol/signal/key-ring.js'
import { type Attributes, node, notification } from '../protocol/stanza.js'
import { Call, type CallOptions } from './call.js'
import { type Content, toMessage } from './content.js'
import { DeviceList } from './device-list.js'
import { type EventAnswer, FollowUp, type FollowUpOptions } from './follow-up.js'
import { Inbox, type InboxEntry } from './inbox.js'
import type { DeviceChangeOptions, LinkDeviceOptions, LinkedDevice } from './linked-device.js'
import { Outgoing, type SendOptions } from './outgoing.js'
import type { BusinessProfile, Profile } from './profile.js'
import { broadcast } from './senders.js'
import type { ChatMessage } from './transcript.js'

/** A phone with WhatsApp on it: a customer's, or the one that an account's client is linked to. */
export class Phone {
  readonly number: string
  readonly jid: string
  readonly lid: string
  readonly profile: Profile
  /** Set it to make this a business that others can look up. */
  business: BusinessProfile | null = null
  /** The receipts that accounts have sent for this phone's messages. */
  readonly receipts: Receipt[] = []
  readonly chatStates: ChatState[] = []
  /** How a query for this phone's keys fails. */
  keyless: KeyFault = false
  /** @internal */
  readonly deviceList: DeviceList
  /** @internal */
  readonly incoming: Inbox
  /** @internal */
  readonly outgoing: Outgoing = new Outgoing(this)
  readonly #network: Network
  #keys: KeyRing | undefined
  #settings: Settings | undefined

  constructor(network: Network, number: string, lid: string) {
    this.#network = network
    this.number = number
    this.jid = `${number}@s.whatsapp.net`
    this.lid = lid
    this.profile = { name: `Phone ${number.slice(-4)}`, about: '', picture: null }
    this.deviceList = new DeviceList(network, this)
    this.incoming = new Inbox(network, this)
  }

  /** @internal Made on first use, so that a number that is only looked up costs next to nothing. */
  get keys(): KeyRing {
    this.#keys ??= new KeyRing()
    return this.#keys
  }

  get settings(): Settings {
    this.#settings ??= new Settings()
    return this.#settings
  }

  /** The numbers on this phone's block list. */
  get blocked(): string[] {
    return [...this.settings.blocked].flatMap((lid) => this.#network.user(lid)?.number ?? [])
  }

  /** The push name that goes with this phone's messages. */
  get name(): string {
    return this.profile.name
  }

  set name(name: string) {
    this.profile.name = name
  }

  /** What accounts have sent to this phone, one entry for each id. */
  get inbox(): InboxEntry[] {
    return this.incoming.entries
  }

  /** The status updates among them. */
  get stories(): InboxEntry[] {
    return this.inbox.filter(({ chat }) => chat === STORIES_JID)
  }

  /** On an account's own phone, its copies of what the client has sent to others. */
  get sentByClient(): InboxEntry[] {
    return this.incoming.mirrored
  }

  /** The devices that `linkDevice` has added. An account's paired client is not among them. */
  get devices(): LinkedDevice[] {
    return this.deviceList.linked
  }

  /** The ids of messages that this phone could not read, once for each failure. */
  get undecryptable(): string[] {
    return this.incoming.undecryptable
  }

  /** Whether each message gets a delivery receipt as it arrives. */
  get autoDeliver(): boolean {
    return this.incoming.autoDeliver
  }

  set autoDeliver(enabled: boolean) {
    this.incoming.autoDeliver = enabled
  }

  /**
   * Writes to an account's number or a group's JID, and returns the message id. The server holds the message for a
   * client that is offline; with none linked, only the account's phone gets it.
   */
  async send(to: string, content: Content, options: SendOptions = {}): Promise<string> {
    const { addressing = 'lid' } = options
    const message = toMessage(content, options)
    if (!to.endsWith('@g.us')) {
      const { phone, device, tokens } = this.#network.account(to)
      const envelope = directEnvelope(this, addressing)
      if (phone.hasBlocked(this)) return this.outgoing.send([], envelope, message, options)
      tokens.noteMessageFrom(this, addressing)
      return this.say(phone.number, [device], envelope, message, options)
    }
    const group = this.#network.group(to)
    if (!group.mayWrite(group.member(this.number)))
      throw new SandboxError('not_an_admin', `Only admins may write in ${to}`)
    const devices = [...group.phones].map((member) => this.#network.deviceOf(member))
    return this.say(to, devices, groupEnvelope(to, this, addressing), message, options)
  }

  /** This phone's chat with a number or a group: both ways, oldest first. */
  messagesWith(numberOrGroup: string): ChatMessage[] {
    return this.#network.transcripts.messages(this, this.#network.chatName(numberOrGroup))
  }

  /** The numbers and the group JIDs with which this phone has a chat. */
  get chats(): string[] {
    return [...this.#network.transcripts.correspondents(this), ...this.#network.groupsOf(this).map(({ jid }) => jid)]
  }

  /** Writes a text that quotes the message `id` of the chat `to`. The methods that follow name their target likewise. */
  reply(to: string, id: string, text: string, options: SendOptions = {}): Promise<string> {
    return this.#followUp(to, id, options, (target) => target.reply(text))
  }

  /** Taps the reply button or the list row that has this id. */
  tap(to: string, id: string, choiceId: string, options: SendOptions = {}): Promise<string> {
    return this.#followUp(to, id, options, (target) => target.tap(choiceId))
  }

  /** An empty emoji takes the reaction back. */
  react(to: string, id: string, emoji: string, options: SendOptions = {}): Promise<string> {
    return this.#followUp(to, id, options, (target) => target.reaction(emoji))
  }

  /** Like `revoke`, it works on anyone's message: the server cannot see inside, so checking is up to the reader. */
  edit(
    to: string,
    id: string,
    content: Content,
    options: FollowUpOptions & { encrypted?: boolean } = {},
  ): Promise<string> {
    return this.#followUp(to, id, options, (target) =>
      options.encrypted ? target.encryptedEdit(content) : target.edit(content),
    )
  }

  revoke(to: string, id: string, options: SendOptions = {}): Promise<string> {
    return this.#followUp(to, id, options, (target) => target.revoke())
  }

  /** Votes for the options with these names. An empty list takes the vote back. */
  vote(to: string, id: string, names: string[], options: FollowUpOptions = {}): Promise<string> {
    return this.#followUp(to, id, options, (target) => target.vote(names))
  }

  respond(
    to: string,
    id: string,
    answer: EventAnswer,
    options: FollowUpOptions & { guests?: number } = {},
  ): Promise<string> {
    return this.#followUp(to, id, options, (target) => target.eventResponse(answer, options.guests))
  }

  call(accountNumber: string, options: CallOptions = {}): Call {
    const { phone, device } = this.#network.account(accountNumber)
    return new Call(this, phone.hasBlocked(this) ? undefined : device, options)
  }

  /** Opens or closes the app. `at` is the last-seen time, in milliseconds. */
  setPresence(presence: 'available' | 'unavailable', at?: number): void {
    this.#network.presence.set(this, presence === 'available', at)
  }

  /** Shows typing to an account or a group. */
  type(to: string, state: ChatState['state'] = 'composing'): void {
    const group = to.endsWith('@g.us') ? this.#network.group(to) : undefined
    for (const reader of group?.phones ?? [this.#network.phone(to)]) {
      this.#network.presence.showTyping(this, reader, state, group?.jid)
    }
  }

  block(number: string): void {
    this.#setBlocked(this.#network.phone(number), 'block')
  }

  unblock(number: string): void {
    this.#setBlocked(this.#network.phone(number), 'unblock')
  }

  /** Writes to a broadcast list of these numbers, and returns the message id. */
  async broadcast(numbers: string[], content: Content, options: SendOptions = {}): Promise<string> {
    return broadcast(this.#network, this, numbers, content, options)
  }

  /** Posts a status update that the account can see, and returns its id. */
  async postStatus(accountNumber: string, content: Content, options: SendOptions = {}): Promise<string> {
    const envelope = groupEnvelope(STORIES_JID, this, options.addressing ?? 'lid')
    const { phone, device } = this.#network.account(accountNumber)
    return this.outgoing.send(phone.hasBlocked(this) ? [] : [device], envelope, toMessage(content, options), options)
  }

  /** Sends the delivery receipt that `autoDeliver = false` held back. */
  deliver(accountNumber: string, id: string): void {
    this.incoming.sendReceipt(this.#network.phone(accountNumber), id)
  }

  read(accountNumber: string, id: string): void {
    this.incoming.sendReceipt(this.#network.phone(accountNumber), id, 'read')
  }

  play(accountNumber: string, id: string): void {
    this.incoming.sendReceipt(this.#network.phone(accountNumber), id, 'played')
  }

  /** Leaves the next messages unread, as "Waiting for this message", until `requestRetry` asks for them. */
  failNextDecrypt(times = 1): void {
    this.incoming.toLose = times
  }

  /** With `keys: false` the request brings no keys for a new session, as a real phone's first one does not. */
  async requestRetry(accountNumber: string, id: string, options: { keys?: boolean } = {}): Promise<void> {
    this.incoming.requestRetry(this.#network.phone(accountNumber), id, options.keys)
  }

  /** Links a laptop or a tablet, with Signal keys of its own. */
  linkDevice(options: LinkDeviceOptions = {}): LinkedDevice {
    return this.deviceList.link(options)
  }

  /** Installs WhatsApp anew: the phone gets a new identity, and loses its sessions and every linked device. */
  reinstall(options: DeviceChangeOptions = {}): void {
    this.#keys = undefined
    this.incoming.forgetKeys()
    this.outgoing.forgetKeys()
    this.#network.accounts.get(this.number)?.unlink()
    this.deviceList.reset(options)
  }

  /** @internal Sends a message to devices and files it in its chat. */
  say(
    chat: string,
    devices: (Device | undefined)[],
    envelope: Attributes,
    message: proto.IMessage,
    options: SendOptions,
  ): string {
    const id = this.outgoing.send(devices, envelope, message, options)
    const at = options.timestamp ?? Date.now()
    this.#network.transcripts.add(this, chat, { id, from: this.number, source: 'phone', message, at })
    return id
  }

  /** @internal */
  hasBlocked(other: Phone): boolean {
    return this.#settings?.blocked.has(other.lid) ?? false
  }

  /** @internal Whether a privacy setting lets another in. Only an account has an address book to count as contacts. */
  allows(category: 'profile' | 'status' | 'last' | 'groupadd', other: Phone): boolean {
    if (other === this) return true
    const audience = this.#settings?.privacy.get(category) ?? 'all'
    if (this.hasBlocked(other) || audience === 'none') return false
    return audience === 'all' || (this.#network.accounts.get(this.number)?.savedContacts.has(other.number) ?? false)
  }

  async #followUp(
    to: string,
    id: string,
    options: FollowUpOptions,
    compose: (target: FollowUp) => proto.IMessage,
  ): Promise<string> {
    const message = compose(new FollowUp(this.#network, this, to, id, options))
    const account = this.#network.accounts.get(this.number)
    // On an account's own phone, its client gets a copy.
    return account?.linked ? account.write(to, message, options) : this.send(to, message, options)
  }

  #setBlocked({ lid }: Phone, action: 'block' | 'unblock'): void {
    if (action === 'block') this.settings.blocked.add(lid)
    else this.settings.blocked.delete(lid)
    const change = node('blocklist', { action: 'modify' }, [node('item', { jid: lid, action })])
    this.#network.deviceOf(this)?.pending.post(notification('account_sync', [change], { from: this.jid }))
  }
}
