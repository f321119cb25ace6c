import { type BinaryNode, encodeWAMessage, proto } from '@whiskeysockets/baileys'
import type { Device } from '../protocol/login/device.js'
import { type Addressing, editCode, stanzaType } from '../protocol/messages/envelope.js'
import type { Ciphertext, KeyBundle, KeyRing } from '../protocol/signal/key-ring.js'
import { SenderKey } from '../protocol/signal/sender-key.js'
import { VERSION_BYTE } from '../protocol/signal/session.js'
import { type Attributes, node, seconds, stanzaId } from '../protocol/stanza.js'
import { type LinkedDevice, withDevice } from './linked-device.js'
import type { Phone } from './phone.js'

export interface SendOptions {
  id?: string
  /** When the message was sent, in milliseconds. */
  timestamp?: number
  /** `lid` by default. */
  addressing?: Addressing
  /** Damages the first ciphertext. A retry receipt gets a good one under the same id. */
  corrupt?: boolean
  /** Sends no ciphertext. The account's phone answers a request for the message (`resend`) or does not (`never`). */
  omitEnc?: 'resend' | 'never'
  /** Sends the empty envelope that linked devices get for view-once media. */
  viewOnceUnavailable?: boolean
  /** Gives the message the secret that an encrypted edit of it needs. */
  withSecret?: boolean
  /** Sends it from this linked device of the author, and not from the phone. */
  via?: LinkedDevice
}

/** A message that a phone has written, in the clear. */
export interface Letter {
  id: string
  author: Phone
  /** Holds the keys of the device that wrote it. */
  writer: Outgoing
  message: proto.IMessage
  /** The attributes of its stanza. */
  envelope: Attributes
  options: SendOptions
}

interface GroupKey {
  key: SenderKey
  sharedWith: WeakSet<Device>
}

/** Encrypts what a phone or one of its devices writes to clients, and does so again when one of them asks. */
export class Outgoing {
  readonly #phone: Phone
  readonly #linked: LinkedDevice | undefined
  readonly #groupKeys = new Map<string, GroupKey>()

  constructor(phone: Phone, linked?: LinkedDevice) {
    this.#phone = phone
    this.#linked = linked
  }

  /** Sends one message to each device, and returns its id. An envelope with a participant calls for a sender key. */
  send(devices: (Device | undefined)[], route: Attributes, message: proto.IMessage, options: SendOptions = {}): string {
    if (options.via && options.via !== this.#linked) return options.via.outgoing.send(devices, route, message, options)
    const id = options.id ?? stanzaId()
    const envelope = {
      ...this.#signed(route),
      id,
      t: seconds(options.timestamp),
      type: stanzaType(message),
      edit: editCode(message),
    }
    const letter: Letter = { id, author: this.#phone, writer: this, message, envelope, options }
    const contentFor = this.#seal(letter)
    for (const device of devices) {
      if (!device) continue
      device.remember(letter)
      this.#phone.deviceList.watch(device.owner)
      device.pending.post(node('message', envelope, this.#withIdentity(contentFor(device))))
    }
    return id
  }

  /** Answers a retry receipt. Group messages go pairwise this time, along with the sender key. */
  resend(device: Device, letter: Letter, count: number, bundle: KeyBundle | undefined): void {
    if (isWithheld(letter)) return
    if (bundle) this.#keys.startSession(device.jid, bundle)
    const key = letter.envelope.participant ? this.#distribution(letter) : {}
    const ciphertext = this.#encryptFor(device, { ...payloadOf(letter), ...key })
    device.pending.post(node('message', letter.envelope, this.#withIdentity([encNode(ciphertext, count)])))
  }

  /** Drops the sender keys, as a new installation has none. */
  forgetKeys(): void {
    this.#groupKeys.clear()
  }

  get #keys(): KeyRing {
    return (this.#linked ?? this.#phone).keys
  }

  /** Puts this device's id into the attribute that names the author. */
  #signed(route: Attributes): Attributes {
    const author = route.participant ? 'participant' : 'from'
    return this.#linked ? { ...route, [author]: withDevice(String(route[author]), this.#linked.id) } : route
  }

  #withIdentity(content: BinaryNode[]): BinaryNode[] {
    const opensSession = content.some(({ attrs }) => attrs.type === 'pkmsg')
    return this.#linked && opensSession ? [...content, this.#linked.identity] : content
  }

  #seal(letter: Letter): (device: Device) => BinaryNode[] {
    const { corrupt, omitEnc, viewOnceUnavailable } = letter.options
    if (viewOnceUnavailable) return () => [node('unavailable', { type: 'view_once' })]
    if (omitEnc) return () => [node('unavailable')]
    const bodyNode = (ciphertext: Ciphertext): BinaryNode => encNode(corrupt ? damage(ciphertext) : ciphertext)
    if (!letter.envelope.participant) return (device) => [bodyNode(this.#encryptFor(device, payloadOf(letter)))]

    const { key, sharedWith } = this.#groupKey(letter)
    // Taken before the chain moves on, or a new member could not read this very message.
    const distribution = this.#distribution(letter)
    const body = bodyNode(key.encrypt(encodeWAMessage(letter.message)))
    return (device) => {
      if (sharedWith.has(device)) return [body]
      sharedWith.add(device)
      return [encNode(this.#encryptFor(device, distribution)), body]
    }
  }

  #encryptFor(device: Device, message: proto.IMessage): Ciphertext {
    const keys = this.#keys
    if (!keys.hasSession(device.jid)) keys.startSession(device.jid, device.preKeys.takeBundle())
    return keys.encrypt(device.jid, encodeWAMessage(message))
  }

  /** Receivers file a sender key under the name that its author went by, so LID and number each need their own. */
  #groupKey({ envelope }: Letter): GroupKey {
    const name = `${envelope.from}/${envelope.participant}`
    const groupKey = this.#groupKeys.get(name) ?? { key: new SenderKey(), sharedWith: new WeakSet<Device>() }
    this.#groupKeys.set(name, groupKey)
    return groupKey
  }

  #distribution(letter: Letter): proto.IMessage {
    return {
      senderKeyDistributionMessage: {
        groupId: String(letter.envelope.from),
        axolotlSenderKeyDistributionMessage: this.#groupKey(letter).key.distribution(),
      },
    }
  }
}

/** Whether a linked device is never to see the content, however it asks. */
export function isWithheld({ options }: Letter): boolean {
  return options.omitEnc === 'never' || options.viewOnceUnavailable === true
}

function payloadOf({ envelope: { recipient }, message }: Letter): proto.IMessage {
  return recipient ? { deviceSentMessage: { destinationJid: String(recipient), message } } : message
}

function encNode({ type, bytes }: Ciphertext, count?: number): BinaryNode {
  return node('enc', { v: 2, type, count }, bytes)
}

/** Spoils the MAC or signature only, so that the message still parses and fails where a real one would. */
function damage({ type, bytes }: Ciphertext): Ciphertext {
  const spoil = (message: Uint8Array): Uint8Array =>
    Uint8Array.from(message, (byte, index) => (index === message.length - 4 ? byte ^ 0xff : byte))
  if (type !== 'pkmsg') return { type, bytes: spoil(bytes) }
  const invitation = proto.PreKeySignalMessage.decode(bytes.subarray(1))
  invitation.message &&= spoil(invitation.message)
  return { type, bytes: Buffer.concat([VERSION_BYTE, proto.PreKeySignalMessage.encode(invitation).finish()]) }
}
