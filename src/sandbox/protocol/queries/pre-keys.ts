import { createHash } from 'node:crypto'
import {
  type BinaryNode,
  encodeBigEndian,
  getBinaryNodeChildren,
  KEY_BUNDLE_TYPE,
  MIN_PREKEY_COUNT,
} from '@whiskeysockets/baileys'
import { checkKeyUpload, checkSignedPreKey } from '../../rules/login.js'
import type { PendingStanzas } from '../messages/pending-stanzas.js'
import { bare } from '../signal/curve.js'
import type { KeyBundle, PreKey, SignedPreKey } from '../signal/key-ring.js'
import { node, notification, requiredBytes, requiredChild, StanzaError } from '../stanza.js'
import type { IqRequest, IqRoutes } from './iq.js'

export type PublishedKeys = Omit<KeyBundle, 'preKey'>

/** The public keys that a linked device leaves with the server, for others to start sessions from. */
export class PreKeyStock {
  readonly published: PublishedKeys
  readonly #pending: PendingStanzas
  /** As base64: a thousand accounts hold 812,000 of these, and a short string is far smaller than a Buffer. */
  readonly #oneTime = new Map<number, string>()
  /** Starts true, as a new device uploads at its first login without being asked. */
  #uploadDue = true

  constructor(published: PublishedKeys, pending: PendingStanzas) {
    this.published = published
    this.#pending = pending
  }

  get count(): number {
    return this.#oneTime.size
  }

  add(keys: PreKey[]): void {
    for (const { keyId, publicKey } of keys) this.#oneTime.set(keyId, bare(publicKey).toString('base64'))
    this.#uploadDue = false
  }

  /** Hands each one-time key out once. When none is left, a session starts from the signed pre-key alone. */
  takeBundle(): KeyBundle {
    const [first] = this.#oneTime
    if (!first) return { ...this.published }
    const [keyId, key] = first
    this.#oneTime.delete(keyId)
    if (this.count < MIN_PREKEY_COUNT && !this.#uploadDue) this.#askForMore()
    return { ...this.published, preKey: { keyId, publicKey: Buffer.from(key, 'base64') } }
  }

  /** All that the server holds, for the device to compare with its own store. */
  digest(): BinaryNode {
    const { identityKey, signedPreKey } = this.published
    const hash = createHash('sha1')
      .update(bare(identityKey))
      .update(bare(signedPreKey.publicKey))
      .update(signedPreKey.signature)
    for (const key of this.#oneTime.values()) hash.update(key, 'base64')
    const ids = [...this.#oneTime.keys()].map((id) => node('id', {}, encodeBigEndian(id, 3)))
    const held = [node('list', {}, ids), node('hash', {}, hash.digest())]
    return node('digest', {}, [registrationNode(this.published), ...keyNodes(this.published), ...held])
  }

  exhaust(): void {
    this.#oneTime.clear()
    this.#askForMore()
  }

  #askForMore(): void {
    this.#uploadDue = true
    this.#pending.post(notification('encrypt', [node('count', { value: this.count })]))
  }
}

export function registrationNode({ registrationId }: PublishedKeys): BinaryNode {
  return node('registration', {}, encodeBigEndian(registrationId))
}

export function keyNodes({ identityKey, signedPreKey, preKey }: KeyBundle): BinaryNode[] {
  const fields = ({ keyId, publicKey }: PreKey): BinaryNode[] => [
    node('id', {}, encodeBigEndian(keyId, 3)),
    node('value', {}, bare(publicKey)),
  ]
  return [
    node('type', {}, KEY_BUNDLE_TYPE),
    node('identity', {}, bare(identityKey)),
    node('skey', {}, [...fields(signedPreKey), node('signature', {}, signedPreKey.signature)]),
    ...(preKey ? [node('key', {}, fields(preKey))] : []),
  ]
}

function readPreKey(key: BinaryNode): PreKey {
  return { keyId: requiredBytes(key, 'id').readUIntBE(0, 3), publicKey: requiredBytes(key, 'value') }
}

function readSignedPreKey(request: IqRequest, parent: BinaryNode): SignedPreKey {
  const key = requiredChild(parent, 'skey')
  const signed = { ...readPreKey(key), signature: requiredBytes(key, 'signature') }
  checkSignedPreKey(request, signed)
  return signed
}

function upload(request: IqRequest): void {
  const { iq, device, reply } = request
  const { preKeys } = device
  checkKeyUpload(request)
  if (!requiredBytes(iq, 'identity').equals(preKeys.published.identityKey)) throw new StanzaError(406, 'not-acceptable')
  preKeys.published.signedPreKey = readSignedPreKey(request, iq)
  preKeys.add(getBinaryNodeChildren(requiredChild(iq, 'list'), 'key').map(readPreKey))
  reply()
}

export const preKeyRoutes: IqRoutes = {
  'get encrypt count': ({ device, reply }) => reply(node('count', { value: device.preKeys.count })),
  'get encrypt digest': ({ device, reply }) => reply(device.preKeys.digest()),
  'set encrypt registration': upload,
  'set encrypt rotate': (request) => {
    request.device.preKeys.published.signedPreKey = readSignedPreKey(request, requiredChild(request.iq, 'rotate'))
    request.reply()
  },
}
