import type { Kysely } from 'kysely'
import { type Dialect, schemaBuilder } from './columns.js'

export async function up(db: Kysely<unknown>, dialect: Dialect): Promise<void> {
  const { table, index } = schemaBuilder(db, dialect)
  await table('topic_rules', { instance_id: 'instance', rules: 'text' }, ['instance_id'])
  await db.schema.alterTable('messages').addColumn('topics', 'text').execute()
  // With these, SQLite filters and counts from the index alone. PostgreSQL limits the size of an entry.
  const carried = dialect === 'sqlite' ? ['topics', 'target_id', 'chat'] : []
  await index('messages_with_topics', 'messages', ['instance_id', 'at', 'seq', ...carried], 'topics is not null')
}
