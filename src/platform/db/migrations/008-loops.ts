import type { Kysely } from 'kysely'
import { type Dialect, schemaBuilder } from './columns.js'

export async function up(db: Kysely<unknown>, dialect: Dialect): Promise<void> {
  const { table, index } = schemaBuilder(db, dialect)
  const instance_id = 'instance'
  await table(
    'loop_pauses',
    { instance_id, chat: 'text', pattern: 'text', by_api: 'int', since: 'int', until: 'int' },
    ['instance_id', 'chat'],
  )
  await table('number_changes', { instance_id, at: 'int' }, ['instance_id'])
  await table('placeholder_replies', { message_seq: 'message', instance_id, answers: 'text' }, ['message_seq'])
  await index('placeholder_replies_by_id', 'placeholder_replies', ['instance_id', 'answers'])
}
