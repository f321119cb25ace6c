import { isLid, phoneJid, phoneOf } from '../../platform/base/address.js'
import { DAY, MINUTE } from '../../platform/base/time.js'
import type { Hot } from '../../platform/db/hot.js'
import { columns, prepared } from '../../platform/db/prepared.js'
import type { Tables } from '../../platform/db/schema.js'
import type { Db, Store, Tx } from '../../platform/db/store.js'
import type { Erasure } from './erasure.js'

export const FOUND_MS = 30 * DAY
/** Short, since the contact may be installing WhatsApp right now. */
const NOT_FOUND_MS = 10 * MINUTE

const HOT_LIDS = 500
const HOT_NUMBERS = 200

const selectPhone = prepared((db, { instance_id, lid }: Omit<Tables['lid_map'], 'phone'>) =>
  db.selectFrom('lid_map').select('phone').where('instance_id', '=', instance_id).where('lid', '=', lid),
)

const upsertTie = prepared((db, row: Tables['lid_map']) =>
  db
    .insertInto('lid_map')
    .values(columns(row, 'instance_id', 'lid', 'phone'))
    .onConflict((conflict) => conflict.columns(['instance_id', 'lid']).doUpdateSet({ phone: row.phone })),
)

/** What WhatsApp said when it was asked for a number: its JID, or null if it has none. */
export interface LookUp {
  jid: string | null
  at: number
}

export const isFresh = ({ jid, at }: LookUp): boolean => Date.now() - at < (jid ? FOUND_MS : NOT_FOUND_MS)

/** One identity per contact: the phone JID that WhatsApp knows them by, or their LID until that is learned. */
export class Identities {
  readonly #phones: Hot<string | undefined>
  readonly #lids: Hot<string[]>
  readonly #lookUps: Hot<LookUp | undefined>

  constructor(
    private readonly instanceId: string,
    store: Store,
    private readonly ownPhone: () => string | null,
  ) {
    this.#phones = store.hot(HOT_LIDS)
    this.#lids = store.hot(HOT_NUMBERS)
    this.#lookUps = store.hot(HOT_NUMBERS)
  }

  /** The account itself. Empty until a number has logged in. */
  get own(): string {
    const phone = this.ownPhone()
    return phone ? phoneJid(phone) : ''
  }

  /** For a JID from the wire. */
  async canonical(db: Db, jid: string): Promise<string> {
    return (isLid(jid) && (await this.#phoneOf(db, jid))) || jid
  }

  /** For a JID from a client, which may be a spelling of the number that an earlier look-up has corrected. */
  async known(db: Db, jid: string): Promise<string> {
    return phoneOf(jid) ? ((await this.lastLookUp(db, jid))?.jid ?? jid) : this.canonical(db, jid)
  }

  /** A contact's one identity, and the LIDs that are known to be theirs. */
  async aliases(db: Db, jid: string): Promise<string[]> {
    const phone = await this.canonical(db, jid)
    const lids = await this.#lids.load(db, phone, async () => {
      const rows = await db
        .selectFrom('lid_map')
        .select('lid')
        .where('instance_id', '=', this.instanceId)
        .where('phone', '=', phone)
        .execute()
      return rows.map(({ lid }) => lid)
    })
    return [phone, ...lids]
  }

  /** Ties a LID to a number, and tells whether that is news. */
  async tie(tx: Tx, { lid, phone }: { lid: string; phone: string }): Promise<boolean> {
    const { db } = tx
    const before = await this.#phoneOf(db, lid)
    if (before === phone) return false
    tx.issue(upsertTie, { instance_id: this.instanceId, lid, phone })
    this.#phones.set(db, lid, phone)
    this.#lids.forget(db, phone)
    if (before) this.#lids.forget(db, before)
    return true
  }

  lastLookUp(db: Db, asked: string): Promise<LookUp | undefined> {
    return this.#lookUps.load(db, asked, () =>
      db
        .selectFrom('number_lookups')
        .select(['jid', 'at'])
        .where('instance_id', '=', this.instanceId)
        .where('asked', '=', asked)
        .executeTakeFirst(),
    )
  }

  async storeLookUp({ db }: Tx, asked: string, answer: LookUp): Promise<void> {
    await db
      .insertInto('number_lookups')
      .values({ instance_id: this.instanceId, asked, ...answer })
      .onConflict((conflict) => conflict.columns(['instance_id', 'asked']).doUpdateSet(answer))
      .execute()
    this.#lookUps.set(db, asked, answer)
  }

  /** The tie between number and LID stays, since an opt-out needs both to go on leaving them alone. */
  async eraseChat(erasure: Erasure): Promise<void> {
    await erasure.hotRows(({ db }) => this.#lookUps.clear(db), ['number_lookups', 'asked'], ['number_lookups', 'jid'])
  }

  #phoneOf(db: Db, lid: string): Promise<string | undefined> {
    return this.#phones.load(db, lid, async () => {
      const [row] = (await selectPhone(db, { instance_id: this.instanceId, lid })).rows
      return row?.phone
    })
  }
}
