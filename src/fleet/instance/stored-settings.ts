import { Mutex } from 'async-mutex'
import type { Store } from '../../platform/db/store.js'
import type { Vault } from '../../platform/db/vault.js'
import type { InstanceRecord } from './records.js'
import type { InstanceSettings } from './settings.js'

/** An instance's name and settings, as the database has them. */
export class StoredSettings {
  readonly #instanceId: string
  #name: string
  #current: InstanceSettings
  readonly #updates = new Mutex()

  constructor(
    record: InstanceRecord,
    private readonly store: Store,
    private readonly vault: Vault,
    /** Runs after a change has been stored, and before its caller goes on. */
    private readonly onChange: (before: InstanceSettings, after: InstanceSettings) => Promise<void>,
  ) {
    this.#instanceId = record.id
    this.#name = record.name
    this.#current = record.settings
  }

  get name(): string {
    return this.#name
  }

  get current(): InstanceSettings {
    return this.#current
  }

  async update(change: (settings: InstanceSettings) => InstanceSettings, newName?: string): Promise<void> {
    const changed = await this.#updates.runExclusive(async () => {
      const before = this.#current
      const after = change(before)
      const name = newName ?? this.#name
      if (name === this.#name && JSON.stringify(after) === JSON.stringify(before)) return undefined
      const row = { name, settings: this.vault.sealJson(after) }
      await this.store.write(({ db }) =>
        db.updateTable('instances').set(row).where('id', '=', this.#instanceId).execute(),
      )
      this.#current = after
      this.#name = name
      return { before, after }
    })
    if (changed) await this.onChange(changed.before, changed.after)
  }
}
