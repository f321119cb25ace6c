import type { Logger } from 'pino'
import { SECOND } from '../base/time.js'
import { migrate } from './migrate.js'
import type { PostgresClaim } from './postgres-claim.js'
import { type EncryptionKeys, openVault } from './reseal.js'
import { databaseFile, lockDataDir, openSqlite } from './sqlite.js'
import { Store } from './store.js'
import type { Vault } from './vault.js'

/** Shorter than a lease, so that a frozen node's locks are gone by the time its numbers are taken over. */
const SILENT_TRANSACTION_MS = 4 * SECOND

export interface Database {
  store: Store
  vault: Vault
  close(): Promise<void>
}

export interface DatabaseOptions extends EncryptionKeys {
  dataDir: string
  databaseUrl?: string
  /** Whether other nodes of a cluster may have the database open too. */
  shared?: boolean
}

/** Opens the database: claimed, migrated and decryptable. */
export async function openDatabase(options: DatabaseOptions, log: Logger): Promise<Database> {
  const { dataDir, databaseUrl, shared = false } = options
  const unlock = lockDataDir(dataDir)
  let store: Store | undefined
  let claim: PostgresClaim | undefined
  const close = async (): Promise<void> => {
    await store?.close()
    await claim?.release()
    unlock()
  }
  try {
    if (databaseUrl) {
      claim = await (await import('./postgres-claim.js')).PostgresClaim.take(databaseUrl, shared, log)
      const { openPostgres } = await import('./postgres.js')
      store = new Store(openPostgres(databaseUrl, log, shared ? SILENT_TRANSACTION_MS : undefined), log, 'postgres')
    } else store = new Store(openSqlite(databaseFile(dataDir)), log)
    await migrate(store.db, store.dialect)
    const vault = await openVault(store, options, log, async () => claim?.isAlone() ?? true)
    await claim?.started()
    return { store, vault, close }
  } catch (error) {
    await close()
    throw error
  }
}

/** Whether an error says that the database is out of reach or out of room, as opposed to a fault in a query. */
export function isDatabaseOutage(error: unknown): boolean {
  const { code = '', message = '' } = Object(error) as { code?: unknown; message?: string }
  return (
    /^(?:SQLITE_|(?:08|25|40|53|57|58)\w{3}$|ECONNREFUSED|ECONNRESET)/.test(String(code)) ||
    /^Connection terminated|timeout exceeded when trying to connect|not queryable/.test(message)
  )
}
