import { DAY } from '../../../platform/base/time.js'
import type { ContactFacts, Wait } from '../types.js'
import { wait } from './wait.js'

export const REPLY_RATIO = { minMessages: 5, minRatio: 0.1, holdMs: DAY } as const

export function replyRatioHold(contact: ContactFacts, now: number): Wait | undefined {
  const { sent, received, unanswered, lastOutboundAt } = contact
  if (!unanswered || sent < REPLY_RATIO.minMessages || received / sent >= REPLY_RATIO.minRatio) return undefined
  const ms = Math.min(lastOutboundAt ?? 0, now) + REPLY_RATIO.holdMs - now
  const cause = `This contact has answered ${received} of ${sent} messages`
  return wait('reply_ratio', 'contact', ms, cause, ', or once they write')
}
