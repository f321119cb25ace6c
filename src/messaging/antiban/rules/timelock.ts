import { HOUR, MINUTE } from '../../../platform/base/time.js'
import type { Wait } from '../types.js'
import { wait } from './wait.js'

export interface Timelock {
  since: number
  until: number
  /** False while it rests on a refused message alone, without WhatsApp's word that there is a lock. */
  confirmed: boolean
  enforcement: string | null
}

const UNTIL_ANSWERED = HOUR
const WITHOUT_AN_END = 6 * HOUR
const AFTER_A_LONE_REFUSAL = 5 * MINUTE

export const liveLock = (lock: Timelock | null, now: number): Timelock | null =>
  lock && lock.until > now ? lock : null

/** A message was refused with 463. */
export function lockAfterRefusal(lock: Timelock | null, now: number): Timelock {
  const live = liveLock(lock, now)
  return live?.confirmed ? live : { since: now, until: now + UNTIL_ANSWERED, confirmed: false, enforcement: null }
}

/** WhatsApp has said how long the lock still lasts: null for no lock, undefined for one without a named end. */
export function lockAfterReport(
  lock: Timelock | null,
  report: { leftMs: number | null | undefined; enforcement?: string },
  now: number,
): Timelock | null {
  const live = liveLock(lock, now)
  const { leftMs = WITHOUT_AN_END, enforcement = null } = report
  if (leftMs !== null && leftMs > 0)
    return { since: live?.since ?? now, until: now + leftMs, confirmed: true, enforcement }
  // The message was refused all the same, and the next cold one would most likely be too.
  return live && !live.confirmed ? { ...live, until: live.since + AFTER_A_LONE_REFUSAL } : null
}

export function timelockHold(lock: Timelock | null, now: number): Wait | undefined {
  const cause = 'WhatsApp has put a timelock on messages to new contacts, and sending them now can lengthen it'
  return wait('timelock', 'contact', (lock?.until ?? now) - now, cause, '; chats with people who have written go on')
}
