import { type BinaryNode, isLidUser, proto, unpadRandomMax16 } from '@whiskeysockets/baileys'
import type { Network } from '../network.js'
import type { Device } from '../protocol/login/device.js'
import { keyNodes, registrationNode } from '../protocol/queries/pre-keys.js'
import { ReceivedSenderKeys } from '../protocol/signal/sender-key.js'
import { type Attributes, node, seconds } from '../protocol/stanza.js'
import { checkEnvelope } from '../rules/envelopes.js'
import { textOf } from './content.js'
import type { LinkedDevice } from './linked-device.js'
import type { Phone } from './phone.js'

/** A message as a phone shows it. */
export interface InboxEntry {
  id: string
  /** The number of the account that sent it. */
  from: string
  /** The JID of the group, the channel or the status feed, or the account's in a direct chat. */
  chat: string
  /** Whether the linked client sent it, or someone typed it on the account's own phone. */
  source: 'client' | 'phone'
  /** The text or the caption. */
  text: string | undefined
  message: proto.IMessage
  /** The stanza as the client sent it. */
  stanza: BinaryNode
  at: number
  /** How often this id has arrived, counting from the first copy that could be read. */
  copies: number
}

/** A client's message on its way to one phone. */
export interface Parcel {
  sender: Device
  stanza: BinaryNode
  /** The `enc` nodes that are meant for this phone, with the pairwise one first. */
  encs: BinaryNode[]
  /** The JID of the group or the status feed, unless the chat is a direct one. */
  group?: string
}

/** What a phone remembers about an id, even when the sandbox keeps no history. */
interface Arrival {
  /** The attributes that address a receipt for it. */
  route: Attributes
  shown: boolean
  retries: number
  entry?: InboxEntry
}

type Shown = Pick<InboxEntry, 'chat' | 'source' | 'message' | 'stanza'>

const MAX_RETRIES = 5
/** How many ids a phone remembers when the sandbox keeps no history, so that a long run does not grow. */
const UNRECORDED_IDS = 10_000

/** The receiving side of a phone or of one of its devices: it decrypts, shows each id once, and sends receipts. */
export class Inbox {
  readonly entries: InboxEntry[] = []
  /** An account's own phone keeps its client's sends to others apart from what it was sent. */
  readonly mirrored: InboxEntry[] = []
  readonly undecryptable: string[] = []
  autoDeliver = true
  /** How many of the next messages to lose without asking for them again. */
  toLose = 0
  readonly #network: Network
  readonly #phone: Phone
  readonly #self: Phone | LinkedDevice
  #senderKeys = new ReceivedSenderKeys()
  readonly #arrivals = new Map<string, Arrival>()

  constructor(network: Network, phone: Phone, linked?: LinkedDevice) {
    this.#network = network
    this.#phone = phone
    this.#self = linked ?? phone
  }

