import type { Kysely } from 'kysely'
import { type Dialect, schemaBuilder } from './columns.js'

export async function up(db: Kysely<unknown>, dialect: Dialect): Promise<void> {
  await schemaBuilder(db, dialect).table('commit_marks', { id: 'text', mark: 'int', closed: 'int', at: 'int' }, ['id'])
}
