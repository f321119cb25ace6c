import { forbidden, Refusal } from '../../platform/base/errors.js'
import { MINUTE } from '../../platform/base/time.js'
import type { Guard, Hold } from '../antiban/guard.js'

/** The gate's verdict on something that is no ordinary send, and so has no send's answer to carry it. */
export const refusalOf = (hold: Hold): Refusal =>
  hold.go === 'no' ? forbidden(hold.rule, hold.reason) : new Refusal(429, hold.rule, hold.reason, undefined, hold.ms)

export function assertNotPaused(guard: Guard): void {
  if (!guard.paused) return
  const hint = 'Resume with POST antiban-v2/resume.'
  throw new Refusal(429, 'paused', 'Sending is paused, and so is all else that reaches people unasked', hint, MINUTE)
}

export function assertNoTimelock(guard: Guard, what: string): void {
  if (!guard.timelocked) return
  const problem = `WhatsApp has restricted this number from reaching new people, so ${what} is held`
  throw new Refusal(429, 'timelock', problem, 'GET antiban-v2 shows when the restriction ends.', 10 * MINUTE)
}
