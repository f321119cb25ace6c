import {
  BlobSASPermissions,
  type ContainerClient,
  generateBlobSASQueryParameters,
  type StorageSharedKeyCredential,
} from '@azure/storage-blob'
import { sameSecret } from '../../platform/base/tokens.js'
import type { Grant, UrlSigner } from './file-store.js'

/** Fixed, so that URLs signed before an upgrade of the SDK are still recognised as ours. */
const SAS_VERSION = '2022-11-02'

/** Read-only shared access signatures, made with the account's key. */
export class AzureUrls implements UrlSigner {
  constructor(
    private readonly container: ContainerClient,
    private readonly credential: StorageSharedKeyCredential,
  ) {}

  sign({ name, expiresAt }: Grant): string {
    const query = generateBlobSASQueryParameters(
      {
        version: SAS_VERSION,
        containerName: this.container.containerName,
        blobName: name,
        permissions: BlobSASPermissions.parse('r'),
        expiresOn: new Date(expiresAt),
      },
      this.credential,
    )
    return `${this.container.url}/${name}?${query}`
  }

  verify(url: URL): Grant | undefined {
    const base = `${new URL(this.container.url).href}/`
    const address = url.origin + url.pathname
    const grant = { name: address.slice(base.length), expiresAt: Date.parse(url.searchParams.get('se') ?? '') }
    if (!address.startsWith(base) || !grant.name || !grant.expiresAt) return undefined
    const expected = new URL(this.sign(grant)).searchParams.get('sig') ?? ''
    return sameSecret(url.searchParams.get('sig') ?? '', expected) ? grant : undefined
  }
}
