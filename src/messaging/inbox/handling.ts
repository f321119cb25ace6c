import type { Db } from '../../platform/db/store.js'
import { type Person, staffOf } from '../../records/tenants/staff.js'

/** Who has a chat. */
export interface Handling {
  humanMode: boolean
  /** Null also when that person has since lost the number. */
  assignee: Person | null
}

/** Read from the database, so that any node can tell. */
export async function handlingOf(db: Db, instanceId: string, chat: string): Promise<Handling> {
  const row = await db
    .selectFrom('handoffs')
    .select('assignee')
    .where('instance_id', '=', instanceId)
    .where('chat', '=', chat)
    .executeTakeFirst()
  const staff = row?.assignee ? await staffOf(db, instanceId) : []
  return { humanMode: row !== undefined, assignee: staff.find(({ keyId }) => keyId === row?.assignee) ?? null }
}
