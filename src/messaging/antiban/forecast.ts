import { inPool } from './allowances.js'
import type { Scene } from './gate.js'
import type { Line } from './rules/pacing.js'
import { CHAT_CAPS } from './rules/rate-limiter.js'
import { warmupHold } from './rules/warmup.js'
import { moduleOn } from './settings.js'
import type { Pool, Send } from './types.js'
import type { Recent, Timeline } from './windows.js'

export type Planned = Pick<Send, 'chat' | 'class' | 'cold'>

const NO_CHATS: ReadonlySet<string> = new Set()

/** A copy of the ledger, in which sends that are only planned can be spent. */
class Rehearsal {
  readonly #pools: Record<Pool, Timeline>
  readonly #coldSends: Timeline
  readonly #coldChats: Record<'hour' | 'day', Recent>
  readonly #lastSentAt: Record<Pool, number>

  constructor(
    private readonly scene: Scene,
    line: Line,
  ) {
    const { pools, coldSends, coldChats } = scene.ledger
    this.#pools = { all: pools.all.copy(), answer: pools.answer.copy(), other: pools.other.copy() }
    this.#coldSends = coldSends.copy()
    this.#coldChats = { hour: coldChats.hour.copy(), day: coldChats.day.copy() }
    this.#lastSentAt = { ...line.lastSentAt }
    const inLine = [...line.places].sort((a, b) => a.turnAt - b.turnAt)
    for (const place of inLine) this.spend(place, Math.max(place.turnAt, scene.now))
  }

  earliest(send: Planned): number {
    const { windows, gap } = this.scene.allowances[send.class]
    // Without pacing there is no common line to wait in.
    const last = this.#lastSentAt[gap.maxMs ? gap.pool : send.class]
    let at = Math.max(this.scene.now, last + Math.round((gap.minMs + gap.maxMs) / 2))
    for (const { pool, limit, span } of Object.values(windows)) at += this.#pools[pool].waitForRoom(limit, span, at)
    return send.cold ? this.#afterColdRules(send.chat, at) : at
  }

  spend(send: Planned, at: number): void {
    for (const pool of ['all', 'answer', 'other'] as const) {
      if (!inPool(send, pool)) continue
      this.#pools[pool].insert(at)
      this.#lastSentAt[pool] = Math.max(this.#lastSentAt[pool], at)
    }
    if (!send.cold) return
    this.#coldSends.insert(at)
    for (const chats of Object.values(this.#coldChats)) chats.add(send.chat, at)
  }

  #afterColdRules(chat: string, from: number): number {
    const { config, limits, state, now } = this.scene
    let at = from
    for (const { window, setting } of CHAT_CAPS) {
      const chats = this.#coldChats[window]
      if (!chats.has(chat, at)) at += chats.waitForRoom(limits[setting], at, NO_CHATS)
    }
    if (!moduleOn(config, 'warmup')) return at
    return at + (warmupHold(state.warmupStartedAt ?? now, this.#coldSends, 0, at)?.ms ?? 0)
  }
}

const rankOf = (send: Planned): number => Number(send.class === 'other') + Number(send.cold)

/**
 * The ms until each send could go, if answers went first, then other replies, then cold sends. It counts rate limits,
 * mean gaps, chat caps and warm-up, and neither typing nor the rules that depend on a text or a contact.
 */
export function forecast(scene: Scene, line: Line, sends: Planned[]): number[] {
  const rehearsal = new Rehearsal(scene, line)
  const waits = sends.map(() => 0)
  for (const [index, send] of [...sends.entries()].sort(([, a], [, b]) => rankOf(a) - rankOf(b))) {
    const at = rehearsal.earliest(send)
    rehearsal.spend(send, at)
    waits[index] = at - scene.now
  }
  return waits
}
