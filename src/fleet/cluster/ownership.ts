import { Refusal } from '../../platform/base/errors.js'
import { Lanes } from '../../platform/base/lanes.js'
import { persist } from '../../platform/base/persist.js'
import { Pump } from '../../platform/base/pump.js'
import { SECOND, sleep } from '../../platform/base/time.js'
import type { ClusterConfig } from '../../platform/config.js'
import type { Db, Tx } from '../../platform/db/store.js'
import type { Core } from '../core.js'
import type { Instance } from '../instance/instance.js'
import { readInstances } from '../instance/records.js'
import type { Registry } from '../registry.js'
import { FencedStore, moving } from './fenced-store.js'
import {
  addMissingLeases,
  changeLease,
  claimLeases,
  countInstances,
  flagNodes,
  type Lease,
  type LiveNode,
  leaseNew,
  leasesOf,
  liveNodes,
} from './leases.js'
import { Membership } from './membership.js'

/** Numbers that were taken over log in within this time, however many they are: they are already down. */
const FAILOVER_SPREAD_MS = 2 * SECOND
/** The longest pause between two handovers of a drain. */
const HANDOVER_GAP_MS = 250

export const takesInstances = (node: LiveNode): boolean => !node.draining && node.owned < node.capacity

/** An even share among the nodes that are not leaving. */
const shareOf = (total: number, nodes: LiveNode[]): number =>
  Math.ceil(total / Math.max(nodes.filter(({ draining }) => !draining).length, 1))

/** Which instances run on this node. One moves only when its node fails or drains, or on a request to rebalance. */
export class Ownership {
  readonly membership: Membership
  /** As of the last round. */
  nodes: LiveNode[] = []
  total = 0
  draining = false
  readonly #tokens = new Map<string, number>()
  readonly #pump: Pump
  readonly #statuses = new Lanes()
  #abandoning: Promise<unknown> = Promise.resolve()
  #orphansSince?: number
  #shedAt = 0

