import type { Logger } from 'pino'
import { Pump } from '../../platform/base/pump.js'
import { DAY, HOUR, iso } from '../../platform/base/time.js'
import { defaultTimings } from '../../platform/base/timings.js'
import type { Store, Tx } from '../../platform/db/store.js'
import { type Browser, STOCK_BROWSERS } from '../../whatsapp/browsers.js'
import { boundsOf } from './allowances.js'
import { SteadyClock } from './clock.js'
import { forecast, type Planned } from './forecast.js'
import { classify, holdFor, pauseHold, type Scene, stopHold } from './gate.js'
import { Ledger, type LedgerEntry } from './ledger.js'
import { countLidMappings } from './lid-mappings.js'
import { moveOptOut } from './opt-out.js'
import { strangersToday } from './rules/contact-graph.js'
import { healthOf, RISK_FROM, type Risk } from './rules/health.js'
import {
  drawJitter,
  type Line,
  newLine,
  nextTurn,
  noteSent,
  type Place,
  pacingHold,
  waitAtWire,
} from './rules/pacing.js'
import { localHour, plainTypingTime, slowdown, typingTime } from './rules/presence.js'
import { availableDelay, pickBrowser } from './rules/stealth-connect.js'
import { liveLock } from './rules/timelock.js'
import type { Warmup } from './rules/warmup.js'
import { type AntiBanConfig, moduleOn } from './settings.js'
import { changeFor, cleanSlate, type GuardEvent, type GuardState, isBanned } from './state.js'
import * as views from './status.js'
import * as storage from './storage.js'
import type { Attempt, ContactFacts, Hold, Random, SendClass, Slot, Verdict } from './types.js'

export type { GuardEvent } from './state.js'
export { type GuardMemory, readGuardMemory } from './storage.js'
export type { Attempt, ContactFacts, Hold, Rule, SendClass, Slot, Verdict } from './types.js'

export interface RiskChange {
  oldRisk: Risk
  newRisk: Risk
  score: number
  message: string
}

export interface GuardOptions {
  instanceId: string
  store: Store
  log: Logger
  config: () => AntiBanConfig
  /** The system clock. */
  now?: () => number
  /** A clock that nobody sets. Where only `now` is given, its steps forward count as time. */
  monotonic?: () => number
  random?: Random
  /** Called for each rise in risk, inside the write that stores it. */
  onRiskChange(tx: Tx, change: RiskChange): Promise<void>
  /** Something may have unblocked waiting sends. */
  onChange(): void
}

/** The one gate that every outgoing message of an instance passes. It holds the state; the rules are in `gate.ts`. */
export class Guard {
  #ledger = new Ledger()
  readonly #line: Line
  readonly #random: Random
  readonly #saver: Pump
  /** Rises in risk that are not stored yet. */
  readonly #alerts: RiskChange[] = []
  #unsaved = false
  #prunedAt = 0
  /** Whether an open slot may be what turned a send away, which makes its release worth a wake-up. */
  #contended = false

  static restore({ state, entries }: storage.GuardMemory, options: GuardOptions): Guard {
    const { now, monotonic = now ?? (() => performance.now()) } = options
    const at = Math.max(state.clock.at, entries.at(-1)?.at ?? 0)
    const clock = new SteadyClock({ ...state.clock, at }, now ?? (() => Date.now()), monotonic)
    return new Guard(options, state, clock, entries)
  }

  private constructor(
    private readonly options: GuardOptions,
    private readonly state: GuardState,
    private readonly clock: SteadyClock,
    entries: LedgerEntry[],
  ) {
    this.#random = options.random ?? Math.random
    this.#saver = new Pump(() => this.#flush(), options.log)
    this.#line = newLine(entries, this.#random)
    const aged = clock.now() - DAY
    for (const entry of entries) if (entry.at > aged) this.#ledger.add(entry)
    // Saving prunes too, which a number that has stopped sending would otherwise never do.
    if ((entries[0] && entries[0].at <= aged) || clock.jumpedSince(state.clock)) this.#saveSoon()
  }

