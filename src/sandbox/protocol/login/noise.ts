import { aesDecryptGCM, aesEncryptGCM, NOISE_MODE, NOISE_WA_HEADER, proto, sha256 } from '@whiskeysockets/baileys'
import { agree, deriveKeys, generateKeyPair, type SigningKeyPair, signingKeyPair } from '../signal/curve.js'

/** Public on purpose: a client's trusted root is process-wide, so every sandbox must have the same one. */
const ROOT_SEED = 'wagate sandbox root key'
/** In seconds. A client that checks dates takes a certificate without any for expired. */
const VALID_FROM = Date.UTC(2000, 0) / 1000
const VALID_UNTIL = Date.UTC(2100, 0) / 1000
const NO_DATA = Buffer.alloc(0)

const root = signingKeyPair(sha256(Buffer.from(ROOT_SEED)))

/** The key that a client must trust in place of WhatsApp's, in hex. */
export const ROOT_PUBLIC_KEY: string = root.public.toString('hex')

/** What is wrong with a certificate chain: one of its two signatures, the key that it vouches for, or its dates. */
export type Forgery = 'intermediate' | 'leaf' | 'key' | 'expired'

/** The server's static Noise key, and the chain that ties it to the root. */
export class ServerIdentity {
  readonly key = generateKeyPair()
  readonly certificates: Uint8Array

  constructor(forgery: Forgery | null = null) {
    const intermediate = signingKeyPair()
    const key = forgery === 'key' ? generateKeyPair().public : this.key.public
    const dates = { notBefore: VALID_FROM, notAfter: forgery === 'expired' ? VALID_FROM + 1 : VALID_UNTIL }
    const topIssuer = forgery === 'intermediate' ? signingKeyPair() : root
    const leafIssuer = forgery === 'leaf' ? signingKeyPair() : intermediate
    this.certificates = proto.CertChain.encode({
      intermediate: certify(topIssuer, { serial: 1, issuerSerial: 0, key: intermediate.public, ...dates }),
      leaf: certify(leafIssuer, { serial: 2, issuerSerial: 1, key, ...dates }),
    }).finish()
  }
}

function certify(
  issuer: SigningKeyPair,
  subject: proto.CertChain.NoiseCertificate.IDetails,
): proto.CertChain.INoiseCertificate {
  const details = proto.CertChain.NoiseCertificate.Details.encode(subject).finish()
  return { details, signature: issuer.sign(details) }
}

/** One direction of an encrypted stream. */
export class Cipher {
  readonly #key: Buffer
  #counter = 0

  constructor(key: Buffer) {
    this.#key = key
  }

  encrypt(plaintext: Uint8Array, associated: Buffer = NO_DATA): Buffer {
    return aesEncryptGCM(plaintext, this.#key, this.#nonce(), associated)
  }

  decrypt(ciphertext: Uint8Array, associated: Buffer = NO_DATA): Buffer {
    return aesDecryptGCM(ciphertext, this.#key, this.#nonce(), associated)
  }

  #nonce(): Buffer {
    const nonce = Buffer.alloc(12)
    nonce.writeUInt32BE(this.#counter++, 8)
    return nonce
  }
}

export interface Client {
  noiseKey: Buffer
  payload: proto.ClientPayload
}

/** A finished handshake. */
export interface Secured {
  client: Client
  inbound: Cipher
  outbound: Cipher
}

const RESUME_MODE = 'Noise_IK_25519_AESGCM_SHA256\0\0\0\0'
const FALLBACK_MODE = 'Noise_XXfallback_25519_AESGCM_SHA256'

/**
 * The responder's side of Noise XX, and of the shorter IK for a client that remembers the server's key. If it
 * remembers another key, IK falls back to XX.
 */
export class Handshake {
  readonly #server: ServerIdentity
  readonly #ephemeral = generateKeyPair()
  #hash: Buffer = NO_DATA
  #chainingKey: Buffer = NO_DATA
  #cipher = new Cipher(NO_DATA)

  constructor(server: ServerIdentity) {
    this.#server = server
  }

  /** With `secured`, the answer ends the handshake. Otherwise the client's next frame goes to `finish`. */
  answerHello(frame: Buffer): { answer: Uint8Array; secured?: Secured } {
    const hello = proto.HandshakeMessage.decode(frame).clientHello
    const theirs = hello?.ephemeral
    if (!theirs) throw new Error('The first frame is not a client hello')
    const resuming = Boolean(hello.static?.length)
    const client = resuming ? this.#recognise(theirs, hello) : undefined
    if (!client) this.#begin(resuming ? FALLBACK_MODE : NOISE_MODE, theirs)
    this.#mixHash(this.#ephemeral.public)
    this.#mixKey(agree(this.#ephemeral, theirs))
    const staticKey = client ? undefined : this.#seal(this.#server.key.public)
    this.#mixKey(client ? agree(this.#ephemeral, client.noiseKey) : agree(this.#server.key, theirs))
    const payload = this.#seal(this.#server.certificates)
    const serverHello = { ephemeral: this.#ephemeral.public, static: staticKey, payload }
    return { answer: proto.HandshakeMessage.encode({ serverHello }).finish(), secured: client && this.#split(client) }
  }

  finish(frame: Buffer): Secured {
    const finish = proto.HandshakeMessage.decode(frame).clientFinish
    if (!finish?.static || !finish.payload) throw new Error('The second frame is not a client finish')
    const noiseKey = this.#open(finish.static)
    this.#mixKey(agree(this.#ephemeral, noiseKey))
    return this.#split({ noiseKey, payload: proto.ClientPayload.decode(this.#open(finish.payload)) })
  }

  /** Opens an IK hello, which works only if it was sealed for this server's key. */
  #recognise(theirs: Uint8Array, hello: proto.HandshakeMessage.IClientHello): Client | undefined {
    this.#begin(RESUME_MODE, this.#server.key.public, theirs)
    try {
      this.#mixKey(agree(this.#server.key, theirs))
      const noiseKey = this.#open(hello.static ?? NO_DATA)
      this.#mixKey(agree(this.#server.key, noiseKey))
      return { noiseKey, payload: proto.ClientPayload.decode(this.#open(hello.payload ?? NO_DATA)) }
    } catch {
      return undefined
    }
  }

  #begin(mode: string, ...keys: Uint8Array[]): void {
    const name = Buffer.from(mode)
    this.#hash = name.length === 32 ? name : sha256(name)
    this.#chainingKey = this.#hash
    for (const part of [NOISE_WA_HEADER, ...keys]) this.#mixHash(part)
  }

  #split(client: Client): Secured {
    const keys = deriveKeys(NO_DATA, '', 64, this.#chainingKey)
    return { client, inbound: new Cipher(keys.subarray(0, 32)), outbound: new Cipher(keys.subarray(32)) }
  }

  #mixHash(data: Uint8Array): void {
    this.#hash = sha256(Buffer.concat([this.#hash, data]))
  }

  #mixKey(secret: Buffer): void {
    const keys = deriveKeys(secret, '', 64, this.#chainingKey)
    this.#chainingKey = keys.subarray(0, 32)
    this.#cipher = new Cipher(keys.subarray(32))
  }

  #seal(plaintext: Uint8Array): Buffer {
    const ciphertext = this.#cipher.encrypt(plaintext, this.#hash)
    this.#mixHash(ciphertext)
    return ciphertext
  }

  #open(ciphertext: Uint8Array): Buffer {
    const plaintext = this.#cipher.decrypt(ciphertext, this.#hash)
    this.#mixHash(ciphertext)
    return plaintext
  }
}