  constructor(
    private readonly config: ClusterConfig,
    private readonly core: Core,
    leaseDb: Db,
    private readonly instances: Registry,
    /** Tells the other nodes that there is something to claim. */
    private readonly announce: () => void,
  ) {
    this.#pump = new Pump(() => this.#round(), core.log)
    this.membership = new Membership(config, core, leaseDb, () => this.#abandon(), this.#pump.wake)
    instances.notices.listen(({ type, instance }) => {
      if (type === 'instance_deleted') this.#tokens.delete(instance.id)
      if (type === 'instance_status') this.#storeStatus(instance)
    })
  }

  async start(): Promise<void> {
    await addMissingLeases(this.core.store.db)
    await this.membership.join()
  }

  /** Whether the node at this address has let its lease pass. */
  async isLost(url: string): Promise<boolean> {
    return !(await liveNodes(this.core.store.db)).some((node) => node.url === url)
  }

  wake(): void {
    this.#pump.wake()
  }

  /** Part of the write that creates an instance here. */
  async leaseNew(tx: Tx, instanceId: string): Promise<Core> {
    const nodeId = this.membership.id
    if (!nodeId || this.draining) throw moving()
    if (this.#tokens.size >= this.config.maxInstances) {
      throw new Refusal(
        503,
        'cluster_full',
        'Every node has as many instances as it may',
        'The operator can add a node or raise NODE_MAX_INSTANCES.',
      )
    }
    const token = await leaseNew(tx, instanceId, nodeId)
    tx.afterCommit(() => this.#tokens.set(instanceId, token))
    return this.#coreFor(instanceId, token)
  }

  /** Hands the instances over one by one, so that each is down only for its own login. */
  async drain(): Promise<void> {
    this.draining = true
    await this.#pump.stop()
    try {
      await flagNodes(this.core.store.db, { draining: 1 }, this.membership.id ?? 'none')
      for (const instance of this.instances.all()) {
        if (!(await liveNodes(this.core.store.db)).some(takesInstances)) break
        await this.#handOver(instance)
        await sleep(Math.min(this.core.config.connectStaggerMs, HANDOVER_GAP_MS))
      }
    } catch (err) {
      this.core.log.warn({ err }, 'the drain was cut short; the other nodes take the rest over at once')
    }
    await this.#abandon()
    await this.membership.leave()
    this.announce()
  }

  #coreFor(instanceId: string, token: number): Core {
    const { core, membership } = this
    const nodeId = membership.id
    return {
      ...core,
      store: new FencedStore(core.store, core.log, instanceId, token),
      mayDial: () => nodeId !== undefined && membership.id === nodeId,
    }
  }

  async #round(): Promise<undefined> {
    const { store, timings } = this.core
    const nodeId = this.membership.id
    if (!nodeId) return
    const total = await countInstances(store.db)
    this.total = total
    this.nodes = await liveNodes(store.db)
    const me = this.nodes.find(({ id }) => id === nodeId)
    // Nodes that start together all get to join before the first takes everything.
    if (!me || this.membership.memberForMs < timings.leaseMs / 4) return
    const share = shareOf(total, this.nodes)
    const orphans = total - this.nodes.reduce((sum, { owned }) => sum + owned, 0)
    // What a rebalance sets free is new, and is for the nodes below their share.
    this.#orphansSince = orphans > 0 && !me.shedding ? (this.#orphansSince ?? Date.now()) : undefined
    // What the others have not taken after a while, they cannot: they are full.
    const leftOver = Date.now() - (this.#orphansSince ?? Date.now()) > timings.leaseMs / 2
    const room = Math.min(me.capacity, leftOver ? total : share) - me.owned
    if (orphans > 0 && room > 0) await claimLeases(store.db, nodeId, room)
    // Read again and not taken from the claim, whose answer may have been lost.
    if (orphans > 0 || me.owned !== this.#tokens.size) await this.#adopt(nodeId, await leasesOf(store.db, nodeId))
    if (me.shedding) await this.#shed(me, share)
  }

  async #adopt(nodeId: string, leases: Lease[]): Promise<void> {
    const { core, instances, membership } = this
    const fresh = leases.filter(
      ({ instance_id }) => !this.#tokens.has(instance_id) && !instances.isChanging(instance_id),
    )
    const failover = membership.memberForMs > core.timings.leaseMs
    const gap = Math.min(
      core.config.connectStaggerMs,
      failover ? FAILOVER_SPREAD_MS / fresh.length : Number.POSITIVE_INFINITY,
    )
    let logins = 0
    await this.#abandoning
    for (const { instance_id: id, token } of fresh) {
      const [record] = await readInstances(core.store.db, core.vault, { id })
      if (!record || membership.id !== nodeId) continue
      const instance = await instances.adopt(record, this.#coreFor(id, token))
      if (membership.id !== nodeId) return void (await instances.release(instance))
      this.#tokens.set(id, token)
      if (instance.link.resume(logins * gap)) logins++
    }
    if (fresh.length) core.log.info({ count: fresh.length }, 'took instances over')
  }

  async #shed(me: LiveNode, share: number): Promise<void> {
    const wanted = me.owned > share && this.nodes.some((node) => takesInstances(node) && node.owned < share)
    // A pairing would die with the move.
    const instance = this.instances.all().findLast(({ link }) => link.linked || link.status === 'disconnected')
    if (!wanted || !instance) return flagNodes(this.core.store.db, { shedding: 0 }, me.id)
    if (Date.now() - this.#shedAt < this.core.timings.rebalanceMs) return
    this.#shedAt = Date.now()
    await this.#handOver(instance)
  }

  async #handOver(instance: Instance): Promise<void> {
    const token = this.#tokens.get(instance.id) ?? 0
    await this.instances.release(instance)
    try {
      await changeLease(this.core.store.db, instance.id, token, { node_id: null, token: token + 1, connected: 0 })
    } finally {
      this.#tokens.delete(instance.id)
    }
    this.announce()
  }

  async #abandon(): Promise<void> {
    this.#tokens.clear()
    // The sockets first: stopping an instance would wait for its acks.
    const stops = this.instances.all().flatMap((instance) => [this.instances.release(instance), instance.link.close()])
    this.#abandoning = Promise.allSettled([this.#abandoning, ...stops])
    await this.#abandoning
  }

  /** So that any node can pick a connected sender. */
  #storeStatus(instance: Instance): void {
    const token = this.#tokens.get(instance.id)
    if (token === undefined || !instance.link.linked) return
    const write = (): Promise<void> =>
      changeLease(this.core.store.db, instance.id, token, { connected: instance.link.session ? 1 : 0 })
    void this.#statuses.run(instance.id, () => persist(write, instance.signal, instance.log))
  }
}
