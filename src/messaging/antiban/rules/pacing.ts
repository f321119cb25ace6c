import { SECOND } from '../../../platform/base/time.js'
import { type Allowances, type Gap, inPool } from '../allowances.js'
import type { Pool, Random, Send, SendClass, Wait } from '../types.js'
import { clamp, gaussian } from './gaussian.js'
import { wait } from './wait.js'

/** A send that has passed the gate and is not in the ledger yet. */
export interface Place extends Send {
  turnAt: number
  /** Whether it has been cleared for the wire. */
  cleared: boolean
}

export interface Line {
  places: Place[]
  lastSentAt: Record<Pool, number>
  /** Answers stand back until then, so that a stream of them cannot keep another message off the wire. */
  answersFrom: number
  /** Where the next gap lies between the least and the greatest. Drawn ahead, so that asking twice gains nothing. */
  jitter: number
}

/** How long after its turn a reply that is still being typed keeps cold sends behind it. */
const RIGHT_OF_WAY = 20 * SECOND

/** From 0 to 1, bell-shaped, with the ends three standard deviations from the middle. */
export const drawJitter = (random: Random): number => clamp(0.5 + gaussian(random) / 6, 0, 1)

export function newLine(sent: { at: number; class: SendClass }[], random: Random): Line {
  const line = { places: [], lastSentAt: { all: 0, answer: 0, other: 0 }, answersFrom: 0, jitter: drawJitter(random) }
  for (const send of sent) noteSent(line, send.class, send.at)
  return line
}

export function noteSent({ lastSentAt }: Line, sendClass: SendClass, at: number): void {
  for (const pool of [sendClass, 'all'] as const) lastSentAt[pool] = Math.max(lastSentAt[pool], at)
}

/** Among the sends that share its gap, a cold one lines up behind everything; a reply only behind other replies. */
export function nextTurn(send: Send, line: Line, { minMs, maxMs, pool }: Gap, now: number): number {
  if (maxMs === 0) return now
  const ahead = line.places.filter((place) => inPool(place, pool) && (send.cold || !place.cold))
  const last = ahead.reduce((latest, { turnAt }) => Math.max(latest, turnAt), line.lastSentAt[pool])
  return Math.max(now, last + Math.round(minMs + line.jitter * (maxMs - minMs)))
}

/** The wait that keeps the least gap at the wire, where typing, uploads and replies have shifted the turns. */
function gapLeft(place: Place, line: Line, { minMs, pool }: Gap, now: number): number {
  const due = (other: Place): boolean =>
    inPool(other, pool) &&
    !other.cold &&
    !other.cleared &&
    other.turnAt < now + minMs &&
    other.turnAt > now - RIGHT_OF_WAY
  const reply = place.cold ? line.places.find(due) : undefined
  return (reply ? Math.max(reply.turnAt, now) : line.lastSentAt[pool]) + minMs - now
}

/** The wait of a send that is ready for the wire. Messages of different classes keep the answers' gap between them. */
export function waitAtWire(place: Place, line: Line, allowances: Allowances, now: number): number {
  const { gap } = allowances[place.class]
  if (gap.minMs === 0 || place.cleared) return 0
  const own = gapLeft(place, line, gap, now)
  if (own > 0 || gap.pool === 'all') return own
  const { minMs } = allowances.answer.gap
  const freeAt = line.lastSentAt.all + minMs
  if (place.class === 'answer') return Math.max(freeAt, line.answersFrom) - now
  if (freeAt > now) line.answersFrom = freeAt + minMs
  return freeAt - now
}

export function pacingHold(send: Send, { pool, setting }: Gap, ms: number): Wait | undefined {
  const cause = 'Messages are spaced out, and others are ahead of this one'
  const hold = wait('pacing', send.cold ? 'contact' : 'instance', ms, cause, '')
  return hold && { ...hold, holds: send.cold ? 'other' : pool, setting }
}
