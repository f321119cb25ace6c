import { shown } from '../../platform/base/address.js'
import { type PageRequest, pageSize } from '../../platform/base/page.js'
import type { Db } from '../../platform/db/store.js'

export interface LidMapping {
  lid: string
  phone: string
}

export async function countLidMappings(db: Db, instanceId: string): Promise<number> {
  const { count } = await db
    .selectFrom('lid_map')
    .select(({ fn }) => fn.countAll().as('count'))
    .where('instance_id', '=', instanceId)
    .executeTakeFirstOrThrow()
  return Number(count)
}

/** In order of LID, which also serves as the cursor. */
export async function listLidMappings(
  db: Db,
  instanceId: string,
  request: PageRequest,
): Promise<{ mappings: LidMapping[]; nextCursor: string | null }> {
  const rows = await db
    .selectFrom('lid_map')
    .select(['lid', 'phone'])
    .where('instance_id', '=', instanceId)
    .where('lid', '>', request.cursor ?? '')
    .orderBy('lid')
    .limit(pageSize(request) + 1)
    .execute()
  const mappings = rows.slice(0, pageSize(request)).map(({ lid, phone }) => ({ lid, phone: shown(phone) }))
  return { mappings, nextCursor: rows.length > mappings.length ? (mappings.at(-1)?.lid ?? null) : null }
}
