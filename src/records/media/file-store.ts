import type { Readable } from 'node:stream'
import { messageOf, Refusal } from '../../platform/base/errors.js'

export interface ByteRange {
  start: number
  /** Inclusive. */
  end: number
}

/** What a URL signed by this gateway says. */
export interface Grant {
  name: string
  expiresAt: number
}

export interface UrlSigner {
  sign(grant: Grant): string
  /** Undefined unless `sign` made this URL. Whether it has expired is the caller's to judge. */
  verify(url: URL): Grant | undefined
}

/** Where files are kept. Names come from `blobName` alone, so they are safe as paths. */
export interface FileStore {
  /** Keeps the file at `path`, which it may move away. Putting a name again replaces the file. */
  put(name: string, path: string, mimeType: string, signal: AbortSignal): Promise<void>
  /** Undefined when there is no such file. */
  read(name: string, range?: ByteRange): Promise<Readable | undefined>
  /** Succeeds when the file is already gone. */
  remove(name: string, signal: AbortSignal): Promise<void>
  /** Set where the store serves files itself. Otherwise the gateway does. */
  readonly urls?: UrlSigner
  /** Rejects when the store cannot be used at present. */
  probe(): Promise<void>
  /** Whether anyone can read the files without a signed URL. */
  isPublic?(): Promise<boolean>
  close?(): void
}

const segment = (text: string): string => text.replace(/[^\w-]/g, '_').slice(0, 80)

export const blobName = (instanceId: string | null, folder: string, mediaId: string, extension: string): string =>
  `${segment(instanceId || 'shared')}/${segment(folder)}/${segment(mediaId)}.${segment(extension)}`

export const mediaIdIn = (name: string): string => /([\w-]+)\.[\w-]+$/.exec(name)?.[1] ?? ''

/** The first line only: Azure appends request ids and times. */
export const storeProblem = (error: unknown): string => messageOf(error).split('\n')[0] || 'it did not answer'

export const storeDown = (error: unknown): Refusal =>
  new Refusal(502, 'storage_unavailable', `The media store failed: ${storeProblem(error)}`, 'Try again shortly.')
