import { createCipheriv, createHash, createHmac, randomBytes } from 'node:crypto'
import { createWriteStream } from 'node:fs'
import { pipeline } from 'node:stream/promises'
import {
  aesDecryptWithIV,
  aesEncrypWithIV,
  hkdfInfoKey,
  hmacSign,
  normalizeMessageContent,
  type proto,
  sha256,
} from '@whiskeysockets/baileys'
import { deriveKeys } from '../signal/curve.js'

const MEDIA_KINDS = ['image', 'video', 'audio', 'document', 'sticker', 'ptv'] as const
const MAC_LENGTH = 10

export type MediaKind = (typeof MEDIA_KINDS)[number]

/** A chunk of history, or a snapshot or patch of the app state. */
export type BlobKind = 'md-msg-hist' | 'md-app-state'

/** The fields that every kind of media message has. */
export type MediaFile = Pick<
  proto.Message.IImageMessage,
  'url' | 'directPath' | 'mediaKey' | 'fileSha256' | 'fileEncSha256' | 'fileLength'
>

export function mediaIn(message: proto.IMessage): { kind: MediaKind; file: MediaFile } | undefined {
  const content = normalizeMessageContent(message)
  const header = content?.interactiveMessage?.header as proto.IMessage | null | undefined
  for (const kind of MEDIA_KINDS) {
    const file = content?.[`${kind}Message`] ?? header?.[`${kind}Message`]
    if (file) return { kind, file }
  }
  return undefined
}

/** Encrypts a stream into a file under a new key, and returns what a message must say about it. */
export async function encryptMedia(kind: MediaKind, source: AsyncIterable<Buffer>, path: string): Promise<MediaFile> {
  const mediaKey = randomBytes(32)
  const { iv, cipherKey, macKey } = expand(kind, mediaKey)
  const cipher = createCipheriv('aes-256-cbc', cipherKey, iv)
  const mac = createHmac('sha256', macKey).update(iv)
  const plainHash = createHash('sha256')
  const encryptedHash = createHash('sha256')
  let fileLength = 0

  const account = (block: Buffer): Buffer => {
    mac.update(block)
    encryptedHash.update(block)
    return block
  }
  async function* encrypted(): AsyncGenerator<Buffer> {
    for await (const chunk of source) {
      fileLength += chunk.length
      plainHash.update(chunk)
      yield account(cipher.update(chunk))
    }
    yield account(cipher.final())
    const tag = mac.digest().subarray(0, MAC_LENGTH)
    encryptedHash.update(tag)
    yield tag
  }
  await pipeline(encrypted, createWriteStream(path))
  return { mediaKey, fileLength, fileSha256: plainHash.digest(), fileEncSha256: encryptedHash.digest() }
}

/** The same for bytes in memory, at once, so that what announces them keeps its place among other stanzas. */
export function encryptBlob(kind: BlobKind, plain: Uint8Array): { encrypted: Buffer; file: MediaFile } {
  const mediaKey = randomBytes(32)
  const { iv, cipherKey, macKey } = expand(kind, mediaKey)
  const content = Buffer.from(plain)
  const body = aesEncrypWithIV(content, cipherKey, iv)
  const encrypted = Buffer.concat([body, hmacSign(Buffer.concat([iv, body]), macKey).subarray(0, MAC_LENGTH)])
  const hashes = { fileSha256: sha256(content), fileEncSha256: sha256(encrypted) }
  return { encrypted, file: { mediaKey, fileLength: content.length, ...hashes } }
}

/** Decrypts a file with the checks that a phone makes before it shows one. */
export function decryptMedia(kind: MediaKind, { mediaKey, fileSha256 }: MediaFile, encrypted: Buffer): Buffer {
  if (!mediaKey || !fileSha256) throw new Error('The message lacks the key or the hash of its file')
  const { iv, cipherKey, macKey } = expand(kind, mediaKey)
  const body = encrypted.subarray(0, -MAC_LENGTH)
  const tag = hmacSign(Buffer.concat([iv, body]), macKey).subarray(0, MAC_LENGTH)
  if (!tag.equals(encrypted.subarray(-MAC_LENGTH))) throw new Error("The file does not match the message's key")
  const plain = aesDecryptWithIV(body, cipherKey, iv)
  if (!sha256(plain).equals(fileSha256)) throw new Error("The file does not match the message's hash")
  return plain
}

function expand(kind: MediaKind | BlobKind, mediaKey: Uint8Array): { iv: Buffer; cipherKey: Buffer; macKey: Buffer } {
  const keys = deriveKeys(mediaKey, hkdfInfoKey(kind), 80)
  return { iv: keys.subarray(0, 16), cipherKey: keys.subarray(16, 48), macKey: keys.subarray(48) }
}
