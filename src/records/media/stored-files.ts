import type { Readable } from 'node:stream'
import type { Store } from '../../platform/db/store.js'
import type { Collector } from './collector.js'
import { type ByteRange, type FileStore, mediaIdIn } from './file-store.js'

export interface StoredFile {
  name: string
  tenantId: string
  mimeType: string
  /** The name that it was uploaded under. */
  fileName?: string
  size: number
  read(range?: ByteRange): Promise<Readable | undefined>
}

/** What a URL signed by this gateway leads to. `file` is undefined once it has been deleted. */
export interface SignedLink {
  expired: boolean
  file?: StoredFile
}

/** Undefined for any URL that this gateway did not sign. */
export async function followLink(
  store: Store,
  files: FileStore | undefined,
  collector: Collector,
  url: URL,
): Promise<SignedLink | undefined> {
  const grant = files?.verify(url)
  if (!files || !grant) return undefined
  const { name } = grant
  const row = await store.db
    .selectFrom('media')
    .select(['tenant_id', 'mime_type', 'file_name', 'size'])
    .where('id', '=', mediaIdIn(name))
    .where('blob_name', '=', name)
    .where('state', '=', 'stored')
    .executeTakeFirst()
  return {
    expired: grant.expiresAt <= Date.now(),
    file: row && {
      name,
      tenantId: row.tenant_id,
      mimeType: row.mime_type ?? 'application/octet-stream',
      fileName: row.file_name ?? undefined,
      size: row.size ?? 0,
      read: async (range) => (await files.read(name, range))?.once('close', collector.watch()),
    },
  }
}
