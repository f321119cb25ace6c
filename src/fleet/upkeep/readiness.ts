import { Refusal } from '../../platform/base/errors.js'
import type { Store } from '../../platform/db/store.js'

/**
 * Refuses with 503 while the database cannot be written. After a failure it tries a write of its own:
 * a load balancer has taken the traffic away, so nothing else may come along to show that the disk has room again.
 */
export async function assertReady(store: Store): Promise<void> {
  try {
    await store.db.selectFrom('tenants').select('id').limit(1).execute()
    if (!store.failing) return
    await store.write(async ({ db }) => {
      await db.insertInto('settings').values({ name: 'probe', value: '' }).execute()
      await db.deleteFrom('settings').where('name', '=', 'probe').execute()
    })
  } catch {
    const hint = "Check the gateway's log and free disk space."
    throw new Refusal(503, 'database_unavailable', 'The database cannot be written', hint)
  }
}
