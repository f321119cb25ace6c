import { type Page, type PageRequest, pageSize, readCursor, toPage } from '../../platform/base/page.js'
import type { Store } from '../../platform/db/store.js'

export interface AuditEntry {
  id: number
  tenantId: string | null
  instanceId: string | null
  /** `operator`, or the id of a key. */
  actor: string
  /** The operationId of the route. */
  action: string
  /** The id of what was created or changed. */
  target: string | null
  /** The names of the fields that the request carried. Values are never kept, since any of them may be a secret. */
  fields: string[]
  ip: string
  at: number
}

const MAX_FIELDS = 50
const MAX_NAME_LENGTH = 64

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value)

/** The names in a request body, two levels deep: `name`, `behaviorSettings.typingSimulation`. */
export function fieldNames(body: unknown): string[] {
  if (!isRecord(body)) return []
  return Object.entries(body)
    .slice(0, MAX_FIELDS)
    .flatMap(([name, value]) => {
      const inner = isRecord(value) ? Object.keys(value).slice(0, MAX_FIELDS) : []
      return inner.length ? inner.map((each) => `${name}.${each}`) : [name]
    })
    .slice(0, MAX_FIELDS)
    .map((name) => name.slice(0, MAX_NAME_LENGTH))
}

/** Who changed what. */
export class Audit {
  constructor(private readonly store: Store) {}

  async record({ tenantId, instanceId, fields, ...rest }: Omit<AuditEntry, 'id' | 'at'>): Promise<void> {
    const row = {
      ...rest,
      tenant_id: tenantId,
      instance_id: instanceId,
      fields: JSON.stringify(fields),
      at: Date.now(),
    }
    await this.store.write(({ db }) => db.insertInto('audit').values(row).execute())
  }

  /** Newest first. Without `tenantId`, all tenants' entries and those about the gateway itself. */
  async list(request: PageRequest & { tenantId?: string; instanceId?: string }): Promise<Page<AuditEntry>> {
    const [before] = readCursor(request) ?? []
    let query = this.store.db.selectFrom('audit').selectAll().orderBy('seq', 'desc')
    if (request.tenantId) query = query.where('tenant_id', '=', request.tenantId)
    if (request.instanceId) query = query.where('instance_id', '=', request.instanceId)
    if (before !== undefined) query = query.where('seq', '<', before)
    const rows = await query.limit(pageSize(request) + 1).execute()
    const entries = rows.map(({ seq, tenant_id, instance_id, fields, ...rest }) => ({
      id: seq,
      tenantId: tenant_id,
      instanceId: instance_id,
      fields: JSON.parse(fields) as string[],
      ...rest,
    }))
    return toPage(entries, request, (entry) => [entry.id])
  }
}
