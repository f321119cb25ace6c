import { LRUCache } from 'lru-cache'
import type { Core } from '../../fleet/core.js'
import type { Instance } from '../../fleet/instance/instance.js'
import { isLid, phoneOf } from '../../platform/base/address.js'
import { badRequest, messageOf, Refusal } from '../../platform/base/errors.js'
import { DAY, MINUTE } from '../../platform/base/time.js'
import type { Db, Tx } from '../../platform/db/store.js'
import { refile } from '../archive/refile.js'

export const FOUND_MS = 30 * DAY
/** Short, since the contact may be installing WhatsApp right now. */
export const NOT_FOUND_MS = 10 * MINUTE

/** One identity per contact: the phone JID that WhatsApp knows them by, or their LID until that is learned. */
export class Identities {
  readonly #phones = new LRUCache<string, string>({ maxSize: 500, sizeCalculation: () => 1 })
  readonly #lookUps = new Map<string, Promise<string | null>>()

  constructor(
    private readonly instance: Instance,
    private readonly core: Core,
  ) {}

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
    return phoneOf(jid) ? ((await this.#lastLookUp(db, jid))?.jid ?? jid) : this.canonical(db, jid)
  }

  /** A contact's one identity, and the LIDs that are known to be theirs. */
  async aliases(db: Db, jid: string): Promise<string[]> {
    const phone = await this.canonical(db, jid)
    const rows = await db
      .selectFrom('lid_map')
      .select('lid')
      .where('instance_id', '=', this.instance.id)
      .where('phone', '=', phone)
      .execute()
    return [phone, ...rows.map(({ lid }) => lid)]
  }

  /** The JID that WhatsApp names for a number. Asks once: look-ups count against an account like cold messages. */
  async verify(jid: string): Promise<string> {
    const phone = phoneOf(jid)
    if (!phone) return jid
    const asking = this.#lookUps.get(jid) ?? this.#lookUp(jid, phone).finally(() => this.#lookUps.delete(jid))
    this.#lookUps.set(jid, asking)
    const found = await asking
    if (found) return found
    throw badRequest('not_on_whatsapp', `${phone} is not on WhatsApp`, 'Check the number and its country code.')
  }

  async learn(tx: Tx, { lid, phone }: { lid: string; phone: string }): Promise<void> {
    const before = await this.#mapping(tx.db, lid)
    if (before?.phone === phone) return
    await tx.db
      .insertInto('lid_map')
      .values({ instance_id: this.instance.id, lid, phone })
      .onConflict((conflict) => conflict.columns(['instance_id', 'lid']).doUpdateSet({ phone }))
      .execute()
    this.#phones.delete(lid)
    await this.move(tx, lid, phone)
  }

  /** Files everything that is kept under one JID under another. */
  async move(tx: Tx, from: string, to: string): Promise<void> {
    const { id } = this.instance
    await refile(tx, this.instance, this.core, from, to)
    if (await this.instance.handoff.isActive(tx.db, to)) {
      await tx.db.deleteFrom('handoffs').where('instance_id', '=', id).where('chat', '=', from).execute()
    }
    for (const table of ['sends', 'handoffs'] as const) {
      await tx.db.updateTable(table).set({ chat: to }).where('instance_id', '=', id).where('chat', '=', from).execute()
    }
    await this.instance.outbox.moveChat(tx, from, to)
    await this.instance.guard.moveChat(tx, from, to)
  }

  #mapping(db: Db, lid: string): Promise<{ phone: string } | undefined> {
    return db
      .selectFrom('lid_map')
      .select('phone')
      .where('instance_id', '=', this.instance.id)
      .where('lid', '=', lid)
      .executeTakeFirst()
  }

  #lastLookUp(db: Db, asked: string): Promise<{ jid: string | null; at: number } | undefined> {
    return db
      .selectFrom('number_lookups')
      .select(['jid', 'at'])
      .where('instance_id', '=', this.instance.id)
      .where('asked', '=', asked)
      .executeTakeFirst()
  }

  async #lookUp(asked: string, phone: string): Promise<string | null> {
    const { instance, core } = this
    const last = await this.#lastLookUp(core.store.db, asked)
    if (last && Date.now() - last.at < (last.jid ? FOUND_MS : NOT_FOUND_MS)) return last.jid
    if (instance.guard.timelocked) return last?.jid ?? asked
    const jid = await instance.link
      .requireSession()
      .account.lookUp(phone)
      .catch((error: unknown) => {
        throw new Refusal(
          503,
          'whatsapp_unavailable',
          `${phone} could not be looked up: ${messageOf(error)}`,
          'Nothing was sent. Try again.',
        )
      })
    const answer = { jid, at: Date.now() }
    await core.store.write(async (tx) => {
      await tx.db
        .insertInto('number_lookups')
        .values({ instance_id: instance.id, asked, ...answer })
        .onConflict((conflict) => conflict.columns(['instance_id', 'asked']).doUpdateSet(answer))
        .execute()
      if (jid && jid !== asked) await this.move(tx, asked, jid)
    })
    return jid
  }
}
