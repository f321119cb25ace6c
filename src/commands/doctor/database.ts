import { existsSync } from 'node:fs'
import { Kysely, PostgresDialect, type PostgresPool, SqliteDialect, sql } from 'kysely'
import { SetupError } from '../../platform/base/errors.js'
import type { Config } from '../../platform/config.js'
import type { Tables } from '../../platform/db/schema.js'
import { databaseFile } from '../../platform/db/sqlite.js'
import { assertWhole, connect, unlocked } from '../../platform/db/sqlite-file.js'
import type { Db } from '../../platform/db/store.js'

/** The database as a visitor sees it: no lock is taken, and nothing is migrated or written. */
export interface Visit {
  db: Db
  about: string
  /** False before the first start. */
  hasTables: boolean
  /** How far the server's clock is ahead of this machine's. */
  aheadMs?: number
}

async function visitPostgres(url: string): Promise<Visit> {
  const { closeClient, openClient } = await import('../../platform/db/postgres-client.js')
  const { explained } = await import('../../platform/db/postgres-checks.js')
  const client = await openClient(url, async (opened) => opened).catch((error: unknown) =>
    Promise.reject(explained(error)),
  )
  const connection = { query: client.query.bind(client), release(): void {} }
  const pool = { connect: async () => connection, end: () => closeClient(client) } as PostgresPool
  const db = new Kysely<Tables>({ dialect: new PostgresDialect({ pool }) })
  const { rows } = await sql<{ version: string; now: number; writable: boolean; hasTables: boolean }>`
    select current_setting('server_version') as version, (extract(epoch from now()) * 1000)::bigint as now,
      not current_setting('transaction_read_only')::bool and coalesce(has_schema_privilege(current_schema(), 'usage'), false) as writable,
      to_regclass('signal_keys') is not null as "hasTables"`.execute(db)
  const [facts] = rows
  if (facts?.writable) {
    return {
      db,
      about: `PostgreSQL ${facts.version} answers`,
      hasTables: facts.hasTables,
      aheadMs: facts.now - Date.now(),
    }
  }
  await db.destroy()
  throw new SetupError('DATABASE_URL names a read-only server, or a user without a schema to write in.')
}

/** Undefined where SQLite's file has not been made yet. */
export async function visitDatabase(config: Config): Promise<Visit | undefined> {
  if (config.databaseUrl) return visitPostgres(config.databaseUrl)
  const path = databaseFile(config.dataDir)
  if (!existsSync(path)) return undefined
  const file = unlocked(path, config)
  assertWhole(file)
  const db = new Kysely<Tables>({ dialect: new SqliteDialect({ database: connect(file, { readonly: true }) }) })
  return { db, about: `${path} is whole${file.key ? ' and encrypted' : ''}`, hasTables: true }
}
