import { type Kysely, sql } from 'kysely'
import { SetupError } from '../base/errors.js'
import * as initial from './migrations/001-initial.js'
import * as archive from './migrations/002-archive.js'
import * as cluster from './migrations/003-cluster.js'
import * as topics from './migrations/004-topics.js'
import * as timers from './migrations/005-timers.js'
import * as uploadNames from './migrations/006-upload-names.js'
import * as answers from './migrations/007-answers.js'
import * as loops from './migrations/008-loops.js'
import * as priority from './migrations/009-priority.js'
import * as holds from './migrations/010-holds.js'
import * as eventIds from './migrations/011-event-ids.js'
import * as commitMarks from './migrations/012-commit-marks.js'
import * as billing from './migrations/013-billing.js'
import * as staff from './migrations/014-staff.js'
import * as chatwoot from './migrations/015-chatwoot.js'
import * as templates from './migrations/016-templates.js'
import type { Dialect } from './migrations/columns.js'

/** Forward only, in order. A released migration is never edited: add the next one. */
const MIGRATIONS = [
  initial,
  archive,
  cluster,
  topics,
  timers,
  uploadNames,
  answers,
  loops,
  priority,
  holds,
  eventIds,
  commitMarks,
  billing,
  staff,
  chatwoot,
  templates,
]

/** Asked first, since PostgreSQL wants the right to create a table even for `create table if not exists`. */
async function hasMigrations<Tables>(db: Kysely<Tables>, dialect: Dialect): Promise<boolean> {
  const query =
    dialect === 'sqlite'
      ? sql`select 1 from sqlite_master where name = 'migrations'`
      : sql`select 1 from pg_tables where schemaname = current_schema() and tablename = 'migrations'`
  return (await query.execute(db)).rows.length > 0
}

/**
 * Brings the database to this version's format in one transaction, so that a crash half-way changes nothing.
 * (Kysely's migrator uses no transaction on SQLite.)
 */
export async function migrate<Tables>(db: Kysely<Tables>, dialect: Dialect): Promise<void> {
  await db.transaction().execute(async (tx) => {
    if (!(await hasMigrations(tx, dialect)))
      await sql`create table migrations (version integer primary key)`.execute(tx)
    const { rows } = await sql<{ version: number | null }>`select max(version) as version from migrations`.execute(tx)
    const applied = rows[0]?.version ?? 0
    if (applied > MIGRATIONS.length) {
      throw new SetupError(
        `The database has format ${applied} and this version of wagate reads up to ${MIGRATIONS.length}. Upgrade wagate.`,
      )
    }
    for (const [at, migration] of MIGRATIONS.entries()) {
      if (at < applied) continue
      await migration.up(tx as unknown as Kysely<unknown>, dialect)
      await sql`insert into migrations (version) values (${at + 1})`.execute(tx)
    }
  })
}
