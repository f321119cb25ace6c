import { backoff, MINUTE, SECOND } from '../../platform/base/time.js'
import type { Random } from './types.js'

const RESTART_REQUIRED = 515
const LONGEST = 5 * MINUTE
const FIRST_WAIT: Readonly<Record<number, number>> = {
  408: 5 * SECOND,
  429: 300 * SECOND,
  500: 10 * SECOND,
  503: 60 * SECOND,
}

/** The wait before dialling again after a close with `code`, the `failures`-th in a row, counted from 1. */
export function reconnectDelay(code: number | undefined, failures: number, random: Random): number {
  // The normal end of a pairing. A server that keeps asking for restarts is backed off from like any other.
  if (code === RESTART_REQUIRED && failures <= 1) return 0
  const wait = backoff(failures, FIRST_WAIT[code ?? 0] ?? SECOND, LONGEST)
  // Numbers that dropped together must not all come back together.
  return Math.min(LONGEST, Math.round(wait * (0.8 + 0.4 * random())))
}
