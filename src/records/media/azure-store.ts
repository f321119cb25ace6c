import type { Readable } from 'node:stream'
import { ContainerClient, RestError, StorageSharedKeyCredential } from '@azure/storage-blob'
import { SetupError } from '../../platform/base/errors.js'
import { MINUTE, SECOND } from '../../platform/base/time.js'
import { limited } from '../../platform/base/time-limit.js'
import type { MediaConfig } from '../../platform/media-config.js'
import { AzureUrls } from './azure-urls.js'
import type { ByteRange, FileStore, UrlSigner } from './file-store.js'
import { dispositionOf, servedType } from './file-types.js'

/** Longer outages are waited out by the callers, from the database. */
const OPTIONS = { retryOptions: { maxTries: 2, retryDelayInMs: 200, maxRetryDelayInMs: 200 } }

function withKey(connectionString: string, container: string): AzureStore {
  let client: ContainerClient
  try {
    client = new ContainerClient(connectionString, container, OPTIONS)
  } catch {
    throw new SetupError('AZURE_STORAGE_CONNECTION_STRING is not a connection string of a storage account')
  }
  if (client.credential instanceof StorageSharedKeyCredential) {
    return new AzureStore(client, new AzureUrls(client, client.credential))
  }
  throw new SetupError('AZURE_STORAGE_CONNECTION_STRING must hold an AccountKey, with which media URLs are signed')
}

/** With a connection string, or else as the managed identity of the machine. */
export async function openAzure({ azureConnectionString, azureIdentity, container }: MediaConfig): Promise<FileStore> {
  if (!azureIdentity) return withKey(azureConnectionString ?? '', container)
  const { ManagedIdentityCredential } = await import('@azure/identity')
  const { accountUrl, clientId } = azureIdentity
  const credential = new ManagedIdentityCredential({ clientId })
  return new AzureStore(new ContainerClient(`${accountUrl}/${container}`, credential, OPTIONS))
}

const isMissing = (error: unknown): boolean => error instanceof RestError && error.statusCode === 404

/** A container in Azure Blob Storage, which is made private if it is missing. */
class AzureStore implements FileStore {
  readonly #container: ContainerClient

  constructor(
    container: ContainerClient,
    readonly urls?: UrlSigner,
  ) {
    this.#container = container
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
      await limited(MINUTE, signal, (abortSignal) =>
        this.#container.deleteBlob(name, { abortSignal, deleteSnapshots: 'include' }),
      )
    } catch (error) {
      if (!isMissing(error)) throw error
    }
  }

  probe(signal?: AbortSignal): Promise<void> {
    return limited(10 * SECOND, signal, async (abortSignal) => {
      if (!(await this.#container.exists({ abortSignal }))) await this.#container.createIfNotExists({ abortSignal })
    })
  }

  async isPublic(): Promise<boolean> {
    const found = await limited(10 * SECOND, undefined, (abortSignal) => this.#container.getProperties({ abortSignal }))
    return Boolean(found.blobPublicAccess)
  }
}
