import type { Readable } from 'node:stream'
import { badRequest, invalidField, messageOf, Refusal } from '../../platform/base/errors.js'
import { parseUrl } from '../../platform/net/address-policy.js'
import { type Download, discard, type HttpClient, unreachable } from '../../platform/net/http-client.js'
import type { OutgoingFile } from '../../whatsapp/types.js'
import { prepareAudio } from './audio.js'
import type { Conversions } from './conversions.js'
import { type Origin, prepareDocument } from './documents.js'
import type { Ffmpeg } from './ffmpeg.js'
import { storeProblem } from './file-store.js'
import { prepareImage, prepareProfilePicture } from './pictures.js'
import { readablePicture } from './rare-pictures.js'
import { MB, type Scratch, saveLimited, type Workspace } from './scratch.js'
import type { MediaLimits } from './shelf.js'
import { prepareSticker } from './stickers.js'
import type { SignedLink, StoredFile } from './stored-files.js'
import { prepareVideo } from './videos.js'
import type { Workbench } from './workbench.js'

export interface FileRequest {
  type: 'image' | 'video' | 'audio' | 'document' | 'sticker' | 'gif'
  url: string
  /** The stored file that `url` named when the send was queued. It outlasts the URL and the key that signed it. */
  storedId?: string
  /** The request's name for the file, unless that is `mediaUrl`. */
  field?: string
  mimeType?: string
  fileName?: string
  /** For audio. True unless it is given as false. */
  voiceNote?: boolean
}

type Source = Pick<FileRequest, 'url' | 'storedId'>

export interface OutgoingContext {
  http: HttpClient
  scratch: Scratch
  ffmpeg: Ffmpeg
  conversions: Conversions
  limits(): MediaLimits
  follow(url: URL): Promise<SignedLink | undefined>
  find(mediaId: string): Promise<StoredFile | undefined>
}

/** Pictures are decoded in memory, so they have a limit of their own. */
const MAX_PICTURE_MB = 16

const gone = (field: string) => badRequest('media_gone', `${field} names a stored file that has been deleted`)

const expired = (field: string) => badRequest('media_url_expired', `${field} has expired`, 'Upload the file again.')

/** The converters call every file `mediaUrl`. */
const naming = (field: string, error: unknown): unknown =>
  error instanceof Refusal
    ? new Refusal(error.status, error.code, error.message.replace(/^mediaUrl/, field), error.hint)
    : error

/** Only a failure to read is worth another try; one to write is ours. */
async function* reading(body: Readable, field: string): AsyncIterable<Buffer> {
  try {
    yield* body
  } catch (error) {
    if (error instanceof Refusal) throw error
    throw unreachable(`${field} broke off while it was fetched: ${messageOf(error)}`)
  }
}

/** Turns the URLs that clients name into files that WhatsApp takes. */
export class OutgoingFiles {
  constructor(private readonly context: OutgoingContext) {}

  async check(address: string, field: string): Promise<StoredFile | undefined> {
    const link = await this.context.follow(parseUrl(address, field))
    if (!link) return void (await this.context.http.check(address, field))
    if (!link.file) throw gone(field)
    if (link.expired) throw expired(field)
    return link.file
  }

  prepare(request: FileRequest, tenantId: string): Promise<{ file: OutgoingFile; dispose(): Promise<void> }> {
    const { type, field = 'mediaUrl' } = request
    return this.#inWorkspace(async (workspace) => {
      const path = workspace.path('source')
      const origin = await this.#fetch(request, field, tenantId, path, type === 'image' || type === 'sticker')
      const bench = this.#bench(workspace, tenantId)
      const converters: Record<FileRequest['type'], () => Promise<OutgoingFile>> = {
        image: () => this.#asPicture(path, bench, (picture) => prepareImage(picture, workspace)),
        sticker: () => this.#asPicture(path, bench, (picture) => prepareSticker(picture, workspace)),
        video: () => prepareVideo(path, bench),
        // What WhatsApp calls a GIF is an MP4 that loops.
        gif: () => prepareVideo(path, bench),
        audio: () => bench.inTurn('sound', () => prepareAudio(path, request.voiceNote ?? true, bench)),
        document: () => prepareDocument(path, request, origin, bench),
      }
      return { file: await converters[type]().catch((error: unknown) => Promise.reject(naming(field, error))) }
    })
  }

  preparePicture(url: string, tenantId: string, field: string): Promise<{ path: string; dispose(): Promise<void> }> {
    return this.#inWorkspace(async (workspace) => {
      const path = workspace.path('source')
      await this.#fetch({ url }, field, tenantId, path, true)
      const squaring = this.#asPicture(path, this.#bench(workspace, tenantId), (picture) =>
        prepareProfilePicture(picture, field, workspace),
      )
      return { path: await squaring.catch((error: unknown) => Promise.reject(naming(field, error))) }
    })
  }

  #bench(workspace: Workspace, tenantId: string): Workbench {
    const { ffmpeg, conversions, limits } = this.context
    const maxBytes = limits().maxMediaSizeMB * MB
    return { workspace, ffmpeg, maxBytes, inTurn: (kind, work) => conversions.inTurn(tenantId, kind, work) }
  }

  #asPicture<T>(path: string, bench: Workbench, work: (picture: string) => Promise<T>): Promise<T> {
    return bench.inTurn('picture', async () => work(await readablePicture(path, bench, this.context.conversions)))
  }

  async #inWorkspace<T>(work: (workspace: Workspace) => Promise<T>): Promise<T & Pick<Workspace, 'dispose'>> {
    const workspace = await this.context.scratch.workspace()
    try {
      return { ...(await work(workspace)), dispose: workspace.dispose }
    } catch (error) {
      await workspace.dispose()
      throw error
    }
  }

  async #fetch(source: Source, field: string, tenantId: string, path: string, picture: boolean): Promise<Origin> {
    const { maxMediaSizeMB } = this.context.limits()
    const asPicture = picture && MAX_PICTURE_MB < maxMediaSizeMB
    const maxMB = asPicture ? MAX_PICTURE_MB : maxMediaSizeMB
    const hint = asPicture ? 'A larger picture can be sent as a document.' : 'The operator can raise maxMediaSizeMB.'
    const tooLarge = () => badRequest('media_too_large', `${field} is larger than the limit of ${maxMB} MB`, hint)

    const { body, size = 0, ...origin } = await this.#open(source, field, tenantId)
    // It may fail while the file is being opened; reading it then throws that error.
    body.on('error', () => {})
    try {
      if (size > maxMB * MB) throw tooLarge()
      if (!(await saveLimited(reading(body, field), path, maxMB * MB, tooLarge))) {
        throw invalidField(field, 'leads to an empty file')
      }
      return { ...origin, asked: parseUrl(source.url, field) }
    } finally {
      discard(body)
    }
  }

  async #open({ url: address, storedId }: Source, field: string, tenantId: string): Promise<Download> {
    const url = parseUrl(address, field)
    const link = storedId ? { expired: false, file: await this.context.find(storedId) } : await this.context.follow(url)
    if (!link) return this.context.http.download(address, field)
    const { file } = link
    if (!file) throw gone(field)
    // A tenant's own file stays usable, since a scheduled send can outlast the URL that it was given.
    if (link.expired && file.tenantId !== tenantId) throw expired(field)
    const body = await file.read().catch((error: unknown) => {
      throw unreachable(`${field} could not be read from the media store: ${storeProblem(error)}`)
    })
    if (!body) throw gone(field)
    return { body, size: file.size, contentType: file.mimeType, fileName: file.fileName, url }
  }
}
