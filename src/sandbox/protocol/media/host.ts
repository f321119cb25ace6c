import { createHash, randomBytes, randomUUID } from 'node:crypto'
import { createReadStream, createWriteStream, writeFileSync } from 'node:fs'
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises'
import type { IncomingMessage, ServerResponse } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { Readable } from 'node:stream'
import { finished, pipeline } from 'node:stream/promises'
import { type BinaryNode, type proto, sha256 } from '@whiskeysockets/baileys'
import { Countdown } from '../../controls/countdown.js'
import { SandboxError } from '../../errors.js'
import { checkUploadPath, isChannelUpload, type UploadRecord } from '../../rules/media.js'
import type { Referee } from '../../rules/referee.js'
import type { IqRoutes } from '../queries/iq.js'
import { node, StanzaError, seconds } from '../stanza.js'
import { type Certificate, selfSignedCertificate } from './certificate.js'
import {
  type BlobKind,
  decryptMedia,
  encryptBlob,
  encryptMedia,
  type MediaFile,
  type MediaKind,
  mediaIn,
} from './cipher.js'
import { type DownloadFault, sendFile } from './faults.js'
import { type HostFault, MediaServer } from './server.js'

interface HostedFile {
  path: string
  /** Set once the host has let the file go; says whether a phone still has it. */
  expired?: { reupload: boolean }
  upload?: UploadRecord
}

interface Location {
  url: string
  directPath: string
}

const MIMETYPES: Record<MediaKind, string> = {
  image: 'image/jpeg',
  video: 'video/mp4',
  ptv: 'video/mp4',
  audio: 'audio/ogg; codecs=opus',
  document: 'application/octet-stream',
  sticker: 'image/webp',
}

/** WhatsApp's media servers: encrypted files over https, kept in a temporary directory. */
export class MediaHost {
  /** In PEM, for a client that would rather trust it than turn verification off. */
  readonly certificate: string
  /** How many uploads have succeeded. */
  uploads = 0
  /** How many downloads hang at this moment. */
  stalled = 0
  /** Whether history and app state come as files, or inside their stanzas. A strict sandbox starts with files. */
  syncAsFiles = false
  /**
   * The host in the `url` of a message's file, where it is not this one. A strict sandbox starts with a name that
   * never resolves, so that only `directPath` leads to the file.
   */
  urlHost: string | undefined
  /** @internal */
  readonly failedQueries = new Countdown<number>()
  /** In the order of `media_conn`. */
  readonly #servers: MediaServer[] = []
  readonly #main: MediaServer
  readonly #tls: Certificate
  readonly #address: string
  readonly #directory: string
  readonly #secret = randomUUID()
  /** By direct path. */
  readonly #files = new Map<string, HostedFile>()
  readonly #published = new WeakMap<Buffer, Location>()
  readonly #failedDownloads = new Countdown<DownloadFault>()
  readonly #failedUploads = new Countdown<number>()
  #referee?: Referee

  private constructor(certificate: Certificate, address: string, directory: string) {
    this.certificate = certificate.cert
    this.#tls = certificate
    this.#address = address
    this.#directory = directory
    this.#main = this.#newServer()
    this.#servers.push(this.#main)
  }

  /** @internal */
  static async start(host: string): Promise<MediaHost> {
    const media = new MediaHost(await selfSignedCertificate(), host, await mkdtemp(join(tmpdir(), 'wagate-sandbox-')))
    try {
      await media.#main.listen(host)
    } catch (error) {
      await media.close()
      throw error
    }
    return media
  }

  /** The address and port that `media_conn` names, after any that were added. */
  get host(): string {
    return this.#main.host
  }

