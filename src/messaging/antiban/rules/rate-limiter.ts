import { HOUR } from '../../../platform/base/time.js'
import { type Allowance, inPool } from '../allowances.js'
import type { Ledger } from '../ledger.js'
import type { Limits } from '../settings.js'
import type { Send, Wait } from '../types.js'
import { longest, wait } from './wait.js'

// In each rule, `open` are the sends that have passed the gate and are not in the ledger yet. They count as spent.

export function rateHold(ledger: Ledger, open: Send[], { windows }: Allowance, now: number): Wait | undefined {
  return longest(
    Object.values(windows).map(({ rule, span, limit, unit, pool, setting }) => {
      const room = limit - open.filter((send) => inPool(send, pool)).length
      const ms = ledger.pools[pool].waitForRoom(room, span, now)
      const cause = `The rate limit of ${limit} ${unit} is reached`
      const hold = wait(rule, 'instance', ms, cause, `, or raise ${setting} in the anti-ban settings`)
      return hold && { ...hold, holds: pool, setting }
    }),
  )
}

export const CHAT_CAPS = [
  { rule: 'chats_per_hour', window: 'hour', name: 'an hour', setting: 'uniqueChatsPerHour' },
  { rule: 'chats_per_day', window: 'day', name: 'a day', setting: 'uniqueChatsPerDay' },
] as const

export function chatCapHold(send: Send, ledger: Ledger, open: Send[], limits: Limits, now: number): Wait | undefined {
  const opening = new Set(open.filter(({ cold }) => cold).map(({ chat }) => chat))
  return longest(
    CHAT_CAPS.map(({ rule, window, name, setting }) => {
      const chats = ledger.coldChats[window]
      if (opening.has(send.chat) || chats.has(send.chat, now)) return undefined
      const ms = chats.waitForRoom(limits[setting] - opening.size, now, opening)
      return wait(
        rule,
        'contact',
        ms,
        `The limit of ${limits[setting]} chats ${name} is reached`,
        `, or raise ${setting}`,
      )
    }),
  )
}

export function sameTextHold(send: Send, ledger: Ledger, open: Send[], limits: Limits, now: number): Wait | undefined {
  if (!send.textHash) return undefined
  const room = limits.maxIdenticalPerHour - open.filter(({ textHash }) => textHash === send.textHash).length
  const ms = ledger.withText(send.textHash).waitForRoom(room, HOUR, now)
  const cause = `The same text has gone out ${limits.maxIdenticalPerHour} times in an hour to contacts who have not written`
  return wait('same_text', 'contact', ms, cause, ', or raise overrides.maxIdenticalPerHour')
}
