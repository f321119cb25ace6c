import { type Kysely, sql } from 'kysely'
import { prepared } from '../../platform/db/prepared.js'
import type { Flag } from '../../platform/db/schema.js'
import type { Db, Tx } from '../../platform/db/store.js'
import { codeOf } from '../../platform/db/transaction.js'

// A lease holds for as long as its node's row does, so a node renews all of its leases with one write.
// All times are the database's.

export interface NodeRow {
  /** New at every start and after every lost lease. */
  id: string
  url: string
  capacity: number
  draining: Flag
  /** Set by a request to rebalance, until the node is down to its share. */
  shedding: Flag
  seen_at: number
  expires_at: number
}

export interface Lease {
  instance_id: string
  node_id: string | null
  /** The fencing token: it grows with every change of owner. */
  token: number
  connected: Flag
}

export type LiveNode = NodeRow & { owned: number; connected: number }

interface ClusterTables {
  nodes: NodeRow
  leases: Lease
  instances: { id: string; tenant_id: string; phone: string | null; created_at: number }
}

const NOW = sql<number>`(extract(epoch from clock_timestamp()) * 1000)::bigint`

const cluster = (db: Db): Kysely<ClusterTables> => db as unknown as Kysely<ClusterTables>

const isLive = sql<boolean>`exists (select 1 from nodes where nodes.id = leases.node_id and nodes.expires_at > ${NOW})`

export async function joinCluster(
  db: Db,
  node: Pick<NodeRow, 'id' | 'url' | 'capacity'>,
  leaseMs: number,
): Promise<void> {
  await cluster(db).deleteFrom('nodes').where('expires_at', '<', NOW).execute()
  await cluster(db)
    .insertInto('nodes')
    .values({ ...node, draining: 0, shedding: 0, seen_at: NOW, expires_at: sql`${NOW} + ${leaseMs}` })
    .execute()
}

/** False once the lease has passed: it cannot be had back, since others may have acted on that. */
export async function renewNode(db: Db, id: string, leaseMs: number): Promise<boolean> {
  const { numUpdatedRows } = await cluster(db)
    .updateTable('nodes')
    .set({ seen_at: NOW, expires_at: sql`${NOW} + ${leaseMs}` })
    .where('id', '=', id)
    .where('expires_at', '>', NOW)
    .executeTakeFirstOrThrow()
  return numUpdatedRows > 0
}

export async function leaveCluster(db: Db, id: string): Promise<void> {
  await cluster(db).deleteFrom('nodes').where('id', '=', id).execute()
}

/** For one node, or for all. */
export async function flagNodes(
  db: Db,
  flags: Partial<Pick<NodeRow, 'draining' | 'shedding'>>,
  id?: string,
): Promise<void> {
  await cluster(db)
    .updateTable('nodes')
    .set(flags)
    .$if(Boolean(id), (query) => query.where('id', '=', id ?? ''))
    .execute()
}

export function liveNodes(db: Db): Promise<LiveNode[]> {
  return cluster(db)
    .selectFrom('nodes')
    .leftJoin('leases', 'leases.node_id', 'nodes.id')
    .selectAll('nodes')
    .select([
      sql<number>`count(leases.node_id)`.as('owned'),
      sql<number>`coalesce(sum(leases.connected), 0)`.as('connected'),
    ])
    .where('expires_at', '>', NOW)
    .groupBy('nodes.id')
    .orderBy('url')
    .execute()
}

export async function countInstances(db: Db, tenantId?: string): Promise<number> {
  const query = db.selectFrom('instances').select(sql<number>`count(*)`.as('count'))
  return (await (tenantId ? query.where('tenant_id', '=', tenantId) : query).executeTakeFirstOrThrow()).count
}

/** Instances with the address of their owner, which is null when no live node has them. Oldest first. */
export const placements = (db: Db) =>
  cluster(db)
    .selectFrom('instances')
    .leftJoin('leases', 'leases.instance_id', 'instances.id')
    .leftJoin('nodes', (join) => join.onRef('nodes.id', '=', 'leases.node_id').on('nodes.expires_at', '>', NOW))
    .select(['instances.id', 'tenant_id as tenantId', 'nodes.id as nodeId', 'nodes.url'])
    .orderBy('instances.created_at')

export async function leaseNew({ db }: Tx, instance_id: string, node_id: string): Promise<number> {
  await cluster(db).insertInto('leases').values({ instance_id, node_id, token: 1, connected: 0 }).execute()
  return 1
}

/** Instances that were made outside a cluster have no lease yet. */
export async function addMissingLeases(db: Db): Promise<void> {
  await sql`insert into leases (instance_id, token, connected) select id, 0, 0 from instances on conflict do nothing`.execute(
    db,
  )
}

/** Takes leases that no live node holds. One that a write of its old owner still pins is left for the next round. */
export function claimLeases(db: Db, nodeId: string, limit: number): Promise<Lease[]> {
  return sql<Lease>`
    with free as materialized (
      select instance_id, token from leases where not ${isLive} order by instance_id limit ${limit} for update skip locked
    )
    update leases set node_id = ${nodeId}, token = leases.token + 1, connected = 0
    from free where leases.instance_id = free.instance_id and leases.token = free.token
    returning leases.*`
    .execute(db)
    .then(({ rows }) => rows)
}

export function leasesOf(db: Db, nodeId: string): Promise<Lease[]> {
  return cluster(db).selectFrom('leases').selectAll().where('node_id', '=', nodeId).execute()
}

const DIVISION_BY_ZERO = '22012'

// The commit is sent without waiting for this answer, so the server itself has to fail: it divides by the rows found.
const checkToken = prepared((db, { instanceId, token }: { instanceId: string; token: number }) =>
  cluster(db)
    .selectFrom(
      cluster(db)
        .selectFrom('leases')
        .select('token')
        .where('instance_id', '=', instanceId)
        .where('token', '=', token)
        .forShare()
        .as('held'),
    )
    .select(sql`1 / count(*)`.as('fence')),
)

/**
 * Fails the write with `lost()` unless the lease still has this token. Pins the lease until the transaction ends, so
 * that no takeover can come between this check and the commit.
 */
export function pinLease(tx: Tx, instanceId: string, token: number, lost: () => Error): void {
  tx.issue(checkToken, { instanceId, token }, (error) => (codeOf(error) === DIVISION_BY_ZERO ? lost() : error))
}

export async function changeLease(db: Db, instanceId: string, token: number, change: Partial<Lease>): Promise<void> {
  await cluster(db)
    .updateTable('leases')
    .set(change)
    .where('instance_id', '=', instanceId)
    .where('token', '=', token)
    .execute()
}
