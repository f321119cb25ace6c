import { Refusal } from '../../platform/base/errors.js'
import { SECOND, within } from '../../platform/base/time.js'
import { newId } from '../../platform/base/tokens.js'
import type { Store } from '../../platform/db/store.js'

const ANSWER_MS = 2 * SECOND

/** Whether the database can be read and written just now. */
export class Readiness {
  /** Shared by all who ask meanwhile, since the route needs no key. */
  #probing?: Promise<boolean>

  constructor(private readonly store: Store) {}

  /** Refuses with 503 if it cannot, or does not answer in time. */
  async assert(): Promise<void> {
    this.#probing ??= this.#probe()
      .catch(() => false)
      .finally(() => {
        this.#probing = undefined
      })
    if (await within(ANSWER_MS, this.#probing)) return
    const hint = "Check the gateway's log and free disk space."
    throw new Refusal(503, 'database_unavailable', 'The database cannot be written', hint)
  }

  /**
   * A server can turn read-only or silent unnoticed, so it is always written to. SQLite is only after a failure:
   * a load balancer has taken the traffic away, so nothing else may come along to show that the disk has room again.
   */
  async #probe(): Promise<boolean> {
    const { store } = this
    await store.db.selectFrom('tenants').select('id').limit(1).execute()
    if (store.dialect === 'sqlite' && !store.failing) return true
    // A name of its own, so that nodes do not wait for each other's row.
    const name = newId('probe')
    await store.write(async ({ db }) => {
      await db.insertInto('settings').values({ name, value: '' }).execute()
      await db.deleteFrom('settings').where('name', '=', name).execute()
    })
    return true
  }
}
