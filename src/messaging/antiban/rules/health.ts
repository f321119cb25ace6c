import { HOUR, MINUTE } from '../../../platform/base/time.js'
import type { Wait } from '../types.js'
import { wait } from './wait.js'

export type Risk = 'low' | 'medium' | 'high' | 'critical'

export type Trouble = 'banned' | 'forbidden' | 'loggedOut' | 'restricted' | 'dropped' | 'sendFailed'

/** When each kind of trouble happened, oldest first. A ban is dated by its end, so it does not fade while it lasts. */
export type Troubles = Partial<Record<Trouble, number[]>>

export interface Health {
  risk: Risk
  score: number
  recommendation: string
  reasons: string[]
}

export const RISK_FROM: Readonly<Record<Risk, number>> = { low: 0, medium: 15, high: 40, critical: 80 }

const SCORING: Readonly<Record<Trouble, { points: (count: number) => number; severe?: true; reason: string }>> = {
  banned: { points: () => 100, severe: true, reason: 'WhatsApp banned the number (402 or 406)' },
  forbidden: { points: (count) => 40 * count, severe: true, reason: 'WhatsApp refused the number (403)' },
  loggedOut: { points: () => 60, severe: true, reason: 'WhatsApp logged the number out (401 or 516)' },
  restricted: { points: () => 25, reason: 'WhatsApp refused a message to a new contact (463)' },
  dropped: { points: (count) => (count >= 3 ? 30 : 0), reason: 'The connection dropped three times or more' },
  sendFailed: { points: (count) => (count >= 5 ? 20 : 0), reason: 'Five or more sends failed' },
}

const RECOMMENDATIONS: Readonly<Record<Risk, string>> = {
  low: 'Nothing needs doing.',
  medium: 'Send less, and only to people who expect to hear from you.',
  high: 'Stop writing to new contacts, and look for a warning in WhatsApp on the phone.',
  critical: 'Stop sending, and check in WhatsApp on the phone whether the number is restricted.',
}

/** More of one kind than this cannot raise the score. */
const KEPT = 5

export function withTrouble(troubles: Troubles, kind: Trouble, now: number): Troubles {
  return { ...troubles, [kind]: [...(troubles[kind] ?? []), now].slice(-KEPT) }
}

export function healthOf(troubles: Troubles, now: number): Health {
  let points = 0
  let lastAt = Number.NEGATIVE_INFINITY
  let decay = 5
  const reasons: string[] = []
  for (const [kind, all] of Object.entries(troubles)) {
    const scoring = SCORING[kind as Trouble]
    const times = all.filter((at) => at > now - HOUR)
    if (!times.length || !scoring.points(times.length)) continue
    points += scoring.points(times.length)
    lastAt = Math.max(lastAt, ...times)
    if (scoring.severe) decay = 2
    reasons.push(scoring.reason)
  }
  const score = Math.max(0, Math.min(100, points) - decay * Math.floor(Math.max(0, now - lastAt) / MINUTE))
  const risk = (['critical', 'high', 'medium'] as const).find((level) => score >= RISK_FROM[level]) ?? 'low'
  return { risk, score, recommendation: RECOMMENDATIONS[risk], reasons: score ? reasons : [] }
}

/** The number pauses itself from `pauseAt` upwards, until the score has decayed below it. A ban is looked at hourly. */
export function healthHold(troubles: Troubles, pauseAt: Risk, now: number): Wait | undefined {
  let ms = 0
  while (ms < HOUR && healthOf(troubles, now + ms).score >= RISK_FROM[pauseAt]) ms += MINUTE
  if (!ms) return undefined
  const { risk, reasons } = healthOf(troubles, now)
  const cause = `Sending has paused itself because the ban risk is ${risk}. ${reasons.join('. ')}`
  return wait('health', 'instance', ms, cause, ', or resume it with POST antiban-v2/resume')
}
