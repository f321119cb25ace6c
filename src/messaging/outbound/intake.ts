import type { Logger } from 'pino'
import { Refusal } from '../../platform/base/errors.js'
import type { Store } from '../../platform/db/store.js'
import { base64Chunks } from '../../records/media/base64.js'
import type { MediaLibrary } from '../../records/media/library.js'
import type { Order } from './draft.js'
import { kindOf } from './kinds/index.js'
import type { Sender } from './sender.js'

/** Readies the orders of one request for storing, and keeps track of the files that it put in the media store for them. */
export class Intake {
  readonly #uploads = new Map<Order, string[]>()

  constructor(
    private readonly store: Store,
    private readonly log: Logger,
    private readonly media: MediaLibrary,
  ) {}

  /** Moves base64 files to the media store, and refuses now what a queued order would fail on later. */
  async admit(sender: Sender, order: Order): Promise<void> {
    if (this.#uploads.has(order)) return
    const { request, schedule } = order
    const { draft } = request
    const uploads: string[] = []
    this.#uploads.set(order, uploads)
    if (schedule) await sender.vet(order)
    for (const file of kindOf(draft.type).files?.(draft) ?? []) {
      if (!file.base64) {
        const stored = schedule && (await this.media.checkUrl(file.url, file.field))
        if (stored?.tenantId === sender.owner.tenantId) file.storedId = stored.id
        continue
      }
      const label = {
        ...sender.owner,
        ...('mimeType' in draft && { mimeType: draft.mimeType, fileName: draft.fileName }),
      }
      const { id, url } = await this.media
        .keep(base64Chunks(file.base64, file.field ?? ''), () => label)
        .catch((error: unknown) => {
          if (!(error instanceof Refusal) || error.code !== 'storage_off') throw error
          throw new Refusal(
            400,
            error.code,
            `${file.field} needs media storage, which is switched off`,
            'Give mediaUrl instead.',
          )
        })
      uploads.push(id)
      Object.assign(file, { url, storedId: id, base64: undefined })
    }
    request.mediaId = uploads[0]
  }

  /** The order has become a message, so its files stay. */
  keep(order: Order): void {
    this.#uploads.set(order, [])
  }

  /** Deletes the files of orders that came to nothing. */
  async close(): Promise<void> {
    const { store, media, log } = this
    const mediaIds = [...this.#uploads.values()].flat()
    if (!mediaIds.length) return
    await store
      .write((tx) => media.forget(tx, { mediaIds }))
      .catch((err) => log.warn({ err }, 'the file of a refused send was not deleted'))
  }
}
