import { existsSync, mkdirSync } from 'node:fs'
import { dirname } from 'node:path'
import { messageOf, SetupError } from '../../platform/base/errors.js'
import { type FileEncryption, keyWanted } from '../../platform/db/sqlite-encryption.js'
import { assertWhole, copyFile, type EncryptionKeys, reading, unlocked } from '../../platform/db/sqlite-file.js'

/** Checks that `path` is a whole wagate database, and says how many instances it holds. */
export function inspectBackup(path: string, keys: EncryptionKeys): { instances: number } {
  if (!existsSync(path)) throw new SetupError(`${path} does not exist.`)
  try {
    const file = unlocked(path, keys)
    assertWhole(file)
    return reading(file, (database) => {
      database.prepare('select version from migrations').get()
      return database.prepare('select count(*) as instances from instances').get() as { instances: number }
    })
  } catch (error) {
    throw error instanceof SetupError
      ? error
      : new SetupError(`${path} is not a wagate backup, or is damaged: ${messageOf(error)}`)
  }
}

/** Copies a database that may be in use. The copy of an encrypted one is encrypted, whatever the settings say. */
export function snapshot(source: string, target: string, encryption: FileEncryption): { encrypted: boolean } {
  const file = unlocked(source, encryption)
  const key = file.key ?? keyWanted(file, encryption)
  try {
    mkdirSync(dirname(target), { recursive: true, mode: 0o700 })
    copyFile(file, { path: target, key }, `${target}.${process.pid}.partial`)
    return { encrypted: Boolean(key) }
  } catch (error) {
    throw new SetupError(`Could not copy ${source} to ${target}: ${messageOf(error)}`)
  }
}

/** The present moment, fit for a file name: 20260131T120000Z. */
export const fileStamp = (): string => new Date().toISOString().replace(/[-:]|\.\d+/g, '')
