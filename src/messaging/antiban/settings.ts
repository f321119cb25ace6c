import { invalidField } from '../../platform/base/errors.js'
import { MINUTE } from '../../platform/base/time.js'
import { LEGACY_PRESETS, type LegacyLimits, type Preset, type Rates, V2_PRESETS } from './presets.js'
import { asKeyword, type OptOutSettings } from './rules/keywords.js'
import { CIRCADIAN_PROFILES, type CircadianProfile } from './rules/presence.js'
import { ascending, flag, oneOf, record, timeZone, webhookUrl, whole } from './setting-values.js'

export interface LegacySettings extends LegacyLimits {
  preset: 'conservative' | 'balanced' | 'aggressive' | 'custom'
}

interface Switch {
  enabled: boolean
}

export interface Modules {
  warmup: Switch
  replyRatio: Switch
  contactGraph: Switch
  presence: Switch & { circadianProfile: CircadianProfile; timezone: string }
  retryTracker: Switch
  reconnectThrottle: Switch
  lidResolver: Switch
  sessionStability: Switch
  stealthConnect: Switch
}

export interface V2Config {
  enabled: boolean
  preset: keyof typeof V2_PRESETS
  overrides: Partial<Rates>
  /** How many times the preset's limits answers get for themselves. At 1 all messages share one allowance. */
  answerFactor: number
  modules: Modules
  alertsWebhook: string | null
}

export interface AntiBanConfig {
  legacy: LegacySettings
  v2: V2Config
  optOut: OptOutSettings
}

/** The numbers in force. With v2 off, those that the legacy settings lack never bind. */
export interface Limits extends Preset {
  uniqueChatsPerHour: number
  uniqueChatsPerDay: number
}

const keysOf = <T extends object>(object: T): (keyof T & string)[] => Object.keys(object) as (keyof T & string)[]

export function defaultAntiBan(): AntiBanConfig {
  return {
    legacy: { preset: 'balanced', ...LEGACY_PRESETS.balanced },
    v2: {
      enabled: true,
      preset: 'moderate',
      overrides: {},
      answerFactor: 4,
      modules: {
        warmup: { enabled: true },
        replyRatio: { enabled: false },
        contactGraph: { enabled: false },
        presence: { enabled: true, circadianProfile: 'default', timezone: 'UTC' },
        retryTracker: { enabled: true },
        reconnectThrottle: { enabled: true },
        lidResolver: { enabled: true },
        sessionStability: { enabled: true },
        stealthConnect: { enabled: true },
      },
      alertsWebhook: null,
    },
    optOut: {
      enabled: true,
      // Not CANCEL or END: people send those about an appointment or an order.
      stopKeywords: ['STOP', 'STOP ALL', 'STOPALL', 'UNSUBSCRIBE', 'OPT OUT', 'OPTOUT'],
      startKeywords: ['START', 'UNSTOP'],
    },
  }
}

/** Settings that were stored without a factor were chosen for one shared allowance, and keep it. */
export const storedAntiBan = (config: AntiBanConfig): AntiBanConfig => ({
  ...config,
  v2: { ...config.v2, answerFactor: config.v2.answerFactor ?? 1 },
})

export const legacyView = (config: AntiBanConfig): LegacySettings => ({ ...config.legacy })

export const moduleOn = ({ v2 }: AntiBanConfig, name: keyof Modules): boolean => v2.enabled && v2.modules[name].enabled

export function limitsOf({ legacy, v2 }: AntiBanConfig): Limits {
  const { uniqueChatsPerHour, uniqueChatsPerDay } = legacy
  const limits: Limits = { uniqueChatsPerHour, uniqueChatsPerDay, ...V2_PRESETS[v2.preset], ...v2.overrides }
  if (!v2.enabled) {
    limits.maxPerMinute = limits.maxIdenticalPerHour = Number.POSITIVE_INFINITY
    limits.maxPerHour = legacy.messagesPerHour
    limits.maxPerDay = legacy.messagesPerDay
    limits.minDelayMs = limits.maxDelayMs = 0
  }
  limits.firstContactDelayMs = Math.min(limits.firstContactDelayMs, limits.maxDelayMs)
  return limits
}

const OVERRIDE_OF = { messagesPerHour: 'maxPerHour', messagesPerDay: 'maxPerDay' } as const

