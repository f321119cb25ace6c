import { closeSync, existsSync, mkdirSync, openSync, statfsSync } from 'node:fs'
import { join } from 'node:path'
import Database from 'better-sqlite3-multiple-ciphers'
import { Kysely, SqliteDialect, type SqliteStatement } from 'kysely'
import { LRUCache } from 'lru-cache'
import { messageOf, SetupError } from '../base/errors.js'
import type { Tables } from './schema.js'
import { connect, type SqliteFile } from './sqlite-file.js'

export const databaseFile = (dataDir: string): string => join(dataDir, 'wagate.db')

/** Linux's numbers for CIFS, SMB2, SMB and NFS. */
const NETWORK_FILE_SYSTEMS = [0xff534d42, 0xfe534d42, 0x517b, 0x6969]

const isNetworkType = (type: number): boolean => NETWORK_FILE_SYSTEMS.includes(type >>> 0)

/** Why SQLite should not be kept in this folder, if there is a reason. */
export function problemWithShare(dataDir: string): string | undefined {
  if (process.platform !== 'linux' || !existsSync(dataDir) || !isNetworkType(statfsSync(dataDir).type)) return undefined
  return `DATA_DIR ${dataDir} is on a network share (SMB or NFS), where SQLite's locks fail and its file can be damaged. Use a local disk, or PostgreSQL with a local DATA_DIR.`
}

/**
 * Claims the data directory for this process, and returns the way to release it.
 * SQLite's file lock serves because the system drops it with the process, even after `kill -9`.
 */
export function lockDataDir(dataDir: string): () => void {
  let lock: Database.Database | undefined
  try {
    mkdirSync(dataDir, { recursive: true, mode: 0o700 })
    lock = new Database(join(dataDir, 'wagate.lock'), { timeout: 500 })
    lock.pragma('journal_mode = memory')
    lock.exec('begin exclusive')
    return () => lock?.close()
  } catch (error) {
    lock?.close()
    const problem =
      (error as { code?: string }).code === 'SQLITE_BUSY'
        ? `Another wagate process is using the data directory ${dataDir}. Stop it, or set another DATA_DIR.`
        : `DATA_DIR ${dataDir} cannot be used: ${messageOf(error)}`
    throw new SetupError([problem, problemWithShare(dataDir)].filter(Boolean).join('\n'))
  }
}

export function openSqlite(file: SqliteFile): Kysely<Tables> {
  // Made here so that only its owner can read it; SQLite gives its side files the same mode.
  closeSync(openSync(file.path, 'a', 0o600))
  // The wait for a lock blocks the event loop, and no other writer is expected.
  const database = connect(file, { timeout: 200 })
  database.pragma('journal_mode = wal')
  // A receipt follows its commit, so the commit must survive a power cut and not only a crash.
  database.pragma('synchronous = full')
  database.pragma('foreign_keys = on')
  // Erased text must leave the file, and not linger in its free pages.
  database.pragma('secure_delete = on')
  database.pragma('temp_store = memory')
  const statements = new LRUCache<string, SqliteStatement>({ max: 500, memoMethod: (sql) => database.prepare(sql) })
  let writing = false
  const prepare = (sql: string): SqliteStatement => {
    // A full disk ends a transaction. Statements that were issued behind the one that failed must not commit alone.
    if (writing && !database.inTransaction && sql !== 'rollback') throw new Error('the transaction has ended')
    if (sql === 'begin immediate') writing = true
    else if (sql === 'commit' || sql === 'rollback') writing = false
    return statements.memo(sql)
  }
  return new Kysely({ dialect: new SqliteDialect({ database: { prepare, close: () => database.close() } }) })
}
