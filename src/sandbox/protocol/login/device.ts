import { jidEncode } from '@whiskeysockets/baileys'
import type { Call } from '../../people/call.js'
import type { LinkedDevice } from '../../people/linked-device.js'
import type { Letter } from '../../people/outgoing.js'
import type { Phone } from '../../people/phone.js'
import { PendingStanzas } from '../messages/pending-stanzas.js'
import { PreKeyStock, type PublishedKeys } from '../queries/pre-keys.js'

/** How a client describes itself when it pairs; the phone shows this under "Linked devices". */
export interface Browser {
  /** For example `Mac OS`. */
  os: string
  /** For example `CHROME`. */
  platform: string
}

export interface DeviceRegistration {
  noiseKey: Buffer
  keys: PublishedKeys
  browser: Browser
}

/** A client that is paired with an account. Each pairing makes a new one, so nothing of an earlier one carries over. */
export class Device {
  readonly owner: Phone
  readonly id: number
  readonly noiseKey: Buffer
  readonly browser: Browser
  readonly pending = new PendingStanzas()
  readonly preKeys: PreKeyStock
  /** The calls that it can still reject, by id. */
  readonly ringing = new Map<string, Call>()
  /** Whether the account's phone has sent what it sends after the first login. */
  welcomed = false
  /** The ids of each user's devices, as the server last listed them for this client, and from when it must use each. */
  readonly deviceLists = new Map<Phone, Map<number, number>>()
  /** The devices whose keys it has asked for in vain. */
  readonly deniedKeys = new WeakSet<Phone | LinkedDevice>()
  readonly #letters = new Map<string, Letter>()

  constructor(owner: Phone, id: number, { noiseKey, keys, browser }: DeviceRegistration) {
    this.owner = owner
    this.id = id
    this.noiseKey = noiseKey
    this.browser = browser
    this.preKeys = new PreKeyStock(keys, this.pending)
  }

  get jid(): string {
    return jidEncode(this.owner.number, 's.whatsapp.net', this.id)
  }

  get lid(): string {
    return this.owner.lid.replace('@', `:${this.id}@`)
  }

  /** Keeps the plaintext of a message for this device, which may ask its author for it again. */
  remember(letter: Letter): void {
    this.#letters.set(`${letter.author.number}/${letter.id}`, letter)
  }

  recall(author: Phone, id: string): Letter | undefined {
    return this.#letters.get(`${author.number}/${id}`)
  }

  forget(letter: Letter): void {
    this.#letters.delete(`${letter.author.number}/${letter.id}`)
  }
}
