import { type Kysely, sql } from 'kysely'
import { type Dialect, schemaBuilder } from './columns.js'

const COLUMNS = [
  ['api_keys', 'invitation_hash', 'text'],
  ['api_keys', 'invited_until', 'bigint'],
  ['api_keys', 'changed_at', 'bigint'],
  ['messages', 'sent_by', 'text'],
  ['chats', 'waiting_since', 'bigint'],
  ['handoffs', 'assignee', 'text'],
] as const

export async function up(db: Kysely<unknown>, dialect: Dialect): Promise<void> {
  const { table, index } = schemaBuilder(db, dialect)
  for (const [name, column, type] of COLUMNS) await db.schema.alterTable(name).addColumn(column, type).execute()
  await db.schema
    .alterTable('api_keys')
    .addColumn('staff', 'integer', (column) => column.notNull().defaultTo(0))
    .execute()
  await table('staff_numbers', { key_id: 'text', instance_id: 'instance' }, ['key_id', 'instance_id'])
  await index('api_keys_by_id', 'api_keys', ['id'])
  await sql`update chats set waiting_since = last_inbound_at
    where unanswered = 0 and (instance_id, jid) in (select instance_id, chat from handoffs)`.execute(db)
  await index('chats_waiting', 'chats', ['instance_id', 'waiting_since'], 'waiting_since is not null')
  await index('chats_unread', 'chats', ['instance_id'], 'unread + marked_unread > 0')
}
