import { badRequest, notFound } from '../platform/base/errors.js'
import { Lanes } from '../platform/base/lanes.js'
import { Listeners } from '../platform/base/listeners.js'
import { newId } from '../platform/base/tokens.js'
import type { Tx } from '../platform/db/store.js'
import { removeAll } from '../records/archive/removal.js'
import { actsFor, type Caller, maySee } from '../records/tenants/caller.js'
import { rememberDeleted } from '../records/tenants/monthly-usage.js'
import type { Core } from './core.js'
import type { Notice } from './instance/instance.js'
import { Instance } from './instance/instance.js'
import { hasNumber, type InstanceRecord, insertInstance, readInstances } from './instance/records.js'
import {
  applyPatch,
  checkPatch,
  defaultSettings,
  type InstancePatch,
  type InstanceSettings,
} from './instance/settings.js'

/** Rows deleted per commit, so that removing a large archive does not stall other numbers. */
const DELETE_BATCH = 2000

/** Another node has onboarded the number since it was looked for. */
export class NumberTaken extends Error {}

/** The instances that run in this process: all of them, or in a cluster this node's. */
export class Registry {
  /** A cluster sets this, to take a new instance's lease in the write that creates it. */
  placeNew?: (tx: Tx, id: string) => Promise<Core>
  readonly notices: Listeners<Notice>
  readonly #instances = new Map<string, Instance>()
  readonly #changing = new Set<string>()
  readonly #creations = new Lanes()
  #lastCreatedAt = 0

  constructor(private readonly core: Core) {
    this.notices = new Listeners(core.log)
    core.tenants.onChange((tenantId) => {
      for (const instance of this.ofTenant(tenantId)) instance.outbound.dispatcher.reconsider()
    })
    core.subscriptions.onChange(async ({ id, tenantId }) => {
      await Promise.all(this.ofTenant(tenantId).map((instance) => instance.delivery.outbox.hurry(id)))
    })
  }

  async loadAll(): Promise<void> {
    for (const record of await readInstances(this.core.store.db, this.core.vault)) {
      this.#instances.set(record.id, await this.#load(record, this.core))
    }
  }

  /** Takes up an instance that ran on another node. The caller resumes its link. */
  async adopt(record: InstanceRecord, core: Core): Promise<Instance> {
    const instance = await this.#load(record, core)
    await instance.start().catch(async (error: unknown) => {
      await instance.stop()
      throw error
    })
    this.#instances.set(record.id, instance)
    return instance
  }

  /** Stops an instance here and leaves it linked, for another node to take. */
  release(instance: Instance): Promise<void> {
    this.#instances.delete(instance.id)
    return instance.stop()
  }

  /** Whether the instance is being created or deleted, so that its lease is here while it is not. */
  isChanging(id: string): boolean {
    return this.#changing.has(id)
  }

  withNumber(phone: string): Instance[] {
    return this.all().filter(({ link, settings }) =>
      hasNumber({ phone: link.phone, linked: link.linked, settings }, phone),
    )
  }

  get(id: string): Instance | undefined {
    return this.#instances.get(id)
  }

