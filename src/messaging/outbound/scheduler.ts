import { MINUTE, SECOND } from '../../platform/base/time.js'

/** In the order in which they are served. */
export const RANKS = ['answer', 'urgent', 'ordinary'] as const

export type Rank = (typeof RANKS)[number]

/** Chats served at once. Each rank has its own, so that slow sends of one never keep another out. */
const LANES: Record<Rank, number> = { answer: 32, urgent: 8, ordinary: 8 }

/** A chat that has waited this long goes first, once so many sends of higher ranks have passed its own in a row. */
export const STARVED = { afterMs: 10 * MINUTE, overtaken: 9 }

/** How long a send that is looking a number up or fetching a file keeps its place in front of those behind it. */
export const HEAD_START_MS = 2 * SECOND

/** The chat at the front of a lot: chats of one rank that the same holds apply to. */
export interface Front {
  lot: string
  rank: Rank
  /** Chats draw a rising number when they join the line, and again after each of their messages. */
  turn: number
  /** When it drew that number. */
  since: number
  heldUntil: number
  /** The lot has been held before, so there may be room for one only. */
  singleFile: boolean
}

/** A chosen send that the gate has yet to give a place or to hold. */
export interface Asking {
  lot: string
  precedence: number
  since: number
}

export interface Situation<F extends Front> {
  fronts: F[]
  asking: Asking[]
  inHand: Record<Rank, number>
  /** For each rank, the sends of higher ranks since its last one. */
  overtaken: Record<Rank, number>
  now: number
}

/** The chat that goes next, if any may. It looks at one chat of each lot, however many wait behind it. */
export function chooseNext<F extends Front>(situation: Situation<F>): { front: F; precedence: number } | undefined {
  const { fronts, inHand, overtaken, now } = situation
  const asking = situation.asking.filter(({ since }) => now < since + HEAD_START_MS)
  const precedenceOf = ({ rank, since }: Front): number => {
    const starved = overtaken[rank] >= STARVED.overtaken && now - since >= STARVED.afterMs
    return starved ? -1 : RANKS.indexOf(rank)
  }
  const [best] = fronts
    .filter(({ rank, heldUntil }) => heldUntil <= now && inHand[rank] < LANES[rank])
    .map((front) => ({ front, precedence: precedenceOf(front) }))
    .sort((a, b) => a.precedence - b.precedence || a.front.turn - b.front.turn)
  if (!best) return undefined
  // Started now, it could reach the gate first and take the room of one that was chosen before it.
  const wouldRace = ({ lot, precedence }: Asking): boolean =>
    precedence < best.precedence || (best.front.singleFile && lot === best.front.lot)
  return asking.some(wouldRace) ? undefined : best
}

/** The counts once a send of this rank has been given its place. */
export function afterTurn(overtaken: Record<Rank, number>, served: Rank): Record<Rank, number> {
  const counts = { ...overtaken, [served]: 0 }
  for (const rank of RANKS.slice(RANKS.indexOf(served) + 1)) counts[rank]++
  return counts
}

export const noneOfEach = (): Record<Rank, number> => ({ answer: 0, urgent: 0, ordinary: 0 })
