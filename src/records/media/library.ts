import { randomBytes } from 'node:crypto'
import { setMaxListeners } from 'node:events'
import { join } from 'node:path'
import { Semaphore } from 'async-mutex'
import type { Logger } from 'pino'
import { badRequest, notFound, Refusal, SetupError } from '../../platform/base/errors.js'
import { HOUR, SECOND, within } from '../../platform/base/time.js'
import type { Timings } from '../../platform/base/timings.js'
import { newId } from '../../platform/base/tokens.js'
import type { Config } from '../../platform/config.js'
import type { NamedValues } from '../../platform/db/named-values.js'
import type { Store, Tx } from '../../platform/db/store.js'
import type { Vault } from '../../platform/db/vault.js'
import type { HttpClient } from '../../platform/net/http-client.js'
import type { LinkPreview, OutgoingFile } from '../../whatsapp/types.js'
import { Collector } from './collector.js'
import { Conversions } from './conversions.js'
import { Downloads, type DownloadsOptions } from './downloads.js'
import { Ffmpeg } from './ffmpeg.js'
import { type FileStore, mediaIdIn } from './file-store.js'
import { sniff } from './file-types.js'
import { GatewayUrls } from './gateway-urls.js'
import { previewLink } from './link-preview.js'
import { healthOf, openStore } from './open-store.js'
import { type FileRequest, OutgoingFiles } from './outgoing.js'
import { MB, Scratch, saveLimited, type Workspace } from './scratch.js'
import { type Arrival, type MediaLimits, Shelf } from './shelf.js'
import { findStored, type SignedLink, type StoredFile } from './stored-files.js'
import { type MediaSelection, Sweeper } from './sweeper.js'

export type { Downloads, DownloadsOptions, FileRequest, MediaLimits }

export interface LibraryOptions {
  config: Pick<Config, 'media' | 'ffmpegPath' | 'proxies'>
  store: Store
  vault: Vault
  values: NamedValues
  http: HttpClient
  log: Logger
  timings: Pick<Timings, 'mediaHoldMs' | 'retryMs'>
  publicUrl(): string
  limits(): MediaLimits
}

/** Whose file an upload is, and what its sender says of it. With an instance, it is deleted with that instance. */
export interface UploadLabel {
  tenantId: string
  instanceId?: string
  mimeType?: string
  fileName?: string
}

export interface Uploaded {
  url: string
  blobName: string
  mimeType: string
  size: number
}

export interface StorageStatus {
  enabled: boolean
  provider: Config['media']['storage']
  container: string
  reachable: boolean
  error?: string
  warning?: string
}

const PARALLEL_DOWNLOADS = 8
/** So long start-up waits to hear whether a bucket is rightly named. */
const CHECK_MS = 3 * SECOND

/** Every file that passes through the gateway: uploads, the files of sends, and those of incoming messages. */
export class MediaLibrary {
  readonly #closing = new AbortController()
  readonly #slots = new Semaphore(PARALLEL_DOWNLOADS)
  readonly #sweeper: Sweeper
  readonly #shelf?: Shelf
  readonly #outgoing: OutgoingFiles

  static async open(options: LibraryOptions): Promise<MediaLibrary> {
    const root = options.config.media.dir
    const collector = new Collector()
    // Beside the stored files, so that storing one is a rename. No name in the store begins with a dot.
    const scratch = await Scratch.open(join(root, '.incomplete', options.config.media.scratchName), collector)
    const key = await options.values.getOrCreate('media_url_key', () => randomBytes(32).toString('hex'))
    const files = await openStore(options.config)
    const checking = healthOf(files).then((health) => {
      if (health.warning) options.log.warn(health.warning)
      if (health.error) options.log.error(`The media store cannot be used at present: ${health.error}`)
      return health
    })
    const health = options.config.media.s3 && (await within(CHECK_MS, checking))
    if (health?.misconfigured) {
      files?.close?.()
      throw new SetupError(health.error)
    }
    return new MediaLibrary(options, files, new GatewayUrls(key, options.publicUrl), scratch, collector)
  }

  private constructor(
    private readonly options: LibraryOptions,
    private readonly files: FileStore | undefined,
    private readonly ownUrls: GatewayUrls,
    private readonly scratch: Scratch,
    private readonly collector: Collector,
  ) {
    const { config, store, http, log, timings, limits } = options
    setMaxListeners(0, this.#closing.signal)
    this.#sweeper = new Sweeper(store, files, timings.retryMs, log)
    this.#shelf = files && new Shelf(files, this.#sweeper, log)
    const conversions = new Conversions(this.#closing.signal)
    const ffmpeg = new Ffmpeg(config.ffmpegPath, conversions)
    this.#outgoing = new OutgoingFiles({
      http,
      scratch,
      ffmpeg,
      conversions,
      limits,
      follow: (url) => this.follow(url),
      find: (id) => this.find(id),
    })
  }

  /** A fresh URL for a row whose state is `stored`; other rows can have a name too. Empty with storage switched off. */
  urlOf({ blob_name }: { blob_name: string | null; mime_type?: string | null }): string {
    const expiresAt = Date.now() + this.options.config.media.urlTtlHours * HOUR
    return blob_name && this.files ? (this.files.urls ?? this.ownUrls).sign({ name: blob_name, expiresAt }) : ''
  }

  /** A URL on the gateway's own origin, whatever the store. */
  ownUrlOf({ name }: StoredFile, lastsMs: number): string {
    return this.ownUrls.sign({ name, expiresAt: Date.now() + lastsMs })
  }

