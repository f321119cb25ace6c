import { Pump } from '../../platform/base/pump.js'
import { newId } from '../../platform/base/tokens.js'
import type { ClusterConfig } from '../../platform/config.js'
import type { Db } from '../../platform/db/store.js'
import type { Core } from '../core.js'
import { joinCluster, leaveCluster, renewNode } from './leases.js'

/** A node gives its numbers up when this part of its lease has gone by without a renewal. */
const TRUSTED_PART = 0.75
const RENEWALS_PER_LEASE = 8

/** This node's own lease. It is renewed on a connection of its own, past the reads and writes of a busy node. */
export class Membership {
  readonly #pump: Pump
  #id?: string
  /** By the monotonic clock. */
  #trustedUntil = 0
  #joinedAt = 0
  #alarm?: NodeJS.Timeout

  constructor(
    private readonly config: ClusterConfig,
    private readonly core: Core,
    private readonly db: Db,
    /** Must close every socket, and resolve when it has. */
    private readonly onLost: () => Promise<void>,
    private readonly onRenewed: () => void,
  ) {
    this.#pump = new Pump(() => this.#renew(), core.log)
  }

  /** Undefined while this node holds no lease. Judged by the clock, as a thawed process runs before its timers do. */
  get id(): string | undefined {
    return performance.now() < this.#trustedUntil ? this.#id : undefined
  }

  get memberForMs(): number {
    return performance.now() - this.#joinedAt
  }

  async join(): Promise<void> {
    this.#pump.wakeAt(await this.#renew())
  }

  async leave(): Promise<void> {
    await this.#pump.stop()
    clearTimeout(this.#alarm)
    this.#trustedUntil = 0
    // Should this fail, the lease runs out by itself.
    if (this.#id) await leaveCluster(this.db, this.#id).catch(() => {})
  }

  async #renew(): Promise<number> {
    const { leaseMs } = this.core.timings
    if (this.#id && !this.id) {
      await this.#lose()
      await leaveCluster(this.db, this.#id)
      this.#id = undefined
    }
    // Counted from before the question, so the database's lease always outlasts our belief in it.
    const askedAt = performance.now()
    if (!this.#id) {
      const id = newId('node')
      await joinCluster(this.db, { id, url: this.config.nodeUrl, capacity: this.config.maxInstances }, leaseMs)
      this.#id = id
      this.#joinedAt = askedAt
    } else {
      // Tried again at the usual pace and not with a back-off, which would outlast the lease.
      const renewed = await renewNode(this.db, this.#id, leaseMs).catch((err) =>
        this.core.log.warn({ err }, 'the lease could not be renewed'),
      )
      if (renewed === false) this.#trustedUntil = 0
      if (!renewed || !this.id) return Date.now() + leaseMs / RENEWALS_PER_LEASE / 2
    }
    this.#trustedUntil = askedAt + TRUSTED_PART * leaseMs
    clearTimeout(this.#alarm)
    this.#alarm = setTimeout(() => this.#lose(), this.#trustedUntil - performance.now()).unref()
    this.onRenewed()
    return Date.now() + leaseMs / RENEWALS_PER_LEASE
  }

  #lose(): Promise<void> {
    if (this.#trustedUntil)
      this.core.log.warn({ nodeId: this.#id }, 'the lease was not renewed in time: closing every socket')
    this.#trustedUntil = 0
    return this.onLost()
  }
}
