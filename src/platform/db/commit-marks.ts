import { randomUUID } from 'node:crypto'
import { type Kysely, sql } from 'kysely'
import { DAY } from '../base/time.js'
import { type Db, onlyRow, prepared } from './prepared.js'
import type { Tx } from './transaction.js'

interface Row {
  id: string
  /** Counts the transactions that were tried under this id, up to the last that committed. */
  mark: number
  closed: number
  at: number
}

/** Far longer than a process goes on asking about a commit. */
const KEPT_MS = 7 * DAY

const marks = (db: Db) => db as unknown as Kysely<{ commit_marks: Row }>

// On a closed row this sets null, which the column refuses, and so the transaction fails.
const leaveMark = prepared((db, { id, mark, at }: Omit<Row, 'closed'>) =>
  marks(db)
    .insertInto('commit_marks')
    .values({ id, mark, closed: sql.lit(0), at })
    .onConflict((conflict) =>
      conflict.column('id').doUpdateSet({
        mark: sql`case when commit_marks.closed = 0 then excluded.mark end`,
        at: sql`excluded.at`,
      }),
    ),
)

const closeMark = prepared((db, { id, at }: Pick<Row, 'id' | 'at'>) =>
  marks(db)
    .insertInto('commit_marks')
    .values({ id, mark: 0, closed: 1, at })
    .onConflict((conflict) => conflict.column('id').doUpdateSet({ closed: 1, at }))
    .returning('mark'),
)

/** A row that one transaction after another stamps, so that a commit whose answer was lost can be asked about. */
export class CommitMark {
  readonly #id = randomUUID()
  #mark = 0

  leave(tx: Tx): void {
    tx.issue(leaveMark, { id: this.#id, mark: ++this.#mark, at: Date.now() })
  }

  /**
   * Whether the last transaction committed. The answer is final: one that is still committing holds the row, and is
   * waited for, and one that is still on its way fails on the closed row. May be asked again; the mark is spent.
   */
  async settle(db: Db): Promise<boolean> {
    return onlyRow(await closeMark(db, { id: this.#id, at: Date.now() })).mark === this.#mark
  }
}

/** Removes the marks of processes that are long gone. */
export async function pruneCommitMarks({ db }: Tx): Promise<void> {
  await marks(db)
    .deleteFrom('commit_marks')
    .where('at', '<', Date.now() - KEPT_MS)
    .execute()
}
