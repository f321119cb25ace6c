import { MINUTE } from '../../../platform/base/time.js'

export interface Retries {
  total: number
  spirals: number
  byReason: [reason: string, count: number][]
  /** The messages last asked for, oldest first. */
  recent: { id: string; count: number; at: number }[]
}

const SPIRAL_FROM = 3
const ACTIVE_MS = 5 * MINUTE
// Recipients choose the ids and the reasons, so both lists are bounded.
const MOST_MESSAGES = 100
const MOST_REASONS = 20

export const noRetries = (): Retries => ({ total: 0, spirals: 0, byReason: [], recent: [] })

export const activeRetries = ({ recent }: Retries, now: number): Retries['recent'] =>
  recent.filter(({ at }) => at > now - ACTIVE_MS)

export function withRetry(retries: Retries, id: string, reason: string, now: number): Retries {
  const active = activeRetries(retries, now)
  const count = (active.find((message) => message.id === id)?.count ?? 0) + 1
  const reasons = new Map(retries.byReason)
  const name = reasons.has(reason) || reasons.size < MOST_REASONS ? reason : 'other'
  reasons.set(name, (reasons.get(name) ?? 0) + 1)
  return {
    total: retries.total + 1,
    spirals: retries.spirals + (count === SPIRAL_FROM ? 1 : 0),
    byReason: [...reasons],
    recent: [...active.filter((message) => message.id !== id), { id, count, at: now }].slice(-MOST_MESSAGES),
  }
}