  /** Starts one more host, which `media_conn` names first from its next answer on. */
  async addHost(fault?: HostFault): Promise<MediaServer> {
    const server = this.#newServer()
    server.fault = fault
    await server.listen(this.#address)
    this.#servers.unshift(server)
    return server
  }

  /** Encrypts and hosts a buffer, or the file at a path, and returns a message for a phone to send. */
  async put<Kind extends MediaKind>(
    kind: Kind,
    source: Buffer | string,
    fields?: proto.IMessage[`${Kind}Message`],
  ): Promise<proto.IMessage> {
    const path = this.#newPath()
    const stream = typeof source === 'string' ? createReadStream(source) : Readable.from([source])
    const file = await encryptMedia(kind, stream, path)
    const defaults = { mimetype: MIMETYPES[kind], mediaKeyTimestamp: seconds() }
    return { [`${kind}Message`]: { ...defaults, ...file, ...this.#serve({ path }, this.urlHost), ...fields } }
  }

  /** The decrypted file of a message that a phone received. */
  async fetch(message: proto.IMessage): Promise<Buffer> {
    const { kind, file, hosted } = this.#find(message)
    return decryptMedia(kind, file, await readFile(hosted.path))
  }

  /** Like `put`, for a channel: the file is not encrypted, and the message has no key. */
  async putPlain<Kind extends MediaKind>(
    kind: Kind,
    content: Buffer,
    fields?: proto.IMessage[`${Kind}Message`],
  ): Promise<proto.IMessage> {
    const file = { mimetype: MIMETYPES[kind], fileLength: content.length, fileSha256: sha256(content) }
    return { [`${kind}Message`]: { ...file, ...(await this.publish(content)), ...fields } }
  }

  /** The file of a channel post, as it was uploaded. */
  async fetchPlain(message: proto.IMessage): Promise<Buffer> {
    return readFile(this.#find(message).hosted.path)
  }

  /** Answers 410 for a message's file from now on. With `reupload`, the phone can still upload it again. */
  expire(message: proto.IMessage, { reupload }: { reupload: boolean }): void {
    this.#find(message).hosted.expired = { reupload }
  }

  failDownloads(status: number, times = 1): void {
    this.#failedDownloads.arm(status, times)
  }

  /** Sends half of each file, and then cuts the connection. */
  cutDownloads(times = 1): void {
    this.#failedDownloads.arm('cut', times)
  }

  /** Sends half of each file, and then nothing more. */
  stallDownloads(times = 1): void {
    this.#failedDownloads.arm('stall', times)
  }

  /** Changes one byte of each file on its way. */
  corruptDownloads(times = 1): void {
    this.#failedDownloads.arm('corrupt', times)
  }

  /** Answers `media_conn` with an error. */
  failHostQueries(code: number, times = 1): void {
    this.failedQueries.arm(code, times)
  }

  failUploads(status: number, times = 1): void {
    this.#failedUploads.arm(status, times)
  }

  /** @internal Takes on a strict sandbox's habits and checks. */
  beStrict(referee: Referee): void {
    this.#referee = referee
    this.syncAsFiles = true
    this.urlHost = 'mmg.whatsapp.invalid'
  }

  /** @internal */
  connectionFor(number: string): BinaryNode {
    const hosts = this.#servers.map(({ host }, at) =>
      node('host', { hostname: host, type: at ? 'fallback' : 'primary' }),
    )
    return node('media_conn', { auth: `${this.#secret}.${number}`, ttl: 300 }, hosts)
  }

  /** @internal Hosts history or app state. What names such a file has no `url`. */
  putBlob(kind: BlobKind, content: Uint8Array): MediaFile {
    const path = this.#newPath()
    const { encrypted, file } = encryptBlob(kind, content)
    writeFileSync(path, encrypted)
    return { ...file, directPath: this.#serve({ path }).directPath }
  }

  /** @internal Undefined unless a client uploaded the message's file. */
  uploadOf(message: proto.IMessage): UploadRecord | undefined {
    return this.#files.get(mediaIn(message)?.file.directPath ?? '')?.upload
  }

  /** @internal The new direct path of a file, if a phone still has it. */
  reupload(directPath: string): string | undefined {
    const hosted = this.#files.get(directPath)
    return hosted && hosted.expired?.reupload !== false ? this.#serve({ path: hosted.path }).directPath : undefined
  }

  /** @internal Hosts a file in the clear, as profile pictures and the media of channels are. */
  async publish(content: Buffer): Promise<Location> {
    const known = this.#published.get(content)
    if (known) return known
    const path = this.#newPath()
    await writeFile(path, content)
    const location = this.#serve({ path })
    this.#published.set(content, location)
    return location
  }

  /** @internal */
  async close(): Promise<void> {
    await Promise.all(this.#servers.map((server) => server.close()))
    await rm(this.#directory, { recursive: true, force: true, maxRetries: 3 })
  }

  #newServer(): MediaServer {
    return new MediaServer(this.#tls, (request, response, fault) =>
      request.method === 'POST' ? this.#upload(request, response, fault) : this.#download(request, response, fault),
    )
  }

  /** The status with which an upload is turned away, if it is. */
  #refusal(url: URL, fault?: DownloadFault): number | undefined {
    const [secret, number = ''] = url.searchParams.get('auth')?.split('.') ?? []
    if (secret !== this.#secret) return 401
    const breach = this.#referee && checkUploadPath(url)
    if (!breach) return typeof fault === 'number' ? fault : this.#failedUploads.take()
    this.#referee?.report({ number }, breach.rule, breach.detail)
    return 404
  }

  async #upload(request: IncomingMessage, response: ServerResponse, fault?: DownloadFault): Promise<void> {
    const url = new URL(request.url ?? '/', `https://${this.host}`)
    const refusal = this.#refusal(url, fault)
    if (refusal) {
      await finished(request.resume())
      response.writeHead(refusal).end()
      return
    }
    const path = this.#newPath()
    const hash = createHash('sha256')
    await pipeline(
      request.on('data', (chunk: Buffer) => hash.update(chunk)),
      createWriteStream(path),
    )
    // whatsmeow pads the token, and Baileys does not.
    if (hash.digest('base64url') !== url.searchParams.get('token')?.replace(/=$/, '')) {
      await rm(path)
      response.writeHead(400).end()
      return
    }
    this.uploads++
    const handle = isChannelUpload(url) ? randomBytes(108).toString('base64url') : undefined
    const hosted = this.#serve({ path, upload: { handle } }, this.urlHost)
    response.writeHead(200, { 'content-type': 'application/json' })
    response.end(JSON.stringify({ url: hosted.url, direct_path: hosted.directPath, handle }))
  }

  async #download(request: IncomingMessage, response: ServerResponse, ofHost?: DownloadFault): Promise<void> {
    const hosted = this.#files.get(request.url?.split(/[?&]/)[0] ?? '')
    const fault = ofHost ?? this.#failedDownloads.take()
    if (!hosted || hosted.expired) {
      response.writeHead(typeof fault === 'number' ? fault : hosted ? 410 : 404).end()
      return
    }
    const stalls = Number(fault === 'stall')
    this.stalled += stalls
    await sendFile(response, hosted.path, fault).finally(() => {
      this.stalled -= stalls
    })
  }

  #find(message: proto.IMessage): { kind: MediaKind; file: MediaFile; hosted: HostedFile } {
    const media = mediaIn(message)
    const hosted = this.#files.get(media?.file.directPath ?? '')
    if (!media || !hosted) throw new SandboxError('unknown_media', 'The message names no file on this media host')
    return { ...media, hosted }
  }

  #newPath(): string {
    return join(this.#directory, randomUUID())
  }

  #serve(file: HostedFile, host = this.host): Location {
    const directPath = `/v/t62/${randomUUID()}.enc`
    this.#files.set(directPath, file)
    return { url: `https://${host}${directPath}`, directPath }
  }
}

export const mediaRoutes: IqRoutes = {
  'set w:m media_conn': ({ network: { media }, account, reply }) => {
    const failure = media.failedQueries.take()
    if (failure) throw new StanzaError(failure, 'internal-server-error')
    reply(media.connectionFor(account.number))
  },
}
