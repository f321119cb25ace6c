import { SECOND } from '../../../platform/base/time.js'
import type { Limits } from '../settings.js'
import type { Random, Send, Wait } from '../types.js'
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
  lastSentAt: number
  /** Where the next gap lies between the least and the greatest. Drawn ahead, so that asking twice gains nothing. */
  jitter: number
}

/** How long after its turn a reply that is still being typed keeps cold sends behind it. */
const RIGHT_OF_WAY = 20 * SECOND

/** From 0 to 1, bell-shaped, with the ends three standard deviations from the middle. */
export const drawJitter = (random: Random): number => clamp(0.5 + gaussian(random) / 6, 0, 1)

/** A cold send lines up behind everything; a reply only behind other replies. */
export function nextTurn(send: Send, line: Line, { minDelayMs, maxDelayMs }: Limits, now: number): number {
  if (maxDelayMs === 0) return now
  const ahead = line.places.filter((place) => send.cold || !place.cold)
  const last = ahead.reduce((latest, { turnAt }) => Math.max(latest, turnAt), line.lastSentAt)
  return Math.max(now, last + Math.round(minDelayMs + line.jitter * (maxDelayMs - minDelayMs)))
}

/** The wait that keeps the least gap at the wire, where typing, uploads and replies have shifted the turns. */
export function gapLeft(place: Place, line: Line, { minDelayMs }: Limits, now: number): number {
  if (minDelayMs === 0 || place.cleared) return 0
  const due = ({ cold, cleared, turnAt }: Place): boolean =>
    !cold && !cleared && turnAt < now + minDelayMs && turnAt > now - RIGHT_OF_WAY
  const reply = place.cold ? line.places.find(due) : undefined
  return (reply ? Math.max(reply.turnAt, now) : line.lastSentAt) + minDelayMs - now
}

export const pacingHold = (send: Send, ms: number): Wait | undefined =>
  wait(
    'pacing',
    send.cold ? 'contact' : 'instance',
    ms,
    'Messages are spaced out, and others are ahead of this one',
    '',
  )