  /** By the operator, or by itself at high risk. */
  get paused(): boolean {
    return Boolean(pauseHold(this.#scene()))
  }

  get timelocked(): boolean {
    return this.options.config().v2.enabled && liveLock(this.state.timelock, this.clock.now()) !== null
  }

  contact(chat: string): Promise<ContactFacts> {
    return storage.readContact(this.options.store, this.options.instanceId, chat)
  }

  /** What `reserve` would say, spending nothing. A turn within `patienceMs` is a `now`. */
  check(attempt: Attempt, patienceMs = defaultTimings.syncSendMs): Verdict {
    const found = this.#findPlace(this.#scene(), attempt, patienceMs)
    return 'go' in found ? found : { go: 'now' }
  }

  classOf(attempt: Attempt): SendClass {
    return classify(attempt, this.#scene()).class
  }

  /** The ms until each of these could go. */
  estimate(sends: Planned[]): number[] {
    return forecast(this.#scene(), this.#line, sends)
  }

  reserve(attempt: Attempt, patienceMs: number): Hold | Slot {
    const scene = this.#scene()
    const place = this.#findPlace(scene, attempt, patienceMs)
    if ('go' in place) return place
    this.#line.places.push(place)
    this.#line.jitter = drawJitter(this.#random)
    return {
      go: 'slot',
      waitMs: place.turnAt - scene.now,
      recheck: (contact) => this.#recheck(place, { ...attempt, contact }),
      commit: (tx) => this.#commit(tx, place),
      release: () => this.#release(place),
    }
  }

  observe(event: GuardEvent): void {
    try {
      this.#observe(event)
    } catch (err) {
      this.options.log.error({ err, event: event.type }, 'the anti-ban guard could not take in an event')
    }
  }

  pause(): Promise<void> {
    return this.#change({ paused: true })
  }

  /** Also ends a pause that the number took by itself. */
  resume(): Promise<void> {
    return this.#change({ paused: false, riskAccepted: true })
  }

  /** Starts afresh, but for the browser description, the LID map, a live timelock and the opt-outs. */
  async reset(): Promise<void> {
    const { store, onChange } = this.options
    await store.write((tx) =>
      this.#wipe(tx, { ...cleanSlate(this.state.phone ? this.clock.now() : null), paused: false }),
    )
    onChange()
  }

  /** Another number inherits neither the age nor the counts and troubles of the one before. A manual pause stays. */
  startOver(tx: Tx, phone: string): Promise<void> {
    return this.#wipe(tx, { ...cleanSlate(this.clock.now()), phone, timelock: null, quota: null })
  }

  /** Chosen once and kept, since a linked device that changes its description stands out. */
  async browser(): Promise<Browser> {
    if (this.state.browser) return this.state.browser
    const varied = moduleOn(this.options.config(), 'stealthConnect')
    const browser = varied ? pickBrowser(STOCK_BROWSERS, this.#random) : STOCK_BROWSERS[0]
    this.state.browser = browser
    await this.#save()
    return browser
  }

  availableAfterMs(): number {
    return moduleOn(this.options.config(), 'stealthConnect') ? availableDelay(this.#random) : 0
  }

  typingMs(text: string): number {
    const config = this.options.config()
    if (!moduleOn(config, 'presence')) return plainTypingTime(text)
    const { circadianProfile, timezone } = config.v2.modules.presence
    return typingTime(text, slowdown(circadianProfile, localHour(this.clock.system(), timezone)), this.#random)
  }

  /** A LID has turned out to be the contact with the phone JID `to`. An opt-out follows them whatever the settings. */
  async moveChat(tx: Tx, from: string, to: string): Promise<void> {
    const { instanceId, config } = this.options
    if (from === to) return
    await moveOptOut(tx, instanceId, from, to)
    if (!config().v2.modules.lidResolver.enabled) return
    const places = this.#line.places.filter(({ chat }) => chat === from)
    if (!places.length && !this.#ledger.chats.day.has(from, this.clock.now())) return
    for (const place of places) place.chat = to
    await storage.moveLedger(tx.db, instanceId, from, to)
    tx.afterCommit(() => this.#ledger.moveChat(from, to))
  }

  legacyHealth(): views.LegacyHealth {
    return views.legacyHealthOf(this.#scene())
  }

  allowances(): views.AllowancesView {
    return views.allowancesView(this.#scene())
  }

  health(): views.HealthView {
    return views.healthView(this.#scene())
  }

  warmup(): Warmup {
    return views.warmupView(this.#scene())
  }

  async status(running: boolean): Promise<views.AntiBanStatus> {
    const lidMappings = await countLidMappings(this.options.store.db, this.options.instanceId)
    return views.statusOf(this.#scene(), running, lidMappings)
  }

  async close(): Promise<void> {
    await this.#saver.stop()
    this.#unsaved ||= this.clock.jumpedSince(this.state.clock)
    await this.#flush().catch((err) => this.options.log.warn({ err }, 'the anti-ban state could not be saved'))
  }

  #scene(): Scene {
    const { state, clock } = this
    const config = this.options.config()
    const { limits, allowances } = boundsOf(config)
    const open = this.#line.places
    return {
      config,
      limits,
      allowances,
      state,
      ledger: this.#ledger,
      open,
      now: clock.now(),
      systemNow: clock.system(),
    }
  }

  #findPlace(scene: Scene, attempt: Attempt, patienceMs: number): Hold | Place {
    const { limits, now } = scene
    const send = classify(attempt, scene)
    const { gap } = scene.allowances[send.class]
    const turnAt = nextTurn(send, this.#line, gap, now)
    const hold =
      holdFor(scene, attempt, send) ?? (turnAt - now > patienceMs ? pacingHold(send, gap, turnAt - now) : undefined)
    if (hold) this.#contended ||= scene.open.length > 0
    // The extra is not held against the caller's patience: no amount of waiting beforehand would shorten it.
    return hold ?? { ...send, turnAt: turnAt + (send.stranger ? limits.firstContactDelayMs : 0), cleared: false }
  }

  #recheck(place: Place, attempt: Attempt): Verdict {
    const scene = this.#scene()
    const { allowances, now } = scene
    const hold =
      stopHold(scene, attempt) ??
      pacingHold(place, allowances[place.class].gap, waitAtWire(place, this.#line, allowances, now))
    if (hold) return hold
    place.cleared = true
    noteSent(this.#line, place.class, now)
    return { go: 'now' }
  }

  async #commit(tx: Tx, place: Place): Promise<void> {
    const { state } = this
    const at = this.clock.now()
    const entry: LedgerEntry = { at, chat: place.chat, class: place.class, cold: place.cold, textHash: place.textHash }
    const counted = place.stranger && moduleOn(this.options.config(), 'contactGraph')
    if (counted) {
      // Counted at once, so that other writes of this commit store it too. A rollback leaves one too many, not too few.
      state.strangers = [...strangersToday(state.strangers, at), at]
      place.stranger = false
    }
    const changed = counted || state.warmupStartedAt === null || this.clock.jumpedSince(state.clock)
    state.warmupStartedAt ??= at
    if (changed || at - this.#prunedAt > HOUR) await this.#write(tx)
    storage.appendLedger(tx, this.options.instanceId, entry)
    tx.afterCommit(() => {
      this.#leave(place)
      this.#ledger.add(entry)
      noteSent(this.#line, place.class, at)
    })
  }

  #leave(place: Place): boolean {
    const index = this.#line.places.indexOf(place)
    if (index >= 0) this.#line.places.splice(index, 1)
    return index >= 0
  }

  #release(place: Place): void {
    if (!this.#leave(place) || !this.#contended) return
    this.#contended = false
    this.options.onChange()
  }

  #observe(event: GuardEvent): void {
    const { state } = this
    const config = this.options.config()
    const now = this.clock.now()
    const change = changeFor(state, event, config, now, this.clock.system())
    if (!change) return
    const oldRisk = healthOf(state.troubles, now).risk
    Object.assign(state, change)
    const { risk: newRisk, score, reasons, recommendation } = healthOf(state.troubles, now)
    // A ban is a fact and no estimate, so it is reported whatever the risk was, and with the scoring off too.
    if (event.type === 'closed' && isBanned(event.cause)) {
      const until = event.cause.by === 'server' && event.cause.ban?.until
      const message = `WhatsApp has banned the number${until ? ` until ${iso(until)}` : ''}, and logins have stopped. Open WhatsApp on the phone to see why.`
      this.#alerts.push({ oldRisk, newRisk, score, message })
    } else if (config.v2.enabled && RISK_FROM[newRisk] > RISK_FROM[oldRisk]) {
      const rise = `The ban risk rose from ${oldRisk} to ${newRisk} (score ${score}). ${reasons.join('. ')}.`
      const message = `${rise} ${this.paused ? 'Sending is paused. ' : ''}${recommendation}`
      this.#alerts.push({ oldRisk, newRisk, score, message })
    }
    this.#saveSoon()
    if (event.type === 'timelock' || event.type === 'open') this.options.onChange()
  }

  async #wipe(tx: Tx, fresh: Partial<GuardState>): Promise<void> {
    const { instanceId } = this.options
    storage.pruneLedger(tx, instanceId, Number.MAX_SAFE_INTEGER)
    storage.writeState(tx, instanceId, { ...this.state, ...fresh, clock: this.clock.save() })
    tx.afterCommit(() => {
      Object.assign(this.state, fresh)
      this.#ledger = new Ledger()
      // A later write of the same commit may have stored the state from before.
      this.#saveSoon()
    })
  }

  async #change(change: Partial<GuardState>): Promise<void> {
    Object.assign(this.state, change)
    this.options.onChange()
    await this.#save()
  }

  /** A write that fails is reported to the caller and tried again behind their back, as memory has already changed. */
  async #save(): Promise<void> {
    try {
      await this.options.store.write((tx) => this.#write(tx))
    } catch (error) {
      this.#saveSoon()
      throw error
    }
  }

  #saveSoon(): void {
    this.#unsaved = true
    this.#saver.wake()
  }

  async #flush(): Promise<undefined> {
    if (!this.#unsaved) return
    try {
      await this.options.store.write(async (tx) => {
        this.#unsaved = false
        const alerts = [...this.#alerts]
        await this.#write(tx)
        for (const alert of alerts) await this.options.onRiskChange(tx, alert)
        tx.afterCommit(() => this.#alerts.splice(0, alerts.length))
      })
    } catch (error) {
      this.#unsaved = true
      throw error
    }
  }

  async #write(tx: Tx): Promise<void> {
    const clock = this.clock.save()
    storage.writeState(tx, this.options.instanceId, { ...this.state, clock })
    storage.pruneLedger(tx, this.options.instanceId, clock.at - DAY)
    // So that the next send's commit, or this one's next run, stores the state.
    tx.onRollback(() => {
      this.#prunedAt = Number.NEGATIVE_INFINITY
    })
    tx.afterCommit(() => {
      this.state.clock = clock
      this.#prunedAt = clock.at
    })
  }
}
