import FakeTimers from '@sinonjs/fake-timers'
import type { ContactFacts } from '../../src/messaging/antiban/guard.js'
import { Backlog } from '../../src/messaging/outbound/backlog.js'
import { Dispatcher } from '../../src/messaging/outbound/dispatcher.js'
import { PATIENCE_MS } from '../../src/messaging/outbound/tries.js'
import { DAY } from '../../src/platform/base/time.js'
import { defaultTimings } from '../../src/platform/base/timings.js'
import { type GuardRig, NEVER_MET } from './guard-rig.js'
import { silent } from './stored.js'

/** The real dispatcher, scheduler and gate on a clock that jumps from one timer to the next. Typing is a wait, and the wire a list. */
export class BusyNumber {
  readonly backlog = new Backlog()
  readonly sent = []
  onSent = (_message) => {}
  readonly #dispatcher: Dispatcher
  readonly #contacts = new Map<string, ContactFacts>()
  readonly #texts = new Map<number, string>()
  readonly #writes = new Set<Promise<unknown>>()

  constructor(readonly rig: GuardRig) {
    this.#dispatcher = new Dispatcher({
      store: rig.store,
      log: silent,
      timings: defaultTimings,
      signal: new AbortController().signal,
      link: { session: {} },
      guard: rig.guard,
      backlog: this.backlog,
      tries: { make: (entry, onPlaced) => this.#try(entry, onPlaced) },
      suspended: () => false,
      maxAnswerAgeMs: () => 30 * DAY,
    })
  }

  after(ms: number, run: () => void) {
    setTimeout(run, Math.ceil(ms))
  }

  hear(chat: string) {
    const contact = this.#contact(chat)
    this.#contacts.set(chat, { ...contact, lastInboundAt: this.rig.now, received: contact.received + 1, unanswered: 0 })
    this.backlog.release(chat, { wrote: true }, this.rig.now)
    this.#dispatcher.wake()
  }

  queue(chat: string, text: string, { origin = 'api', urgent = false } = {}) {
    const { now } = this.rig
    const seq = this.#texts.size + 1
    this.#texts.set(seq, text)
    const times = { scheduled: false, sendAt: now, notBefore: 0, expiresAt: null }
    this.backlog.add({ seq, id: String(seq), chat, origin, urgent, tried: false, ...times }, false, now)
    this.#dispatcher.wake()
  }

  /** Runs `start`, and then every timer of the next `ms`. */
  async run(ms: number, start: () => void) {
    const { rig } = this
    await rig.stored()
    const end = rig.now + ms
    const clock = FakeTimers.install({ now: rig.now, toFake: ['Date', 'setTimeout', 'clearTimeout'] })
    const [startedAt, before] = [rig.now, rig.elapsed]
    Object.defineProperty(rig, 'elapsed', { get: () => before + clock.now - startedAt })
    try {
      start()
      for (;;) {
        do await Promise.all([...this.#writes]).then(() => new Promise(setImmediate))
        while (this.#writes.size)
        if (!clock.countTimers() || clock.now > end) return
        clock.next()
      }
    } finally {
      clock.uninstall()
    }
  }

  #contact(chat: string) {
    return this.#contacts.get(chat) ?? NEVER_MET
  }

  async #try(entry, onPlaced) {
    const { guard, store } = this.rig
    const { chat, origin, seq } = entry
    const text = this.#texts.get(seq)
    const sleep = (ms) => new Promise((resolve) => this.after(ms, resolve))
    const slot = guard.reserve({ chat, origin, text, contact: this.#contact(chat) }, PATIENCE_MS)
    if (slot.go !== 'slot') return { wait: slot, text }
    onPlaced()
    const placedAt = this.rig.now
    // The longest pause before typing.
    await sleep(Math.max(slot.waitMs, 2000 + guard.typingMs(text)))
    for (let verdict = slot.recheck(this.#contact(chat)); verdict.go !== 'now'; ) {
      await sleep(verdict.ms)
      verdict = slot.recheck(this.#contact(chat))
    }
    const write = store.write(slot.commit)
    this.#writes.add(write)
    await write
    this.#writes.delete(write)
    const { now } = this.rig
    const contact = this.#contact(chat)
    this.#contacts.set(chat, {
      ...contact,
      lastOutboundAt: now,
      sent: contact.sent + 1,
      unanswered: contact.unanswered + 1,
    })
    this.backlog.markTried(seq, now)
    this.backlog.remove(seq, now)
    this.sent.push({ ...entry, placedAt, at: now })
    this.onSent(entry)
  }
}
