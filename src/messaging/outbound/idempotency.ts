import { Refusal } from '../../platform/base/errors.js'
import { Lanes } from '../../platform/base/lanes.js'
import { DAY } from '../../platform/base/time.js'
import { sha256 } from '../../platform/base/tokens.js'
import type { Store, Tx } from '../../platform/db/store.js'

export interface Repeatable {
  tenantId: string
  key: string
  /** All that makes the request what it is: its route, its instance and its body. */
  request: unknown
}

class KeyTaken extends Error {}

function sortKeys(_key: string, value: unknown): unknown {
  const isObject = value && typeof value === 'object' && !Array.isArray(value)
  return isObject ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value
}

/** Remembers, for a day, what was accepted under each Idempotency-Key. */
export class Idempotency<Accepted> {
  readonly #keys = new Lanes()

  constructor(private readonly store: Store) {}

  /**
   * Calls `repeat` with what the key's first use accepted, or else `first`. That uses the key up by calling `remember`
   * in the write that stores its message, so a refusal leaves the key free and a crash cannot part the two.
   */
  run<T>(
    { tenantId: tenant_id, key, request }: Repeatable,
    first: (remember: (tx: Tx, accepted: Accepted) => Promise<void>) => Promise<T>,
    repeat: (accepted: Accepted) => Promise<T>,
  ): Promise<T> {
    const fingerprint = sha256(JSON.stringify(request, sortKeys))
    const attempt = async (): Promise<T> => {
      const used = await this.store.db
        .selectFrom('idempotency_keys')
        .selectAll()
        .where('tenant_id', '=', tenant_id)
        .where('key', '=', key)
        .where('at', '>', Date.now() - DAY)
        .executeTakeFirst()
      if (used?.fingerprint === fingerprint) return repeat(JSON.parse(used.accepted))
      if (used) {
        throw new Refusal(
          422,
          'idempotency_key_reused',
          'This Idempotency-Key was used for another request in the last 24 hours',
          'Use a new key for each message.',
        )
      }
      return first(async ({ db }, accepted) => {
        const values = { fingerprint, accepted: JSON.stringify(accepted), at: Date.now() }
        const ours = await db
          .insertInto('idempotency_keys')
          .values({ tenant_id, key, ...values })
          .onConflict((conflict) =>
            conflict
              .columns(['tenant_id', 'key'])
              .doUpdateSet(values)
              .where('idempotency_keys.at', '<=', values.at - DAY),
          )
          .returning('key')
          .executeTakeFirst()
        // Another node has used the key meanwhile. Throwing takes the message back with this write.
        if (!ours) throw new KeyTaken()
      })
    }
    return this.#keys.run(`${tenant_id}/${key}`, () =>
      attempt().catch((error: unknown) => (error instanceof KeyTaken ? attempt() : Promise.reject(error))),
    )
  }
}