  all(): Instance[] {
    return [...this.#instances.values()]
  }

  ofTenant(tenantId: string): Instance[] {
    return this.all().filter((instance) => instance.tenantId === tenantId)
  }

  visibleTo(caller: Caller): Instance[] {
    return this.all().filter((instance) => maySee(caller, instance))
  }

  /**
   * The instance that sends for a request which names none: exactly the given number, else the oldest connected one.
   * A send that can wait may also go to one that is linked but offline.
   */
  sender(caller: Caller, phone: string | undefined, { canWait = false } = {}): Instance {
    const own = (phone ? this.withNumber(phone) : this.all())
      .filter((instance) => actsFor(caller, instance))
      .sort((a, b) => a.createdAt - b.createdAt)
    const found = own.find(({ link }) => link.session) ?? own.find(({ link }) => canWait && link.linked)
    if (found) return found
    const hint = 'GET /api/instances shows which numbers are connected.'
    throw badRequest(
      'not_connected',
      phone ? `No connected instance has the number ${phone}` : 'No instance is connected',
      hint,
    )
  }

  async create(
    tenantId: string,
    fields: InstancePatch & { id?: string },
    initial: Partial<InstanceSettings> = {},
  ): Promise<Instance> {
    const { core } = this
    await checkPatch(core.http, fields)
    const settings = applyPatch({ ...defaultSettings(), ...initial }, fields)
    return this.#creations.run(tenantId, async () => {
      if (!core.tenants.get(tenantId)) throw notFound('Tenant')
      const id = fields.id || newId('wa')
      // Age decides which instance sends, so no two are equally old.
      this.#lastCreatedAt = Math.max(Date.now(), this.#lastCreatedAt + 1)
      const name = fields.name?.trim() || id
      const record: InstanceRecord = {
        id,
        tenantId,
        name,
        settings,
        createdAt: this.#lastCreatedAt,
        phone: null,
        linked: false,
        wanted: false,
        disconnect: null,
      }
      const instance = await this.#change(id, async () => {
        const loaded = await this.#load(record, await core.store.write((tx) => this.#insert(tx, record)))
        this.#instances.set(id, loaded)
        return loaded
      })
      this.notices.notify({ type: 'instance_created', instance })
      instance.delivery.activity.add('info', 'Instance created')
      return instance
    })
  }

  /**
   * Logs the number out and deletes all that is stored for it, bar its usage and the name to bill it under. Gives the
   * number if its phone may still list the gateway.
   */
  remove(instance: Instance): Promise<string[]> {
    return this.#change(instance.id, () => this.#remove(instance))
  }

  #load(record: InstanceRecord, core: Core): Promise<Instance> {
    return Instance.load(record, { ...core, store: core.store.of(record.id) }, (notice) => this.notices.notify(notice))
  }

  async #change<T>(id: string, work: () => Promise<T>): Promise<T> {
    this.#changing.add(id)
    return work().finally(() => this.#changing.delete(id))
  }

  async #insert(tx: Tx, record: InstanceRecord): Promise<Core> {
    const { core, placeNew } = this
    const { tenantId, settings } = record
    tx.lock('instances')
    const siblings = await tx.db.selectFrom('instances').select('id').where('tenant_id', '=', tenantId).execute()
    if (placeNew && settings.pairedAs) {
      const records = await readInstances(tx.db, core.vault, { tenantId })
      if (records.some((each) => hasNumber(each, settings.pairedAs ?? ''))) throw new NumberTaken()
    }
    core.tenants.assertRoom(tenantId, siblings.length)
    await insertInstance(tx, core.vault, record)
    return placeNew?.(tx, record.id) ?? core
  }

  async #remove(instance: Instance): Promise<string[]> {
    const { media, subscriptions } = this.core
    // In turn with the number's own writes, which lock its lease and its row in the other order.
    const store = this.core.store.of(instance.id)
    const stillListed = (await instance.link.unlink({ collect: false })) ? [] : [instance.link.phone ?? instance.id]
    if (this.#instances.get(instance.id) !== instance) return stillListed
    this.#instances.delete(instance.id)
    await instance.stop()
    await removeAll({ store, media }, instance.id, (all) => all.orderBy('at').orderBy('seq'))
    for (const table of ['deliveries', 'events', 'journal'] as const) {
      while (await this.#deleteBatch(table, instance.id));
    }
    await store.write(async (tx) => {
      await rememberDeleted(tx, instance.id)
      // The row first: an upload that holds it is waited for, and its file is then found.
      await tx.db.deleteFrom('instances').where('id', '=', instance.id).execute()
      await media.forget(tx, { instanceId: instance.id })
    })
    subscriptions.forget((subscription) => subscription.instanceId === instance.id)
    this.notices.notify({ type: 'instance_deleted', instance })
    return stillListed
  }

  /** Logins are spread out: many at once from one address look like a farm, and cost a burst of CPU. */
  async start(): Promise<void> {
    for (const instance of this.all()) await instance.start()
    let logins = 0
    for (const { link } of this.all()) if (link.resume(logins * this.core.config.connectStaggerMs)) logins++
  }

  async stop(): Promise<void> {
    await Promise.all(this.all().map((instance) => instance.stop()))
  }

  async #deleteBatch(table: 'deliveries' | 'events' | 'journal', instanceId: string): Promise<boolean> {
    const { numDeletedRows } = await this.core.store.of(instanceId).write(({ db }) =>
      db
        .deleteFrom(table)
        .where(
          'seq',
          'in',
          db.selectFrom(table).select('seq').where('instance_id', '=', instanceId).limit(DELETE_BATCH),
        )
        .executeTakeFirstOrThrow(),
    )
    return numDeletedRows >= DELETE_BATCH
  }
}
