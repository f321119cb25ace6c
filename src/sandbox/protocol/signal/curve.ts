import {
  createHash,
  createPrivateKey,
  createPublicKey,
  diffieHellman,
  generateKeyPairSync,
  hkdfSync,
  type JsonWebKey,
  type KeyObject,
  randomBytes,
  sign,
  verify,
} from 'node:crypto'

export interface KeyPair {
  /** The 32 bytes of an X25519 public key. */
  public: Buffer
  private: KeyObject
}

export interface SigningKeyPair extends KeyPair {
  sign(data: Uint8Array): Buffer
}

const X25519_PKCS8 = Buffer.from('302e020100300506032b656e04220420', 'hex')
const ED25519_PKCS8 = Buffer.from('302e020100300506032b657004220420', 'hex')
const FIELD_PRIME = 2n ** 255n - 19n
const SIGN_BIT = 0x80

// Node can encode one half of a new pair and leave the other a KeyObject, but its typings lack that overload.
// Exporting afterwards is no substitute: DER is several times slower, and a JWK export can deadlock with the collector.
const generateHalfEncoded = generateKeyPairSync as unknown as (
  type: 'x25519',
  options: { publicKeyEncoding: { format: 'jwk' } },
) => { publicKey: JsonWebKey; privateKey: KeyObject }

export function generateKeyPair(): KeyPair {
  const { publicKey, privateKey } = generateHalfEncoded('x25519', { publicKeyEncoding: { format: 'jwk' } })
  return { public: Buffer.from(publicKey.x ?? '', 'base64url'), private: privateKey }
}

/**
 * Signal signs with X25519 keys. Its signature is an Ed25519 one whose spare top bit holds the sign of the Edwards
 * point, so a pair made from an Ed25519 seed can do both jobs in native code.
 */
export function signingKeyPair(seed: Buffer = randomBytes(32)): SigningKeyPair {
  const edwards = importPrivate(ED25519_PKCS8, seed)
  const montgomery = importPrivate(X25519_PKCS8, createHash('sha512').update(seed).digest().subarray(0, 32))
  const signBit = publicBytes(edwards).readUInt8(31) & SIGN_BIT
  return {
    public: publicBytes(montgomery),
    private: montgomery,
    sign(data: Uint8Array): Buffer {
      const signature = sign(null, data, edwards)
      signature.writeUInt8(signature.readUInt8(63) | signBit, 63)
      return signature
    },
  }
}

export function verifySignature(publicKey: Uint8Array, data: Uint8Array, signature: Uint8Array): boolean {
  if (signature.length !== 64) return false
  const u = BigInt(`0x${Buffer.from(bare(publicKey)).reverse().toString('hex')}`)
  const y = ((u + FIELD_PRIME - 1n) * invert(u + 1n)) % FIELD_PRIME
  const point = Buffer.from(y.toString(16).padStart(64, '0'), 'hex').reverse()
  const plain = Buffer.from(signature)
  point.writeUInt8(point.readUInt8(31) | (plain.readUInt8(63) & SIGN_BIT), 31)
  plain.writeUInt8(plain.readUInt8(63) & ~SIGN_BIT, 63)
  return verify(null, data, importPublic('Ed25519', point), plain)
}

export function agree(ours: KeyPair, theirs: Uint8Array): Buffer {
  return diffieHellman({ privateKey: ours.private, publicKey: importPublic('X25519', bare(theirs)) })
}

export function deriveKeys(secret: Uint8Array, info: string, length: number, salt?: Uint8Array): Buffer {
  return Buffer.from(hkdfSync('sha256', secret, salt ?? Buffer.alloc(32), info, length))
}

/** A public key as Signal messages carry it: behind the type byte 5. */
export function prefixed(key: Uint8Array): Buffer {
  return Buffer.concat([Buffer.of(5), bare(key)])
}

/** A public key as stanzas carry it: without the type byte. */
export function bare(key: Uint8Array): Buffer {
  return Buffer.from(key.subarray(-32))
}

function importPrivate(header: Buffer, key: Buffer): KeyObject {
  return createPrivateKey({ key: Buffer.concat([header, key]), format: 'der', type: 'pkcs8' })
}

function importPublic(crv: 'X25519' | 'Ed25519', key: Buffer): KeyObject {
  return createPublicKey({ key: { kty: 'OKP', crv, x: key.toString('base64url') }, format: 'jwk' })
}

function publicBytes(key: KeyObject): Buffer {
  return Buffer.from(createPublicKey(key).export({ format: 'jwk' }).x ?? '', 'base64url')
}

/** The inverse in the field, by Fermat's little theorem. */
function invert(value: bigint): bigint {
  let result = 1n
  let square = value % FIELD_PRIME
  for (let exponent = FIELD_PRIME - 2n; exponent > 0n; exponent >>= 1n) {
    if (exponent & 1n) result = (result * square) % FIELD_PRIME
    square = (square * square) % FIELD_PRIME
  }
  return result
}
