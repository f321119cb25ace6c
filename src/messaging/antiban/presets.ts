import type { Risk } from './rules/health.js'

export interface LegacyLimits {
  messagesPerHour: number
  messagesPerDay: number
  uniqueChatsPerHour: number
  uniqueChatsPerDay: number
}

export const LEGACY_PRESETS = {
  conservative: { messagesPerHour: 100, messagesPerDay: 2000, uniqueChatsPerHour: 25, uniqueChatsPerDay: 250 },
  balanced: { messagesPerHour: 200, messagesPerDay: 5000, uniqueChatsPerHour: 50, uniqueChatsPerDay: 500 },
  aggressive: { messagesPerHour: 400, messagesPerDay: 10000, uniqueChatsPerHour: 100, uniqueChatsPerDay: 1000 },
  new: { messagesPerHour: 30, messagesPerDay: 150, uniqueChatsPerHour: 15, uniqueChatsPerDay: 50 },
  higher: { messagesPerHour: 80, messagesPerDay: 500, uniqueChatsPerHour: 40, uniqueChatsPerDay: 150 },
} as const satisfies Record<string, LegacyLimits>

/** The numbers of a v2 preset that an instance may override. */
export interface Rates {
  maxPerMinute: number
  maxPerHour: number
  maxPerDay: number
  minDelayMs: number
  maxDelayMs: number
  maxIdenticalPerHour: number
}

export interface Preset extends Rates {
  firstContactDelayMs: number
  pauseAtRisk: Risk
}

export const V2_PRESETS = {
  conservative: {
    maxPerMinute: 5,
    maxPerHour: 100,
    maxPerDay: 800,
    minDelayMs: 2500,
    maxDelayMs: 7000,
    maxIdenticalPerHour: 3,
    firstContactDelayMs: 4000,
    pauseAtRisk: 'medium',
  },
  moderate: {
    maxPerMinute: 8,
    maxPerHour: 200,
    maxPerDay: 1500,
    minDelayMs: 1500,
    maxDelayMs: 5000,
    maxIdenticalPerHour: 5,
    firstContactDelayMs: 3000,
    pauseAtRisk: 'high',
  },
  aggressive: {
    maxPerMinute: 12,
    maxPerHour: 400,
    maxPerDay: 4000,
    minDelayMs: 800,
    maxDelayMs: 3000,
    maxIdenticalPerHour: 10,
    firstContactDelayMs: 2000,
    pauseAtRisk: 'critical',
  },
} as const satisfies Record<string, Preset>
