import { createPrivateKey, createPublicKey, diffieHellman, type KeyObject, randomBytes } from 'node:crypto'
import { Curve, generateSignalPubKey } from '@whiskeysockets/baileys'
import { LRUCache } from 'lru-cache'
import * as bridge from 'whatsapp-rust-bridge'
import { libsignalDependency, libsignalModule } from '../libsignal.js'

interface KeyPair {
  pubKey: Buffer
  privKey: Buffer
}

export interface CurveFunctions {
  /** Public keys have 33 bytes in these two, and 32 in the others. */
  generateKeyPair(): KeyPair
  calculateAgreement(publicKey: Buffer, privateKey: Buffer): Buffer
  sign(privateKey: Uint8Array, message: Uint8Array): Uint8Array
  verify(publicKey: Uint8Array, message: Uint8Array, signature: Uint8Array): boolean
}

/** A module that has moved gives no functions, which fails the trial. */
function functionsOf(load: () => CurveFunctions): CurveFunctions {
  try {
    return load()
  } catch {
    return {} as CurveFunctions
  }
}

const keys = functionsOf(() => libsignalModule('src/curve.js'))
const signatures = functionsOf(() => libsignalDependency('curve25519-js'))

export const STOCK_CURVE: CurveFunctions = {
  generateKeyPair: keys.generateKeyPair,
  calculateAgreement: keys.calculateAgreement,
  sign: signatures.sign,
  verify: signatures.verify,
}

const isBuffer = (value: unknown, length: number): boolean => Buffer.isBuffer(value) && value.length === length

const prefixed = (publicKey: Uint8Array): Buffer => Buffer.concat([Buffer.of(5), publicKey])

/** Node wants a private key to name a public half of the right length, and then works out the true one itself. */
const UNREAD_PUBLIC_HALF = Buffer.alloc(32).toString('base64url')

/** An import costs as much as an agreement, and a new session uses the same few keys for five of those. */
const RECENT_KEYS = 4

const privateKeys = new LRUCache<string, KeyObject>({
  max: RECENT_KEYS,
  memoMethod: (d) => createPrivateKey({ format: 'jwk', key: { kty: 'OKP', crv: 'X25519', x: UNREAD_PUBLIC_HALF, d } }),
})

const publicKeys = new LRUCache<string, KeyObject>({
  max: RECENT_KEYS,
  memoMethod: (x) => createPublicKey({ format: 'jwk', key: { kty: 'OKP', crv: 'X25519', x } }),
})

/** Input of an unusual shape goes to the stock function, so that it is refused in the same way as before. */
export const FAST_CURVE: CurveFunctions = {
  generateKeyPair() {
    const privKey = randomBytes(32)
    // Clamped as RFC 7748 has it, since the same bytes may be used to sign.
    privKey.writeUInt8(privKey.readUInt8(0) & 248, 0)
    privKey.writeUInt8((privKey.readUInt8(31) & 127) | 64, 31)
    const { x = '' } = privateKeys.memo(privKey.toString('base64url')).export({ format: 'jwk' })
    return { pubKey: prefixed(Buffer.from(x, 'base64url')), privKey }
  },
  // By OpenSSL as before, which refuses a key of low order where the bridge would agree on zeros.
  calculateAgreement(publicKey, privateKey) {
    if (!isBuffer(publicKey, 33) || publicKey[0] !== 5 || !isBuffer(privateKey, 32)) {
      return STOCK_CURVE.calculateAgreement(publicKey, privateKey)
    }
    return diffieHellman({
      privateKey: privateKeys.memo(privateKey.toString('base64url')),
      publicKey: publicKeys.memo(publicKey.toString('base64url', 1)),
    })
  },
  sign: (privateKey, message) =>
    isBuffer(privateKey, 32) && message instanceof Uint8Array
      ? bridge.calculateSignature(privateKey, message)
      : STOCK_CURVE.sign(privateKey, message),
  verify: (publicKey, message, signature) =>
    isBuffer(publicKey, 32) && message instanceof Uint8Array && signature instanceof Uint8Array
      ? bridge.verifySignature(prefixed(publicKey), message, signature)
      : STOCK_CURVE.verify(publicKey, message, signature),
}

