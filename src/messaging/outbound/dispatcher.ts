import type { Logger } from 'pino'
import { chatKind } from '../../platform/base/address.js'
import { messageOf, Refusal } from '../../platform/base/errors.js'
import { Listeners } from '../../platform/base/listeners.js'
import { Pump } from '../../platform/base/pump.js'
import { backoff, MINUTE, SECOND, within } from '../../platform/base/time.js'
import type { Timings } from '../../platform/base/timings.js'
import type { Store } from '../../platform/db/store.js'
import type { SessionSource } from '../../whatsapp/session-source.js'
import type { Guard } from '../antiban/guard.js'
import type { Wait } from '../antiban/types.js'
import type { Backlog } from './backlog.js'
import { type Held, Holds, ORDINARY, type Standing, tagsOf, UNTRIED } from './holds.js'
import type { Entry } from './line.js'
import type { Outcomes } from './outcomes.js'
import { type Chosen, Rota } from './rota.js'
import { lateness, PATIENCE_MS, type Tries } from './tries.js'

/** How long a queued message's file or look-up may stay out of reach, since its chat waits behind it. */
const UNREACHABLE_MS = 10 * MINUTE
const FAILED_AT_ONCE = 200
const MOMENT_MS = 50
const QUOTA = 'quota_exceeded'

interface DispatcherNeeds {
  store: Store
  log: Logger
  timings: Timings
  signal: AbortSignal
  link: SessionSource
  guard: Guard
  backlog: Backlog
  outcomes: Outcomes
  tries: Tries
  /** Whether the instance's tenant is. */
  suspended: () => boolean
  maxAnswerAgeMs: () => number
}

/** Works off the send queue in the order that the scheduler chooses, and remembers what holds it. */
export class Dispatcher {
  readonly #pump: Pump
  readonly #holds = new Holds()
  readonly #rota: Rota
  readonly #listeners: Listeners<void>
  readonly #running = new Set<Promise<unknown>>()
  /** When each message's troubles began, and how many there have been. */
  readonly #troubles = new WeakMap<Entry, { since: number; count: number }>()
  #stoppage?: { rule: string; since: number }
  #databaseRestsUntil = 0
  #lookedAt = 0
  /** Counts the changes that void the gate's earlier answers. */
  #generation = 0

  constructor(private readonly needs: DispatcherNeeds) {
    this.#pump = new Pump(() => this.#step(), needs.log)
    this.#rota = new Rota(needs.backlog, this.#holds)
    this.#listeners = new Listeners(needs.log)
  }

  wake(): void {
    this.#pump.wake()
  }

  /** Something has changed that the gate's earlier answers may have rested on. */
  reconsider(): void {
    this.#holds.liftAll(Date.now())
    this.needs.backlog.releaseAll(Date.now())
    this.#generation++
    this.wake()
  }

  /** Called after each look at the queue, whether or not its standing has changed. */
  onChange(listener: () => void): void {
    this.#listeners.listen(listener)
  }

  standing(): Standing {
    const { due: waiting, oldestAnswerAt } = this.needs.backlog
    const stoppage = this.#noteStoppage()
    const holds = stoppage
      ? [{ ...stoppage, reason: null, setting: null, answers: true, until: null, waiting }]
      : this.#holds.report((tag) => this.#rota.waiting(tag))
    return { waiting, oldestAnswerAt, holds }
  }

  /** What keeps a message that is due from going, other than its turn. `until` is infinite when nobody can tell. */
  holdOn({ chat }: Entry): Held | undefined {
    const stopped = this.#stoppedBy()
    if (stopped) return { rule: stopped, until: Number.POSITIVE_INFINITY }
    const line = this.needs.backlog.lineOf(chat)
    const head = line?.entries[0]
    if (!line || !head || head.inHand) return undefined
    return head.heldBy ? { rule: head.heldBy, until: head.notBefore } : this.#holds.on(line.tags, Date.now())
  }

