import { initialState } from '../../messaging/antiban/state.js'
import { writeState } from '../../messaging/antiban/storage.js'
import { messageOf } from '../../platform/base/errors.js'
import type { Database } from '../../platform/db/database.js'
import type { Tx } from '../../platform/db/store.js'
import { type AllowList, checkUrl } from '../../platform/net/address-policy.js'
import type { Tenants } from '../../records/tenants/tenants.js'
import { identitiesIn } from '../../whatsapp/key-codec.js'
import { insertInstance, readInstances } from '../instance/records.js'
import type { InstanceSettings } from '../instance/settings.js'
import { writeCredentials, writeKeys } from '../link/session-storage.js'
import { deviceOf, type Link, readKeys, readLink, type StoredKey } from './auth-folder.js'
import { createdAtOf, settingsOf, unknownFields } from './row-settings.js'
import type { Candidate } from './source.js'

export interface Outcome {
  label: string
  result: 'imported' | 'already there' | 'not taken'
  detail: string
  warnings: string[]
}

interface Destination extends Pick<Database, 'store' | 'vault'> {
  tenants: Tenants
  tenantId: string
  allowHosts: AllowList
}

/** Takes instances in, each in one transaction. It never changes one that exists: its keys have moved on since. */
export class Importer {
  readonly #tenantOf = new Map<string, string>()
  readonly #instanceOfDevice = new Map<string, string>()
  #lastCreatedAt = 0

  private constructor(private readonly to: Destination) {}

  static async open(to: Destination): Promise<Importer> {
    const importer = new Importer(to)
    for (const { id, tenantId } of await readInstances(to.store.db, to.vault)) importer.#tenantOf.set(id, tenantId)
    for (const { instance_id, value } of await to.store.db.selectFrom('credentials').selectAll().execute()) {
      importer.#instanceOfDevice.set(deviceOf(to.vault.openJson(value)), instance_id)
    }
    return importer
  }

  async take(candidate: Candidate): Promise<Outcome> {
    const { label } = candidate
    if ('problem' in candidate) return { label, result: 'not taken', detail: candidate.problem, warnings: [] }
    try {
      const link = readLink(candidate.folder)
      const twin = link && this.#instanceOfDevice.get(link.device)
      const id = candidate.id ?? twin ?? (link && `wa_${link.phone}`)
      if (!id) throw new Error('it was never paired, or has been logged out, so there is nothing to take')
      // Two sockets of one device throw each other out, and their keys drift apart.
      if (twin && twin !== id) throw new Error(`it is the same linked device as the instance ${twin}`)
      const owner = this.#tenantOf.get(id)
      if (owner === undefined) return await this.#add(id, candidate, link)
      if (owner !== this.to.tenantId) throw new Error(`the tenant ${owner} already has an instance ${id}`)
      if (link && !twin) {
        throw new Error('an instance with this id exists, but not with this link; delete it to import this one')
      }
      return { label: id, result: 'already there', detail: 'left as it is', warnings: [] }
    } catch (error) {
      return { label, result: 'not taken', detail: messageOf(error), warnings: [] }
    }
  }

  async #add(id: string, { row, folder }: Extract<Candidate, { folder: string }>, link?: Link): Promise<Outcome> {
    const { store, vault, tenants, tenantId } = this.to
    tenants.assertRoom(tenantId, [...this.#tenantOf.values()].filter((each) => each === tenantId).length)
    const settings = settingsOf(row)
    const warnings = await this.#refusedUrls(settings)
    if (unknownFields(row).length) warnings.push(`these fields are not imported: ${unknownFields(row).join(', ')}`)
    const keys = link ? [...readKeys(folder, (warning) => warnings.push(warning))] : []
    const since = createdAtOf(row)
    // Age decides which instance sends, so rows without one keep their order.
    this.#lastCreatedAt = Math.max(Date.now(), this.#lastCreatedAt + 1)
    const createdAt = since ?? this.#lastCreatedAt
    const name = String(row.name ?? '').trim() || id

    await store.write(async (tx) => {
      await insertInstance(tx, vault, {
        id,
        tenantId,
        name,
        settings,
        createdAt,
        phone: link?.phone ?? null,
        wanted: Boolean(link),
      })
      if (!link) return
      await this.#storeLink(tx, id, link, keys)
      // A number that has been at work for months must not be cut back to the first day's allowance.
      if (since !== undefined) writeState(tx, id, { ...initialState(), warmupStartedAt: since })
    })
    this.#tenantOf.set(id, tenantId)
    if (link) this.#instanceOfDevice.set(link.device, id)
    const detail = link ? `${link.phone}, ${keys.length} keys` : 'settings only: it has no link and must be paired'
    return { label: id, result: 'imported', detail, warnings }
  }

  async #storeLink(tx: Tx, id: string, link: Link, keys: StoredKey[]): Promise<void> {
    await writeCredentials(tx, this.to.vault, id, link.credentials)
    await writeKeys(tx, this.to.vault, id, keys)
    for (const pair of identitiesIn(keys)) {
      await tx.db
        .insertInto('lid_map')
        .values({ instance_id: id, ...pair })
        .execute()
    }
  }

  /** Such URLs are kept. Deliveries to them are retried, and get through once the operator has listed the host. */
  async #refusedUrls({ webhookUrl, antiBan }: InstanceSettings): Promise<string[]> {
    const warnings: string[] = []
    for (const [field, url] of Object.entries({ webhookUrl, alertsWebhook: antiBan.v2.alertsWebhook })) {
      if (url) await checkUrl(url, field, this.to.allowHosts).catch((error) => warnings.push(messageOf(error)))
    }
    return warnings
  }
}
