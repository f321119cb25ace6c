import type { Readable } from 'node:stream'
import {
  BlobSASPermissions,
  ContainerClient,
  generateBlobSASQueryParameters,
  RestError,
  StorageSharedKeyCredential,
} from '@azure/storage-blob'
import { SetupError } from '../../platform/base/errors.js'
import { MINUTE, SECOND, spoken } from '../../platform/base/time.js'
import { sameSecret } from '../../platform/base/tokens.js'
import type { ByteRange, FileStore, Grant } from './file-store.js'
import { dispositionOf, servedType } from './file-types.js'

/** Fixed, so that URLs signed before an upgrade of the SDK are still recognised as ours. */
const SAS_VERSION = '2022-11-02'

function connect(connectionString: string, container: string): [ContainerClient, StorageSharedKeyCredential] {
  let client: ContainerClient
  try {
    // Longer outages are waited out by the callers, from the database.
    const retryOptions = { maxTries: 2, retryDelayInMs: 200, maxRetryDelayInMs: 200 }
    client = new ContainerClient(connectionString, container, { retryOptions })
  } catch {
    throw new SetupError('AZURE_STORAGE_CONNECTION_STRING is not a connection string of a storage account')
  }
  if (client.credential instanceof StorageSharedKeyCredential) return [client, client.credential]
  throw new SetupError('AZURE_STORAGE_CONNECTION_STRING must hold an AccountKey, with which media URLs are signed')
}

const isMissing = (error: unknown): boolean => error instanceof RestError && error.statusCode === 404

/** By hand, because on Node 20 `AbortSignal.any` keeps every signal that it derives from a long-lived one. */
async function limited<T>(ms: number, outer: AbortSignal | undefined, call: (signal: AbortSignal) => Promise<T>) {
  outer?.throwIfAborted()
  const controller = new AbortController()
  const abort = (): void => controller.abort()
  const timer = setTimeout(abort, ms)
  outer?.addEventListener('abort', abort)
  try {
    return await call(controller.signal)
  } catch (error) {
    throw controller.signal.aborted && !outer?.aborted ? new Error(`no answer within ${spoken(ms)}`) : error
  } finally {
    clearTimeout(timer)
    outer?.removeEventListener('abort', abort)
  }
}

/** A private container in Azure Blob Storage. Nothing is dialled until a file is moved. */
export class AzureStore implements FileStore {
  readonly #container: ContainerClient
  readonly #credential: StorageSharedKeyCredential

  constructor(connectionString: string, container: string) {
    ;[this.#container, this.#credential] = connect(connectionString, container)
  }

  async put(name: string, path: string, mimeType: string, signal: AbortSignal): Promise<void> {
    const blobHTTPHeaders = { blobContentType: servedType(mimeType), blobContentDisposition: dispositionOf(mimeType) }
    // A small request first: it makes the container, and finds a silent store out in seconds.
    await this.probe(signal)
    const blob = this.#container.getBlockBlobClient(name)
    await limited(10 * MINUTE, signal, (abortSignal) => blob.uploadFile(path, { abortSignal, blobHTTPHeaders }))
  }

  async read(name: string, range?: ByteRange): Promise<Readable | undefined> {
    try {
      const blob = await this.#container
        .getBlobClient(name)
        .download(range?.start, range && range.end - range.start + 1, { abortSignal: AbortSignal.timeout(5 * MINUTE) })
      return blob.readableStreamBody as Readable
    } catch (error) {
      if (isMissing(error)) return undefined
      throw error
    }
  }

  async remove(name: string, signal: AbortSignal): Promise<void> {
    try {
      await limited(MINUTE, signal, (abortSignal) => this.#container.deleteBlob(name, { abortSignal }))
    } catch (error) {
      if (!isMissing(error)) throw error
    }
  }

  sign({ name, expiresAt }: Grant): string {
    const query = generateBlobSASQueryParameters(
      {
        version: SAS_VERSION,
        containerName: this.#container.containerName,
        blobName: name,
        permissions: BlobSASPermissions.parse('r'),
        expiresOn: new Date(expiresAt),
      },
      this.#credential,
    )
    return `${this.#container.url}/${name}?${query}`
  }

  verify(url: URL): Grant | undefined {
    const base = `${new URL(this.#container.url).href}/`
    const address = url.origin + url.pathname
    const grant = { name: address.slice(base.length), expiresAt: Date.parse(url.searchParams.get('se') ?? '') }
    if (!address.startsWith(base) || !grant.name || !grant.expiresAt) return undefined
    const expected = new URL(this.sign(grant)).searchParams.get('sig') ?? ''
    return sameSecret(url.searchParams.get('sig') ?? '', expected) ? grant : undefined
  }

  probe(signal?: AbortSignal): Promise<void> {
    return limited(10 * SECOND, signal, async (abortSignal) => {
      if (!(await this.#container.exists({ abortSignal }))) await this.#container.createIfNotExists({ abortSignal })
    })
  }
}
