import type { Store } from './store.js'
import type { Vault } from './vault.js'

/** Small values of the whole deployment, such as runtime settings and signing keys, sealed in the `settings` table. */
export class NamedValues {
  constructor(
    private readonly store: Store,
    private readonly vault: Vault,
  ) {}

  async get<T>(name: string): Promise<T | undefined> {
    const row = await this.store.db.selectFrom('settings').select('value').where('name', '=', name).executeTakeFirst()
    return row && this.vault.openJson<T>(row.value)
  }

  async set<T>(name: string, plain: T): Promise<T> {
    const value = this.vault.sealJson(plain)
    await this.store.write(({ db }) =>
      db
        .insertInto('settings')
        .values({ name, value })
        .onConflict((conflict) => conflict.column('name').doUpdateSet({ value }))
        .execute(),
    )
    return plain
  }

  async getOrCreate<T>(name: string, create: () => T): Promise<T> {
    const stored = await this.get<T>(name)
    if (stored !== undefined) return stored
    // Of nodes that start together, the first one's value holds.
    const row = { name, value: this.vault.sealJson(create()) }
    await this.store.write(({ db }) =>
      db
        .insertInto('settings')
        .values(row)
        .onConflict((conflict) => conflict.doNothing())
        .execute(),
    )
    return (await this.get<T>(name)) as T
  }
}
