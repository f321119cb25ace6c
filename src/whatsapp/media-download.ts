import { createDecipheriv, createHash, createHmac } from 'node:crypto'
import { DEFAULT_ORIGIN, getMediaKeys } from '@whiskeysockets/baileys'
import type { Dispatcher } from 'undici'
import type { MediaKind, MediaSource } from './types.js'

export const MAC_BYTES = 10

/** A message's file, a chunk of history, or a part of the app state. Bytes are base64. */
export interface HostedFile extends Pick<MediaSource, 'mediaKey' | 'directPath' | 'url' | 'sha256'> {
  kind: MediaKind | 'md-msg-hist' | 'md-app-state'
}

/** A download that trying again will not mend. `expired` can be mended once, by asking the phone to upload again. */
export class MediaUnavailableError extends Error {
  constructor(
    readonly why: 'expired' | 'no_path' | 'corrupt' | 'too_large',
    message: string,
  ) {
    super(message)
  }
}

/**
 * What to ask a media host for. The host in `url` is never used: the sender chooses it, and even WhatsApp's own apps
 * put dead ones there (Baileys #1085, #1557).
 */
export function pathOf({ directPath, url }: Pick<HostedFile, 'directPath' | 'url'>): string {
  const address = directPath?.startsWith('/') ? `https://host${directPath}` : (url ?? '')
  const { pathname = '', search = '' } = URL.canParse(address) ? new URL(address) : {}
  if (!/^\/./.test(pathname)) throw new MediaUnavailableError('no_path', 'the message does not say where its file is')
  return pathname + search
}

async function* decrypt(encrypted: AsyncIterable<Buffer>, source: HostedFile, maxBytes: number): AsyncIterable<Buffer> {
  const { cipherKey, iv, macKey } = await getMediaKeys(Buffer.from(source.mediaKey, 'base64'), source.kind)
  const cipher = createDecipheriv('aes-256-cbc', cipherKey, iv)
  const mac = createHmac('sha256', macKey ?? '').update(iv)
  const hash = createHash('sha256')
  const corrupt = new MediaUnavailableError('corrupt', 'the file does not match the checksum it was sent with')
  // The MAC is the last ten bytes, so that many are always held back.
  let held: Buffer = Buffer.alloc(0)
  let size = 0
  for await (const chunk of encrypted) {
    const whole = chunk.length >= MAC_BYTES
    const data = whole ? chunk : Buffer.concat([held, chunk])
    const cut = Math.max(0, data.length - MAC_BYTES)
    for (const part of whole ? [held, data.subarray(0, cut)] : [data.subarray(0, cut)]) {
      mac.update(part)
      const plain = cipher.update(part)
      hash.update(plain)
      size += plain.length
      if (plain.length) yield plain
    }
    held = data.subarray(cut)
    if (size > maxBytes) throw new MediaUnavailableError('too_large', 'the file is larger than maxMediaSizeMB')
  }
  if (!mac.digest().subarray(0, MAC_BYTES).equals(held)) throw corrupt
  let last: Buffer
  try {
    last = cipher.final()
  } catch {
    throw corrupt
  }
  if (source.sha256 && hash.update(last).digest('base64') !== source.sha256) throw corrupt
  yield last
}

export interface MediaRequest {
  dispatcher: Dispatcher
  origin: string
  /** How long the host may stay silent. */
  stallMs: number
  signal: AbortSignal
}

/** A file from one host, decrypted. It has been verified only once the last piece has been read. */
export async function* downloadMedia(
  source: HostedFile,
  maxBytes: number,
  { dispatcher, origin, stallMs, signal }: MediaRequest,
): AsyncIterable<Buffer> {
  const { statusCode, body } = await dispatcher.request({
    origin,
    path: pathOf(source),
    method: 'GET',
    signal,
    headers: { origin: DEFAULT_ORIGIN, referer: `${DEFAULT_ORIGIN}/` },
    headersTimeout: stallMs,
    bodyTimeout: stallMs,
  })
  // A host can cut the connection before the reading has begun, which then reports it.
  body.on('error', () => {})
  try {
    if (statusCode === 200) return yield* decrypt(body, source, maxBytes)
    const message = `the media host answered ${statusCode}`
    throw [403, 404, 410].includes(statusCode) ? new MediaUnavailableError('expired', message) : new Error(message)
  } finally {
    body.destroy()
  }
}
