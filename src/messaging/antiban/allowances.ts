import { DAY, HOUR, MINUTE } from '../../platform/base/time.js'
import { type AntiBanConfig, type Limits, limitsOf } from './settings.js'
import type { Pool, Rule, Send, SendClass } from './types.js'

interface Share {
  pool: Pool
  /** What to change for more room. */
  setting: string
}

export interface RateWindow extends Share {
  rule: Rule
  span: number
  limit: number
  /** The unit of `limit`, such as "answers a minute". */
  unit: string
}

export interface Gap extends Share {
  minMs: number
  maxMs: number
}

/** How much of one class may go, and how fast. */
export interface Allowance {
  windows: Record<'minute' | 'hour' | 'day', RateWindow>
  gap: Gap
}

export type Allowances = Record<SendClass, Allowance>

const WINDOWS = {
  minute: { rule: 'per_minute', span: MINUTE, name: 'a minute', rate: 'maxPerMinute', legacy: 'messagesPerHour' },
  hour: { rule: 'per_hour', span: HOUR, name: 'an hour', rate: 'maxPerHour', legacy: 'messagesPerHour' },
  day: { rule: 'per_day', span: DAY, name: 'a day', rate: 'maxPerDay', legacy: 'messagesPerDay' },
} as const

export const inPool = (send: Pick<Send, 'class'>, pool: Pool): boolean => pool === 'all' || send.class === pool

/** With v2 off there is no preset to multiply. */
export const factorOf = ({ v2 }: AntiBanConfig): number => (v2.enabled ? v2.answerFactor : 1)

/** Only a preset's numbers are multiplied. One that the user has set binds every message. */
function allowancesOf(config: AntiBanConfig): Allowances {
  const limits = limitsOf(config)
  const { enabled, overrides } = config.v2
  const factor = factorOf(config)

  function shareOf(sendClass: SendClass, setByUser: boolean, setting: string): Share & { times: number } {
    if (setByUser) return { pool: 'all', setting, times: 1 }
    const pool = factor === 1 ? 'all' : sendClass
    return sendClass === 'answer' ? { pool, setting: 'answerFactor', times: factor } : { pool, setting, times: 1 }
  }

  function windowOf(sendClass: SendClass, window: keyof typeof WINDOWS): RateWindow {
    const { rule, span, name, rate, legacy } = WINDOWS[window]
    const setByUser = !enabled || overrides[rate] !== undefined
    const { pool, setting, times } = shareOf(sendClass, setByUser, enabled ? `overrides.${rate}` : legacy)
    const unit = `${pool === 'answer' ? 'answers' : 'messages'} ${name}`
    return { rule, span, unit, limit: limits[rate] * times, pool, setting }
  }

  function allowanceOf(sendClass: SendClass): Allowance {
    const setByUser = !enabled || overrides.minDelayMs !== undefined || overrides.maxDelayMs !== undefined
    const { pool, setting, times } = shareOf(sendClass, setByUser, 'overrides.minDelayMs')
    return {
      windows: {
        minute: windowOf(sendClass, 'minute'),
        hour: windowOf(sendClass, 'hour'),
        day: windowOf(sendClass, 'day'),
      },
      gap: { minMs: Math.ceil(limits.minDelayMs / times), maxMs: Math.ceil(limits.maxDelayMs / times), pool, setting },
    }
  }

  return { answer: allowanceOf('answer'), other: allowanceOf('other') }
}

const workedOut = new WeakMap<AntiBanConfig, { limits: Limits; allowances: Allowances }>()

/** Worked out once for each version of the settings, since every send asks several times. */
export function boundsOf(config: AntiBanConfig): { limits: Limits; allowances: Allowances } {
  const bounds = workedOut.get(config) ?? { limits: limitsOf(config), allowances: allowancesOf(config) }
  workedOut.set(config, bounds)
  return bounds
}
