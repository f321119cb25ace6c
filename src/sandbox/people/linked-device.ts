import { randomInt } from 'node:crypto'
import { type BinaryNode, proto, WA_ADV_ACCOUNT_SIG_PREFIX, WA_ADV_DEVICE_SIG_PREFIX } from '@whiskeysockets/baileys'
import { SandboxError } from '../errors.js'
import type { Network } from '../network.js'
import type { KeyFault } from '../protocol/queries/key-queries.js'
import { KeyRing } from '../protocol/signal/key-ring.js'
import { node, seconds } from '../protocol/stanza.js'
import type { Content } from './content.js'
import { Inbox, type InboxEntry } from './inbox.js'
import { Outgoing, type SendOptions } from './outgoing.js'
import type { Phone } from './phone.js'

export interface DeviceChangeOptions {
  /** False loses the notification, so that clients keep a stale device list. */
  notify?: boolean
}

/** The device of a business that writes through the Cloud API. It has servers of its own in its JIDs. */
export const HOSTED_ID = 99

export interface LinkDeviceOptions extends DeviceChangeOptions {
  /** Makes it the Cloud API's device, whose id is always 99. */
  hosted?: boolean
  /** From 1 to 98. The next unused one by default. */
  id?: number
  keyless?: KeyFault
}

/** A laptop or a tablet that the sandbox plays itself, linked to a customer's phone or to an account's. */
export class LinkedDevice {
  readonly phone: Phone
  readonly id: number
  readonly jid: string
  readonly lid: string
  /** How a query for its keys fails. Set it to false to mend it. */
  keyless: KeyFault
  /** @internal */
  readonly incoming: Inbox
  /** @internal */
  readonly outgoing: Outgoing
  readonly #network: Network
  #keys: KeyRing | undefined
  #identity: BinaryNode | undefined

  constructor(network: Network, phone: Phone, id: number, keyless: KeyFault) {
    this.#network = network
    this.phone = phone
    this.id = id
    this.jid = withDevice(phone.jid, id)
    this.lid = withDevice(phone.lid, id)
    this.keyless = keyless
    this.incoming = new Inbox(network, phone, this)
    this.outgoing = new Outgoing(phone, this)
  }

  /** @internal Made on first use, so that a group with a thousand devices is quick to set up. */
  get keys(): KeyRing {
    this.#keys ??= new KeyRing()
    return this.#keys
  }

  /** @internal The phone's proof that this device is its own, which goes with the device's keys. */
  get identity(): BinaryNode {
    this.#identity ??= this.#signIdentity()
    return this.#identity
  }

  get linked(): boolean {
    return this.phone.devices.includes(this)
  }

  /** What clients have sent to this device. On an account's own device, that includes its client's sends to others. */
  get inbox(): InboxEntry[] {
    return this.incoming.entries
  }

  get undecryptable(): string[] {
    return this.incoming.undecryptable
  }

  get autoDeliver(): boolean {
    return this.incoming.autoDeliver
  }

  set autoDeliver(enabled: boolean) {
    this.incoming.autoDeliver = enabled
  }

  /** Writes to a number or a group's JID, as `phone.send` does, or as `account.write` does on an account's device. */
  async send(to: string, content: Content, options: SendOptions = {}): Promise<string> {
    if (!this.linked) throw new SandboxError('not_linked', `Device ${this.id} of ${this.phone.number} was removed`)
    const account = this.#network.accounts.get(this.phone.number)
    const fromHere = { ...options, via: this }
    return account?.linked ? account.write(to, content, fromHere) : this.phone.send(to, content, fromHere)
  }

  deliver(accountNumber: string, id: string): void {
    this.incoming.sendReceipt(this.#network.phone(accountNumber), id)
  }

  read(accountNumber: string, id: string): void {
    this.incoming.sendReceipt(this.#network.phone(accountNumber), id, 'read')
  }

  /** Leaves the next messages unread until `requestRetry` asks for them. */
  failNextDecrypt(times = 1): void {
    this.incoming.toLose = times
  }

  async requestRetry(accountNumber: string, id: string, options: { keys?: boolean } = {}): Promise<void> {
    this.incoming.requestRetry(this.#network.phone(accountNumber), id, options.keys)
  }

  remove(options: DeviceChangeOptions = {}): void {
    this.phone.deviceList.remove(this, options)
  }

  #signIdentity(): BinaryNode {
    const account = this.phone.keys.identity
    const own = this.keys.identity
    const fields = { rawId: randomInt(2 ** 31), timestamp: seconds(), keyIndex: this.id }
    const details = proto.ADVDeviceIdentity.encode(fields).finish()
    const signed = proto.ADVSignedDeviceIdentity.encode({
      details,
      accountSignatureKey: account.public,
      accountSignature: account.sign(Buffer.concat([WA_ADV_ACCOUNT_SIG_PREFIX, details, own.public])),
      deviceSignature: own.sign(Buffer.concat([WA_ADV_DEVICE_SIG_PREFIX, details, own.public, account.public])),
    })
    return node('device-identity', {}, signed.finish())
  }
}

/** The JID of one of a user's devices. The phone is device 0, which a JID leaves unsaid. */
export function withDevice(userJid: string, id: number): string {
  const jid = id ? userJid.replace('@', `:${id}@`) : userJid
  return id === HOSTED_ID ? jid.replace('@lid', '@hosted.lid').replace('@s.whatsapp.net', '@hosted') : jid
}
