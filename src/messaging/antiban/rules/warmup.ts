import { DAY } from '../../../platform/base/time.js'
import type { Wait } from '../types.js'
import type { Timeline } from '../windows.js'
import { wait } from './wait.js'

const TOTAL_DAYS = 7

export interface Warmup {
  phase: 'warming' | 'graduated'
  day: number
  totalDays: number
  /** -1 once graduated. */
  todayLimit: number
  /** Cold sends only: replies are not counted. */
  todaySent: number
  progress: number
  complete: boolean
}

/** Days are counted in spans of 24 hours from `startedAt`, so midnight does not hand out a second allowance. */
export function warmupOf(startedAt: number, enabled: boolean, coldSends: Timeline, now: number): Warmup {
  const daysDone = Math.floor((now - startedAt) / DAY)
  const complete = !enabled || daysDone >= TOTAL_DAYS
  const day = complete ? TOTAL_DAYS : daysDone + 1
  return {
    phase: complete ? 'graduated' : 'warming',
    day,
    totalDays: TOTAL_DAYS,
    todayLimit: complete ? -1 : Math.round(20 * 1.8 ** daysDone),
    todaySent: coldSends.countAfter(startedAt + daysDone * DAY - 1),
    progress: Math.round((100 * day) / TOTAL_DAYS),
    complete,
  }
}

export function warmupHold(startedAt: number, coldSends: Timeline, openCold: number, now: number): Wait | undefined {
  const { complete, day, todayLimit, todaySent } = warmupOf(startedAt, true, coldSends, now)
  if (complete || todaySent + openCold < todayLimit) return undefined
  const cause = `Warm-up day ${day} of ${TOTAL_DAYS} allows ${todayLimit} messages that are not replies, and they are used up`
  return wait(
    'warmup',
    'contact',
    startedAt + day * DAY - now,
    cause,
    ', or switch off modules.warmup for an established number',
  )
}
