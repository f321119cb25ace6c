import { sql } from 'kysely'
import type { Logger } from 'pino'
import { persist } from '../../platform/base/persist.js'
import { Pump } from '../../platform/base/pump.js'
import { within } from '../../platform/base/time.js'
import type { Timings } from '../../platform/base/timings.js'
import { prepared } from '../../platform/db/prepared.js'
import type { Db, Store, Tx } from '../../platform/db/store.js'
import { REPEATABLE } from '../../platform/db/writer.js'
import type { Activity } from '../activity.js'
import { type Call, unanswered, type WebhookCaller } from './call.js'
import type { ClearLines } from './clear-lines.js'
import type { Endpoints } from './endpoints.js'
import { advance, type Delivery, inLine, pullForward } from './lines.js'
import { type OnAnswer, recordFailure, recordSuccess } from './outcome.js'
import { headStartMs, triesLaterAfter, triesNextBeside } from './suspicion.js'

/** How many chats may have a call under way to one endpoint. */
const MAX_CALLS = 32

interface Look {
  instanceId: string
  endpoint: string
  now: number
}

interface Tried {
  delivery: Delivery
  call: Call
  /** There is nowhere to try again. */
  final: boolean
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
  /** New heads of lines, which can be sent without asking the database. */
  readonly #offered = new Map<number, Delivery>()
  /** Whether the database may have something due that is neither busy nor offered. */
  #unsure = true
  /** When the next back-off ends. */
  #nextAt?: number | null
  /** Counts failures, so that a look at the database which one of them overtook can be told. */
  #failures = 0
  #succeededAt = 0
  #pulledAt = 0
  /** Whether deliveries may be waiting out a back-off. Unknown after a start. */
  #troubled = true

  constructor(
    private readonly needs: CourierNeeds,
    private readonly lines: ClearLines,
    private readonly name: string,
    private readonly cutOff: AbortSignal,
  ) {
    this.#pump = new Pump(() => this.#step(), needs.log)
  }

  /** After a change to the stored deliveries. */
  wake(): void {
    this.#unsure = true
    this.#offered.clear()
    this.#pump.wake()
  }

