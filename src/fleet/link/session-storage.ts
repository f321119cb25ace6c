import type { AccountChanges } from '../../messaging/inbound/account-changes.js'
import type { Arrivals } from '../../messaging/inbound/arrivals.js'
import type { NumberChange } from '../../messaging/inbound/number-change.js'
import type { Outcomes } from '../../messaging/outbound/outcomes.js'
import { SECOND, within } from '../../platform/base/time.js'
import { columns, prepared } from '../../platform/db/prepared.js'
import type { Tables } from '../../platform/db/schema.js'
import type { Db, Store, Tx } from '../../platform/db/store.js'
import type { Vault } from '../../platform/db/vault.js'
import { readResendable } from '../../records/archive/resendable.js'
import type { Identities } from '../../records/contacts/identities.js'
import type { ChatMerger } from '../../records/contacts/merger.js'
import { phoneIn } from '../../whatsapp/key-codec.js'
import type { KeyChange, SessionStorage } from '../../whatsapp/types.js'
import type { LinkRecord } from './link-record.js'

/** Rows per statement, which keeps the bound values under every database's limit. */
const CHUNK = 200
/** Up to so many rows, a prepared statement for each is quicker than building one for all. */
const FEW = 4
/** How long a retry receipt waits for its chat's earlier messages, which a slow download can hold up. */
const SETTLE_MS = 2 * SECOND

type KeyName = Omit<Tables['signal_keys'], 'value'>

const upsertKeys = (db: Db, rows: Tables['signal_keys'][]) =>
  db
    .insertInto('signal_keys')
    .values(rows)
    .onConflict((conflict) =>
      conflict.columns(['instance_id', 'type', 'id']).doUpdateSet((eb) => ({ value: eb.ref('excluded.value') })),
    )

const upsertKey = prepared((db, row: Tables['signal_keys']) =>
  upsertKeys(db, [columns(row, 'instance_id', 'type', 'id', 'value')]),
)

const selectKey = prepared((db, { instance_id, type, id }: KeyName) =>
  db
    .selectFrom('signal_keys')
    .select('value')
    .where('instance_id', '=', instance_id)
    .where('type', '=', type)
    .where('id', '=', id),
)

const deleteKey = prepared((db, { instance_id, type, id }: KeyName) =>
  db.deleteFrom('signal_keys').where('instance_id', '=', instance_id).where('type', '=', type).where('id', '=', id),
)

export async function writeCredentials(tx: Tx, vault: Vault, instance_id: string, credentials: string): Promise<void> {
  const value = vault.seal(credentials)
  tx.issue(
    tx.db
      .insertInto('credentials')
      .values({ instance_id, value })
      .onConflict((conflict) => conflict.column('instance_id').doUpdateSet({ value })),
  )
}

export async function writeKeys(tx: Tx, vault: Vault, instance_id: string, keys: KeyChange[]): Promise<void> {
  const rows = keys.flatMap(({ type, id, value }) =>
    value === null ? [] : { instance_id, type, id, value: vault.seal(value) },
  )
  if (rows.length <= FEW) for (const row of rows) tx.issue(upsertKey, row)
  else for (let at = 0; at < rows.length; at += CHUNK) tx.issue(upsertKeys(tx.db, rows.slice(at, at + CHUNK)))
  for (const { type, id, value } of keys) if (value === null) tx.issue(deleteKey, { instance_id, type, id })
}

interface StorageNeeds {
  instanceId: string
  store: Store
  vault: Vault
  link: LinkRecord
  identities: Identities
  merger: ChatMerger
  arrivals: Arrivals
  changes: AccountChanges
  numberChange: NumberChange
  outcomes: Outcomes
}

/** The database as one instance's sessions see it. */
export function sessionStorage(needs: StorageNeeds): SessionStorage {
  const { instanceId, store, vault, link, identities, merger, arrivals, changes, numberChange, outcomes } = needs

  async function paired(tx: Tx, phone: string | undefined): Promise<void> {
    if (phone && link.phone && phone !== link.phone) await numberChange.apply(tx, link.phone, phone)
    await link.paired(tx)
  }

  return {
    async readCredentials() {
      const row = await store.db
        .selectFrom('credentials')
        .select('value')
        .where('instance_id', '=', instanceId)
        .executeTakeFirst()
      return row && vault.open(row.value)
    },

    async readKeys(type, ids) {
      const found = new Map<string, string>()
      if (ids.length <= FEW) {
        for (const id of ids) {
          const [row] = (await selectKey(store.db, { instance_id: instanceId, type, id })).rows
          if (row) found.set(id, vault.open(row.value))
        }
        return found
      }
      for (let at = 0; at < ids.length; at += CHUNK) {
        const rows = await store.db
          .selectFrom('signal_keys')
          .select(['id', 'value'])
          .where('instance_id', '=', instanceId)
          .where('type', '=', type)
          .where('id', 'in', ids.slice(at, at + CHUNK))
          .execute()
        for (const { id, value } of rows) found.set(id, vault.open(value))
      }
      return found
    },

    async commit({ credentials, keys, journal, identities: pairs }) {
      const write = (record: boolean): Promise<void> =>
        store.write(
          async (tx) => {
            if (credentials) await writeCredentials(tx, vault, instanceId, credentials)
            if (credentials && !link.linked) await paired(tx, phoneIn(credentials))
            await writeKeys(tx, vault, instanceId, keys)
            for (const pair of pairs) await merger.learn(tx, pair)
            await arrivals.journal(tx, journal, { record })
          },
          { repeatable: !credentials && !pairs.length },
        )
      // A savepoint around the recording would cost every message a round trip. This costs only one that fails.
      await (journal.length ? write(true).catch(() => write(false)) : write(false))
    },

    async readJournal(hash) {
      const row = await store.db
        .selectFrom('journal')
        .select('payload')
        .where('instance_id', '=', instanceId)
        .where('hash', '=', hash)
        .executeTakeFirst()
      return row && (row.payload === null ? null : vault.open(row.payload))
    },

    changesStored: () => changes.stored(),

    storeReceipt: (receipt) => outcomes.storeReceipt(receipt),

    async readSentMessage(id, jid, user) {
      const chat = await identities.canonical(store.db, jid)
      // The owner may have deleted it on the phone a moment ago.
      await within(SETTLE_MS, arrivals.settled(chat))
      const asker = user === identities.own ? undefined : await identities.aliases(store.db, user)
      return readResendable(store.db, instanceId, { id, chat, asker })
    },

    async readGroupsWith(jids) {
      const rows = await store.db
        .selectFrom('group_members')
        .select('group_jid')
        .where('instance_id', '=', instanceId)
        .where('jid', 'in', jids)
        .execute()
      return rows.map(({ group_jid }) => group_jid)
    },
  }
}
