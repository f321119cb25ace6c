import type { Logger } from 'pino'
import { migrate } from './migrate.js'
import type { Postgres, PostgresOptions } from './postgres.js'
import { type EncryptionKeys, openVault } from './reseal.js'
import { databaseFile, lockDataDir, openSqlite } from './sqlite.js'
import { type Db, Store } from './store.js'
import type { Vault } from './vault.js'

export interface Database {
  store: Store
  /** A connection that no other work can hold up, for a node's own lease. */
  leaseDb: Db
  vault: Vault
  close(): Promise<void>
}

export interface DatabaseOptions extends EncryptionKeys, PostgresOptions {
  dataDir: string
  databaseUrl?: string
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
      store = new Store(openSqlite(databaseFile(dataDir)), log)
      await migrate(store.db, store.dialect)
      return { store, leaseDb: store.db, vault: await openVault(store, options, log), close }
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
