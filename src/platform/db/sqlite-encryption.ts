import { closeSync, fstatSync, fsyncSync, openSync, readdirSync, rmSync, writeSync } from 'node:fs'
import { dirname, join } from 'node:path'
import type { Logger } from 'pino'
import { messageOf, SetupError } from '../base/errors.js'
import { connect, copyFile, type EncryptionKeys, looksEncrypted, type SqliteFile } from './sqlite-file.js'

export interface FileEncryption extends EncryptionKeys {
  /** Undefined leaves a file as it is, so that a command which is run without the variable decrypts nothing. */
  encryptDatabase?: boolean
}

/** The key that a file, or a backup of it, should have. */
export function keyWanted({ key }: SqliteFile, { encryptDatabase, encryptionKey }: FileEncryption): string | undefined {
  if (!(encryptDatabase ?? key)) return undefined
  if (encryptionKey) return encryptionKey
  throw new SetupError(
    'The database is encrypted, and ENCRYPTION_KEY is not set. To decrypt it, set ENCRYPT_DATABASE=false.',
  )
}

const partialOf = (path: string): string => `${path}.converting`

/** What a conversion that was killed has left. */
export function removePartial(path: string): void {
  for (const suffix of ['', '-journal']) rmSync(partialOf(path) + suffix, { force: true })
}

/** A disk that copies on write may keep the old blocks all the same, and may have no room for this. */
function overwrite(descriptor: number, log: Logger): void {
  const zeros = Buffer.alloc(1 << 20)
  try {
    const { size, nlink } = fstatSync(descriptor)
    if (nlink) throw new Error('it has another name')
    for (let at = 0; at < size; ) at += writeSync(descriptor, zeros, 0, Math.min(zeros.length, size - at), at)
    fsyncSync(descriptor)
  } catch (err) {
    log.warn({ err }, 'the unencrypted database could not be overwritten')
  }
}

/** Gives a closed database another key, or none. One rename swaps the files, so a kill leaves the old or the new. */
export function convert(file: SqliteFile, key: string | undefined, log: Logger): SqliteFile {
  const converted = { path: file.path, key }
  log.info(key ? 'encrypting the database file' : 'decrypting the database file')
  // Windows cannot replace a file that is open.
  const plain = file.key || process.platform === 'win32' ? undefined : openSync(file.path, 'r+')
  try {
    // A write-ahead log must not meet the new file.
    const database = connect(file, { fileMustExist: true })
    try {
      database.pragma('journal_mode = delete')
    } finally {
      database.close()
    }
    copyFile(file, converted, partialOf(file.path))
    if (plain !== undefined) overwrite(plain, log)
    return converted
  } catch (error) {
    throw new SetupError(
      `${file.path} could not be converted: ${messageOf(error)}. Nothing is lost. It needs free space for a second copy, and no other program may have it open.`,
    )
  } finally {
    if (plain !== undefined) closeSync(plain)
  }
}

/** Backups and replaced databases that lie beside an encrypted one and are not encrypted themselves. */
export function plainCopiesBeside({ path, key }: SqliteFile): string[] {
  const copies = key ? readdirSync(dirname(path)).filter((name) => /\.db(?:\.replaced-\w+)?$/.test(name)) : []
  return copies.map((name) => join(dirname(path), name)).filter((each) => each !== path && !looksEncrypted(each))
}
