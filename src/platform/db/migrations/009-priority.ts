import type { Kysely } from 'kysely'

export async function up(db: Kysely<unknown>): Promise<void> {
  await db.schema
    .alterTable('sends')
    .addColumn('urgent', 'integer', (column) => column.notNull().defaultTo(0))
    .execute()
}
