import { sql } from 'kysely'
import type { Store } from '../../../platform/db/store.js'
import type { MessageQuery, MessageRow } from '../rows.js'
import { MESSAGE_COLUMNS } from '../rows.js'
import type { Search } from './search.js'

const SEQ_BITS = 21
const SEQ_MASK = 2 ** SEQ_BITS - 1
const BEHIND = sql`seq < (select max(seq) from messages)`

/** As the triggers of migration 002 make it. */
const rowId = (at = 0, seq = 0): bigint => (BigInt(at) << BigInt(SEQ_BITS)) | (BigInt(seq) & BigInt(SEQ_MASK))

async function catchUp(store: Store): Promise<void> {
  const { rows } = await sql`select 1 from search_mark where ${BEHIND}`.execute(store.db)
  if (!rows.length) return
  await store.write(({ db }) =>
    sql`update search_mark set seq = (select max(seq) from messages) where ${BEHIND}`.execute(db),
  )
}

export const searchSqlite: Search = async (store, instanceId, prefixes, { from, to, order, after }) => {
  await catchUp(store)
  let [low, high] = [rowId(from), rowId(to, SEQ_MASK)]
  const seen = after && rowId(...after)
  if (seen !== undefined && order === 'desc' && seen <= high) high = seen - 1n
  if (seen !== undefined && order === 'asc' && seen >= low) low = seen + 1n
  // The join order and the index are forced: any other plan reads every match before it can give the first.
  const matches = sql`(select messages.*, message_search.rowid as id_in_index
    from message_search cross join messages indexed by messages_by_time
    where message_search match ${prefixes.map((prefix) => `"${prefix}"*`).join(' ')}
      and message_search.rowid >= ${low} and message_search.rowid <= ${high}
      and instance_id = ${instanceId} and at = message_search.rowid >> ${sql.lit(SEQ_BITS)}
      and seq & ${sql.lit(SEQ_MASK)} = message_search.rowid & ${sql.lit(SEQ_MASK)})`
  const query = store.db
    .selectFrom(matches.$castTo<MessageRow>().as('messages'))
    .select(MESSAGE_COLUMNS)
    .orderBy(sql`id_in_index`, order)
  return { query: query as unknown as MessageQuery }
}
