import { spoken } from '../../../platform/base/time.js'
import type { Rule, Wait } from '../types.js'

/** A hold whose reason says what stops the send, for how long, and what the operator can do. None once `ms` is over. */
export function wait(rule: Rule, scope: Wait['scope'], ms: number, cause: string, advice: string): Wait | undefined {
  if (ms <= 0) return undefined
  const holds = scope === 'instance' ? 'all' : 'other'
  return { go: 'wait', ms: Math.ceil(ms), rule, scope, holds, reason: `${cause}. Try again in ${spoken(ms)}${advice}.` }
}

export function longest(waits: (Wait | undefined)[]): Wait | undefined {
  return waits.reduce((found, next) => (next && next.ms > (found?.ms ?? 0) ? next : found), undefined)
}
