import type { Backlog } from './backlog.js'
import type { Holds } from './holds.js'
import type { Entry } from './line.js'
import { type Asking, afterTurn, chooseNext, HEAD_START_MS, noneOfEach, type Rank } from './scheduler.js'

/** A message that has been chosen, and is in hand until `finish`. */
export interface Chosen {
  entry: Entry
  rank: Rank
  /** Whether something has happened in its chat since, so that a hold may rest on old facts. */
  isStale(): boolean
}

/** Hands out turns: it shows the scheduler the backlog and its holds, and keeps track of what was chosen. */
export class Rota {
  readonly #inHand = noneOfEach()
  readonly #asking = new Map<Chosen, Asking & { tags: string[]; messages: number }>()
  #overtaken = noneOfEach()

  constructor(
    private readonly backlog: Backlog,
    private readonly holds: Holds,
  ) {}

  next(now: number): Chosen | undefined {
    const fronts = this.backlog.fronts().map(({ lot, tags, line }) => ({
      lot,
      tags,
      line,
      rank: line.rank,
      turn: line.turn,
      since: line.since,
      heldUntil: this.holds.on(tags, now)?.until ?? 0,
      singleFile: line.learned.length > 0,
    }))
    const asking = [...this.#asking.values()]
    const choice = chooseNext({ fronts, asking, inHand: this.#inHand, overtaken: this.#overtaken, now })
    if (!choice) return undefined
    const { line, lot, tags, rank } = choice.front
    const { version } = line
    const chosen = { entry: line.entries[0] as Entry, rank, isStale: () => line.version !== version }
    this.#inHand[rank]++
    if (!chosen.entry.tried)
      this.#asking.set(chosen, { lot, precedence: choice.precedence, since: now, tags, messages: line.entries.length })
    this.backlog.setInHand(chosen.entry.seq, true, now)
    return chosen
  }

  /** The gate has given it a place in the pacing line. */
  placed(chosen: Chosen): void {
    this.#asking.delete(chosen)
    this.#overtaken = afterTurn(this.#overtaken, chosen.rank)
  }

  finish(chosen: Chosen, now: number): void {
    this.#asking.delete(chosen)
    this.#inHand[chosen.rank]--
    this.backlog.setInHand(chosen.entry.seq, false, now)
  }

  /** Counts those too that the gate is being asked about, since it may hold them again. */
  waiting(tag: string): number {
    const asking = [...this.#asking.values()].filter(({ tags }) => tags.includes(tag))
    return asking.reduce((sum, { messages }) => sum + messages, this.backlog.messagesTagged(tag))
  }

  /** When a send that is slow to reach the gate stops holding others back. */
  headStartEnds(now: number): number {
    return Math.min(...[...this.#asking.values()].map(({ since }) => since + HEAD_START_MS).filter((at) => at > now))
  }
}
