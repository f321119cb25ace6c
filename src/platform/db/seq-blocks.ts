import { InsertQueryNode, type RootOperationNode, sql } from 'kysely'
import { MINUTE } from '../base/time.js'
import { type Db, onlyRow, prepared } from './prepared.js'
import type { Tables } from './schema.js'

export type NumberedTable = { [Name in keyof Tables]: 'seq' extends keyof Tables[Name] ? Name : never }[keyof Tables]

const BLOCK = 64

/** Bounds how far the rows of different numbers can be out of order in a list that shows them together. */
const BLOCK_LIFE_MS = MINUTE

const reserve = prepared((db, { table }: { table: string }) =>
  db.selectNoFrom(
    sql<string>`(select string_agg(nextval(pg_get_serial_sequence(${table}, 'seq'))::text, ',')
      from generate_series(1, ${sql.lit(BLOCK)}))`.as('seqs'),
  ),
)

/**
 * Values that one line of writes has taken from PostgreSQL's sequences ahead of need. They grow within the line, and a
 * number's next owner reserves higher ones.
 */
export class SeqBlocks {
  readonly #blocks = new Map<string, { seqs: number[]; until: number }>()

  async next(db: Db, table: NumberedTable): Promise<number> {
    for (;;) {
      const block = this.#blocks.get(table)
      const seq = block && block.until > performance.now() ? block.seqs.pop() : undefined
      if (seq !== undefined) return seq
      const seqs = onlyRow(await reserve(db, { table }))
        .seqs.split(',')
        .map(Number)
      this.#blocks.set(table, { seqs: seqs.sort((a, b) => b - a), until: performance.now() + BLOCK_LIFE_MS })
    }
  }

  /** A plain insert takes a value above the block, whose rest would then put later rows before it. */
  notice(query: RootOperationNode): void {
    if (InsertQueryNode.is(query) && query.into) this.#blocks.delete(query.into.table.identifier.name)
  }

  /** The same `db`, with its inserts noticed. */
  watch(db: Db): Db {
    return db.withPlugin({
      transformQuery: ({ node }) => {
        this.notice(node)
        return node
      },
      transformResult: async ({ result }) => result,
    })
  }
}
