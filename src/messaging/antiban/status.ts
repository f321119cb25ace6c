import { DAY, HOUR, iso, MINUTE } from '../../platform/base/time.js'
import { factorOf, type RateWindow } from './allowances.js'
import { pauseHold, type Scene } from './gate.js'
import { reconnectDelay } from './reconnect.js'
import { STRANGERS_A_DAY, strangersToday } from './rules/contact-graph.js'
import { type Health, healthOf } from './rules/health.js'
import { localHour, slowdown } from './rules/presence.js'
import { throttlePercent } from './rules/reconnect-throttle.js'
import { REPLY_RATIO } from './rules/reply-ratio.js'
import { activeRetries } from './rules/retry-tracker.js'
import { isDegraded } from './rules/session-health.js'
import { liveLock } from './rules/timelock.js'
import { type Warmup, warmupOf } from './rules/warmup.js'
import { moduleOn } from './settings.js'
import type { SendClass } from './types.js'

export interface LegacyHealth {
  status: 'healthy' | 'warning' | 'limited'
  hourlyUsage: number
  dailyUsage: number
  hourlyChatsUsage: number
  dailyChatsUsage: number
  warnings: string[]
  stats: {
    messagesThisHour: number
    messagesThisDay: number
    uniqueChatsThisHour: number
    uniqueChatsThisDay: number
    /** The chats that count against the chat caps: those that got something other than a reply. */
    coldChatsThisHour: number
    coldChatsThisDay: number
  }
}

export interface HealthView extends Health {
  isPaused: boolean
  pausedBy: 'operator' | 'risk' | null
}

const usedOf = ({ ledger, now }: Scene, { pool, span }: RateWindow): number => ledger.pools[pool].countAfter(now - span)

const finite = (limit: number): number | null => (Number.isFinite(limit) ? limit : null)

export function legacyHealthOf(scene: Scene): LegacyHealth {
  const { ledger, limits, now } = scene
  const stats = {
    messagesThisHour: ledger.pools.all.countAfter(now - HOUR),
    messagesThisDay: ledger.pools.all.countAfter(now - DAY),
    uniqueChatsThisHour: ledger.chats.hour.size(now),
    uniqueChatsThisDay: ledger.chats.day.size(now),
    coldChatsThisHour: ledger.coldChats.hour.size(now),
    coldChatsThisDay: ledger.coldChats.day.size(now),
  }
  const warnings: string[] = []
  let highest = 0
  const usage = (used: number, limit: number, what: string): number => {
    highest = Math.max(highest, used / limit)
    if (used / limit > 0.8) warnings.push(`${used} of ${limit} ${what} are used.`)
    return Math.min(100, Math.round((100 * used) / limit))
  }
  /** The use of whichever allowance is fuller. */
  const rateUsage = (window: 'hour' | 'day'): number => {
    const [answers, others] = [scene.allowances.answer.windows[window], scene.allowances.other.windows[window]]
    const counted = others.pool === 'all' ? [others] : [others, answers]
    return Math.max(...counted.map((each) => usage(usedOf(scene, each), each.limit, each.unit)))
  }
  const percentages = {
    hourlyUsage: rateUsage('hour'),
    dailyUsage: rateUsage('day'),
    hourlyChatsUsage: usage(stats.coldChatsThisHour, limits.uniqueChatsPerHour, 'chats an hour'),
    dailyChatsUsage: usage(stats.coldChatsThisDay, limits.uniqueChatsPerDay, 'chats a day'),
  }
  const belowLimit = warnings.length ? 'warning' : 'healthy'
  const pause = pauseHold(scene)
  if (pause) warnings.push(pause.reason)
  return { status: highest >= 1 ? 'limited' : belowLimit, ...percentages, warnings, stats }
}

export function healthView(scene: Scene): HealthView {
  const isPaused = Boolean(pauseHold(scene))
  const by = scene.state.paused ? 'operator' : 'risk'
  return { ...healthOf(scene.state.troubles, scene.now), isPaused, pausedBy: isPaused ? by : null }
}

export const warmupView = ({ config, state, ledger, now }: Scene): Warmup =>
  warmupOf(state.warmupStartedAt ?? now, moduleOn(config, 'warmup'), ledger.coldSends, now)

