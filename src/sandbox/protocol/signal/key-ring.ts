import { randomInt } from 'node:crypto'
import { proto } from '@whiskeysockets/baileys'
import { agree, generateKeyPair, type KeyPair, prefixed, type SigningKeyPair, signingKeyPair } from './curve.js'
import { Session, VERSION_BYTE } from './session.js'

export interface PreKey {
  keyId: number
  publicKey: Uint8Array
}

export interface SignedPreKey extends PreKey {
  signature: Uint8Array
}

/** What one device needs to start a session with another. */
export interface KeyBundle {
  registrationId: number
  identityKey: Uint8Array
  signedPreKey: SignedPreKey
  preKey?: PreKey
}

export interface Ciphertext {
  type: 'pkmsg' | 'msg' | 'skmsg'
  bytes: Uint8Array
}

interface Peer {
  session: Session
  /** Set while the peer has yet to answer in a session that we began: each message then repeats how to build it. */
  invitation?: proto.IPreKeySignalMessage
}

const SIGNED_PRE_KEY_ID = 1
const KEPT_SESSIONS = 40

/**
 * A phone's Signal keys and pairwise sessions.
 *
 * The sandbox does not use the libsignal that Baileys loads. That one queues work process-wide and prints keys, which
 * would entangle the sandbox with a client in the same process; this one is synchronous and shares nothing.
 */
export class KeyRing {
  readonly identity: SigningKeyPair = signingKeyPair()
  readonly #registrationId = randomInt(1, 16_384)
  readonly #signedPreKey = generateKeyPair()
  readonly #signature = this.identity.sign(prefixed(this.#signedPreKey.public))
  readonly #preKeys = new Map<number, KeyPair>()
  /** By device address; the session in use comes first. */
  readonly #peers = new Map<string, Peer[]>()
  #lastPreKeyId = 0

  /** A bundle with a one-time pre-key made for the occasion. */
  issueBundle(): KeyBundle {
    const keyId = ++this.#lastPreKeyId
    const preKey = generateKeyPair()
    this.#preKeys.set(keyId, preKey)
    return {
      registrationId: this.#registrationId,
      identityKey: this.identity.public,
      signedPreKey: { keyId: SIGNED_PRE_KEY_ID, publicKey: this.#signedPreKey.public, signature: this.#signature },
      preKey: { keyId, publicKey: preKey.public },
    }
  }

  hasSession(address: string): boolean {
    return this.#peers.has(address)
  }

  startSession(address: string, { identityKey, signedPreKey, preKey }: KeyBundle): void {
    const base = generateKeyPair()
    const session = new Session({
      agreements: [
        agree(this.identity, signedPreKey.publicKey),
        agree(base, identityKey),
        agree(base, signedPreKey.publicKey),
        ...(preKey ? [agree(base, preKey.publicKey)] : []),
      ],
      baseKey: base.public,
      ourIdentity: this.identity.public,
      theirIdentity: identityKey,
      ratchet: { theirs: signedPreKey.publicKey },
    })
    const invitation: proto.IPreKeySignalMessage = {
      registrationId: this.#registrationId,
      identityKey: prefixed(this.identity.public),
      baseKey: session.baseKey,
      signedPreKeyId: signedPreKey.keyId,
      preKeyId: preKey?.keyId,
    }
    this.#prefer(address, { session, invitation })
  }

  encrypt(address: string, plaintext: Buffer): Ciphertext {
    const peer = this.#peers.get(address)?.[0]
    if (!peer) throw new Error(`There is no session with ${address}`)
    const message = peer.session.encrypt(plaintext)
    if (!peer.invitation) return { type: 'msg', bytes: message }
    const fields = proto.PreKeySignalMessage.encode({ ...peer.invitation, message }).finish()
    return { type: 'pkmsg', bytes: Buffer.concat([VERSION_BYTE, fields]) }
  }

  decrypt(address: string, { type, bytes }: Ciphertext): Buffer {
    if (type === 'pkmsg') return this.#acceptInvitation(address, proto.PreKeySignalMessage.decode(bytes.subarray(1)))
    const failures: unknown[] = []
    for (const { session } of this.#peers.get(address) ?? []) {
      try {
        return this.#decryptWith(address, session, bytes)
      } catch (error) {
        failures.push(error)
      }
    }
    throw new AggregateError(failures, `No session with ${address} decrypts the message`)
  }

  #acceptInvitation(address: string, { baseKey, identityKey, preKeyId, message }: proto.IPreKeySignalMessage): Buffer {
    if (!baseKey || !identityKey || !message) throw new Error('The pre-key message is incomplete')
    const known = this.#peers.get(address)?.find(({ session }) => session.baseKey.equals(baseKey))
    if (known) return this.#decryptWith(address, known.session, message)

    const preKey = this.#preKeys.get(preKeyId ?? 0)
    if (preKeyId && !preKey) throw new Error(`Pre-key ${preKeyId} is spent or was never issued`)
    const session = new Session({
      agreements: [
        agree(this.#signedPreKey, identityKey),
        agree(this.identity, baseKey),
        agree(this.#signedPreKey, baseKey),
        ...(preKey ? [agree(preKey, baseKey)] : []),
      ],
      baseKey,
      ourIdentity: this.identity.public,
      theirIdentity: identityKey,
      ratchet: { ours: this.#signedPreKey },
    })
    const plaintext = this.#decryptWith(address, session, message)
    this.#preKeys.delete(preKeyId ?? 0)
    return plaintext
  }

  /** The session that the peer last used is the one it is sure to hold, so replies go there. */
  #decryptWith(address: string, session: Session, message: Uint8Array): Buffer {
    const plaintext = session.decrypt(message)
    this.#prefer(address, { session })
    return plaintext
  }

  #prefer(address: string, peer: Peer): void {
    const others = (this.#peers.get(address) ?? []).filter(({ session }) => session !== peer.session)
    this.#peers.set(address, [peer, ...others].slice(0, KEPT_SESSIONS))
  }
}
