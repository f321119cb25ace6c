import { sql } from 'kysely'
import { inOrder, messagesOf } from '../rows.js'
import type { Search } from './search.js'

/** Spelled as in the index `messages_search`. */
const VECTOR = sql`array_to_tsvector(string_to_array(ltrim(replace(substr(terms, 5), ' ', ' ' || substr(terms, 1, 4))), ' '))`

export const searchPostgres: Search = async ({ db }, instanceId, prefixes, span) => {
  const wanted = prefixes.map((prefix) => `'${prefix}':*`).join(' & ')
  return { query: inOrder(messagesOf(db, instanceId), span).where(sql<boolean>`${VECTOR} @@ ${wanted}::tsquery`) }
}
