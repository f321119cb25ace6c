import { createCipheriv, createHash, createHmac, randomBytes } from 'node:crypto'
import { createReadStream, createWriteStream } from 'node:fs'
import { rm, stat } from 'node:fs/promises'
import { pipeline } from 'node:stream/promises'
import { DEFAULT_ORIGIN, getMediaKeys, unixTimestampSeconds } from '@whiskeysockets/baileys'
import { MAC_BYTES, type MediaRequest } from './media-download.js'
import type { MediaKind } from './types.js'

/** A host may think about a large file for this many times as long as it may otherwise stay silent. */
const UPLOAD_PATIENCE = 3

/** A file as it goes to the host. */
export interface Parcel {
  path: string
  kind: MediaKind
  sha256: Buffer
  forChannel: boolean
}

export interface Uploaded {
  url?: string
  directPath: string
  /** What a channel post names its file by. */
  handle?: string
}

export type Upload = (parcel: Parcel) => Promise<Uploaded>

/** Sends a file to one host, at the path that whatsmeow uses. Baileys has none for channels (#2434). */
export async function postParcel(
  { path, kind, sha256, forChannel }: Parcel,
  auth: string,
  { dispatcher, origin, stallMs, signal }: MediaRequest,
): Promise<Uploaded> {
  const type = kind === 'sticker' ? 'image' : kind
  const token = sha256.toString('base64url')
  const folder = forChannel ? `newsletter/newsletter-${type}` : `mms/${type}`
  const { size } = await stat(path)
  const file = createReadStream(path).on('error', () => {})
  try {
    const { statusCode, body } = await dispatcher.request({
      origin,
      path: `/${folder}/${token}?${new URLSearchParams({ auth, token })}`,
      method: 'POST',
      signal,
      headers: {
        origin: DEFAULT_ORIGIN,
        referer: `${DEFAULT_ORIGIN}/`,
        'content-type': 'application/octet-stream',
        'content-length': String(size),
      },
      body: file,
      headersTimeout: UPLOAD_PATIENCE * stallMs,
      bodyTimeout: stallMs,
    })
    const text = await body.text()
    if (statusCode !== 200) throw new Error(`the media host answered ${statusCode}`)
    const answer = JSON.parse(text) as { url?: string; direct_path?: string; handle?: string }
    if (!answer.direct_path) throw new Error('the media host did not say where it put the file')
    return { url: answer.url, directPath: answer.direct_path, handle: answer.handle }
  } finally {
    file.destroy()
  }
}

/**
 * Encrypts the file at `path` beside it, uploads that, and gives the fields by which a message names it. Baileys' own
 * way leaves copies in the system's temporary folder, often memory, and a full one there ends the process.
 */
export async function uploadMedia(kind: MediaKind, path: string, upload: Upload) {
  const mediaKey = randomBytes(32)
  const { cipherKey, iv, macKey } = await getMediaKeys(mediaKey, kind)
  const cipher = createCipheriv('aes-256-cbc', cipherKey, iv)
  const mac = createHmac('sha256', macKey ?? '').update(iv)
  const plainHash = createHash('sha256')
  const sealedHash = createHash('sha256')
  let fileLength = 0

  function counted(sealed: Buffer): Buffer {
    mac.update(sealed)
    sealedHash.update(sealed)
    return sealed
  }
  async function* encrypt(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
    for await (const chunk of chunks) {
      fileLength += chunk.length
      plainHash.update(chunk)
      yield counted(cipher.update(chunk))
    }
    yield counted(cipher.final())
    const tag = mac.digest().subarray(0, MAC_BYTES)
    sealedHash.update(tag)
    yield tag
  }

  const sealedPath = `${path}.${randomBytes(4).toString('hex')}.enc`
  try {
    await pipeline(createReadStream(path), encrypt, createWriteStream(sealedPath, { mode: 0o600 }))
    const fileEncSha256 = sealedHash.digest()
    const hosted = await upload({ path: sealedPath, kind, sha256: fileEncSha256, forChannel: false })
    return {
      url: hosted.url,
      directPath: hosted.directPath,
      mediaKey,
      mediaKeyTimestamp: unixTimestampSeconds(),
      fileEncSha256,
      fileSha256: plainHash.digest(),
      fileLength,
    }
  } finally {
    await rm(sealedPath, { force: true })
  }
}

/** For a channel, whose posts are not encrypted. */
export async function uploadPlain(kind: MediaKind, path: string, upload: Upload) {
  const hash = createHash('sha256')
  let fileLength = 0
  for await (const chunk of createReadStream(path) as AsyncIterable<Buffer>) {
    hash.update(chunk)
    fileLength += chunk.length
  }
  const fileSha256 = hash.digest()
  const hosted = await upload({ path, kind, sha256: fileSha256, forChannel: true })
  return { url: hosted.url, directPath: hosted.directPath, fileSha256, fileLength }
}
