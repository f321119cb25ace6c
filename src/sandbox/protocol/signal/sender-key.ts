import { randomBytes, randomInt } from 'node:crypto'
import { aesDecryptWithIV, aesEncrypWithIV, proto } from '@whiskeysockets/baileys'
import { Chain } from './chain.js'
import { deriveKeys, prefixed, signingKeyPair, verifySignature } from './curve.js'
import type { Ciphertext } from './key-ring.js'
import { VERSION_BYTE } from './session.js'

const SIGNATURE_LENGTH = 64

/** The key with which a phone encrypts a message once for a whole group. */
export class SenderKey {
  readonly #id = randomInt(1, 2 ** 31)
  readonly #chain = new Chain(randomBytes(32))
  readonly #signer = signingKeyPair()

  /** What a member needs to read every message from the next one on. */
  distribution(): Buffer {
    const fields = proto.SenderKeyDistributionMessage.encode({
      id: this.#id,
      iteration: this.#chain.index,
      chainKey: this.#chain.key,
      signingKey: prefixed(this.#signer.public),
    }).finish()
    return Buffer.concat([VERSION_BYTE, fields])
  }

  encrypt(plaintext: Buffer): Ciphertext {
    const iteration = this.#chain.index
    const ciphertext = this.#chain.spend(iteration, (messageKey) => aesEncrypWithIV(plaintext, ...expand(messageKey)))
    const fields = proto.SenderKeyMessage.encode({ id: this.#id, iteration, ciphertext }).finish()
    const body = Buffer.concat([VERSION_BYTE, fields])
    return { type: 'skmsg', bytes: Buffer.concat([body, this.#signer.sign(body)]) }
  }
}

/** The sender keys that other devices have given to a phone. `sender` names a device in one group. */
export class ReceivedSenderKeys {
  readonly #keys = new Map<string, { chain: Chain; signingKey: Uint8Array }>()

  accept(sender: string, distribution: Uint8Array): void {
    const { id, iteration, chainKey, signingKey } = proto.SenderKeyDistributionMessage.decode(distribution.subarray(1))
    if (!chainKey || !signingKey) throw new Error('The sender key is incomplete')
    this.#keys.set(`${sender}/${id}`, { chain: new Chain(chainKey, iteration ?? 0), signingKey })
  }

  decrypt(sender: string, message: Uint8Array): Buffer {
    const body = message.subarray(0, -SIGNATURE_LENGTH)
    const { id, iteration, ciphertext } = proto.SenderKeyMessage.decode(body.subarray(1))
    const key = this.#keys.get(`${sender}/${id}`)
    if (!key || !ciphertext) throw new Error(`There is no sender key of ${sender}`)
    if (!verifySignature(key.signingKey, body, message.subarray(-SIGNATURE_LENGTH))) throw new Error('Bad signature')
    return key.chain.spend(iteration ?? 0, (messageKey) =>
      aesDecryptWithIV(Buffer.from(ciphertext), ...expand(messageKey)),
    )
  }
}

function expand(messageKey: Buffer): [cipherKey: Buffer, iv: Buffer] {
  const keys = deriveKeys(messageKey, 'WhisperGroup', 48)
  return [keys.subarray(16), keys.subarray(0, 16)]
}
