import { DAY, HOUR } from '../../../platform/base/time.js'
import type { ContactFacts, Wait } from '../types.js'
import { wait } from './wait.js'

export const STRANGERS_A_DAY = 5

/** `strangers` are the times of first messages, oldest first. */
export const strangersToday = (strangers: number[], now: number): number[] => strangers.filter((at) => at > now - DAY)

export function strangerHold(strangers: number[], open: number, now: number): Wait | undefined {
  const room = STRANGERS_A_DAY - open
  const blocking = room > 0 ? strangers.at(-room) : now
  if (blocking === undefined) return undefined
  const cause = `The limit of ${STRANGERS_A_DAY} new contacts a day is reached`
  return wait('contact_graph', 'contact', blocking + DAY - now, cause, ', or switch off modules.contactGraph')
}

export function followUpHold({ unanswered, lastOutboundAt }: ContactFacts, now: number): Wait | undefined {
  if (!unanswered || lastOutboundAt === null) return undefined
  const ms = Math.min(lastOutboundAt, now) + HOUR - now
  return wait('contact_graph', 'contact', ms, 'This contact has not answered the last message', ', or once they write')
}

export function newGroupHold({ joinedAt }: ContactFacts, now: number): Wait | undefined {
  if (joinedAt === null) return undefined
  const ms = Math.min(joinedAt, now) + 12 * HOUR - now
  return wait('contact_graph', 'contact', ms, 'The number joined this group less than 12 hours ago', '')
}
