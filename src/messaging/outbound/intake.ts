import type { Core } from '../../fleet/core.js'
import type { Instance } from '../../fleet/instance/instance.js'
import { Refusal } from '../../platform/base/errors.js'
import { base64Chunks } from '../../records/media/base64.js'
import type { Order } from './draft.js'
import { kindOf } from './kinds/index.js'
import { vetReferences } from './render.js'

/** Readies the orders of one request for storing, and keeps track of the files that it put in the media store for them. */
export class Intake {
  readonly #uploads = new Map<Order, string[]>()

  constructor(private readonly core: Core) {}

  /** Moves base64 files to the media store, and refuses now what a queued order would fail on later. */
  async admit(instance: Instance, order: Order): Promise<void> {
    if (this.#uploads.has(order)) return
    const { core } = this
    const { request, schedule } = order
    const { draft } = request
    const uploads: string[] = []
    this.#uploads.set(order, uploads)
    if (schedule) {
      const chat = await instance.identities.known(core.store.db, order.to)
      await vetReferences({ instance, core, chat }, draft, { queued: true })
    }
    for (const file of kindOf(draft.type).files?.(draft) ?? []) {
      if (!file.base64) {
        if (schedule) await core.media.checkUrl(file.url, file.field)
        continue
      }
      const label = {
        ...instance.owner,
        ...('mimeType' in draft && { mimeType: draft.mimeType, fileName: draft.fileName }),
      }
      const { id, url } = await core.media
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
      Object.assign(file, { url, base64: undefined })
    }
    request.mediaId = uploads[0]
  }

  /** The order has become a message, so its files stay. */
  keep(order: Order): void {
    this.#uploads.set(order, [])
  }

  /** Deletes the files of orders that came to nothing. */
  async close(): Promise<void> {
    const { store, media, log } = this.core
    const mediaIds = [...this.#uploads.values()].flat()
    if (!mediaIds.length) return
    await store
      .write((tx) => media.forget(tx, { mediaIds }))
      .catch((err) => log.warn({ err }, 'the file of a refused send was not deleted'))
  }
}
