import { existsSync } from 'node:fs'
import type { Logger } from 'pino'
import { SetupError } from '../base/errors.js'
import { migrate } from './migrate.js'
import type { Postgres, PostgresOptions } from './postgres.js'
import { openVault } from './reseal.js'
import { databaseFile, lockDataDir, openSqlite, problemWithShare } from './sqlite.js'
import { convert, type FileEncryption, keyWanted, plainCopiesBeside, removePartial } from './sqlite-encryption.js'
import { unlocked } from './sqlite-file.js'
import { type Db, Store } from './store.js'
import type { Vault } from './vault.js'

export interface Database {
  store: Store
  /** A connection that no other work can hold up, for a node's own lease. */
  leaseDb: Db
  vault: Vault
  close(): Promise<void>
}

export interface DatabaseOptions extends FileEncryption, PostgresOptions {
  dataDir: string
  databaseUrl?: string
}

async function openSqliteStore(options: DatabaseOptions, log: Logger): Promise<Pick<Database, 'store' | 'vault'>> {
  const path = databaseFile(options.dataDir)
  removePartial(path)
  let file = unlocked(path, options)
  const key = keyWanted(file, options)
  if (!existsSync(path)) file = { path, key }
  const store = new Store(openSqlite(file), log)
  // Before any conversion, so that a key which does not fit the sealed values never locks the file.
  const vault = await migrate(store.db, store.dialect)
    .then(() => openVault(store, options, log))
    .catch((error: unknown) => store.close().then(() => Promise.reject(error)))
  const share = problemWithShare(options.dataDir)
  if (share) log.error(share)
  if (key && !options.encryptDatabase)
    log.warn('the database file stays encrypted until ENCRYPT_DATABASE is set to false')
  for (const copy of plainCopiesBeside({ path, key })) log.warn(`${copy} is not encrypted: move or delete it`)
  if (file.key === key) return { store, vault }
  await store.close()
  return { store: new Store(openSqlite(convert(file, key, log)), log), vault }
}

/** Opens the database: claimed, migrated and decryptable. */
export async function openDatabase(options: DatabaseOptions, log: Logger): Promise<Database> {
  const { dataDir, databaseUrl } = options
  const unlock = lockDataDir(dataDir)
  let store: Store | undefined
  let postgres: Postgres | undefined
  const close = async (): Promise<void> => {
    await store?.close()
    await postgres?.close()
    unlock()
  }
  try {
    if (!databaseUrl) {
      const opened = await openSqliteStore(options, log)
      store = opened.store
      return { ...opened, leaseDb: store.db, close }
    }
    if (options.encryptDatabase) {
      throw new SetupError("ENCRYPT_DATABASE is for SQLite. Unset it, and encrypt PostgreSQL's disk on its server.")
    }
    const { Postgres, WRITE_CONNECTIONS } = await import('./postgres.js')
    postgres = await Postgres.open(databaseUrl, options, log)
    const { reads, writes, lease, setup, claim } = postgres
    const vault = await openVault(new Store(setup, log, 'postgres'), options, log, () => claim.isAlone())
    await postgres.started()
    store = new Store(reads, log, 'postgres', { db: writes, connections: WRITE_CONNECTIONS })
    return { store, leaseDb: lease, vault, close }
  } catch (error) {
    await close()
    throw postgres ? (await import('./postgres-checks.js')).explained(error) : error
  }
}

/** Whether an error says that the database is out of reach or out of room, as opposed to a fault in a query. */
export function isDatabaseOutage(error: unknown): boolean {
  return /^(?:SQLITE_|(?:08|25|40|53|55|57|58)\w{3}$|ECONNREFUSED|ECONNRESET)/.test(String(Object(error).code))
}
