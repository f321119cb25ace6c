import { Refusal } from '../../platform/base/errors.js'
import { DAY, spoken } from '../../platform/base/time.js'
import type { Store } from '../../platform/db/store.js'

/** What one instance may do in any 24 hours. No setting raises these: in bulk, each of them is spam. */
const ALLOWANCES = {
  number_checks: { perDay: 200, what: 'look-ups of new numbers' },
  group_adds: { perDay: 50, what: 'people added to groups' },
  group_creations: { perDay: 10, what: 'new groups' },
  group_joins: { perDay: 10, what: 'groups joined' },
} as const

export type Allowance = keyof typeof ALLOWANCES

function exceeded(
  kind: Allowance,
  amount: number,
  spent: { amount: number; at: number }[],
  now: number,
): Refusal | undefined {
  const { perDay, what } = ALLOWANCES[kind]
  const left = perDay - spent.reduce((sum, row) => sum + row.amount, 0)
  if (amount <= left) return undefined
  let room = left
  const freeing = spent.find((row) => {
    room += row.amount
    return room >= amount
  })
  const waitMs = (freeing?.at ?? now) + DAY - now
  const problem = `The cap is ${perDay} ${what} in 24 hours. This asks for ${amount}, with ${left} left`
  return new Refusal(429, `${kind}_exceeded`, problem, `There is room again in ${spoken(waitMs)}.`, waitMs)
}

/** Counts what one instance has done against its daily caps. */
export class Allowances {
  constructor(
    private readonly instanceId: string,
    private readonly store: Store,
  ) {}

  /** Takes `amount` from a daily allowance, all or none, and gives the time under which it is counted. */
  async spend(kind: Allowance, amount: number): Promise<number> {
    const at = Date.now()
    if (!amount) return at
    await this.store.write(async ({ db }) => {
      await db
        .deleteFrom('action_counts')
        .where('instance_id', '=', this.instanceId)
        .where('at', '<=', at - DAY)
        .execute()
      const rows = await db
        .selectFrom('action_counts')
        .select(({ fn }) => ['at', fn.sum('amount').as('amount')])
        .where('instance_id', '=', this.instanceId)
        .where('kind', '=', kind)
        .groupBy('at')
        .orderBy('at')
        .execute()
      const spent = rows.map((row) => ({ at: row.at, amount: Number(row.amount) }))
      const refusal = exceeded(kind, amount, spent, at)
      if (refusal) throw refusal
      await db.insertInto('action_counts').values({ instance_id: this.instanceId, kind, amount, at }).execute()
    })
    return at
  }

  /** Spends first, so that neither a crash nor a parallel request gets past the cap. A plain refusal costs nothing. */
  async spending<T>(kind: Allowance, amount: number, act: () => Promise<T>): Promise<T> {
    const at = await this.spend(kind, amount)
    try {
      return await act()
    } catch (error) {
      if (error instanceof Refusal && error.status < 500) {
        const refund = { instance_id: this.instanceId, kind, amount: -amount, at }
        await this.store.write(({ db }) => db.insertInto('action_counts').values(refund).execute())
      }
      throw error
    }
  }
}
