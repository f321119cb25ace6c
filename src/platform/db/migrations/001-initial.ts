import type { Kysely } from 'kysely'
import { type Dialect, schemaBuilder } from './columns.js'

export async function up(db: Kysely<unknown>, dialect: Dialect): Promise<void> {
  const { table, index } = schemaBuilder(db, dialect)
  const instance_id = 'instance'
  const tenant_id = 'tenant'
  const seq = 'serial'

  await table('settings', { name: 'text', value: 'text' }, ['name'])
  await table(
    'tenants',
    {
      id: 'text',
      name: 'text',
      suspended: 'int',
      max_instances: 'int?',
      max_messages_per_month: 'int?',
      created_at: 'int',
    },
    ['id'],
  )
  await table(
    'instances',
    {
      id: 'text',
      tenant_id,
      name: 'text',
      phone: 'text?',
      wanted: 'int',
      disconnect: 'text?',
      settings: 'text',
      created_at: 'int',
    },
    ['id'],
  )
  await table('api_keys', {
    seq,
    id: 'text',
    tenant_id,
    instance_id: 'instance?',
    name: 'text',
    hash: 'text',
    prefix: 'text',
    read_only: 'int',
    expires_at: 'int?',
    last_used_at: 'int?',
    revoked_at: 'int?',
    created_at: 'int',
  })
  await index('api_keys_by_hash', 'api_keys', ['hash'])
  await table('audit', {
    seq,
    tenant_id: 'text?',
    instance_id: 'text?',
    actor: 'text',
    action: 'text',
    target: 'text?',
    fields: 'text',
    ip: 'text',
    at: 'int',
  })
  await index('audit_by_tenant', 'audit', ['tenant_id', 'seq'])
  await table('usage', { tenant_id, day: 'text', instance_id: 'text', sent: 'int', received: 'int' }, [
    'tenant_id',
    'day',
    'instance_id',
  ])

  await table('credentials', { instance_id, value: 'text' }, ['instance_id'])
  await table('signal_keys', { instance_id, type: 'text', id: 'text', value: 'text' }, ['instance_id', 'type', 'id'])
  await table('journal', { seq, instance_id, hash: 'text', payload: 'text?', pending: 'int', at: 'int' })
  await index('journal_by_hash', 'journal', ['instance_id', 'hash'])
  await index('journal_pending', 'journal', ['instance_id', 'seq'], 'pending = 1')

  await table('lid_map', { instance_id, lid: 'text', phone: 'text' }, ['instance_id', 'lid'])
  await table('number_lookups', { instance_id, asked: 'text', jid: 'text?', at: 'int' }, ['instance_id', 'asked'])
  await table(
    'chats',
    {
      instance_id,
      jid: 'text',
      address: 'text?',
      name: 'text?',
      saved_name: 'text?',
      last_inbound_at: 'int?',
      last_outbound_at: 'int?',
      sent: 'counter',
      received: 'counter',
      unanswered: 'counter',
      joined_at: 'int?',
      choices: 'text?',
    },
    ['instance_id', 'jid'],
  )
  await table('messages', {
    seq,
    instance_id,
    id: 'text',
    chat: 'text',
    sender: 'text',
    sender_name: 'text?',
    direction: 'text',
    origin: 'text',
    type: 'text',
    text: 'text',
    details: 'text',
    media_id: 'text?',
    status: 'text',
    error: 'text?',
    raw: 'bytes?',
    at: 'int',
  })
  await index('messages_by_id', 'messages', ['instance_id', 'id'])
  await index('messages_by_time', 'messages', ['instance_id', 'at', 'seq'])
  await index('messages_by_chat', 'messages', ['instance_id', 'chat', 'at', 'seq'])
  await index('messages_by_media', 'messages', ['media_id'], 'media_id is not null')
  await table('message_receipts', { message_seq: 'message', recipient: 'text', status: 'text', at: 'int' }, [
    'message_seq',
    'recipient',
  ])

  await table(
    'sends',
    {
      message_seq: 'message',
      instance_id,
      id: 'text',
      chat: 'text',
      origin: 'text',
      request: 'text',
      tries: 'int',
      send_at: 'int',
      retry_at: 'int',
      expires_at: 'int?',
      held_by: 'text?',
    },
    ['message_seq'],
  )
  await index('sends_by_chat', 'sends', ['instance_id', 'chat', 'send_at', 'message_seq'])
  await table('idempotency_keys', { tenant_id, key: 'text', fingerprint: 'text', accepted: 'text', at: 'int' }, [
    'tenant_id',
    'key',
  ])
  await table('send_ledger', { instance_id, at: 'int', chat: 'text', reply: 'int', text_hash: 'text?' })
  await index('send_ledger_by_time', 'send_ledger', ['instance_id', 'at'])
  await table('antiban_state', { instance_id, state: 'text' }, ['instance_id'])
  await table('handoffs', { instance_id, chat: 'text', since: 'int', active_at: 'int' }, ['instance_id', 'chat'])
  await table('opt_outs', { seq, instance_id, chat: 'text', source: 'text', at: 'int' })
  await index('opt_outs_by_chat', 'opt_outs', ['instance_id', 'chat'])

  await table('events', { seq, tenant_id: 'text', instance_id, chat: 'text?', type: 'text', data: 'text', at: 'int' })
  await index('events_by_instance', 'events', ['instance_id', 'seq'])
  await table('subscriptions', { id: 'text', tenant_id, instance_id: 'instance?', config: 'text', created_at: 'int' }, [
    'id',
  ])
  await table('deliveries', {
    seq,
    id: 'text',
    instance_id,
    endpoint: 'text',
    chat: 'text',
    aside: 'int',
    event: 'text',
    payload: 'text',
    reply_to: 'text?',
    state: 'text',
    attempts: 'int',
    tries: 'text',
    next_at: 'int?',
    not_before: 'int',
    failing_since: 'int?',
    created_at: 'int',
  })
  await index('deliveries_by_instance', 'deliveries', ['instance_id', 'seq'])
  await index('deliveries_by_id', 'deliveries', ['id'])
  await index('deliveries_due', 'deliveries', ['instance_id', 'endpoint', 'next_at'], 'next_at is not null')
  await index('deliveries_in_line', 'deliveries', ['instance_id', 'endpoint', 'chat', 'seq'], "state = 'pending'")

  await table(
    'media',
    {
      id: 'text',
      tenant_id: 'text',
      instance_id: 'text?',
      state: 'text',
      blob_name: 'text?',
      mime_type: 'text?',
      size: 'int?',
      source: 'text?',
      attempts: 'int',
      next_at: 'int?',
      error: 'text?',
      created_at: 'int',
    },
    ['id'],
  )
  await index('media_by_instance', 'media', ['instance_id', 'state'])
  await index('media_deleted', 'media', ['id'], "state = 'deleted'")
  await table('logs', { seq, instance_id, level: 'text', message: 'text', at: 'int' })
  await index('logs_by_instance', 'logs', ['instance_id', 'seq'])
}
