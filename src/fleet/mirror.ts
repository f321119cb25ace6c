import { readFile, rename, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { Mutex } from 'async-mutex'
import { applyBehavior, type BehaviorView, behaviorView } from '../messaging/behavior/settings.js'
import { badRequest, messageOf } from '../platform/base/errors.js'
import { parseJsonFile } from '../platform/base/json-file.js'
import type { Core } from './core.js'
import type { Registry } from './registry.js'

type Row = { id?: unknown; name?: unknown; behaviorSettings?: Partial<BehaviorView> } | null

export interface ReloadResult {
  id: string | null
  ok: boolean
  reason?: string
}

/**
 * `instances.json`, a copy of each instance's name and behaviour that an operator can edit and reload.
 * Only the rows of instances that changed are rewritten, so edits that wait for a reload are not lost.
 */
export class Mirror {
  readonly #file: string
  readonly #turns = new Mutex()
  readonly #changed = new Set<string>()
  /** Each row as the database last had it, to tell a change from an update of some other setting. */
  readonly #seen = new Map<string, string>()

  constructor(
    private readonly instances: Registry,
    private readonly core: Core,
  ) {
    this.#file = join(core.config.dataDir, 'instances.json')
    for (const { id } of instances.all()) this.#seen.set(id, JSON.stringify(this.#rowOf(id)))
    instances.notices.listen((notice) => {
      if (!['instance_created', 'instance_updated', 'instance_deleted'].includes(notice.type)) return
      const { id } = notice.instance
      const row = JSON.stringify(this.#rowOf(id))
      if (row === this.#seen.get(id)) return
      if (row) this.#seen.set(id, row)
      else this.#seen.delete(id)
      this.#changed.add(id)
      void this.#turns.runExclusive(() => (this.#changed.size ? this.#write() : undefined))
    })
  }

  /** Adds the rows that the file lacks. */
  start(): Promise<void> {
    return this.#turns.runExclusive(() => this.#write())
  }

  /** Resolves once the file shows every change made so far. */
  settled(): Promise<void> {
    return this.#turns.waitForUnlock()
  }

  async reload(): Promise<ReloadResult[]> {
    if (this.core.config.cluster) {
      throw badRequest('clustered', 'A cluster has no instances.json', 'Use PUT /api/instances/{instanceId}/behavior.')
    }
    const results = await this.#turns.runExclusive(async () => {
      const rows = await this.#read().catch((error: unknown) => {
        throw badRequest('invalid_instances_file', `instances.json: ${messageOf(error)}`, 'Nothing was changed.')
      })
      const results: ReloadResult[] = []
      for (const row of rows) results.push(await this.#apply(row))
      return results
    })
    await this.settled()
    return results
  }

  async #apply(row: Row): Promise<ReloadResult> {
    if (typeof row?.id !== 'string') return { id: null, ok: false, reason: 'The row has no id' }
    const { id, behaviorSettings } = row
    const instance = this.instances.get(id)
    if (!instance) return { id, ok: false, reason: 'Instance not found' }
    try {
      const patch = this.#withoutStaleProfile(behaviorSettings ?? {}, behaviorView(instance.settings.behavior))
      const name = typeof row.name === 'string' ? row.name.trim() : ''
      await instance.update(
        (settings) => ({ ...settings, behavior: applyBehavior(settings.behavior, patch) }),
        name || undefined,
      )
      return { id, ok: true }
    } catch (error) {
      return { id, ok: false, reason: messageOf(error) }
    }
  }

  /** A row holds both the profile and the legacy flag. Where only the flag was edited, the flag is what is meant. */
  #withoutStaleProfile(row: Partial<BehaviorView>, now: BehaviorView): Partial<BehaviorView> {
    if (row.behaviorProfile !== now.behaviorProfile) return row
    return row.phoneNotificationsEnabled === !now.phoneNotificationsEnabled
      ? { ...row, behaviorProfile: undefined }
      : row
  }

  #rowOf(id: string): Row | undefined {
    const instance = this.instances.get(id)
    return instance && { id, name: instance.name, behaviorSettings: behaviorView(instance.settings.behavior) }
  }

  async #read(): Promise<Row[]> {
    const rows = await readFile(this.#file).then(parseJsonFile, (error: NodeJS.ErrnoException) => {
      if (error.code !== 'ENOENT') throw error
      return []
    })
    if (!Array.isArray(rows)) throw new Error('line 1 must open an array of instances')
    return rows
  }

  async #write(): Promise<void> {
    const changed = new Set(this.#changed)
    this.#changed.clear()
    if (this.core.config.cluster) return
    try {
      const rows = (await this.#read()).flatMap((row) => {
        if (typeof row?.id !== 'string' || !changed.has(row.id)) return [row]
        const fresh = this.#rowOf(row.id)
        return fresh ? [{ ...row, ...fresh }] : []
      })
      const listed = new Set(rows.map((row) => row?.id))
      for (const { id } of this.instances.all()) if (!listed.has(id)) rows.push(this.#rowOf(id) ?? null)
      await writeFile(`${this.#file}.new`, `${JSON.stringify(rows, null, 2)}\n`, { mode: 0o600 })
      await rename(`${this.#file}.new`, this.#file)
    } catch (error) {
      for (const id of changed) this.#changed.add(id)
      this.core.log.warn(`instances.json was left as it is: ${messageOf(error)}`)
    }
  }
}
