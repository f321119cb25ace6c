import { setMaxListeners } from 'node:events'
import { stat } from 'node:fs/promises'
import type { Semaphore } from 'async-mutex'
import type { Selectable, Updateable } from 'kysely'
import type { Logger } from 'pino'
import { messageOf } from '../../platform/base/errors.js'
import { Pump } from '../../platform/base/pump.js'
import { backoff, DAY, MINUTE, sleep } from '../../platform/base/time.js'
import type { Timings } from '../../platform/base/timings.js'
import { sha256 } from '../../platform/base/tokens.js'
import type { Tables } from '../../platform/db/schema.js'
import type { Store, Tx } from '../../platform/db/store.js'
import type { Vault } from '../../platform/db/vault.js'
import { MediaUnavailableError } from '../../whatsapp/media-download.js'
import type { MediaTransfer } from '../../whatsapp/media-transfer.js'
import type { MediaSource, MessageRef } from '../../whatsapp/types.js'
import { sniff } from './file-types.js'
import { MB, type Scratch } from './scratch.js'
import type { MediaLimits, Shelf } from './shelf.js'

export interface DownloadsOptions {
  instanceId: string
  tenantId: string
  /** Undefined while the instance is offline. */
  transfer(): MediaTransfer | undefined
  /** The number's own, since a stored file changes its messages and webhooks. */
  store: Store
  /** Called inside the write that marks the row stored. */
  onStored(tx: Tx, mediaId: string): Promise<void>
}

export interface DownloadsContext {
  vault: Vault
  /** Undefined when storage is switched off. */
  shelf?: Shelf
  scratch: Scratch
  /** Shared by all instances. */
  slots: Semaphore
  timings: Pick<Timings, 'mediaHoldMs' | 'retryMs'>
  limits(): MediaLimits
  log: Logger
}

/** The `source` column. It is stored, so a released shape must stay readable. */
interface Wanted {
  ref: MessageRef
  source: MediaSource
  reuploaded?: boolean
}

type Row = Pick<Selectable<Tables['media']>, 'id' | 'source' | 'attempts' | 'created_at'>

const PER_INSTANCE = 3
const LONGEST_WAIT_MS = 15 * MINUTE
const GIVE_UP_AFTER_MS = 14 * DAY

/** Fetches the files of one instance's incoming messages. What is still to fetch lives in the `media` table alone. */
export class Downloads {
  readonly #pump: Pump
  readonly #stopping = new AbortController()
  /** Rows that have a slot or wait for one. */
  readonly #taken = new Set<string>()
  readonly #running = new Set<Promise<void>>()
  readonly #holds = new Set<{ id: string; release(): void }>()

