import { createWriteStream } from 'node:fs'
import { buffer } from 'node:stream/consumers'
import { pipeline } from 'node:stream/promises'
import type { proto, WASocket } from '@whiskeysockets/baileys'
import { chatKind } from '../platform/base/address.js'
import { SECOND, within } from '../platform/base/time.js'
import { downloadMedia, type HostedFile, type MediaRequest, MediaUnavailableError, pathOf } from './media-download.js'
import { MediaHosts } from './media-hosts.js'
import { postParcel, type Upload } from './media-upload.js'
import type { Transport } from './transport.js'
import type { MediaSource, MessageRef } from './types.js'

/** History and app state are read in memory. Phones cut them into pieces far smaller than this. */
const MAX_BLOB_BYTES = 128 * 1024 * 1024

type BlobReference = Pick<proto.IExternalBlobReference, 'mediaKey' | 'directPath' | 'fileSha256'>

const base64 = (bytes: Uint8Array | null | undefined): string => Buffer.from(bytes ?? []).toString('base64')

/** Stops waiting for a query, which itself cannot be called off. */
function unlessAborted<T>(query: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason)
    if (signal.aborted) abort()
    signal.addEventListener('abort', abort)
    query.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort))
  })
}

/** Files to and from WhatsApp's media hosts, for one session. Nothing else downloads or uploads, Baileys included. */
export class MediaTransfer {
  readonly #hosts: MediaHosts

  constructor(
    private readonly socket: WASocket,
    private readonly transport: Transport,
    private readonly stallMs: number,
  ) {
    this.#hosts = new MediaHosts(socket)
  }

  readonly upload: Upload = (parcel) =>
    this.#onAnyHost(this.transport.signal, (request, auth) => postParcel(parcel, auth, request))

  /** Streams a message's file to `path`, decrypted and verified. */
  async download(source: MediaSource, path: string, maxBytes: number, signal: AbortSignal): Promise<void> {
    const directPath = pathOf(source)
    await this.#onAnyHost(signal, (request) =>
      pipeline(downloadMedia({ ...source, directPath }, maxBytes, request), createWriteStream(path, { mode: 0o600 })),
    )
  }

  /** A chunk of history or a part of the app state, decrypted and verified. */
  async readBlob(kind: HostedFile['kind'], { mediaKey, directPath, fileSha256 }: BlobReference): Promise<Buffer> {
    const path = pathOf({ directPath: directPath ?? undefined })
    const file = { kind, directPath: path, mediaKey: base64(mediaKey), sha256: base64(fileSha256) }
    return this.#onAnyHost(this.transport.signal, (request) => buffer(downloadMedia(file, MAX_BLOB_BYTES, request)))
  }

  /** Asks the account's phone to upload an expired file again. Undefined when it cannot, or does not answer. */
  async requestReupload(ref: MessageRef, source: MediaSource, signal: AbortSignal): Promise<MediaSource | undefined> {
    const file = { mediaKey: Buffer.from(source.mediaKey, 'base64'), url: source.url, directPath: source.directPath }
    const participant = chatKind(ref.chat) === 'direct' ? undefined : ref.sender
    const asked = this.socket.updateMediaMessage({
      key: { id: ref.id, remoteJid: ref.chat, fromMe: ref.fromMe, participant },
      message: { [`${source.kind}Message`]: file },
    })
    const answered = await within(20 * SECOND, unlessAborted(asked, signal)).catch(() => undefined)
    // Baileys writes the new path into the object it was given.
    return answered && { ...source, directPath: file.directPath, url: undefined }
  }

  /** Tries each host once. Waiting and trying again is for the caller, which knows what is owed. */
  async #onAnyHost<T>(signal: AbortSignal, attempt: (request: MediaRequest, auth: string) => Promise<T>): Promise<T> {
    const { origins, auth } = await unlessAborted(this.#hosts.current(), signal)
    const failures: unknown[] = []
    for (const origin of origins) {
      try {
        return await attempt({ dispatcher: this.transport.media, origin, stallMs: this.stallMs, signal }, auth)
      } catch (error) {
        // Every host would say the same of a file that is gone or too large, but one may hold a damaged copy.
        if (signal.aborted || (error instanceof MediaUnavailableError && error.why !== 'corrupt')) throw error
        this.#hosts.demote(origin)
        failures.push(error)
      }
    }
    const passing = failures.findLast((error) => !(error instanceof MediaUnavailableError))
    if (passing) this.#hosts.forget()
    throw passing ?? failures[0]
  }
}