  receive(parcel: Parcel): void {
    const { stanza, group } = parcel
    const author = parcel.sender.owner
    const { id = '', to, recipient = to } = stanza.attrs
    const arrival = this.#arrival(author, id)
    const mirrored = author === this.#phone && this.#network.user(recipient) !== author
    // Receipts name the device as the client did, since that is the chat in which it will look for the message.
    arrival.route = group
      ? { from: group, participant: this.#self.lid }
      : { from: isLidUser(to) ? this.#self.lid : this.#self.jid, recipient: mirrored ? recipient : undefined }

    if (this.toLose > 0 && !arrival.shown) {
      this.toLose--
      this.#network.record(this.undecryptable, id)
      return
    }
    const message = this.decrypt(parcel)
    if (message && !checkEnvelope(this.#network, parcel, message)) return
    if (arrival.shown) {
      // Even a copy under a spent key needs no retry: the phone has this id, and says so again.
      if (arrival.entry) arrival.entry.copies++
    } else if (message && mirrored) {
      this.#mirror({ chat: group ?? this.#network.user(recipient)?.jid ?? '', source: 'client', message, stanza })
    } else if (message) {
      this.show(author, { chat: group ?? author.jid, source: 'client', message, stanza })
    } else {
      this.#network.record(this.undecryptable, id)
      const asks = !mirrored || this.#self !== this.#phone || this.#network.strict
      if (asks && arrival.retries < MAX_RETRIES) this.requestRetry(author, id)
      return
    }
    if (!this.autoDeliver) return
    if (!mirrored) this.sendReceipt(author, id)
    else if (this.#self !== this.#phone) this.sendReceipt(author, id, 'sender')
  }

  /** The content of a parcel, or nothing if it cannot be read. */
  decrypt({ sender, stanza, encs, group }: Parcel): proto.IMessage | undefined {
    const senderName = `${group}/${sender.jid}`
    let message: proto.IMessage | undefined
    for (const enc of encs) {
      try {
        message = proto.Message.decode(unpadRandomMax16(this.#open(sender, senderName, enc)))
        const key = message.senderKeyDistributionMessage?.axolotlSenderKeyDistributionMessage
        if (key) this.#senderKeys.accept(senderName, key)
      } catch {
        // The last node decides: a group message can do without the pairwise one if its sender key is known.
        message = undefined
      }
    }
    const { to, recipient = to, category } = stanza.attrs
    const ownCopy = sender.owner === this.#phone && !group && !category && this.#network.user(recipient) !== this.#phone
    if (message && ownCopy && !message.deviceSentMessage?.destinationJid) {
      const detail = "The copy for one of the account's own devices is not wrapped in a deviceSentMessage."
      this.#network.referee.report(sender.owner, 'own-copy', detail, stanza)
    }
    return message?.deviceSentMessage?.message ?? message
  }

  show(author: Phone, shown: Shown): void {
    const entry = this.#file(author, shown, this.entries)
    // The phone speaks for its user: a listener that answers would otherwise answer once for each device.
    if (!entry || this.#self !== this.#phone) return
    const { id } = entry
    const arrival = this.#arrival(author, id)
    const group = this.#network.groups.get(shown.chat)
    if (group) arrival.route = { from: group.jid, participant: this.#phone.lid }
    if (group || shown.chat === author.jid) {
      const { from, source, message, at } = entry
      this.#network.transcripts.add(this.#phone, group?.jid ?? from, { id, from, source, message, at })
    }
    this.#network.announce(this.#phone, entry)
  }

  sendReceipt(author: Phone, id: string, type?: 'read' | 'played' | 'retry' | 'sender', content?: BinaryNode[]): void {
    const attributes = { ...this.#arrival(author, id).route, id, type, t: seconds() }
    if (type !== 'retry' && type !== 'sender') {
      this.#network.transcripts.noteReceipt(author, id, this.#phone, type ?? 'delivered')
    }
    this.#network.deviceOf(author)?.pending.post(node('receipt', attributes, content))
  }

  /** Asks for a message again, with the keys for a new session in case the old one is beyond repair. */
  requestRetry(author: Phone, id: string, withKeys = true): void {
    const count = ++this.#arrival(author, id).retries
    const bundle = this.#self.keys.issueBundle()
    const identity = 'identity' in this.#self ? [this.#self.identity] : []
    this.sendReceipt(author, id, 'retry', [
      node('retry', { count, id, t: seconds(), v: 1 }),
      registrationNode(bundle),
      ...(withKeys ? [node('keys', {}, [...keyNodes(bundle), ...identity])] : []),
    ])
  }

  /** How this device's retry receipt for a message was addressed, if it has sent one. */
  lastRetry(author: Phone, id: string): { recipient?: string } | undefined {
    const arrival = this.#arrivals.get(`${author.number}/${id}`)
    return arrival?.retries ? { recipient: arrival.route.recipient?.toString() } : undefined
  }

  /** Drops the sender keys of others, as a new installation has none. */
  forgetKeys(): void {
    this.#senderKeys = new ReceivedSenderKeys()
  }

  #mirror(shown: Shown): void {
    const onPhone = this.#self === this.#phone
    const entry = this.#file(this.#phone, shown, onPhone ? this.mirrored : this.entries)
    if (!entry || !onPhone || !this.#network.groups.has(entry.chat)) return
    const { id, from, source, message, at } = entry
    this.#network.transcripts.add(this.#phone, entry.chat, { id, from, source, message, at })
  }

  /** Nothing is returned for an id that has been shown already. */
  #file(author: Phone, shown: Shown, list: InboxEntry[]): InboxEntry | undefined {
    const { id = '' } = shown.stanza.attrs
    const arrival = this.#arrival(author, id)
    if (arrival.shown) return undefined
    const entry = { id, from: author.number, text: textOf(shown.message), ...shown, at: Date.now(), copies: 1 }
    arrival.shown = true
    if (this.#network.recording) arrival.entry = entry
    this.#network.record(list, entry)
    return entry
  }

  #open(sender: Device, senderName: string, { attrs: { type }, content }: BinaryNode): Buffer {
    if (content instanceof Uint8Array) {
      if (type === 'skmsg') return this.#senderKeys.decrypt(senderName, content)
      if (type === 'pkmsg' || type === 'msg') return this.#self.keys.decrypt(sender.jid, { type, bytes: content })
    }
    throw new Error(`There is no ciphertext of a known type in enc type=${type}`)
  }

  #arrival(author: Phone, id: string): Arrival {
    const name = `${author.number}/${id}`
    const arrival = this.#arrivals.get(name) ?? { route: { from: this.#self.lid }, shown: false, retries: 0 }
    this.#arrivals.set(name, arrival)
    if (!this.#network.recording && this.#arrivals.size > UNRECORDED_IDS) {
      const [oldest = ''] = this.#arrivals.keys()
      this.#arrivals.delete(oldest)
    }
    return arrival
  }
}
