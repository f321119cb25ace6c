import { SECOND } from '../../../platform/base/time.js'
import type { Wait } from '../types.js'
import { wait } from './wait.js'

const STEPS = 6
const STEP_MS = 10 * SECOND

const stepAt = (reconnectedAt: number | null, now: number): number =>
  reconnectedAt === null ? STEPS : Math.min(STEPS, Math.floor((now - reconnectedAt) / STEP_MS))

const percentAt = (step: number): number => 10 + (90 * step) / STEPS

/** The share of the minute's budget that cold sends may use. */
export const throttlePercent = (reconnectedAt: number | null, now: number): number =>
  percentAt(stepAt(reconnectedAt, now))

/** `spent` counts the cold sends since the reconnect. */
export function throttleHold(reconnectedAt: number, spent: number, perMinute: number, now: number): Wait | undefined {
  let step = stepAt(reconnectedAt, now)
  while (step < STEPS && spent >= Math.max(1, Math.floor((perMinute * percentAt(step)) / 100))) step++
  const cause = 'The number has just reconnected, and messages that are not replies start slowly'
  return wait('reconnect_throttle', 'contact', reconnectedAt + step * STEP_MS - now, cause, '')
}
