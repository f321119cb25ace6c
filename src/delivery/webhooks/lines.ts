import { type Selectable, sql } from 'kysely'
import { prepared } from '../../platform/db/prepared.js'
import type { Tables } from '../../platform/db/schema.js'
import type { Db, Tx } from '../../platform/db/store.js'

// The deliveries of one chat to one endpoint form a line. Only its head has a `next_at`, so a backlog of any size
// costs nothing until its turn comes. A delivery that has been set aside is out of line and keeps its own time.

export type Delivery = Selectable<Tables['deliveries']>

export type Line = Pick<Delivery, 'instance_id' | 'endpoint' | 'chat'>

/** Written out, since a partial index is used only when the query spells its condition. */
export const PENDING = sql<boolean>`state = 'pending'`

export const inLine = (db: Db, { instance_id, endpoint, chat }: Line) =>
  db
    .selectFrom('deliveries')
    .where('instance_id', '=', instance_id)
    .where('endpoint', '=', endpoint)
    .where('chat', '=', chat)
    .where(PENDING)
    .where('aside', '=', 0)

const selectHead = prepared((db, line: Line) =>
  inLine(db, line).select(['seq', 'not_before', 'failing_since']).orderBy('seq').limit(sql.lit(1)),
)

export const headOf = async (db: Db, line: Line) => (await selectHead(db, line)).rows[0]

const advanceQuery = (also: object) =>
  prepared((db, values: Line & { now: number }) =>
    db
      .updateTable('deliveries')
      .set({ next_at: sql`case when not_before > ${values.now} then not_before else ${values.now} end`, ...also })
      .where('seq', '=', inLine(db, values).select('seq').orderBy('seq').limit(sql.lit(1)))
      .where('next_at', 'is', null),
  )

const advanceHead = advanceQuery({})
const advanceFailingHead = advanceQuery({ failing_since: sql.ref('created_at') })

/**
 * Makes the oldest delivery of a line due, unless it already has a time.
 * Behind a head that died, the time spent waiting counts as failing: a dead endpoint's backlog must end too.
 */
export function advance(tx: Tx, { instance_id, endpoint, chat }: Line, { afterDeath = false } = {}): void {
  tx.issue(afterDeath ? advanceFailingHead : advanceHead, { instance_id, endpoint, chat, now: Date.now() })
}

/** Restores the single head of a line that older deliveries have joined. */
export async function realign(tx: Tx, line: Line): Promise<void> {
  const timed = inLine(tx.db, line).select('seq').where('next_at', 'is not', null)
  await tx.db.updateTable('deliveries').set({ next_at: null }).where('seq', 'in', timed).execute()
  advance(tx, line)
}

/** Makes an endpoint's heads due now, except where the receiver has asked for a wait. */
export async function pullForward({ db }: Tx, { instance_id, endpoint }: Omit<Line, 'chat'>): Promise<void> {
  const now = Date.now()
  await db
    .updateTable('deliveries')
    .set({ next_at: now })
    .where('instance_id', '=', instance_id)
    .where('endpoint', '=', endpoint)
    .where('next_at', '>', now)
    .where('not_before', '<=', now)
    .where('aside', '=', 0)
    .execute()
}
