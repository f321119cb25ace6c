import type { Logger } from 'pino'
import { Pump } from '../../platform/base/pump.js'
import { backoff, MINUTE } from '../../platform/base/time.js'
import { newId } from '../../platform/base/tokens.js'
import type { Store, Tx } from '../../platform/db/store.js'
import type { FileStore } from './file-store.js'

export type MediaSelection = { instanceId: string } | { tenantId: string } | { mediaIds: string[] }

const BATCH = 200
const DELETED = { state: 'deleted', source: null, file_name: null, next_at: null, attempts: 0 } as const

/** Removes the files of rows marked `deleted`, and then the rows. */
export class Sweeper {
  readonly #pump: Pump
  readonly #stopping = new AbortController()
  #failures = 0

  constructor(
    private readonly store: Store,
    private readonly files: FileStore | undefined,
    private readonly retryMs: number,
    private readonly log: Logger,
  ) {
    this.#pump = new Pump(() => this.#sweep(), log)
    this.#pump.wake()
  }

  async forget(tx: Tx, selection: MediaSelection): Promise<void> {
    const update = tx.db.updateTable('media').set(DELETED)
    if ('instanceId' in selection) await update.where('instance_id', '=', selection.instanceId).execute()
    else if ('tenantId' in selection) await update.where('tenant_id', '=', selection.tenantId).execute()
    else {
      for (let at = 0; at < selection.mediaIds.length; at += BATCH) {
        await update.where('id', 'in', selection.mediaIds.slice(at, at + BATCH)).execute()
      }
    }
    tx.afterCommit(this.#pump.wake)
  }

  /** Queues the removal of a file that no row names any more. */
  async discard(tx: Tx, tenantId: string, name: string): Promise<void> {
    const row = { id: newId('med'), tenant_id: tenantId, blob_name: name, created_at: Date.now(), ...DELETED }
    await tx.db.insertInto('media').values(row).execute()
    tx.afterCommit(this.#pump.wake)
  }

  async expire(before: number): Promise<void> {
    const old = this.store.db.selectFrom('media').select('id').where('created_at', '<', before)
    for (;;) {
      const rows = await old
        .where('state', '!=', 'deleted')
        .limit(BATCH * 5)
        .execute()
      if (!rows.length) return
      await this.store.write((tx) => this.forget(tx, { mediaIds: rows.map(({ id }) => id) }))
    }
  }

  async stop(): Promise<void> {
    this.#stopping.abort()
    await this.#pump.stop()
  }

  async #sweep(): Promise<number | undefined> {
    const { signal } = this.#stopping
    const rows = await this.store.db
      .selectFrom('media')
      .select(['id', 'blob_name'])
      .where('state', '=', 'deleted')
      // With storage switched off, files wait for it to come back.
      .$if(!this.files, (query) => query.where('blob_name', 'is', null))
      // A file that will not go must not stand before the others for ever.
      .orderBy('attempts')
      .limit(BATCH)
      .execute()
    if (!rows.length) return undefined

    const gone: string[] = []
    let stuck: string | undefined
    for (const { id, blob_name } of rows) {
      if (signal.aborted) break
      try {
        if (blob_name) await this.files?.remove(blob_name, signal)
        gone.push(id)
      } catch (err) {
        if (!signal.aborted)
          this.log.warn({ err }, 'a deleted file is still in the media store and will be tried again')
        stuck = id
        break
      }
    }
    await this.store.write(async ({ db }) => {
      if (gone.length) await db.deleteFrom('media').where('id', 'in', gone).execute()
      if (!stuck) return
      await db
        .updateTable('media')
        .set((column) => ({ attempts: column('attempts', '+', 1) }))
        .where('id', '=', stuck)
        .execute()
    })
    if (gone.length) this.#failures = 0
    return Date.now() + (stuck ? backoff(++this.#failures, this.retryMs, 10 * MINUTE) : 0)
  }
}
