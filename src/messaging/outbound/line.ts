import type { Origin } from '../../platform/db/schema.js'
import { ORDINARY, UNTRIED } from './holds.js'
import type { Rank } from './scheduler.js'

/** As much of a queued message as it takes to choose among them. */
export interface Entry {
  seq: number
  id: string
  chat: string
  origin: Origin
  urgent: boolean
  tried: boolean
  /** Its time has not come, so it is in no line and holds nothing up. */
  scheduled: boolean
  sendAt: number
  /** 0 unless it waits for a time of its own. */
  notBefore: number
  expiresAt: number | null
  /** What it waits for until then. */
  heldBy?: string
  inHand?: boolean
}

/** The messages of one chat that are due, in order. */
export class Line {
  readonly entries: Entry[] = []
  /** The contact has written, and nothing has gone to them since. */
  owed = false
  /** What the gate has held its first message for. */
  learned: string[] = []
  /** Counts the changes that void what the gate has said of it. */
  version = 0
  turn = 0
  since = 0
  readonly #counts = { fromBot: 0, urgent: 0 }

  /** The first message takes the rank of the best behind it, since it has to go before that one can. */
  get rank(): Rank {
    if (this.owed || this.#counts.fromBot) return 'answer'
    return this.#counts.urgent ? 'urgent' : 'ordinary'
  }

  /** A message that has been on the wire has passed the gate, and none of its holds applies. */
  get tags(): string[] {
    if (this.entries[0]?.tried) return []
    return [UNTRIED, ...(this.rank === 'ordinary' ? [ORDINARY] : []), ...this.learned]
  }

  push(entry: Entry): void {
    this.entries.push(entry)
    this.#count(entry, 1)
  }

  delete(entry: Entry): void {
    this.entries.splice(this.entries.indexOf(entry), 1)
    this.#count(entry, -1)
  }

  forgetHolds(): void {
    this.learned = []
    this.version++
  }

  #count({ origin, urgent }: Entry, change: number): void {
    if (origin !== 'api') this.#counts.fromBot += change
    if (urgent) this.#counts.urgent += change
  }
}
