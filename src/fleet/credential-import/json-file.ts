import { readFileSync } from 'node:fs'
import { basename } from 'node:path'
import { messageOf } from '../../platform/base/errors.js'
import { parseJsonFile } from '../../platform/base/json-file.js'

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value)

/** An error names the file and the line but quotes nothing: these files hold keys. */
export function readJsonFile(file: string): unknown {
  try {
    return parseJsonFile(readFileSync(file))
  } catch (error) {
    throw new Error(`${basename(file)}: ${messageOf(error)}`)
  }
}
