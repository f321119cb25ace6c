import type { Kysely } from 'kysely'
import { type Dialect, schemaBuilder } from './columns.js'

export async function up(db: Kysely<unknown>, dialect: Dialect): Promise<void> {
  const { table, index } = schemaBuilder(db, dialect)
  await table(
    'nodes',
    { id: 'text', url: 'text', capacity: 'int', draining: 'int', shedding: 'int', seen_at: 'int', expires_at: 'int' },
    ['id'],
  )
  await table('leases', { instance_id: 'instance', node_id: 'text?', token: 'int', connected: 'int' }, ['instance_id'])
  await index('leases_by_node', 'leases', ['node_id'])
  await index('deliveries_dead', 'deliveries', ['instance_id'], "state = 'dead'")
  await index('instances_by_tenant', 'instances', ['tenant_id', 'created_at'])
}
