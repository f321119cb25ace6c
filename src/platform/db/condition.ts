import { type Expression, PostgresAdapter, sql } from 'kysely'
import { onlyRow, prepared } from './prepared.js'
import type { Db, Tx } from './store.js'
import { codeOf } from './transaction.js'

const DIVISION_BY_ZERO = '22012'

/**
 * Something that must be true for a write to commit, which otherwise fails with `unmet()`. PostgreSQL checks it in the
 * write's own round trip, so the rest of the work runs before the answer is known.
 */
export function condition<Values extends object>(
  build: (db: Db, values: Values) => Expression<unknown>,
): (tx: Tx, values: Values, unmet: () => Error) => Promise<void> {
  // Dividing by zero is how plain SQL aborts a transaction on PostgreSQL. SQLite gives null for it.
  const check = prepared((db, values: Values) =>
    db.selectNoFrom(sql<number | null>`1 / case when ${build(db, values)} then 1 else 0 end`.as('met')),
  )
  return async (tx, values, unmet) => {
    if (tx.db.getExecutor().adapter instanceof PostgresAdapter) {
      tx.issue(check, values, (error) => (codeOf(error) === DIVISION_BY_ZERO ? unmet() : error))
    } else if (!onlyRow(await check(tx.db, values)).met) throw unmet()
  }
}
