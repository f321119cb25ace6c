import { MINUTE, SECOND } from '../../../platform/base/time.js'
import type { Random } from '../types.js'
import { clamp, gaussian } from './gaussian.js'

export const CIRCADIAN_PROFILES = ['default', 'nightOwl', 'earlyBird', 'always_on'] as const

export type CircadianProfile = (typeof CIRCADIAN_PROFILES)[number]

const SHIFT_HOURS = { default: 0, nightOwl: 3, earlyBird: -2 } as const
const LETTERS_A_WORD = 5

export function localHour(at: number, timeZone: string): number {
  // The default zone is spared the cost of the locale data.
  if (timeZone === 'UTC') return new Date(at).getUTCHours()
  return Number(new Date(at).toLocaleString('en-GB', { timeZone, hour: 'numeric', hourCycle: 'h23' }))
}

/** How many times longer typing takes at this local hour. */
export function slowdown(profile: CircadianProfile, hour: number): number {
  if (profile === 'always_on') return 1
  const felt = (hour - SHIFT_HOURS[profile] + 24) % 24
  if (felt < 6) return 2
  return felt < 8 || felt >= 22 ? 1.5 : 1
}

/** Capped, because nobody should wait minutes for a long answer that is already written. */
export function typingTime(text: string, slower: number, random: Random): number {
  const wordsAMinute = clamp(45 + 15 * gaussian(random), 15, 90)
  const ms = (text.length / LETTERS_A_WORD / wordsAMinute) * MINUTE
  return Math.round(clamp(ms, 0.6 * SECOND, 8 * SECOND) * slower)
}

export const plainTypingTime = (text: string): number => clamp(text.length * 50, 0.5 * SECOND, 3 * SECOND)
