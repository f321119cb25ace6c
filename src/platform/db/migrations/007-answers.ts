import type { Kysely } from 'kysely'

export async function up(db: Kysely<unknown>): Promise<void> {
  await db.schema
    .alterTable('send_ledger')
    .addColumn('answer', 'integer', (column) => column.notNull().defaultTo(0))
    .execute()
}
