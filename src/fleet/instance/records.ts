import type { DisconnectReason } from '../../delivery/events/link-state.js'
import { badRequest, invalidField } from '../../platform/base/errors.js'
import type { Db, Tx } from '../../platform/db/store.js'
import type { Vault } from '../../platform/db/vault.js'
import { type InstanceSettings, storedSettings } from './settings.js'

export interface InstanceRecord {
  id: string
  tenantId: string
  name: string
  phone: string | null
  /** Whether credentials are stored. */
  linked: boolean
  wanted: boolean
  disconnect: DisconnectReason | null
  settings: InstanceSettings
  createdAt: number
}

/** Ids name folders in the media store, where case may not count. */
export function checkInstanceId(id: string): void {
  if (/^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$/.test(id)) return
  throw invalidField(
    'id',
    'must be 1 to 64 letters, digits, dots, dashes or underscores, and begin with a letter or digit',
  )
}

/** Whether the instance is linked to this number, is being linked to it, or last was. */
export function hasNumber(instance: Pick<InstanceRecord, 'phone' | 'linked' | 'settings'>, phone: string): boolean {
  const { pairedAs } = instance.settings
  return pairedAs === phone || (instance.phone === phone && (instance.linked || !pairedAs))
}

/** Oldest first. */
export async function readInstances(
  db: Db,
  vault: Vault,
  only: { id?: string; tenantId?: string } = {},
): Promise<InstanceRecord[]> {
  const rows = await db
    .selectFrom('instances')
    .leftJoin('credentials', 'credentials.instance_id', 'instances.id')
    .selectAll('instances')
    .select('credentials.instance_id as linked')
    .$if(Boolean(only.id), (query) => query.where('id', '=', only.id ?? ''))
    .$if(Boolean(only.tenantId), (query) => query.where('tenant_id', '=', only.tenantId ?? ''))
    .orderBy('created_at')
    .orderBy('id')
    .execute()
  return rows.map((row) => ({
    id: row.id,
    tenantId: row.tenant_id,
    name: row.name,
    phone: row.phone,
    linked: row.linked !== null,
    wanted: Boolean(row.wanted),
    disconnect: row.disconnect ? JSON.parse(row.disconnect) : null,
    // A setting that is newer than the row takes its default.
    settings: storedSettings(vault.openJson<InstanceSettings>(row.settings)),
    createdAt: row.created_at,
  }))
}

export async function insertInstance(
  { db }: Tx,
  vault: Vault,
  record: Omit<InstanceRecord, 'linked' | 'disconnect'>,
): Promise<void> {
  checkInstanceId(record.id)
  const taken = await db
    .selectFrom('instances')
    .select('id')
    .where((eb) => eb(eb.fn('lower', ['id']), '=', record.id.toLowerCase()))
    .executeTakeFirst()
  if (taken)
    throw badRequest('instance_exists', `An instance with the id ${record.id} already exists`, 'Choose another id.')
  await db
    .insertInto('instances')
    .values({
      id: record.id,
      tenant_id: record.tenantId,
      name: record.name,
      phone: record.phone,
      wanted: record.wanted ? 1 : 0,
      settings: vault.sealJson(record.settings),
      created_at: record.createdAt,
    })
    .execute()
}