  /** Whether a message has yet to go, and nothing keeps it past `deadline`. */
  isUnderWay(id: string, deadline: number): boolean {
    const entry = this.needs.backlog.find(id)
    return entry !== undefined && (this.holdOn(entry)?.until ?? 0) < deadline
  }

  /** Leaves the next room to an urgent send whose client waits for it. Ordinary sends go on after `ms`, or the call. */
  standAside(ms: number): () => void {
    this.#holds.set(ORDINARY, { rule: 'priority', until: Date.now() + ms }, Date.now())
    this.wake()
    return () => {
      this.#holds.lift(ORDINARY)
      this.wake()
    }
  }

  /** Runs a synchronous send, which names its row through `own` so that the queue leaves it alone until it ends. */
  runDirect<T>(work: (own: (seq: number) => void) => Promise<T>): Promise<T> {
    const { backlog } = this.needs
    let owned: number | undefined
    const own = (seq: number): void => {
      owned = seq
      backlog.setInHand(seq, true, Date.now())
    }
    return this.#track(work(own), () => owned !== undefined && backlog.setInHand(owned, false, Date.now()))
  }

  /** Gives the acks of messages that are on the wire a moment to arrive. */
  async drain(): Promise<void> {
    await this.#pump.stop()
    await within(3 * SECOND, Promise.allSettled(this.#running))
  }

  /** After the socket has closed. What is still fetching a file has stored nothing, and is not waited for. */
  async stop(): Promise<void> {
    await within(SECOND, Promise.allSettled(this.#running))
  }

  #track<T>(work: Promise<T>, done: () => void): Promise<T> {
    const running = work.finally(() => {
      this.#running.delete(running)
      done()
      this.wake()
    })
    this.#running.add(running)
    return running
  }

  #stoppedBy(): string | undefined {
    const { link, guard, suspended } = this.needs
    if (!link.session) return 'connection'
    if (guard.paused) return 'paused'
    if (suspended()) return 'suspended'
    return this.#databaseRestsUntil > Date.now() ? 'database' : undefined
  }

  #noteStoppage(): { rule: string; since: number } | undefined {
    const rule = this.needs.backlog.due ? this.#stoppedBy() : undefined
    if (rule !== this.#stoppage?.rule) this.#stoppage = rule ? { rule, since: Date.now() } : undefined
    return this.#stoppage
  }

  /** The time, after making sure that no wait has grown because the clock was set back. */
  #readClock(): number {
    const now = Date.now()
    if (now < this.#lookedAt) {
      this.needs.backlog.stepBack(this.#lookedAt - now, now)
      this.#holds.liftAll(now)
      this.#databaseRestsUntil = 0
    }
    this.#lookedAt = now
    return now
  }

  async #step(): Promise<number | undefined> {
    const { backlog, maxAnswerAgeMs } = this.needs
    const now = this.#readClock()
    backlog.advance(now)
    const { late, nextAt } = backlog.overdue(now, maxAnswerAgeMs(), FAILED_AT_ONCE)
    if (late.length) return this.#failLate(late, now)
    const stoppage = this.#noteStoppage()
    const holdEnds = this.#holds.prune(now, (tag) => this.#rota.waiting(tag))
    this.#listeners.notify()
    if (!stoppage) this.#startDue(now)
    const next = Math.min(
      nextAt,
      // Holds that end together must be seen to, or the first by a millisecond would go before a better rank.
      holdEnds + MOMENT_MS / 2,
      this.#rota.headStartEnds(now),
      stoppage?.rule === 'database' ? this.#databaseRestsUntil : Number.POSITIVE_INFINITY,
      // A pause that the number took by itself ends as its risk decays, and nothing announces that.
      stoppage?.rule === 'paused' ? now + MINUTE : Number.POSITIVE_INFINITY,
    )
    return Number.isFinite(next) ? next : undefined
  }

  async #failLate(late: Entry[], now: number): Promise<undefined> {
    const { store, outcomes, backlog, maxAnswerAgeMs } = this.needs
    const ageMs = maxAnswerAgeMs()
    await store.write(async (tx) => {
      for (const entry of late) {
        const error = lateness(entry, ageMs, now)
        if (error) await outcomes.markFailed(tx, entry.seq, error)
      }
    })
    // One whose row went with an erased message has had no outcome to take it out.
    for (const { seq } of late) backlog.remove(seq, now)
    this.wake()
  }