  /** Takes a delivery that has just been committed at the head of its line. */
  offer(delivery: Delivery): void {
    if (this.#offered.size >= MAX_CALLS) return void this.wake()
    // A look at the database can be quicker than the news of the commit.
    if (!this.#busy.has(delivery.seq)) this.#offered.set(delivery.seq, delivery)
    this.#pump.wake()
  }

  async stop(): Promise<void> {
    await this.#pump.stop()
    await Promise.all([...this.#busy.values()].map(({ done }) => done))
  }

  async #step(): Promise<number | null | undefined> {
    if (this.needs.endpoints.find(this.name)?.paused || this.#busy.size >= MAX_CALLS) return undefined
    if (this.#unsure || (this.#nextAt && this.#nextAt <= Date.now())) {
      this.#unsure = false
      this.#offered.clear()
      this.#nextAt = await this.#look().catch((error: unknown) => {
        this.#unsure = true
        throw error
      })
    } else this.#startAll([...this.#offered.values()])
    return this.#nextAt
  }

  /** Starts what the database has due, and tells when a back-off ends next. */
  async #look(): Promise<number | null | undefined> {
    const failures = this.#failures
    const busy = new Set(this.#busy.keys())
    const { db } = this.needs.store
    const look = { instanceId: this.needs.instanceId, endpoint: this.name, now: Date.now() }
    const { rows: due } = await selectDue(db, look)
    const allStarted = this.#startAll(due.filter(({ seq }) => !busy.has(seq)))
    if (!allStarted || due.length === 2 * MAX_CALLS) this.#unsure = true
    if (!this.#troubled) return undefined
    const [next] = (await selectNext(db, look)).rows
    if (!next && !due.length && this.#failures === failures) this.#troubled = false
    return next?.next_at
  }

  /** False when some must wait for a call to end. */
  #startAll(due: Delivery[]): boolean {
    const chats = new Set([...this.#busy.values()].map(({ chat }) => chat))
    let started = 0
    for (const delivery of due) {
      if (this.#busy.size >= MAX_CALLS || (!delivery.aside && chats.has(delivery.chat))) continue
      if (!delivery.aside) chats.add(delivery.chat)
      this.#start(delivery)
      started++
    }
    return started === due.length
  }

  #start(delivery: Delivery): void {
    this.#offered.delete(delivery.seq)
    const done = this.#deliver(delivery)
      .catch((err) => void this.needs.log.error({ err }, 'a webhook delivery failed'))
      .then((lineIsEmpty) => {
        this.#busy.delete(delivery.seq)
        if (lineIsEmpty) this.#pump.wake()
        else this.wake()
      })
    this.#busy.set(delivery.seq, { chat: delivery.aside ? `aside/${delivery.seq}` : delivery.chat, done })
  }

  /** True when it is known to leave nothing due behind it. */
  async #deliver(head: Delivery): Promise<boolean> {
    const { timings, endpoints } = this.needs
    const endpoint = endpoints.find(this.name)
    const limits = { holdMs: timings.poisonHoldMs, timeoutMs: endpoint?.timeoutMs ?? 0 }
    const mayOvertake = !endpoint?.deliver
    const beside = mayOvertake && triesNextBeside(head, limits)
    const calling = this.#try(head)
    const [first, second] = await Promise.all([
      calling,
      beside ? this.#tryBeside(head, calling, headStartMs(limits.timeoutMs)) : undefined,
    ])
    if (!first) return false
    // In one write and in order, so that the head's reply is first if both were answered.
    const lineIsEmpty = await this.#store(async (tx) => {
      const emptied = await this.#record(tx, first)
      if (second) await this.#record(tx, second, first.call.error ? head : undefined)
      return emptied
    })
    if (lineIsEmpty === undefined || second || !first.call.error) return Boolean(lineIsEmpty)
    if (!mayOvertake || !triesLaterAfter(head, first.call, limits, this.#succeededAt)) return false
    const later = await this.#tryFollower(head, 'attempts')
    if (later) await this.#store((tx) => this.#record(tx, later, head))
    return false
  }

  /** Only the very next in line will do, since the head may yet succeed. */
  async #tryBeside(head: Delivery, calling: Promise<unknown>, afterMs: number): Promise<Tried | undefined> {
    let open = true
    await within(
      afterMs,
      calling.finally(() => {
        open = false
      }),
    )
    return open ? this.#tryFollower(head, 'seq') : undefined
  }

  async #tryFollower(head: Delivery, least: 'seq' | 'attempts'): Promise<Tried | undefined> {
    const { store, signal, log } = this.needs
    const follower = await inLine(store.db, head)
      .selectAll()
      .where('seq', '>', head.seq)
      .orderBy(least)
      .orderBy('seq')
      .limit(1)
      .executeTakeFirst()
      // The head's outcome must be stored all the same.
      .catch((err) => void log.warn({ err }, 'the next webhook in line could not be read'))
    if (!follower || follower.not_before > Date.now() || signal.aborted) return undefined
    return this.#try(follower)
  }

  /** Undefined when the gateway's stop cut the call off. */
  async #try(delivery: Delivery): Promise<Tried | undefined> {
    const endpoint = this.needs.endpoints.find(this.name)
    const call = endpoint
      ? await this.needs.caller.call(endpoint, delivery, this.cutOff)
      : { ...unanswered('no URL is set'), at: Date.now(), durationMs: 0 }
    if (call.error && this.cutOff.aborted) return undefined
    if (!call.error) this.#succeededAt = Date.now()
    return { delivery, call, final: !endpoint }
  }

  /** Undefined when the gateway stopped first. */
  #store(change: (tx: Tx) => Promise<boolean>): Promise<boolean | undefined> {
    const { store, signal, log } = this.needs
    return persist(() => store.write(change, REPEATABLE), signal, log)
  }

  /** `overtaken` is the failing head of the line, which a success sets aside. Tells whether it has made nothing due. */
  async #record(tx: Tx, { delivery, call, final }: Tried, overtaken?: Delivery): Promise<boolean> {
    const { lines } = this
    const { timings, activity, onAnswer } = this.needs
    if (call.error) {
      lines.forget(tx, delivery)
      tx.afterCommit(() => {
        this.#troubled = true
        this.#failures++
      })
      await recordFailure(tx, delivery.seq, call, { final, timings, activity })
      return false
    }
    const emptied = await recordSuccess(tx, delivery, call, { onAnswer, activity, lines })
    if (overtaken) {
      await tx.db.updateTable('deliveries').set({ aside: 1 }).where('seq', '=', overtaken.seq).execute()
      advance(tx, overtaken)
    }
    const recovered = this.#troubled && (delivery.attempts > 0 || call.at - this.#pulledAt > timings.poisonHoldMs)
    if (!recovered) return emptied
    this.#pulledAt = call.at
    await pullForward(tx, delivery)
    return false
  }
}