  /** Undefined unless the file is in the store. */
  async find(mediaId: string): Promise<StoredFile | undefined> {
    return this.files && findStored(this.options.store, this.files, this.collector, mediaId)
  }

  /** Undefined for a URL that this gateway did not sign. */
  async follow(url: URL): Promise<SignedLink | undefined> {
    const grant = this.files && (this.files.urls?.verify(url) ?? this.ownUrls.verify(url))
    if (!grant) return undefined
    const file = await this.find(mediaIdIn(grant.name))
    return { expired: grant.expiresAt <= Date.now(), file: file?.name === grant.name ? file : undefined }
  }

  async status(): Promise<StorageStatus> {
    const { storage, container } = this.options.config.media
    const { reachable, error, warning } = await healthOf(this.files)
    return { enabled: Boolean(this.files), provider: storage, container, reachable, error, warning }
  }

  /** A folder for temporary files, which the caller disposes of. */
  workspace(): Promise<Workspace> {
    return this.scratch.workspace()
  }

  /** `keep`, with the answer that a client gets. */
  async upload(...args: Parameters<MediaLibrary['keep']>): Promise<Uploaded> {
    const { id: _id, ...uploaded } = await this.keep(...args)
    return uploaded
  }

  /** `label` is asked once `content` has been read, because a form's fields may follow its file. */
  async keep(
    content: AsyncIterable<Buffer> | Iterable<Buffer>,
    label: () => UploadLabel | Promise<UploadLabel>,
    declaredBytes = 0,
  ): Promise<Uploaded & { id: string }> {
    if (!this.#shelf) {
      throw new Refusal(503, 'storage_off', 'Media storage is switched off', 'The operator can unset MEDIA_STORAGE.')
    }
    const { maxMediaSizeMB } = this.options.limits()
    const tooLarge = (): Refusal =>
      new Refusal(413, 'media_too_large', `The file is larger than the limit of ${maxMediaSizeMB} MB`)
    if (declaredBytes > maxMediaSizeMB * MB) throw tooLarge()
    const workspace = await this.scratch.workspace()
    try {
      const path = workspace.path('file')
      const size = await saveLimited(content, path, maxMediaSizeMB * MB, tooLarge)
      if (!size) throw badRequest('invalid_request', 'The file is empty')
      const { tenantId, instanceId = null, ...claim } = await label()
      const type = await sniff(path, claim)
      const arrival = { id: newId('med'), tenantId, instanceId, folder: 'uploads', path, size, ...type }
      const blobName = await this.#keepUpload(this.#shelf, arrival, claim.fileName)
      return { id: arrival.id, url: this.urlOf({ blob_name: blobName }), blobName, mimeType: type.mimeType, size }
    } finally {
      await workspace.dispose()
    }
  }

  /** The quick check for a send that is queued. It fetches nothing. Gives the file, if the URL names a stored one. */
  checkUrl(url: string, field = 'mediaUrl'): Promise<StoredFile | undefined> {
    return this.#outgoing.check(url, field)
  }

  /** Throws a `Refusal`; one with the code `url_unreachable` is worth another try. */
  prepare(request: FileRequest, tenantId: string): Promise<{ file: OutgoingFile; dispose(): Promise<void> }> {
    return this.#outgoing.prepare(request, tenantId)
  }

  /** For the first link in a text. Undefined when there is none, or its page gives no title in time. */
  previewLink(text: string): Promise<LinkPreview | undefined> {
    return previewLink(this.options.http, this.scratch, text)
  }

  /** A square JPEG for a profile. */
  preparePicture(
    url: string,
    tenantId: string,
    field = 'imageUrl',
  ): Promise<{ path: string; dispose(): Promise<void> }> {
    return this.#outgoing.preparePicture(url, tenantId, field)
  }

  downloads(options: DownloadsOptions): Downloads {
    return new Downloads({ ...this.options, shelf: this.#shelf, scratch: this.scratch, slots: this.#slots }, options)
  }

  /** Marks files as deleted. They leave the store after the commit, or after a restart. */
  forget(tx: Tx, selection: MediaSelection): Promise<void> {
    return this.#sweeper.forget(tx, selection)
  }

  /** Forgets every file that arrived before the given time. */
  expire(before: number): Promise<void> {
    return this.#sweeper.expire(before)
  }

  /** Call after every `Downloads` has stopped. */
  async close(): Promise<void> {
    this.#closing.abort()
    await this.#sweeper.stop()
    this.files?.close?.()
  }

  async #keepUpload(shelf: Shelf, arrival: Arrival, fileName?: string): Promise<string> {
    const { store } = this.options
    const { id, tenantId, instanceId } = arrival
    await store.write(async ({ db }) => {
      // Checked in this write, so that a file cannot slip in behind the deletion of its owner.
      const owner = await db
        .selectFrom(instanceId ? 'instances' : 'tenants')
        .select('id')
        .where('id', '=', instanceId ?? tenantId)
        .$if(store.dialect === 'postgres', (query) => query.forKeyShare())
        .executeTakeFirst()
      if (!owner) throw notFound(instanceId ? 'Instance' : 'Tenant')
      const row = { id, tenant_id: tenantId, instance_id: instanceId, attempts: 0, created_at: Date.now() }
      await db
        .insertInto('media')
        .values({ ...row, state: 'pending', file_name: fileName?.replaceAll('\0', '') || null })
        .execute()
    })
    try {
      const name = await shelf.keep(store, arrival, this.#closing.signal)
      if (!name) throw notFound(instanceId ? 'Instance' : 'Tenant')
      return name
    } catch (error) {
      await store.write((tx) => this.forget(tx, { mediaIds: [id] }))
      throw error
    }
  }
}
