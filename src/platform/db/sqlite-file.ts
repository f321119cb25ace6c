// SQLite databases as whole files, encrypted or not.

import { closeSync, existsSync, fsyncSync, openSync, readSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { pathToFileURL } from 'node:url'
import Database from 'better-sqlite3-multiple-ciphers'
import { messageOf, SetupError } from '../base/errors.js'

// Read when the first database is opened. Only a URI can give a copy another key than its source has.
process.env.SQLITE_USE_URI = '1'

const PLAIN_HEADER = 'SQLite format 3\0'
const PAGE_BYTES = 4096

export interface SqliteFile {
  path: string
  /** Undefined for a file that is not encrypted. */
  key?: string
}

export interface EncryptionKeys {
  encryptionKey?: string
  previousEncryptionKey?: string
}

export function connect({ path, key }: SqliteFile, options: Database.Options): Database.Database {
  const database = new Database(path, options)
  if (key) database.key(Buffer.from(key))
  return database
}

export function reading<T>(file: SqliteFile, work: (database: Database.Database) => T): T {
  const database = connect(file, { readonly: true, fileMustExist: true })
  try {
    return work(database)
  } finally {
    database.close()
  }
}

function withDescriptor<T>(path: string, flags: string, work: (descriptor: number) => T): T {
  const descriptor = openSync(path, flags)
  try {
    return work(descriptor)
  } finally {
    closeSync(descriptor)
  }
}

/** An encrypted file looks like noise, so anything without SQLite's header that is a page long may be one. */
export function looksEncrypted(path: string): boolean {
  const start = Buffer.alloc(PAGE_BYTES)
  const length = existsSync(path) ? withDescriptor(path, 'r', (descriptor) => readSync(descriptor, start)) : 0
  return length === PAGE_BYTES && start.toString('latin1', 0, PLAIN_HEADER.length) !== PLAIN_HEADER
}

/** The file with whichever key opens it. */
export function unlocked(path: string, { encryptionKey, previousEncryptionKey }: EncryptionKeys): SqliteFile {
  if (!looksEncrypted(path)) return { path }
  for (const key of [encryptionKey, previousEncryptionKey].filter(Boolean)) {
    try {
      reading({ path, key }, (database) => database.pragma('schema_version'))
      return { path, key }
    } catch (error) {
      if (Object(error).code !== 'SQLITE_NOTADB') throw error
    }
  }
  throw new SetupError(
    encryptionKey
      ? `ENCRYPTION_KEY does not open ${path}. If the key was changed, set ENCRYPTION_KEY_PREVIOUS to the old one. Otherwise the file is damaged, or is not a wagate backup or database.`
      : `${path} is encrypted, and ENCRYPTION_KEY is not set. Otherwise it is damaged, or is not a wagate backup or database.`,
  )
}

export function assertWhole(file: SqliteFile): void {
  const verdict = reading(file, (database) => database.pragma('quick_check(1)', { simple: true }))
  if (verdict !== 'ok') throw new Error(String(verdict))
}

/**
 * Copies one moment of a database that may be in use, without holding up its writer. The copy is rebuilt row by row,
 * so nothing deleted comes along, and it is written under the target's key from its first byte. It is made at
 * `partial`, and gets its name only once it is whole and on disk.
 */
export function copyFile(source: SqliteFile, target: SqliteFile, partial: string): void {
  const hexKey = Buffer.from(target.key ?? '').toString('hex')
  try {
    writeFileSync(partial, '', { mode: 0o600 })
    const uri = `${pathToFileURL(partial)}?${hexKey ? `hexkey=${hexKey}` : 'key='}`
    reading(source, (database) => database.prepare('vacuum into ?').run(uri))
    assertWhole({ ...target, path: partial })
    withDescriptor(partial, 'r+', fsyncSync)
    renameSync(partial, target.path)
    // Windows cannot open a directory.
    if (process.platform !== 'win32') withDescriptor(dirname(target.path), 'r', fsyncSync)
  } catch (error) {
    throw new Error(messageOf(error).replace(/\?hexkey=\w+/, ''))
  } finally {
    for (const leftover of [partial, `${partial}-journal`]) if (existsSync(leftover)) rmSync(leftover)
  }
}
