import { existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { messageOf } from '../../platform/base/errors.js'
import { isRecord, readJsonFile } from './json-file.js'
import { keyOfFile } from './key-names.js'

/** A linked device. Values are in Baileys' JSON form, which is also how they are stored. */
export interface Link {
  credentials: string
  phone: string
  /** Tells this linked device from every other, and stays the same for its life. */
  device: string
}

export interface StoredKey {
  type: string
  id: string
  value: string
}

const CREDENTIALS = 'creds.json'

export const isAuthFolder = (folder: string): boolean => existsSync(join(folder, CREDENTIALS))

export const deviceOf = (credentials: { noiseKey?: unknown }): string =>
  JSON.stringify((credentials.noiseKey as { public?: unknown } | undefined)?.public)

/** Undefined when the folder was never paired, or has been logged out. Throws when its credentials are damaged. */
export function readLink(folder: string): Link | undefined {
  if (!isAuthFolder(folder)) return undefined
  const credentials = readJsonFile(join(folder, CREDENTIALS))
  if (!isRecord(credentials)) throw new Error(`${CREDENTIALS} does not hold Baileys credentials`)
  const missing = ['noiseKey', 'signedIdentityKey', 'signedPreKey'].find((name) => !isRecord(credentials[name]))
  if (missing) throw new Error(`${CREDENTIALS} has no ${missing}`)
  // Asking for a pairing code already sets `me`; only a finished pairing sets `account`.
  const phone = isRecord(credentials.me) ? /^\d+/.exec(String(credentials.me.id))?.[0] : undefined
  if (!phone || !credentials.account) return undefined
  return { credentials: JSON.stringify(credentials), phone, device: deviceOf(credentials) }
}

/** The Signal keys of a folder. A damaged file is left out with a warning: Baileys, too, took it for absent. */
export function* readKeys(folder: string, warn: (warning: string) => void): Generator<StoredKey> {
  for (const name of readdirSync(folder)) {
    if (name === CREDENTIALS || !name.endsWith('.json')) continue
    const key = keyOfFile(name)
    let value: unknown
    try {
      if (!key) throw new Error(`${name} is not a Baileys key file`)
      value = readJsonFile(join(folder, name))
    } catch (error) {
      warn(`${messageOf(error)}; it was left out`)
    }
    if (key && value != null) yield { ...key, value: JSON.stringify(value) }
  }
}
