import { invalidField } from '../../platform/base/errors.js'

// Settings also arrive from imported files, which no request schema has seen, so every value is checked here.

export function record(value: unknown, field: string): Record<string, unknown> {
  if (value === undefined) return {}
  if (typeof value !== 'object' || value === null || Array.isArray(value))
    throw invalidField(field, 'must be an object')
  return value as Record<string, unknown>
}

export function flag(value: unknown, field: string): boolean | undefined {
  if (value === undefined || typeof value === 'boolean') return value
  throw invalidField(field, 'must be true or false')
}

export function oneOf<T extends string>(value: unknown, field: string, allowed: readonly T[]): T | undefined {
  if (value === undefined || allowed.includes(value as T)) return value as T | undefined
  throw invalidField(field, `must be one of: ${allowed.join(', ')}`)
}

export function whole(value: unknown, field: string, least: number, most = Number.MAX_SAFE_INTEGER): number {
  if (typeof value !== 'number' || !Number.isInteger(value) || value < least) {
    const hint = value === 0 ? 'To stop all sending, pause the instance.' : undefined
    throw invalidField(field, `must be a whole number of ${least} or more`, hint)
  }
  if (value > most) throw invalidField(field, `must be at most ${most}`)
  return value
}

/** Refuses a limit that is above the limit of a longer window. `fields` run from the shortest window to the longest. */
export function ascending<K extends string>(values: Partial<Record<K, number>>, fields: K[], prefix = ''): void {
  let shorter: { field: K; value: number } | undefined
  for (const field of fields) {
    const value = values[field]
    if (value === undefined) continue
    if (shorter && shorter.value > value) {
      throw invalidField(prefix + shorter.field, `(${shorter.value}) must not be above ${prefix}${field} (${value})`)
    }
    shorter = { field, value }
  }
}

export function timeZone(value: unknown, field: string): string | undefined {
  if (value === undefined) return undefined
  try {
    if (typeof value === 'string' && new Intl.DateTimeFormat('en', { timeZone: value })) return value
  } catch {
    // Refused below.
  }
  throw invalidField(field, 'is not a known time zone', 'Use an IANA name such as Europe/London.')
}

export function webhookUrl(value: unknown, field: string): string | null {
  if (value === null || value === '') return null
  if (typeof value === 'string' && /^https?:\/\//i.test(value) && URL.canParse(value)) return value
  throw invalidField(field, 'must be an http or https URL')
}
