import { sql } from 'kysely'
import type { Db, Store, Tx } from '../../../platform/db/store.js'

// SQLite's search index wipes a deleted message's words on the spot, and for each word walks the pages that earlier
// deletions have emptied: n messages cost n². So a large removal only marks them, and one pass over the index then
// drops them all. The file's `user_version` counts the commits that await that pass, so a crash does not forget it.

/** Pages of the index that one commit rewrites. */
const MERGE_PAGES = 100
const FEWEST_IN_BULK = 1000
/** The pass costs the same whatever was removed, so it pays only from about this share of the archive. */
const SHARE_IN_BULK = 1 / 50

const command = (db: Db, name: string, value: number): Promise<unknown> =>
  sql`insert into message_search (message_search, rank) values (${sql.lit(name)}, ${sql.lit(value)})`.execute(db)

async function numberOf(db: Db, query: string): Promise<number> {
  const { rows } = await sql.raw<{ n: number | null }>(`select (${query}) as n`).execute(db)
  return Number(rows[0]?.n)
}

const awaiting = (db: Db): Promise<number> => numberOf(db, 'select user_version from pragma_user_version')
const setAwaiting = (db: Db, count: number): Promise<unknown> =>
  sql`pragma user_version = ${sql.lit(count)}`.execute(db)

/** From how many messages a removal should be `inBulk`. Undefined on PostgreSQL, whose vacuum does the same. */
export async function bulkThreshold(store: Store): Promise<number | undefined> {
  if (store.dialect !== 'sqlite') return undefined
  const stored = await numberOf(store.db, '(select max(seq) from messages) - (select min(seq) from messages)')
  return Math.max(FEWEST_IN_BULK, Math.floor(stored * SHARE_IN_BULK))
}

/** The messages that `remove` deletes are found no more, but their words stay in the file until `purgeSearch`. */
export async function inBulk({ db }: Tx, remove: () => Promise<void>): Promise<void> {
  await command(db, 'secure-delete', 0)
  try {
    await remove()
  } finally {
    await command(db, 'secure-delete', 1)
  }
  await setAwaiting(db, (await awaiting(db)) + 1)
}

/** Whether there was anything to merge, which FTS5 tells only by changing more than one row. */
async function merge(db: Db, pages: number): Promise<boolean> {
  const before = await numberOf(db, 'total_changes()')
  await command(db, 'merge', pages)
  return (await numberOf(db, 'total_changes()')) - before > 1
}

/** Drops the words of messages that were removed in bulk, if there are any, in small commits. */
export async function purgeSearch(store: Store, stopped = (): boolean => false): Promise<void> {
  const commits = store.dialect === 'sqlite' && (await awaiting(store.db))
  if (!commits || stopped()) return
  // A negative count starts a merge of the whole index, and a positive one carries it on.
  let more = await store.write(({ db }) => merge(db, -MERGE_PAGES))
  while (more) {
    if (stopped()) return
    more = await store.write(({ db }) => merge(db, MERGE_PAGES))
  }
  await store.write(async ({ db }) => {
    if ((await awaiting(db)) === commits) await setAwaiting(db, 0)
  })
}
