import {
  type BinaryNode,
  encodeBigEndian,
  getBinaryNodeChildren,
  KEY_BUNDLE_TYPE,
  MIN_PREKEY_COUNT,
} from '@whiskeysockets/baileys'
import type { IqRequest, IqRoutes } from './iq.js'
import type { Mailbox } from './mailbox.js'
import { bare } from './signal/curve.js'
import type { KeyBundle, PreKey, SignedPreKey } from './signal/key-ring.js'
import { node, notification, requiredBytes, requiredChild, StanzaError } from './stanza.js'

export type PublishedKeys = Omit<KeyBundle, 'preKey'>

/** The public keys that a linked device leaves with the server, for others to start sessions from. */
export class PreKeyStock {
  readonly published: PublishedKeys
  readonly #mailbox: Mailbox
  /** As base64: a thousand accounts hold 812,000 of these, and a short string is far smaller than a Buffer. */
  readonly #oneTime = new Map<number, string>()
  /** Starts true, as a new device uploads at its first login without being asked. */
  #uploadDue = true

  constructor(published: PublishedKeys, mailbox: Mailbox) {
    this.published = published
    this.#mailbox = mailbox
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

  exhaust(): void {
    this.#oneTime.clear()
    this.#askForMore()
  }

  #askForMore(): void {
    this.#uploadDue = true
    this.#mailbox.post(notification('encrypt', [node('count', { value: this.count })]))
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

function readSignedPreKey(parent: BinaryNode): SignedPreKey {
  const key = requiredChild(parent, 'skey')
  return { ...readPreKey(key), signature: requiredBytes(key, 'signature') }
}

function upload({ iq, device: { preKeys }, reply }: IqRequest): void {
  if (!requiredBytes(iq, 'identity').equals(preKeys.published.identityKey)) throw new StanzaError(406, 'not-acceptable')
  preKeys.published.signedPreKey = readSignedPreKey(iq)
  preKeys.add(getBinaryNodeChildren(requiredChild(iq, 'list'), 'key').map(readPreKey))
  reply()
}

export const preKeyRoutes: IqRoutes = {
  'get encrypt count': ({ device, reply }) => reply(node('count', { value: device.preKeys.count })),
  'get encrypt digest': ({ device: { preKeys }, reply }) =>
    reply(node('digest', {}, [registrationNode(preKeys.published), ...keyNodes(preKeys.published)])),
  'set encrypt registration': upload,
  'set encrypt rotate': ({ iq, device, reply }) => {
    device.preKeys.published.signedPreKey = readSignedPreKey(requiredChild(iq, 'rotate'))
    reply()
  },
}
