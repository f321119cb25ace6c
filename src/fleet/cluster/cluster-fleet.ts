import { MINUTE, sleep } from '../../platform/base/time.js'
import { type Caller, maySee } from '../../records/tenants/caller.js'
import type { Core } from '../core.js'
import { Elsewhere, type Fleet, type News, type Owned, type SenderWanted } from '../fleet.js'
import { Instance } from '../instance/instance.js'
import { hasNumber, readInstances } from '../instance/records.js'
import { type InstanceView, instanceView, viewFor } from '../instance/view.js'
import type { Registry } from '../registry.js'
import { FencedStore, moving } from './fenced-store.js'
import { countInstances, liveNodes, placements } from './leases.js'
import type { NewsFeed } from './news-feed.js'
import { type Ownership, takesInstances } from './ownership.js'
import type { Peers } from './peers.js'

/** The fleet as any one node of a cluster sees it. */
export class ClusterFleet implements Fleet {
  constructor(
    private readonly core: Core,
    private readonly instances: Registry,
    private readonly ownership: Ownership,
    private readonly peers: Peers,
    private readonly feed: NewsFeed,
  ) {}

  async find(id: string): Promise<Owned | undefined> {
    return this.instances.get(id) ?? this.#placementOf(id)
  }

  /** Returns once the instance runs here or is gone, and throws `Elsewhere` once it runs there. Waits out a handover. */
  async route(id: string): Promise<void> {
    for (const deadline = Date.now() + this.core.timings.leaseMs; Date.now() < deadline; await sleep(100)) {
      if (this.ownership.membership.id && this.instances.get(id)) return
      const placement = await this.#placementOf(id)
      if (!placement) return
      if (placement.url && placement.url !== this.core.config.cluster?.nodeUrl) throw new Elsewhere(placement.url)
    }
    throw moving()
  }

  async views(caller: Caller): Promise<InstanceView[]> {
    const placed = await this.#inReach(caller.role === 'operator' ? {} : caller).execute()
    const rows = placed.filter((row) => maySee(caller, row))
    const others = new Set(rows.flatMap(({ id, url }) => (url && !this.instances.get(id) ? url : [])))
    const answers = await Promise.all(
      [...others].map((url) => this.peers.ask<InstanceView[]>(url, 'views', caller).catch(() => [])),
    )
    const remote = new Map(answers.flat().map((view) => [view.id, view]))
    const views: InstanceView[] = []
    for (const { id } of rows) {
      const local = this.instances.get(id)
      const view = local ? instanceView(local, caller) : (remote.get(id) ?? (await this.#storedView(id)))
      if (view) views.push(viewFor(view, caller))
    }
    return views
  }

  countOf(tenantId: string): Promise<number> {
    return countInstances(this.core.store.db, tenantId)
  }

  /** From the last round, so that the health route asks the database nothing. */
  async totals(): Promise<{ total: number; connected: number }> {
    const { total, nodes } = this.ownership
    return { total, connected: nodes.reduce((sum, node) => sum + node.connected, 0) }
  }

  async removeAllOf(tenantId: string): Promise<string[]> {
    const stillListed: string[] = []
    for (const { id } of await this.#inReach({ tenantId }).execute()) {
      try {
        await this.route(id)
        const instance = this.instances.get(id)
        if (instance) stillListed.push(...(await this.instances.remove(instance)))
      } catch (error) {
        if (!(error instanceof Elsewhere)) throw error
        const asking = this.peers.ask<string[] | null>(error.url, 'remove', { id }, 5 * MINUTE)
        // A node of an older release answers with nothing.
        const numbers = await asking.catch(() => Promise.reject(moving()))
        if (Array.isArray(numbers)) stillListed.push(...numbers)
      }
    }
    return stillListed
  }

  async routeSend({ caller, phone, canWait }: SenderWanted): Promise<void> {
    const { db } = this.core.store
    const own = this.#inReach(caller)
    const connected = own.where('leases.connected', '=', 1).where('nodes.id', 'is not', null)
    const found = await (phone ? connected.where('phone', '=', phone) : connected).limit(1).executeTakeFirst()
    if (found) return this.route(found.id)
    // Its owner knows better whether it is connected by now. The number may also be known by other digits.
    const records = await readInstances(db, this.core.vault, { tenantId: caller.tenantId, id: caller.instanceId })
    const linked = records.find(
      (record) => record.linked && (canWait || record.wanted) && (!phone || hasNumber(record, phone)),
    )
    if (linked) await this.route(linked.id)
  }

  async routeNew(forwarded: boolean, number?: { tenantId: string; phone: string }): Promise<void> {
    const { store, vault } = this.core
    if (number) {
      const matches = (await readInstances(store.db, vault, { tenantId: number.tenantId })).filter((record) =>
        hasNumber(record, number.phone),
      )
      const existing = matches.find(({ linked }) => linked) ?? matches[0]
      if (existing) return this.route(existing.id)
    }
    if (forwarded) return
    const nodes = (await liveNodes(store.db)).filter(takesInstances)
    const fewest = Math.min(...nodes.map(({ owned }) => owned))
    const emptiest = nodes.filter(({ owned }) => owned === fewest)
    if (emptiest[0] && !emptiest.some(({ id }) => id === this.ownership.membership.id))
      throw new Elsewhere(emptiest[0].url)
  }

  listen(listener: (news: News) => void): () => void {
    return this.feed.listen(listener)
  }

  #placementOf(id: string) {
    return placements(this.core.store.db).where('instances.id', '=', id).executeTakeFirst()
  }

  #inReach({ tenantId, instanceId }: { tenantId?: string; instanceId?: string }) {
    return placements(this.core.store.db)
      .$if(Boolean(tenantId), (query) => query.where('tenant_id', '=', tenantId ?? ''))
      .$if(Boolean(instanceId), (query) => query.where('instances.id', '=', instanceId ?? ''))
  }

  /** For an instance that is between nodes, or whose node does not answer. */
  async #storedView(id: string): Promise<InstanceView | undefined> {
    const { store, vault, log } = this.core
    const [record] = await readInstances(store.db, vault, { id })
    if (!record) return undefined
    const unheard = (): void => {}
    const readOnly = {
      ...this.core,
      store: new FencedStore(store, log, id),
      log: log.child({}, { level: 'silent' }),
    }
    const instance = await Instance.load(record, readOnly, unheard)
    const view = instanceView(instance, { readOnly: true })
    await instance.guard.close()
    return { ...view, status: record.linked && record.wanted ? 'connecting' : 'disconnected' }
  }
}
