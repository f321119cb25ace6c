import type { Readable } from 'node:stream'
import type { Store } from '../../platform/db/store.js'
import type { Collector } from './collector.js'
import type { ByteRange, FileStore } from './file-store.js'

export interface StoredFile {
  id: string
  name: string
  tenantId: string
  instanceId: string | null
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

export async function findStored(
  store: Store,
  files: FileStore,
  collector: Collector,
  id: string,
): Promise<StoredFile | undefined> {
  const row = await store.db
    .selectFrom('media')
    .select(['blob_name', 'tenant_id', 'instance_id', 'mime_type', 'file_name', 'size'])
    .where('id', '=', id)
    .where('state', '=', 'stored')
    .executeTakeFirst()
  const name = row?.blob_name
  if (!name) return undefined
  return {
    id,
    name,
    tenantId: row.tenant_id,
    instanceId: row.instance_id,
    mimeType: row.mime_type ?? 'application/octet-stream',
    fileName: row.file_name ?? undefined,
    size: row.size ?? 0,
    read: async (range) => (await files.read(name, range))?.once('close', collector.watch()),
  }
}