  constructor(
    private readonly context: DownloadsContext,
    private readonly options: DownloadsOptions,
  ) {
    this.#pump = new Pump(() => this.#startDue(), context.log)
    setMaxListeners(0, this.#stopping.signal)
  }

  /**
   * Records that a message has a file, and gives the media id once the file is stored, failed or skipped, the hold is
   * over, or `signal` aborts. Rejects only when the database fails.
   */
  async expect(ref: MessageRef, source: MediaSource, signal: AbortSignal): Promise<string> {
    // The chat is left out because one message can come by phone and by LID. The key tells senders apart.
    const id = `med_${sha256(`${this.options.instanceId}\n${ref.id}\n${source.mediaKey}`).slice(0, 32)}`
    const over = new AbortController()
    const hold = { id, release: () => over.abort() }
    this.#holds.add(hold)
    signal.addEventListener('abort', hold.release)
    try {
      if ((await this.#record(id, { ref, source })) !== 'pending') return id
      this.#pump.wake()
      if (!signal.aborted && !this.#stopping.signal.aborted) await sleep(this.context.timings.mediaHoldMs, over.signal)
      return id
    } finally {
      this.#holds.delete(hold)
      signal.removeEventListener('abort', hold.release)
    }
  }

  /** Call at each login. */
  wake(): void {
    this.#pump.wake()
  }

  /** Breaks off the downloads in hand. They stay pending, for the next `Downloads` of this instance. */
  async stop(): Promise<void> {
    this.#stopping.abort()
    for (const hold of this.#holds) hold.release()
    await this.#pump.stop()
    await Promise.allSettled(this.#running)
  }

  #reasonToSkip({ size = 0 }: MediaSource): string | undefined {
    const { downloadMedia, maxMediaSizeMB } = this.context.limits()
    if (!this.context.shelf) return 'media storage is switched off'
    if (!downloadMedia) return 'downloadMedia is switched off'
    return size > maxMediaSizeMB * MB ? `the file is larger than maxMediaSizeMB (${maxMediaSizeMB} MB)` : undefined
  }

  #record(id: string, wanted: Wanted): Promise<Tables['media']['state']> {
    const error = this.#reasonToSkip(wanted.source)
    return this.options.store.write(async ({ db }) => {
      const known = await db.selectFrom('media').select('state').where('id', '=', id).executeTakeFirst()
      if (known) return known.state
      const now = Date.now()
      const progress = error
        ? { state: 'skipped' as const, error }
        : { state: 'pending' as const, source: this.context.vault.sealJson(wanted), next_at: now }
      const owner = { tenant_id: this.options.tenantId, instance_id: this.options.instanceId }
      await db
        .insertInto('media')
        .values({ id, ...owner, ...progress, attempts: 0, created_at: now })
        .execute()
      return progress.state
    })
  }

  async #startDue(): Promise<number | undefined> {
    if (!this.context.shelf || !this.options.transfer() || this.#taken.size >= PER_INSTANCE) return undefined
    // A copy, since a row that finishes during the query may still be read as pending.
    const taken = [...this.#taken]
    const rows = await this.options.store.db
      .selectFrom('media')
      .select(['id', 'source', 'attempts', 'next_at', 'created_at'])
      .where('instance_id', '=', this.options.instanceId)
      .where('state', '=', 'pending')
      .where('next_at', 'is not', null)
      .$if(taken.length > 0, (query) => query.where('id', 'not in', taken))
      .orderBy('next_at')
      .limit(PER_INSTANCE - taken.length)
      .execute()
    for (const row of rows) {
      if (row.next_at && row.next_at > Date.now()) return row.next_at
      void this.#take(row)
    }
    return undefined
  }

  async #take(row: Row): Promise<void> {
    const { slots, timings, log } = this.context
    const { signal } = this.#stopping
    this.#taken.add(row.id)
    try {
      await slots.runExclusive(async () => {
        if (signal.aborted) return
        const attempt = this.#attempt(row)
        this.#running.add(attempt)
        await attempt.finally(() => this.#running.delete(attempt))
      })
    } catch (err) {
      log.error({ err }, 'the outcome of a download could not be recorded')
      await sleep(5 * timings.retryMs, signal)
    }
    this.#taken.delete(row.id)
    this.#pump.wake()
  }

  async #attempt(row: Row): Promise<void> {
    const transfer = this.options.transfer()
    if (!transfer) return
    const { vault, timings, log } = this.context
    const { signal } = this.#stopping
    const attempts = row.attempts + 1
    let wanted: Wanted | undefined
    try {
      wanted = vault.openJson<Wanted>(row.source ?? '')
      await this.#fetch(row.id, wanted.source, transfer)
    } catch (cause) {
      const why = cause instanceof MediaUnavailableError ? cause.why : undefined
      if (why === 'expired' && wanted && !wanted.reuploaded) {
        const source = await transfer.requestReupload(wanted.ref, wanted.source, signal)
        if (source) return this.#update(row.id, { source: vault.sealJson({ ...wanted, source, reuploaded: true }) })
      }
      // Broken off from our side, which says nothing about the file.
      if (signal.aborted || this.options.transfer() !== transfer) return
      const error = messageOf(cause)
      const final = why !== undefined || Date.now() - row.created_at > GIVE_UP_AFTER_MS
      log.warn({ instanceId: this.options.instanceId, mediaId: row.id, attempts, final, error }, 'a download failed')
      if (!final) {
        const wait = backoff(attempts, timings.retryMs, LONGEST_WAIT_MS)
        return this.#update(row.id, { attempts, error, next_at: Date.now() + wait })
      }
      const state = why === 'too_large' ? 'skipped' : 'failed'
      await this.#update(row.id, { state, attempts, error, source: null, next_at: null })
    }
    for (const hold of this.#holds) if (hold.id === row.id) hold.release()
  }

  async #fetch(id: string, source: MediaSource, transfer: MediaTransfer): Promise<void> {
    const { scratch, shelf, limits } = this.context
    const { instanceId, tenantId, onStored } = this.options
    const { signal } = this.#stopping
    const workspace = await scratch.workspace()
    try {
      const path = workspace.path('file')
      await transfer.download(source, path, limits().maxMediaSizeMB * MB, signal)
      const { size } = await stat(path)
      const arrival = { id, tenantId, instanceId, folder: source.kind, path, size, ...(await sniff(path, source)) }
      await shelf?.keep(this.options.store, arrival, signal, (tx) => onStored(tx, id))
    } finally {
      await workspace.dispose()
    }
  }

  async #update(id: string, change: Updateable<Tables['media']>): Promise<void> {
    await this.options.store.write(({ db }) =>
      db.updateTable('media').set(change).where('id', '=', id).where('state', '=', 'pending').execute(),
    )
  }
}
