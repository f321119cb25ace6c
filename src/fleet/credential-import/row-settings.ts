import { applyV2 } from '../../messaging/antiban/settings.js'
import { applyHandoff } from '../../messaging/behavior/handoff-settings.js'
import { invalidField } from '../../platform/base/errors.js'
import { parseUrl } from '../../platform/net/address-policy.js'
import { applyPatch, defaultSettings, type InstanceSettings } from '../instance/settings.js'
import { isRecord } from './json-file.js'

type Row = Record<string, unknown>

const FIELDS = [
  'id',
  'name',
  'createdAt',
  'webhookUrl',
  'behaviorSettings',
  'antiBanSettings',
  'antibanV2',
  'handoffSettings',
]

function section(row: Row, field: string): Row | undefined {
  const value = row[field] ?? undefined
  if (value === undefined || isRecord(value)) return value
  throw invalidField(field, 'must be an object')
}

/** The settings in a row of the older product's `instances.json`. Throws, naming the field, on one that is wrong. */
export function settingsOf(row: Row): InstanceSettings {
  const webhookUrl = String(row.webhookUrl ?? '').trim()
  if (webhookUrl) parseUrl(webhookUrl, 'webhookUrl')
  const settings = applyPatch(defaultSettings(), {
    webhookUrl,
    // The older product forwards group messages, and bots built on it expect them.
    forwardGroups: true,
    behaviorSettings: section(row, 'behaviorSettings'),
    antiBanSettings: section(row, 'antiBanSettings'),
  })
  const v2 = section(row, 'antibanV2')
  // Limits that were chosen in the older product counted every message.
  const chosen = v2 ?? section(row, 'antiBanSettings')
  return {
    ...settings,
    antiBan: applyV2(settings.antiBan, { ...(chosen && { answerFactor: 1 }), ...v2 }),
    handoff: applyHandoff(settings.handoff, section(row, 'handoffSettings') ?? {}),
  }
}

export function createdAtOf({ createdAt }: Row): number | undefined {
  if (createdAt == null || createdAt === '') return undefined
  const iso = typeof createdAt === 'string' && /^\d{4}-\d\d-\d\d/.test(createdAt)
  const at = iso ? Date.parse(createdAt) : createdAt
  if (typeof at === 'number' && Number.isSafeInteger(at) && at >= 0) return Math.min(at, Date.now())
  throw invalidField('createdAt', 'must be a time such as 2026-01-31T09:30:00Z')
}

/** A misspelt setting would otherwise fall back to its default unnoticed. */
export const unknownFields = (row: Row): string[] => Object.keys(row).filter((field) => !FIELDS.includes(field))
