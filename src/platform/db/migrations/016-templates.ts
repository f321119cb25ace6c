import type { Kysely } from 'kysely'
import { type Dialect, schemaBuilder } from './columns.js'

export async function up(db: Kysely<unknown>, dialect: Dialect): Promise<void> {
  await schemaBuilder(db, dialect).table(
    'templates',
    { instance_id: 'instance', name: 'text', language: 'text', id: 'text', category: 'text', components: 'text' },
    ['instance_id', 'name', 'language'],
  )
}
