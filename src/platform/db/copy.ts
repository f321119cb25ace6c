import { sql } from 'kysely'
import { SetupError } from '../base/errors.js'
import type { Db } from './store.js'

/** Rows per statement, which keeps the bound values far under PostgreSQL's limit. */
const BATCH = 500

/** Other tables refer to these, so they go first. */
const PARENTS = ['tenants', 'instances', 'messages']
const NOT_COPIED = ['migrations', 'nodes', 'leases', 'commit_marks']

type Row = Record<string, unknown>

/** The tables that both have: SQLite has some of its own for search, and the schema may hold another program's. */
async function tablesOf(sqlite: Db, postgres: Db): Promise<string[]> {
  const source = await sql<{ name: string }>`select name from sqlite_master where type = 'table'`.execute(sqlite)
  const target = await sql<{
    name: string
  }>`select tablename::text as name from pg_tables where schemaname = current_schema()`.execute(postgres)
  const shared = target.rows.map(({ name }) => name).filter((name) => source.rows.some((row) => row.name === name))
  return [...PARENTS, ...shared.filter((name) => ![...PARENTS, ...NOT_COPIED].includes(name)).sort()]
}

async function copyTable(
  from: Db,
  to: Db,
  name: string,
  progress: (copied: number, total: number) => void,
): Promise<void> {
  const table = sql.table(name)
  const key = (
    await sql<{ name: string }>`select name from pragma_table_info(${name}) where pk > 0 order by pk`.execute(from)
  ).rows.map((column) => column.name)
  const order = key.length ? key : ['rowid']
  const orderBy = sql.join(order.map((column) => sql.ref(column)))
  const total = (await sql<{ count: number }>`select count(*) as count from ${table}`.execute(from)).rows[0]?.count ?? 0
  let last: Row | undefined
  for (let copied = 0; copied < total; ) {
    const after = last ? sql`where (${orderBy}) > (${sql.join(order.map((column) => last?.[column]))})` : sql``
    const { rows } =
      await sql<Row>`select *${key.length ? sql`` : sql`, rowid`} from ${table} ${after} order by ${orderBy} limit ${BATCH}`.execute(
        from,
      )
    await to
      .insertInto(name as never)
      .values(rows.map(({ rowid: _rowid, ...row }) => row) as never)
      .execute()
    last = rows.at(-1)
    copied += rows.length
    progress(copied, total)
  }
  // From SQLite's counter and not from the rows, so that the ids of pruned events are not given out again.
  const next = (await sql<{ seq: number }>`select seq from sqlite_sequence where name = ${name}`.execute(from)).rows[0]
    ?.seq
  if (next) await sql`select setval(pg_get_serial_sequence(${name}, 'seq'), ${next})`.execute(to)
}

/** Copies a SQLite database into a migrated PostgreSQL one, all or nothing. Sealed values go as they are. */
export function copyDatabase(
  from: Db,
  to: Db,
  progress: (table: string, copied: number, total: number) => void,
): Promise<void> {
  return to.transaction().execute(async (tx) => {
    const tenants = await tx.selectFrom('tenants').select('id').limit(2).execute()
    if (tenants.length > 1 || (await tx.selectFrom('instances').select('id').executeTakeFirst())) {
      throw new SetupError('The database of DATABASE_URL already has instances or tenants. Give an empty one.')
    }
    const tables = await tablesOf(from, tx)
    // A gateway that was started on it once has left its default tenant and its own signing keys.
    for (const name of tables) await sql`delete from ${sql.table(name)}`.execute(tx)
    for (const name of tables) await copyTable(from, tx, name, (copied, total) => progress(name, copied, total))
    await sql`analyze`.execute(tx)
  })
}
