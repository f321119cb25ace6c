import { aesDecryptWithIV, aesEncrypWithIV, hmacSign, proto } from '@whiskeysockets/baileys'
import { Chain } from './chain.js'
import { agree, deriveKeys, generateKeyPair, type KeyPair, prefixed } from './curve.js'

/** Signal protocol 3, as both the current and the lowest accepted version. */
export const VERSION_BYTE: Buffer = Buffer.of(0x33)
const MAC_LENGTH = 8
const KEPT_CHAINS = 5

export interface SessionStart {
  /** The X3DH agreements, in the order that both sides use. */
  agreements: Buffer[]
  baseKey: Uint8Array
  ourIdentity: Uint8Array
  theirIdentity: Uint8Array
  /** The responder starts the ratchet from its signed pre-key, and the initiator from the public half of that. */
  ratchet: { ours: KeyPair } | { theirs: Uint8Array }
}

/** One double ratchet between two devices. A message that fails to decrypt leaves it unchanged. */
export class Session {
  readonly baseKey: Buffer
  readonly #ourIdentity: Buffer
  readonly #theirIdentity: Buffer
  readonly #receiving = new Map<string, Chain>()
  #root: Buffer
  #ours: KeyPair | undefined
  #theirs: Uint8Array | undefined
  #sending: Chain | undefined
  #previousCounter = 0

  constructor({ agreements, baseKey, ourIdentity, theirIdentity, ratchet }: SessionStart) {
    this.baseKey = prefixed(baseKey)
    this.#ourIdentity = prefixed(ourIdentity)
    this.#theirIdentity = prefixed(theirIdentity)
    this.#root = deriveKeys(Buffer.concat([Buffer.alloc(32, 0xff), ...agreements]), 'WhisperText', 32)
    if ('ours' in ratchet) this.#ours = ratchet.ours
    else this.#theirs = ratchet.theirs
  }

  encrypt(plaintext: Buffer): Buffer {
    const { chain, ours } = this.#sendingChain()
    const counter = chain.index
    return chain.spend(counter, (messageKey) => {
      const { cipherKey, macKey, iv } = expand(messageKey)
      const fields = proto.SignalMessage.encode({
        ratchetKey: prefixed(ours.public),
        counter,
        previousCounter: this.#previousCounter,
        ciphertext: aesEncrypWithIV(plaintext, cipherKey, iv),
      }).finish()
      const body = Buffer.concat([VERSION_BYTE, fields])
      return Buffer.concat([body, mac(macKey, this.#ourIdentity, this.#theirIdentity, body)])
    })
  }

  decrypt(message: Uint8Array): Buffer {
    const body = message.subarray(0, -MAC_LENGTH)
    const { ratchetKey, counter, ciphertext } = proto.SignalMessage.decode(body.subarray(1))
    if (!ratchetKey || !ciphertext) throw new Error('The Signal message is incomplete')
    const open = (messageKey: Buffer): Buffer => {
      const { cipherKey, macKey, iv } = expand(messageKey)
      if (!mac(macKey, this.#theirIdentity, this.#ourIdentity, body).equals(message.subarray(-MAC_LENGTH))) {
        throw new Error('Bad MAC')
      }
      return aesDecryptWithIV(Buffer.from(ciphertext), cipherKey, iv)
    }

    const name = Buffer.from(ratchetKey).toString('base64')
    const known = this.#receiving.get(name)
    if (known) return known.spend(counter ?? 0, open)

    if (!this.#ours) throw new Error('The peer answered a message that was never sent')
    const { root, chain } = this.#step(this.#ours, ratchetKey)
    const plaintext = chain.spend(counter ?? 0, open)
    this.#root = root
    this.#theirs = Buffer.from(ratchetKey)
    this.#previousCounter = Math.max((this.#sending?.index ?? 0) - 1, 0)
    this.#sending = undefined
    this.#receiving.set(name, chain)
    const [oldest] = this.#receiving.keys()
    if (oldest && this.#receiving.size > KEPT_CHAINS) this.#receiving.delete(oldest)
    return plaintext
  }

  /** The sending half of a ratchet step waits until it is needed, which saves it on phones that only listen. */
  #sendingChain(): { chain: Chain; ours: KeyPair } {
    if (!this.#sending || !this.#ours) {
      if (!this.#theirs) throw new Error('The session has no ratchet key of the peer')
      this.#ours = generateKeyPair()
      const { root, chain } = this.#step(this.#ours, this.#theirs)
      this.#root = root
      this.#sending = chain
    }
    return { chain: this.#sending, ours: this.#ours }
  }

  #step(ours: KeyPair, theirs: Uint8Array): { root: Buffer; chain: Chain } {
    const keys = deriveKeys(agree(ours, theirs), 'WhisperRatchet', 64, this.#root)
    return { root: keys.subarray(0, 32), chain: new Chain(keys.subarray(32)) }
  }
}

function expand(messageKey: Buffer): { cipherKey: Buffer; macKey: Buffer; iv: Buffer } {
  const keys = deriveKeys(messageKey, 'WhisperMessageKeys', 80)
  return { cipherKey: keys.subarray(0, 32), macKey: keys.subarray(32, 64), iv: keys.subarray(64) }
}

function mac(key: Buffer, sender: Buffer, receiver: Buffer, body: Uint8Array): Buffer {
  return hmacSign(Buffer.concat([sender, receiver, body]), key).subarray(0, MAC_LENGTH)
}
