import type { Logger } from 'pino'
import type { Store, Tx } from '../../platform/db/store.js'
import { blobName, type FileStore, storeDown } from './file-store.js'
import type { FileType } from './file-types.js'
import type { Sweeper } from './sweeper.js'

export interface MediaLimits {
  downloadMedia: boolean
  maxMediaSizeMB: number
}

/** A file in a workspace, and the pending `media` row that it belongs to. */
export interface Arrival extends FileType {
  id: string
  tenantId: string
  instanceId: string | null
  folder: string
  path: string
  size: number
}

/** Moves files into the store so that, whenever the process dies, no file is there that no row names. */
export class Shelf {
  constructor(
    private readonly files: FileStore,
    private readonly sweeper: Sweeper,
    private readonly log: Logger,
  ) {}

  /** Gives the file's name in the store, or undefined when its row was forgotten meanwhile. */
  async keep(
    store: Store,
    arrival: Arrival,
    signal: AbortSignal,
    onStored?: (tx: Tx) => Promise<void>,
  ): Promise<string | undefined> {
    const { id, tenantId, instanceId, mimeType, size } = arrival
    const name = blobName(instanceId, arrival.folder, id, arrival.extension)
    const update = ({ db }: Tx) => db.updateTable('media').where('id', '=', id).where('state', '=', 'pending')

    const named = await store.write((tx) => update(tx).set({ blob_name: name }).executeTakeFirst())
    if (!named.numUpdatedRows) return undefined
    await this.files.put(name, arrival.path, mimeType, signal).catch((err: unknown) => {
      if (!signal.aborted) this.log.warn({ err }, 'the media store did not take a file')
      throw storeDown(err)
    })
    return store.write(async (tx) => {
      const { numUpdatedRows } = await update(tx)
        .set({ state: 'stored', mime_type: mimeType, size, source: null, next_at: null, error: null })
        .executeTakeFirst()
      if (numUpdatedRows) {
        await onStored?.(tx)
        return name
      }
      // The sweeper may have come and gone while the file was on its way, so it gets a row of its own to find.
      await this.sweeper.discard(tx, tenantId, name)
      return undefined
    })
  }
}
