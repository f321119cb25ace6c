import { sql } from 'kysely'
import { Counter, Gauge, Histogram, Registry } from 'prom-client'
import { HOLD_RULES } from '../../messaging/waiting/wording.js'
import { SECOND } from '../../platform/base/time.js'
import type { Store } from '../../platform/db/store.js'
import { LoopLag } from './loop-lag.js'

const STATES = ['connected', 'connecting', 'disconnected'] as const
const DIRECTIONS = ['inbound', 'outbound', 'failed'] as const
const HOLD_CHANGES = ['held', 'cleared'] as const

interface Sources {
  store: Store
  states: () => Iterable<(typeof STATES)[number]>
  /** The rule of each hold on the queue of an instance that runs here. */
  holds: () => string[]
  /** In a cluster, the instances that run here. Each node counts its own, so that the gauges add up. */
  own?: () => string[]
}

/** The Prometheus metrics. No label names a tenant or an instance, so the number of series is fixed. */
export class Metrics {
  readonly #registry = new Registry()
  readonly #loop = new LoopLag()
  readonly #messages = new Counter({
    name: 'wagate_messages_total',
    help: 'Messages received, sent, and failed for good',
    labelNames: ['direction'],
    registers: [this.#registry],
  })
  readonly #webhooks = new Histogram({
    name: 'wagate_webhook_duration_seconds',
    help: 'How long each try of a webhook delivery took',
    labelNames: ['outcome'],
    buckets: [0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 120],
    registers: [this.#registry],
  })
  readonly #holds = new Counter({
    name: 'wagate_queue_holds_total',
    help: 'Holds on send queues that were announced, and that cleared',
    labelNames: ['rule', 'change'],
    registers: [this.#registry],
  })
  readonly #held = this.#gauge('wagate_queues_held', 'Send queues that are held now, by rule', ['rule'])
  readonly #instances = this.#gauge('wagate_instances', 'Instances by connection state', ['state'])
  readonly #outboxDepth = this.#gauge('wagate_outbox_depth', 'Webhook deliveries that are not finished')
  readonly #outboxAge = this.#gauge('wagate_outbox_oldest_age_seconds', 'Age of the oldest unfinished delivery')
  readonly #sendDepth = this.#gauge('wagate_send_queue_depth', 'Outgoing messages that WhatsApp has not acked yet')
  readonly #lag = this.#gauge('wagate_event_loop_lag_seconds', 'Longest stall of the event loop since the last scrape')
  readonly #memory = this.#gauge('process_resident_memory_bytes', 'Resident memory of the process')
  readonly contentType: string = this.#registry.contentType

  constructor(private readonly sources: Sources) {
    // A series that exists from the start lets rate() see its first increase.
    for (const direction of DIRECTIONS) this.#messages.inc({ direction }, 0)
    for (const outcome of ['ok', 'failed']) this.#webhooks.zero({ outcome })
    for (const rule of HOLD_RULES) for (const change of HOLD_CHANGES) this.#holds.inc({ rule, change }, 0)
  }

  message(direction: (typeof DIRECTIONS)[number]): void {
    this.#messages.inc({ direction })
  }

  hold(change: (typeof HOLD_CHANGES)[number], rule: string): void {
    this.#holds.inc({ rule, change })
  }

  webhookTried(ms: number, ok: boolean): void {
    this.#webhooks.observe({ outcome: ok ? 'ok' : 'failed' }, ms / SECOND)
  }

  async render(): Promise<string> {
    await this.#readQueues()
    const states = [...this.sources.states()]
    for (const state of STATES) this.#instances.set({ state }, states.filter((each) => each === state).length)
    const holds = this.sources.holds()
    for (const rule of HOLD_RULES) this.#held.set({ rule }, holds.filter((each) => each === rule).length)
    this.#lag.set(this.#loop.takeWorst() / SECOND)
    this.#memory.set(process.memoryUsage.rss())
    return this.#registry.metrics()
  }

  close(): void {
    this.#loop.stop()
  }

  async #readQueues(): Promise<void> {
    const { db } = this.sources.store
    const own = this.sources.own?.()
    const here = own ? sql<boolean>`instance_id = any(${own})` : sql<boolean>`true`
    const outbox = await db
      .selectFrom('deliveries')
      .select(({ fn }) => [fn.countAll().as('depth'), fn.min<number | null>('created_at').as('oldest')])
      .where('state', '=', 'pending')
      .where(here)
      .executeTakeFirstOrThrow()
    const sends = await db
      .selectFrom('sends')
      .select(({ fn }) => fn.countAll().as('depth'))
      .where(here)
      .executeTakeFirstOrThrow()
    this.#outboxDepth.set(Number(outbox.depth))
    this.#outboxAge.set(outbox.oldest === null ? 0 : (Date.now() - outbox.oldest) / SECOND)
    this.#sendDepth.set(Number(sends.depth))
  }

  #gauge(name: string, help: string, labelNames: string[] = []): Gauge {
    return new Gauge({ name, help, labelNames, registers: [this.#registry] })
  }
}
