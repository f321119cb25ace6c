import type { Kysely } from 'kysely'
import { type Dialect, schemaBuilder } from './columns.js'

export async function up(db: Kysely<unknown>, dialect: Dialect): Promise<void> {
  const { table } = schemaBuilder(db, dialect)
  await table(
    'deleted_instances',
    { tenant_id: 'tenant', id: 'text', created_at: 'int', deleted_at: 'int', name: 'text', phone: 'text' },
    ['tenant_id', 'id', 'created_at'],
  )
  await table('past_quotas', { tenant_id: 'tenant', changed_in: 'text', quota: 'int?' }, ['tenant_id', 'changed_in'])
}
