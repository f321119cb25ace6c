import { randomBytes } from 'node:crypto'
import {
  aesDecryptCTR,
  aesDecryptGCM,
  aesEncryptCTR,
  type BinaryNode,
  derivePairingCodeKey,
  getBinaryNodeChild,
} from '@whiskeysockets/baileys'
import { SandboxError } from '../../errors.js'
import type { Phone } from '../../people/phone.js'
import { agree, deriveKeys, generateKeyPair } from '../signal/curve.js'
import { node, notification, requiredBytes, requiredChild } from '../stanza.js'
import type { Newcomer } from './newcomer.js'

/** What a client leaves with the server when it shows a code. The code itself never travels. */
export interface CodeRequest {
  number: string
  ref: Buffer
  wrappedKey: Buffer
}

const TAG = 'link_code_companion_reg'

/** The phone's side of pairing by code: both sides swap keys wrapped in the code, and reach what a QR would carry. */
export async function agreeOnSecret(
  newcomer: Newcomer,
  { ref, wrappedKey }: CodeRequest,
  phone: Phone,
  code: string,
): Promise<Buffer> {
  const ephemeral = generateKeyPair()
  const [theirs, ours] = await Promise.all([unwrap(wrappedKey, code), wrap(ephemeral.public, code)])
  const hello = notification(TAG, [
    node(TAG, { stage: 'primary_hello' }, [
      node('link_code_pairing_ref', {}, ref),
      node('primary_identity_pub', {}, phone.keys.identity.public),
      node('link_code_pairing_wrapped_primary_ephemeral_pub', {}, ours),
    ]),
  ])
  const finish = requiredChild(await newcomer.ask(hello, isFinish), TAG)

  const shared = agree(ephemeral, theirs)
  const bundle = openBundle(requiredBytes(finish, 'link_code_pairing_wrapped_key_bundle'), shared)
  const identities = agree(phone.keys.identity, requiredBytes(finish, 'companion_identity_public'))
  // The bundle holds both identity keys and then the client's share of randomness.
  return deriveKeys(Buffer.concat([shared, identities, bundle.subarray(64)]), 'adv_secret', 32)
}

function isFinish(stanza: BinaryNode): boolean {
  return getBinaryNodeChild(stanza, TAG)?.attrs.stage === 'companion_finish'
}

async function wrap(key: Buffer, code: string): Promise<Buffer> {
  const salt = randomBytes(32)
  const iv = randomBytes(16)
  return Buffer.concat([salt, iv, aesEncryptCTR(key, await derivePairingCodeKey(code, salt), iv)])
}

async function unwrap(wrapped: Buffer, code: string): Promise<Buffer> {
  const key = await derivePairingCodeKey(code, wrapped.subarray(0, 32))
  return aesDecryptCTR(wrapped.subarray(48), key, wrapped.subarray(32, 48))
}

/** A wrong code unwraps to a wrong key without complaint; this is the first step at which it shows. */
function openBundle(sealed: Buffer, shared: Buffer): Buffer {
  const key = deriveKeys(shared, 'link_code_pairing_key_bundle_encryption_key', 32, sealed.subarray(0, 32))
  try {
    return aesDecryptGCM(sealed.subarray(44), key, sealed.subarray(32, 44), Buffer.alloc(0))
  } catch {
    throw new SandboxError('invalid_code', 'Wrong pairing code: it is not the one that the client shows')
  }
}
