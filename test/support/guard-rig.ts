import type { Test } from 'tap'
import {
  type Attempt,
  type ContactFacts,
  Guard,
  type RiskChange,
  readGuardMemory,
} from '../../src/messaging/antiban/guard.js'
import { type AntiBanConfig, applyV2, defaultAntiBan } from '../../src/messaging/antiban/settings.js'
import type { Store } from '../../src/platform/db/store.js'
import { Tenants } from '../../src/records/tenants/tenants.js'
import { addInstance, bareDatabase, silent } from './stored.js'
import { seeded } from './wait.js'

export const person = (n: number) => `${447700900000 + n}@s.whatsapp.net`

export const NO_DELAYS = { minDelayMs: 0, maxDelayMs: 0 }

export const NEVER_MET: ContactFacts = {
  lastInboundAt: null,
  lastOutboundAt: null,
  sent: 0,
  received: 0,
  unanswered: 0,
  joinedAt: null,
  optedOut: false,
}

/** A guard on a real database, under a clock that the test moves. Its `answerFactor` is 1 unless one is given. */
export class GuardRig {
  guard!: Guard
  config: AntiBanConfig = defaultAntiBan()
  /** The time that has really passed, and how far the system clock is out. */
  elapsed = 0
  skew = 0
  alerts: RiskChange[] = []
  wakeUps = 0
  #texts = 0

  constructor(
    readonly store: Store,
    readonly instanceId: string,
  ) {}

  static async start(t: Test, v2: object = {}) {
    return GuardRig.on((await bareDatabase(t)).store, 'clinic', v2)
  }

  static async on(store: Store, instanceId: string, v2: object = {}) {
    await Tenants.load(store)
    await addInstance(store, instanceId)
    const rig = new GuardRig(store, instanceId)
    rig.config = applyV2(rig.config, { answerFactor: 1, ...v2 })
    await rig.restart()
    rig.open()
    return rig
  }

  get now() {
    return Date.UTC(2026, 2, 2, 9) + this.elapsed + this.skew
  }

  /** Loads a new guard without closing the old one, as after a crash. */
  async restart() {
    await this.stored()
    this.guard = Guard.restore(await readGuardMemory(this.store.db, this.instanceId), {
      instanceId: this.instanceId,
      store: this.store,
      log: silent,
      config: () => this.config,
      now: () => this.now,
      monotonic: () => this.elapsed,
      random: seeded(1),
      onRiskChange: async (tx, change) => tx.afterCommit(() => this.alerts.push(change)),
      onChange: () => this.wakeUps++,
    })
  }

  /** Waits for the writes that are under way. */
  async stored() {
    await new Promise(setImmediate)
    await this.store.write(async () => {})
  }

  open(phone = '447700900999') {
    this.guard.observe({ type: 'open', phone })
  }

  closeWith(code: number) {
    this.guard.observe({ type: 'closed', cause: { by: 'server', code, message: 'closed' } })
  }

  cold(n: number, more: Partial<Attempt> = {}): Attempt {
    return { chat: person(n), origin: 'api', text: `Reminder ${this.#texts++}`, contact: NEVER_MET, ...more }
  }

  /** An API send to somebody who has just written. */
  reply(n: number): Attempt {
    return this.cold(n, { text: 'Thank you', contact: { ...NEVER_MET, lastInboundAt: this.now, received: 1 } })
  }

  slot(attempt: Attempt, patienceMs = 20_000) {
    const slot = this.guard.reserve(attempt, patienceMs)
    if (slot.go !== 'slot') throw new Error(`held: ${slot.reason}`)
    return slot
  }

  /** Sends as the gateway does, letting the time in the line pass. Gives `sent` or the rule that held it. */
  async send(attempt: Attempt) {
    const slot = this.guard.reserve(attempt, 20_000)
    if (slot.go !== 'slot') return slot.rule
    this.elapsed += slot.waitMs
    const verdict = slot.recheck(attempt.contact)
    if (verdict.go === 'now') await this.store.write(slot.commit)
    slot.release()
    return verdict.go === 'now' ? 'sent' : verdict.rule
  }

  /** The dry run, in short: `now`, or the rule and the wait. */
  ask(attempt: Attempt) {
    const verdict = this.guard.check(attempt)
    if (verdict.go === 'now') return 'now'
    return verdict.go === 'no' ? verdict.rule : `${verdict.rule} ${verdict.ms}`
  }
}