type CurveFunction = keyof CurveFunctions

const MESSAGE = Buffer.from('a trial')
const OTHER_MESSAGE = Buffer.from('a forgery')

/** The stock function made this signature of `MESSAGE`. Making one at every start would take it a tenth of a second. */
const SIGNER = Buffer.from('9QP3OEcZnSMH3kNvaxHO3l44ZHoLdPIdKoMpIcJHMH8=', 'base64')
const SIGNATURE = Buffer.from(
  'Q6qXNZ455INH6EGTd2UBE7n/RFWXZZSRteE3X9LQ0EELHHPasMc33WLUYln7JbMJJ1OZCdPgb4wE+FibxrLMAw==',
  'base64',
)

function stockAgrees(pair: KeyPair, agree = STOCK_CURVE.calculateAgreement): boolean {
  const theirs = STOCK_CURVE.generateKeyPair()
  return agree(theirs.pubKey, pair.privKey).equals(STOCK_CURVE.calculateAgreement(pair.pubKey, theirs.privKey))
}

/** Each sets one function among stock or proven ones, so that its result says nothing about the other three. */
const TRIALS: Record<CurveFunction, (fast: CurveFunctions) => boolean> = {
  generateKeyPair: (fast) => stockAgrees(fast.generateKeyPair()),
  calculateAgreement: (fast) => stockAgrees(STOCK_CURVE.generateKeyPair(), fast.calculateAgreement),
  sign(fast) {
    const { pubKey, privKey } = STOCK_CURVE.generateKeyPair()
    const { verify } = passes('verify', fast) ? fast : STOCK_CURVE
    return verify(pubKey.subarray(1), MESSAGE, fast.sign(privKey, MESSAGE))
  },
  verify: (fast) => fast.verify(SIGNER, MESSAGE, SIGNATURE) && !fast.verify(SIGNER, OTHER_MESSAGE, SIGNATURE),
}

const HOMES: Record<CurveFunction, CurveFunctions> = {
  generateKeyPair: keys,
  calculateAgreement: keys,
  sign: signatures,
  verify: signatures,
}

function passes(name: CurveFunction, fast: CurveFunctions): boolean {
  try {
    return name in HOMES[name] && TRIALS[name](fast)
  } catch {
    return false
  }
}

function install(name: CurveFunction, fast: CurveFunctions): void {
  Object.assign(HOMES[name], { [name]: fast[name] })
  // Baileys bound libsignal's two at import, so its own wrappers have to be told as well.
  if (name === 'generateKeyPair') {
    Curve.generateKeyPair = () => {
      const { pubKey, privKey } = fast.generateKeyPair()
      return { private: privKey, public: pubKey.subarray(1) }
    }
  } else if (name === 'calculateAgreement') {
    Curve.sharedKey = (privateKey, publicKey) =>
      fast.calculateAgreement(generateSignalPubKey(publicKey) as Buffer, privateKey as Buffer) as Buffer<ArrayBuffer>
  }
}

/**
 * libsignal parses DER for each key agreement and checks signatures in JavaScript, at many times the cost of
 * the same operations from Node's JWK import and from the Rust library that Baileys loads anyway. This puts each of
 * those in place if it passes its trial, and returns the names of the ones that did not, which stay as they were.
 */
export function speedUpCurve(fast = FAST_CURVE): CurveFunction[] {
  const failed: CurveFunction[] = []
  for (const name of Object.keys(TRIALS) as CurveFunction[]) {
    if (HOMES[name][name] === fast[name]) continue
    if (passes(name, fast)) install(name, fast)
    else failed.push(name)
  }
  return failed
}