  #startDue(now: number): void {
    for (;;) {
      const chosen = this.#rota.next(now)
      if (!chosen) return
      const work = this.#handle(chosen).catch((error) => this.#afterError(chosen.entry, error))
      void this.#track(work, () => this.#rota.finish(chosen, Date.now()))
    }
  }

  async #handle(chosen: Chosen): Promise<void> {
    const generation = this.#generation
    const isCurrent = (): boolean => generation === this.#generation
    const onPlaced = (): void => {
      this.#rota.placed(chosen)
      this.#holds.forget(QUOTA)
      this.wake()
    }
    try {
      const held = await this.needs.tries.make(chosen.entry, onPlaced)
      this.#troubles.delete(chosen.entry)
      if (!held) return
      const stranger = held.wait.rule === 'contact_graph' && (await this.#isStranger(chosen.entry.chat))
      if (isCurrent() && !chosen.isStale()) this.#hold(chosen.entry, held.wait, { text: held.text, stranger })
    } catch (error) {
      if (!(error instanceof Refusal) || error.code !== QUOTA) throw error
      if (isCurrent()) this.#holdForQuota(error)
    }
  }

  async #isStranger(chat: string): Promise<boolean> {
    const { lastInboundAt, lastOutboundAt } = await this.needs.guard.contact(chat)
    return chatKind(chat) === 'direct' && lastInboundAt === null && lastOutboundAt === null
  }

  #hold({ seq, chat }: Entry, wait: Wait, send: { text: string; stranger: boolean }): void {
    const { backlog } = this.needs
    const { rule, setting } = wait
    const now = this.#readClock()
    const paced = rule === 'pacing'
    // Back as soon as the pacing line takes one more, since any later and a newcomer would have that place.
    const until = now + Math.ceil(paced ? Math.max(wait.ms - PATIENCE_MS, MOMENT_MS) : wait.ms)
    const tags = tagsOf(wait, send)
    const narrowest = tags?.at(-1)
    if (tags && narrowest) {
      backlog.tag(chat, tags, now)
      this.#holds.set(narrowest, { rule, until, setting, reason: paced ? undefined : wait.reason }, now)
    } else backlog.postpone(seq, until, rule, now)
  }

  /** Nothing announces a new month, or a message of another number that failed and gave its share back. */
  #holdForQuota({ message, hint }: Refusal): void {
    const now = this.#readClock()
    const until = now + MINUTE - (now % MINUTE)
    this.#holds.set(UNTRIED, { rule: QUOTA, setting: 'maxMessagesPerMonth', reason: `${message}. ${hint}`, until }, now)
  }

  async #afterError(entry: Entry, error: unknown): Promise<void> {
    const { store, log, timings, signal, outcomes, backlog } = this.needs
    const now = Date.now()
    const code = error instanceof Refusal ? error.code : 'internal_error'
    if (signal.aborted || code === 'not_connected') return backlog.postpone(entry.seq, now + MOMENT_MS, undefined, now)
    const trouble = this.#troubles.get(entry) ?? { since: now, count: 0 }
    this.#troubles.set(entry, trouble)
    const passing = !(error instanceof Refusal) || error.status >= 500 || code === 'url_unreachable'
    const wait = backoff(++trouble.count, timings.retryMs, MINUTE)
    if (!(error instanceof Refusal)) log.error({ err: error }, 'a queued message could not be sent')
    const rest = (): void => {
      this.#databaseRestsUntil = Date.now() + Math.min(wait, 5 * SECOND)
    }
    if (passing && store.failing) return rest()
    if (passing && (entry.tried || now - trouble.since < UNREACHABLE_MS)) {
      return backlog.postpone(entry.seq, now + wait, code, now)
    }
    await store.write((tx) => outcomes.markFailed(tx, entry.seq, { code, message: messageOf(error) })).catch(rest)
  }
}
