import { randomBytes } from 'node:crypto'
import { Pump } from '../../platform/base/pump.js'
import { iso } from '../../platform/base/time.js'
import { newId, sha256 } from '../../platform/base/tokens.js'
import type { ClusterConfig } from '../../platform/config.js'
import type { NamedValues } from '../../platform/db/named-values.js'
import type { Db } from '../../platform/db/store.js'
import type { Core } from '../core.js'
import type { Registry } from '../registry.js'
import { Bus } from './bus.js'
import { ClusterFleet } from './cluster-fleet.js'
import { flagNodes, liveNodes, placements } from './leases.js'
import { NewsFeed, type NewsMessage } from './news-feed.js'
import { Ownership } from './ownership.js'
import { Peers } from './peers.js'

type Message = (NewsMessage | { type: 'leases' }) & { from?: string }

/** Something that a node keeps in memory and any node can change. */
export interface Cached {
  refresh(): Promise<void>
}

export interface ClusterParts {
  core: Core
  leaseDb: Db
  values: NamedValues
  instances: Registry
  caches: Cached[]
}

/** This process as a node among others. PostgreSQL decides who owns what; docs/scaling.md has the whole picture. */
export class Cluster {
  readonly bus: Bus<Message>
  readonly peers: Peers
  readonly ownership: Ownership
  readonly fleet: ClusterFleet
  readonly #feed: NewsFeed
  readonly #refresher: Pump
  readonly #process = newId('process')
  #refreshed: Promise<void> = Promise.resolve()

  static async create(config: ClusterConfig, parts: ClusterParts): Promise<Cluster> {
    return new Cluster(
      config,
      parts,
      await parts.values.getOrCreate('cluster_key', () => randomBytes(32).toString('hex')),
    )
  }

  private constructor(
    private readonly config: ClusterConfig,
    private readonly parts: ClusterParts,
    secret: string,
  ) {
    const { core, instances } = parts
    const publish = (message: Message): void => this.bus.publish({ ...message, from: this.#process })
    this.bus = new Bus(config.redisUrl, `wagate/${sha256(secret).slice(0, 12)}`, core.vault, core.log)
    this.peers = new Peers(secret)
    this.ownership = new Ownership(config, core, parts.leaseDb, instances, () => publish({ type: 'leases' }))
    this.#feed = new NewsFeed(core.eventStream, instances.notices, publish, core.log)
    this.fleet = new ClusterFleet(core, instances, this.ownership, this.peers, this.#feed)
    // For a node that missed being told.
    this.#refresher = new Pump(() => this.refresh().then(() => Date.now() + core.timings.leaseMs / 2), core.log)
    instances.placeNew = (tx, id) => this.ownership.leaseNew(tx, id)
  }

  /** Call once the server is listening, as other nodes may forward to it from here on. */
  async start(): Promise<void> {
    await this.bus.start((message) => {
      if (message.from === this.#process) return
      if (message.type === 'leases') this.ownership.wake()
      else this.#feed.hear(message)
    })
    await this.ownership.start()
    this.#refresher.wake()
  }

  /** Whether a load balancer should send requests here. */
  get ready(): boolean {
    return Boolean(this.ownership.membership.id) && !this.ownership.draining
  }

  /** Reads tenants, revocations, subscriptions and settings again. One at a time, so an older reading never wins. */
  refresh(): Promise<void> {
    const read = async (): Promise<void> => {
      for (const cache of this.parts.caches) await cache.refresh?.()
    }
    this.#refreshed = this.#refreshed.then(read, read)
    return this.#refreshed
  }

  /** Resolves when every node that answers knows of a change made here. */
  async refreshOthers(): Promise<void> {
    const nodes = await liveNodes(this.parts.core.store.db).catch(() => this.ownership.nodes)
    await Promise.allSettled(
      nodes.filter(({ url }) => url !== this.config.nodeUrl).map(({ url }) => this.peers.ask(url, 'refresh')),
    )
  }

  async describe() {
    const { db } = this.parts.core.store
    const [nodes, rows] = await Promise.all([liveNodes(db), placements(db).execute()])
    const ownedBy = (nodeId: string | null): string[] => rows.filter((row) => row.nodeId === nodeId).map(({ id }) => id)
    return {
      nodes: nodes.map(({ id, url, draining, capacity, seen_at }) => ({
        id,
        url,
        draining: Boolean(draining),
        capacity,
        instances: ownedBy(id),
        seenAt: iso(seen_at),
      })),
      unowned: ownedBy(null),
    }
  }

  rebalance(): Promise<void> {
    return flagNodes(this.parts.core.store.db, { shedding: 1 })
  }

  async close(): Promise<void> {
    await Promise.all([this.#feed.stop(), this.#refresher.stop()])
    await Promise.all([this.bus.close(), this.peers.close()])
  }
}