export function applyLegacy(config: AntiBanConfig, patch: unknown): AntiBanConfig {
  const body = record(patch, 'antiBanSettings')
  const named = oneOf(body.preset, 'preset', [...keysOf(LEGACY_PRESETS), 'custom'])
  const given: Partial<LegacyLimits> = {}
  for (const field of keysOf(LEGACY_PRESETS.balanced)) {
    if (body[field] !== undefined) given[field] = whole(body[field], field, 1)
  }
  ascending(given, ['messagesPerHour', 'messagesPerDay'])
  ascending(given, ['uniqueChatsPerHour', 'uniqueChatsPerDay'])

  const base = named && named !== 'custom' ? LEGACY_PRESETS[named] : config.legacy
  const ownNumbers = named === 'new' || named === 'higher'
  // A client that sends back what it read has changed nothing, and keeps its preset.
  const departs = keysOf(given).some((field) => given[field] !== base[field])
  const preset = ownNumbers || departs ? 'custom' : (named ?? config.legacy.preset)
  const legacy: LegacySettings = { ...base, ...given, preset }

  const overrides = { ...config.v2.overrides }
  for (const field of keysOf(OVERRIDE_OF)) {
    const override = OVERRIDE_OF[field]
    if (preset === 'custom' && (ownNumbers || field in given)) overrides[override] = legacy[field]
    // Going back to a stock preset takes away what the custom one had put there.
    else if (
      base !== config.legacy &&
      config.legacy.preset === 'custom' &&
      overrides[override] === config.legacy[field]
    ) {
      delete overrides[override]
    }
  }
  return { ...config, legacy, v2: { ...config.v2, overrides } }
}

const RANGES: Record<keyof Rates, [least: number, most?: number]> = {
  maxPerMinute: [1],
  maxPerHour: [1],
  maxPerDay: [1],
  maxIdenticalPerHour: [1],
  minDelayMs: [0, 10 * MINUTE],
  maxDelayMs: [0, 10 * MINUTE],
}

/** Null takes one override away, or all of them. */
function patchOverrides(current: Partial<Rates>, patch: unknown): Partial<Rates> {
  if (patch === null) return {}
  const body = record(patch, 'overrides')
  const kept = { ...current }
  const given: Partial<Rates> = {}
  for (const field of keysOf(RANGES)) {
    if (body[field] === null) delete kept[field]
    else if (body[field] !== undefined) given[field] = whole(body[field], `overrides.${field}`, ...RANGES[field])
  }
  ascending(given, ['maxPerMinute', 'maxPerHour', 'maxPerDay'], 'overrides.')
  return { ...kept, ...given }
}

function patchModules(current: Modules, patch: unknown): Modules {
  const body = record(patch, 'modules')
  const modules = structuredClone(current)
  for (const name of keysOf(modules)) {
    const { enabled } = record(body[name], `modules.${name}`)
    modules[name].enabled = flag(enabled, `modules.${name}.enabled`) ?? modules[name].enabled
  }
  const { circadianProfile, timezone } = record(body.presence, 'modules.presence')
  const { presence } = modules
  presence.circadianProfile =
    oneOf(circadianProfile, 'modules.presence.circadianProfile', CIRCADIAN_PROFILES) ?? presence.circadianProfile
  presence.timezone = timeZone(timezone, 'modules.presence.timezone') ?? presence.timezone
  return modules
}

export function applyV2(config: AntiBanConfig, patch: unknown): AntiBanConfig {
  const body = record(patch, 'antibanV2')
  const { v2: old } = config
  const v2: V2Config = {
    enabled: flag(body.enabled, 'enabled') ?? old.enabled,
    preset: oneOf(body.preset, 'preset', keysOf(V2_PRESETS)) ?? old.preset,
    overrides: patchOverrides(old.overrides, body.overrides),
    answerFactor: body.answerFactor === undefined ? old.answerFactor : whole(body.answerFactor, 'answerFactor', 1, 100),
    modules: patchModules(old.modules, body.modules),
    alertsWebhook:
      body.alertsWebhook === undefined ? old.alertsWebhook : webhookUrl(body.alertsWebhook, 'alertsWebhook'),
  }
  ascending({ ...V2_PRESETS[v2.preset], ...v2.overrides }, ['minDelayMs', 'maxDelayMs'], 'overrides.')
  return { ...config, v2 }
}

function keywords(value: unknown, field: string): string[] | undefined {
  if (value === undefined) return undefined
  if (!Array.isArray(value) || value.length > 50) throw invalidField(field, 'must be a list of at most 50 keywords')
  return value.map((word: unknown, index) => {
    if (typeof word === 'string' && word.length <= 64 && asKeyword(word)) return word.trim()
    throw invalidField(`${field}[${index}]`, 'must be a word or phrase of 1 to 64 characters')
  })
}

export function applyOptOutSettings(config: AntiBanConfig, patch: unknown): AntiBanConfig {
  const body = record(patch, 'settings')
  const optOut: OptOutSettings = {
    enabled: flag(body.enabled, 'enabled') ?? config.optOut.enabled,
    stopKeywords: keywords(body.stopKeywords, 'stopKeywords') ?? config.optOut.stopKeywords,
    startKeywords: keywords(body.startKeywords, 'startKeywords') ?? config.optOut.startKeywords,
  }
  const stops = new Set(optOut.stopKeywords.map(asKeyword))
  const both = optOut.startKeywords.find((word) => stops.has(asKeyword(word)))
  if (both) throw invalidField('startKeywords', `and stopKeywords must not both hold "${both}"`)
  return { ...config, optOut }
}
