import { LRUCache } from 'lru-cache'
import { isLid, phoneJid, phoneOf } from '../../platform/base/address.js'
import { DAY, MINUTE } from '../../platform/base/time.js'
import type { Db, Tx } from '../../platform/db/store.js'
import type { Erasure } from './erasure.js'

export const FOUND_MS = 30 * DAY
/** Short, since the contact may be installing WhatsApp right now. */
const NOT_FOUND_MS = 10 * MINUTE

/** What WhatsApp said when it was asked for a number: its JID, or null if it has none. */
export interface LookUp {
  jid: string | null
  at: number
}

export const isFresh = ({ jid, at }: LookUp): boolean => Date.now() - at < (jid ? FOUND_MS : NOT_FOUND_MS)

/** One identity per contact: the phone JID that WhatsApp knows them by, or their LID until that is learned. */
export class Identities {
  readonly #phones = new LRUCache<string, string>({ maxSize: 500, sizeCalculation: () => 1 })

  constructor(
    private readonly instanceId: string,
    private readonly ownPhone: () => string | null,
  ) {}

  /** The account itself. Empty until a number has logged in. */
  get own(): string {
    const phone = this.ownPhone()
    return phone ? phoneJid(phone) : ''
  }

  /** For a JID from the wire. */
  async canonical(db: Db, jid: string): Promise<string> {
    if (!isLid(jid)) return jid
    const cached = this.#phones.get(jid)
    if (cached) return cached
    const row = await this.#mapping(db, jid)
    if (row) this.#phones.set(jid, row.phone)
    return row?.phone ?? jid
  }

  /** For a JID from a client, which may be a spelling of the number that an earlier look-up has corrected. */
  async known(db: Db, jid: string): Promise<string> {
    return phoneOf(jid) ? ((await this.lastLookUp(db, jid))?.jid ?? jid) : this.canonical(db, jid)
  }

  /** A contact's one identity, and the LIDs that are known to be theirs. */
  async aliases(db: Db, jid: string): Promise<string[]> {
    const phone = await this.canonical(db, jid)
    const rows = await db
      .selectFrom('lid_map')
      .select('lid')
      .where('instance_id', '=', this.instanceId)
      .where('phone', '=', phone)
      .execute()
    return [phone, ...rows.map(({ lid }) => lid)]
  }

  /** Ties a LID to a number, and tells whether that is news. */
  async tie({ db }: Tx, { lid, phone }: { lid: string; phone: string }): Promise<boolean> {
    if ((await this.#mapping(db, lid))?.phone === phone) return false
    await db
      .insertInto('lid_map')
      .values({ instance_id: this.instanceId, lid, phone })
      .onConflict((conflict) => conflict.columns(['instance_id', 'lid']).doUpdateSet({ phone }))
      .execute()
    this.#phones.delete(lid)
    return true
  }

  lastLookUp(db: Db, asked: string): Promise<LookUp | undefined> {
    return db
      .selectFrom('number_lookups')
      .select(['jid', 'at'])
      .where('instance_id', '=', this.instanceId)
      .where('asked', '=', asked)
      .executeTakeFirst()
  }

  async storeLookUp({ db }: Tx, asked: string, answer: LookUp): Promise<void> {
    await db
      .insertInto('number_lookups')
      .values({ instance_id: this.instanceId, asked, ...answer })
      .onConflict((conflict) => conflict.columns(['instance_id', 'asked']).doUpdateSet(answer))
      .execute()
  }

  /** The tie between number and LID stays, since an opt-out needs both to go on leaving them alone. */
  async eraseChat(erasure: Erasure): Promise<void> {
    await erasure.rows(['number_lookups', 'asked'], ['number_lookups', 'jid'])
  }

  #mapping(db: Db, lid: string): Promise<{ phone: string } | undefined> {
    return db
      .selectFrom('lid_map')
      .select('phone')
      .where('instance_id', '=', this.instanceId)
      .where('lid', '=', lid)
      .executeTakeFirst()
  }
}
