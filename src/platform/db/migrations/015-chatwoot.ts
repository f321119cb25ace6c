import type { Kysely } from 'kysely'
import { type Dialect, schemaBuilder } from './columns.js'

export async function up(db: Kysely<unknown>, dialect: Dialect): Promise<void> {
  const { table, index } = schemaBuilder(db, dialect)
  await table('chatwoot_inboxes', { instance_id: 'instance', floor_id: 'int', caught_up_to: 'int' }, ['instance_id'])
  await table(
    'chatwoot_conversations',
    {
      instance_id: 'instance',
      id: 'int',
      chat: 'text',
      contact_id: 'int',
      read_to: 'int',
      resolved: 'int',
      retired: 'int',
    },
    ['instance_id', 'id'],
  )
  await index('chatwoot_conversations_by_chat', 'chatwoot_conversations', ['instance_id', 'chat'])
  await table(
    'chatwoot_messages',
    {
      message_seq: 'message',
      source_id: 'text',
      instance_id: 'instance',
      conversation_id: 'int',
      id: 'int?',
      after_id: 'int',
    },
    ['message_seq', 'source_id'],
  )
  await index('chatwoot_messages_by_id', 'chatwoot_messages', ['instance_id', 'id'])
}
