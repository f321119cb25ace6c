import { MINUTE } from '../../../platform/base/time.js'

export interface DecryptFailures {
  total: number
  /** The times of the last few, oldest first. */
  latest: number[]
}

const DEGRADED_FROM = 3

export const noDecryptFailures = (): DecryptFailures => ({ total: 0, latest: [] })

export function withDecryptFailure({ total, latest }: DecryptFailures, now: number): DecryptFailures {
  return { total: total + 1, latest: [...latest, now].slice(-DEGRADED_FROM) }
}

export const isDegraded = ({ latest }: DecryptFailures, now: number): boolean =>
  latest.filter((at) => at > now - MINUTE).length >= DEGRADED_FROM