function allowanceView(scene: Scene, sendClass: SendClass) {
  const { windows, gap } = scene.allowances[sendClass]
  const use = (window: RateWindow) => ({
    used: usedOf(scene, window),
    limit: finite(window.limit),
    shared: window.pool === 'all',
  })
  return {
    perMinute: use(windows.minute),
    perHour: use(windows.hour),
    perDay: use(windows.day),
    gap: { minDelayMs: gap.minMs, maxDelayMs: gap.maxMs, shared: gap.pool === 'all' },
  }
}

export const allowancesView = (scene: Scene) => ({
  answerFactor: factorOf(scene.config),
  answers: allowanceView(scene, 'answer'),
  others: allowanceView(scene, 'other'),
})

export type AllowancesView = ReturnType<typeof allowancesView>

function rateLimiterView(scene: Scene) {
  const { ledger, limits, open, now } = scene
  const sends = ledger.pools.all
  return {
    lastMinute: sends.countAfter(now - MINUTE),
    lastHour: sends.countAfter(now - HOUR),
    lastDay: sends.countAfter(now - DAY),
    inLine: open.length,
    allowances: allowancesView(scene),
    limits: {
      perMinute: finite(limits.maxPerMinute),
      perHour: limits.maxPerHour,
      perDay: limits.maxPerDay,
      identicalPerHour: finite(limits.maxIdenticalPerHour),
      minDelayMs: limits.minDelayMs,
      maxDelayMs: limits.maxDelayMs,
      firstContactDelayMs: limits.firstContactDelayMs,
    },
  }
}

function timelockView({ state, now, systemNow }: Scene) {
  const lock = liveLock(state.timelock, now)
  return {
    isActive: lock !== null,
    expiresAt: lock && iso(systemNow + lock.until - now),
    confirmed: lock?.confirmed ?? false,
    enforcementType: lock?.enforcement ?? null,
  }
}

function moduleViews(scene: Scene, lidMappings: number) {
  const { config, state, ledger, now, systemNow } = scene
  const { circadianProfile, timezone } = config.v2.modules.presence
  const hour = localHour(systemNow, timezone)
  const percent = moduleOn(config, 'reconnectThrottle') ? throttlePercent(state.reconnectedAt, now) : 100
  const { count, lastCode } = state.closes
  const coldToday = ledger.coldSends.countAfter(now - DAY)
  return {
    health: healthView(scene),
    warmup: warmupView(scene),
    rateLimiter: rateLimiterView(scene),
    timelock: timelockView(scene),
    newChatQuota: state.quota,
    replyRatio: {
      enabled: moduleOn(config, 'replyRatio'),
      ...REPLY_RATIO,
      repliesLastDay: ledger.pools.all.countAfter(now - DAY) - coldToday,
      coldSendsLastDay: coldToday,
    },
    contactGraph: {
      enabled: moduleOn(config, 'contactGraph'),
      strangersToday: strangersToday(state.strangers, now).length,
      maxStrangersPerDay: STRANGERS_A_DAY,
    },
    presence: {
      enabled: moduleOn(config, 'presence'),
      circadianProfile,
      timezone,
      localHour: hour,
      slowdown: slowdown(circadianProfile, hour),
    },
    retryTracker: {
      enabled: moduleOn(config, 'retryTracker'),
      totalRetries: state.retries.total,
      spiralsDetected: state.retries.spirals,
      activeRetries: activeRetries(state.retries, now).length,
      byReason: Object.fromEntries(state.retries.byReason),
    },
    reconnectThrottle: { enabled: moduleOn(config, 'reconnectThrottle'), isThrottled: percent < 100, percent },
    lidResolver: { enabled: moduleOn(config, 'lidResolver'), totalMappings: lidMappings },
    sessionStability: {
      enabled: moduleOn(config, 'sessionStability'),
      badMacCount: state.decryptFailures.total,
      isDegraded: isDegraded(state.decryptFailures, now),
    },
    stealthConnect: { enabled: moduleOn(config, 'stealthConnect'), browser: state.browser },
    reconnect: {
      failures: count,
      lastCode,
      backoffMs: lastCode === null ? 0 : reconnectDelay(lastCode, count, () => 0.5),
    },
  }
}

export function statusOf(scene: Scene, running: boolean, lidMappings: number) {
  const { v2 } = scene.config
  const modules = moduleViews(scene, lidMappings)
  // Clients look for a module both at the top and under `stats`.
  return { enabled: v2.enabled, running, preset: v2.preset, config: v2, ...modules, stats: modules }
}

export type AntiBanStatus = ReturnType<typeof statusOf>
