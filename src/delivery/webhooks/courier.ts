import { sql } from 'kysely'
import type { Logger } from 'pino'
import { persist } from '../../platform/base/persist.js'
import { Pump } from '../../platform/base/pump.js'
import type { Timings } from '../../platform/base/timings.js'
import { prepared } from '../../platform/db/prepared.js'
import type { Db, Store, Tx } from '../../platform/db/store.js'
import type { Activity } from '../activity.js'
import type { Call, WebhookCaller } from './call.js'
import type { Endpoints } from './endpoints.js'
import { advance, type Delivery, inLine, pullForward } from './lines.js'
import { type OnAnswer, recordFailure, recordSuccess } from './outcome.js'

/** Calls under way to one endpoint, each for another chat. */
const MAX_CALLS = 32

interface Look {
  instanceId: string
  endpoint: string
  now: number
}

const owed = (db: Db, { instanceId, endpoint }: Look) =>
  db.selectFrom('deliveries').where('instance_id', '=', instanceId).where('endpoint', '=', endpoint)

// `+ 0` keeps the planner on the small index of heads and off the whole log.
const selectDue = prepared((db, look: Look) =>
  owed(db, look)
    .selectAll()
    .where('next_at', '<=', look.now)
    .orderBy((eb) => eb('seq', '+', eb.lit(0)))
    .limit(sql.lit(2 * MAX_CALLS)),
)

const selectNext = prepared((db, look: Look) =>
  owed(db, look).select('next_at').where('next_at', '>', look.now).orderBy('next_at').limit(sql.lit(1)),
)

export interface CourierNeeds {
  instanceId: string
  store: Store
  log: Logger
  timings: Timings
  /** Aborts when no more calls may start. */
  signal: AbortSignal
  endpoints: Endpoints
  caller: WebhookCaller
  activity: Activity
  onAnswer: OnAnswer
}

/** Delivers one instance's webhooks to one endpoint. */
export class Courier {
  readonly #pump: Pump
  readonly #busy = new Map<number, { chat: string; done: Promise<void> }>()
  /** Counts finished calls, so that a look at the database which one of them overtook can be told. */
  #finished = 0
  #succeededAt = 0
  #pulledAt = 0
  /** Whether deliveries may be waiting out a back-off. Unknown after a start. */
  #troubled = true

  constructor(
    private readonly needs: CourierNeeds,
    private readonly name: string,
    private readonly cutOff: AbortSignal,
  ) {
    this.#pump = new Pump(() => this.#step(), needs.log)
  }

  wake(): void {
    this.#pump.wake()
  }

  async stop(): Promise<void> {
    await this.#pump.stop()
    await Promise.all([...this.#busy.values()].map(({ done }) => done))
  }

  async #step(): Promise<number | null | undefined> {
    if (this.needs.endpoints.find(this.name)?.paused || this.#busy.size >= MAX_CALLS) return undefined
    const now = Date.now()
    const finished = this.#finished
    const busy = new Set(this.#busy.keys())
    const { db } = this.needs.store
    const look = { instanceId: this.needs.instanceId, endpoint: this.name, now }
    const { rows: due } = await selectDue(db, look)
    const chats = new Set([...this.#busy.values()].map(({ chat }) => chat))
    for (const delivery of due) {
      if (busy.has(delivery.seq) || this.#busy.size >= MAX_CALLS) continue

      if (!delivery.aside && chats.has(delivery.chat)) continue
      if (!delivery.aside) chats.add(delivery.chat)
      this.#start(delivery)
    }
    if (!this.#troubled) return undefined
    const [next] = (await selectNext(db, look)).rows
    if (!next && !due.length && this.#finished === finished) this.#troubled = false
    return next?.next_at
  }

  #start(delivery: Delivery): void {
    const done = this.#deliver(delivery)
      .catch((err) => this.needs.log.error({ err }, 'a webhook delivery failed'))
      .finally(() => {
        this.#busy.delete(delivery.seq)
        this.#finished++
        this.wake()
      })
    this.#busy.set(delivery.seq, { chat: delivery.aside ? `aside/${delivery.seq}` : delivery.chat, done })
  }

  async #deliver(delivery: Delivery): Promise<void> {
    const call = await this.#try(delivery)
    if (!call?.error || delivery.aside || !this.#looksPoisoned(delivery, call)) return
    // A receiver that is down refuses everything, and the order must hold. One that takes a later payload right
    // after refusing this one has a quarrel with this one only, which then steps out of line.
    const follower = await inLine(this.needs.store.db, delivery)
      .selectAll()
      .where('seq', '>', delivery.seq)
      .orderBy('attempts')
      .orderBy('seq')
      .limit(1)
      .executeTakeFirst()
    if (!follower || follower.not_before > Date.now() || this.needs.signal.aborted) return
    await this.#try(follower, async (tx) => {
      await tx.db.updateTable('deliveries').set({ aside: 1 }).where('seq', '=', delivery.seq).execute()
      await advance(tx, delivery)
    })
  }

  #looksPoisoned({ failing_since }: Delivery, call: Call): boolean {
    const held = failing_since !== null && Date.now() - failing_since >= this.needs.timings.poisonHoldMs
    // Without an answer, only another chat's success shows that the receiver was up.
    return (
      held &&
      !call.retryAfterMs &&
      (call.status !== null || this.#succeededAt >= call.at || /closed|reset|hang up/i.test(call.error ?? ''))
    )
  }

  /** Undefined when the gateway stopped before the outcome was stored. */
  async #try(delivery: Delivery, onSuccess?: (tx: Tx) => Promise<void>): Promise<Call | undefined> {
    const { store, log, timings, signal, endpoints, caller, activity, onAnswer } = this.needs
    const endpoint = endpoints.find(this.name)
    const call: Call = endpoint
      ? await caller.call(endpoint, delivery, this.cutOff)
      : { at: Date.now(), status: null, durationMs: 0, error: 'no URL is set', body: '', retryAfterMs: 0 }
    if (call.error && this.cutOff.aborted) return undefined
    if (call.error) this.#troubled = true
    else this.#succeededAt = Date.now()
    const recovered =
      !call.error && this.#troubled && (delivery.attempts > 0 || call.at - this.#pulledAt > timings.poisonHoldMs)
    if (recovered) this.#pulledAt = call.at
    const record = async (tx: Tx): Promise<Call> => {
      if (call.error) {
        await recordFailure(tx, delivery.seq, call, { final: !endpoint, timings, activity })
        return call
      }
      await recordSuccess(tx, delivery, call, onAnswer)
      await onSuccess?.(tx)
      if (recovered) await pullForward(tx, delivery)
      return call
    }
    return persist(() => store.write(record), signal, log)
  }
}
