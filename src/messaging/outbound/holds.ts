import { MINUTE } from '../../platform/base/time.js'
import { sha256 } from '../../platform/base/tokens.js'
import type { Wait } from '../antiban/types.js'

// A tag names the messages that one hold applies to. When the gate holds a chat, the chat keeps the hold's tags, and
// from then on one question to the gate answers for all chats that have the same.

/** Every message that has yet to pass the gate. */
export const UNTRIED = 'untried'
/** Every message that is neither an answer nor urgent. */
export const ORDINARY = 'ordinary'

const COLD = ['other', 'cold']

/** From the widest to the one that the wait applies to. Undefined when it concerns this contact alone. */
export function tagsOf(wait: Wait, send: { text: string; stranger: boolean }): string[] | undefined {
  if (wait.scope === 'instance') return [wait.holds === 'all' ? UNTRIED : wait.holds]
  switch (wait.rule) {
    case 'pacing':
    case 'reconnect_throttle':
    case 'warmup':
      return COLD
    case 'chats_per_hour':
    case 'chats_per_day':
    case 'timelock':
      return [...COLD, wait.rule]
    case 'same_text':
      return [...COLD, `same_text/${sha256(send.text.trim())}`]
    case 'contact_graph':
      return send.stranger ? [...COLD, wait.rule] : undefined
    default:
      return undefined
  }
}

export interface Held {
  rule: string
  /** A sentence for the operator. A hold that is part of ordinary running has none, and is not reported. */
  reason?: string
  setting?: string
  until: number
}

export interface QueueHold {
  rule: string
  reason: string | null
  /** What to raise, where the gate names it. */
  setting: string | null
  /** Whether it applies to answers. */
  answers: boolean
  since: number
  until: number | null
  waiting: number
}

export interface Standing {
  /** Messages that are due, which leaves out those scheduled for later. */
  waiting: number
  oldestAnswerAt: number | null
  /** Oldest first, one for each rule and allowance. */
  holds: QueueHold[]
}

/** A limit that lets messages trickle through counts as one hold, unless it holds nothing for this long. */
const LINGER_MS = MINUTE

/** What the gate last said for each tag. */
export class Holds {
  readonly #live = new Map<string, Held>()
  readonly #limits = new Map<string, Held & { since: number }>()

  set(tag: string, held: Held, now: number): void {
    this.#live.set(tag, held)
    if (!held.reason) return
    const before = this.#limits.get(tag)
    this.#limits.set(tag, { ...held, since: before?.rule === held.rule ? before.since : now })
  }

  /** The hold on any of these tags that ends last. */
  on(tags: string[], now: number): Held | undefined {
    const held = tags.flatMap((tag) => this.#live.get(tag) ?? []).filter(({ until }) => until > now)
    return held.sort((a, b) => b.until - a.until)[0]
  }

  lift(tag: string): void {
    this.#live.delete(tag)
  }

  liftAll(now: number): void {
    this.#live.clear()
    for (const limit of this.#limits.values()) limit.until = Math.min(limit.until, now)
  }

  /** The rule has let a message through, and is not one that trickles. */
  forget(rule: string): void {
    for (const [tag, limit] of this.#limits) if (limit.rule === rule) this.#limits.delete(tag)
  }

  /** Drops what has ended, and gives the time at which the next will. */
  prune(now: number, waiting: (tag: string) => number): number {
    for (const [tag, { until }] of this.#live) if (until <= now) this.#live.delete(tag)
    for (const [tag, { until }] of this.#limits) if (until + LINGER_MS <= now || !waiting(tag)) this.#limits.delete(tag)
    return Math.min(
      ...[...this.#live.values()].map(({ until }) => until),
      ...[...this.#limits.values()].map(({ until }) => until + LINGER_MS),
    )
  }

  report(waiting: (tag: string) => number): QueueHold[] {
    const byRule = new Map<string, QueueHold>()
    for (const [tag, { rule, reason = null, setting = null, since, until }] of this.#limits) {
      const answers = tag === UNTRIED || tag === 'answer'
      const key = `${rule} ${answers}`
      const hold = byRule.get(key) ?? { rule, reason, setting, answers, since, until, waiting: 0 }
      byRule.set(key, { ...hold, since: Math.min(hold.since, since), waiting: hold.waiting + waiting(tag) })
    }
    return [...byRule.values()].filter((hold) => hold.waiting).sort((a, b) => a.since - b.since)
  }
}
