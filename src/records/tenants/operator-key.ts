import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { messageOf, SetupError } from '../../platform/base/errors.js'
import { decodeText } from '../../platform/base/text-file.js'
import { newApiKey } from '../../platform/base/tokens.js'
import type { Config } from '../../platform/config.js'

export interface OperatorKey {
  key: string
  origin: 'environment' | 'generated' | 'file'
  file: string
}

/** `API_KEY`, or else the key kept in the data directory, which is made at the first start. There is no open mode. */
export function operatorKey({ apiKey, dataDir }: Pick<Config, 'apiKey' | 'dataDir'>): OperatorKey {
  const file = join(dataDir, 'api-key')
  if (apiKey) return { key: apiKey, origin: 'environment', file }
  try {
    const kept = existsSync(file) ? decodeText(readFileSync(file)).trim() : ''
    if (/[^ -~]/.test(kept)) throw new Error('it must hold one line of printable ASCII')
    if (kept) return { key: kept, origin: 'file', file }
    const key = newApiKey()
    mkdirSync(dataDir, { recursive: true, mode: 0o700 })
    // Renamed into place so that a crash cannot leave the start of a key, which would be a weak one.
    writeFileSync(`${file}.new`, `${key}\n`, { mode: 0o600, flush: true })
    renameSync(`${file}.new`, file)
    return { key, origin: 'generated', file }
  } catch (error) {
    throw new SetupError(`The key file ${file} cannot be used: ${messageOf(error)}. Put it right, or set API_KEY.`)
  }
}
