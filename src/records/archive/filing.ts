import { setImmediate as yieldTurn } from 'node:timers/promises'
import { sql } from 'kysely'
import { prepared } from '../../platform/db/prepared.js'
import type { Store, Tx } from '../../platform/db/store.js'
import type { MessageDetails } from '../../whatsapp/types.js'
import type { Erasure } from '../contacts/erasure.js'
import type { MediaLibrary } from '../media/library.js'
import type { Annotations } from './annotations.js'
import { forgetChats, mergeChats } from './chats.js'
import { removeAll } from './removal.js'
import type { MessageRow } from './rows.js'
import { BY_MEMBER } from './rows.js'
import { chatTerm } from './search/terms.js'

/** Most LIDs are learned from a group's list of members, and have nothing to move. */
const selectAnyFiled = prepared((db, { id, jid }: { id: string; jid: string }) => {
  const places = [
    sql`chats where instance_id = ${id} and jid = ${jid}`,
    sql`messages where instance_id = ${id} and chat = ${jid}`,
    sql`messages where instance_id = ${id} and sender = ${jid} and ${BY_MEMBER}`,
    sql`calls where instance_id = ${id} and chat = ${jid}`,
    sql`presences where instance_id = ${id} and jid = ${jid}`,
    sql`group_members where instance_id = ${id} and jid = ${jid}`,
    sql`label_links where instance_id = ${id} and chat = ${jid}`,
  ].map((place) => sql`exists (select 1 from ${place})`)
  return { compile: () => sql`select 1 where ${sql.join(places, sql` or `)}`.compile(db) }
})

/** The archive as a keeper of chats: it moves and erases all that it holds of a contact. */
export class Filing {
  constructor(
    private readonly instanceId: string,
    private readonly store: Store,
    private readonly media: MediaLibrary,
    private readonly annotations: Annotations,
  ) {}

  /** Gives the annotations that could be read only once the two chats were joined. */
  async moveChat(tx: Tx, from: string, to: string): Promise<MessageRow[]> {
    const { db } = tx
    const id = this.instanceId
    if (!(await selectAnyFiled(db, { id, jid: from })).rows.length) return []
    await mergeChats(tx, id, from, to)
    const { numUpdatedRows } = await db
      .updateTable('messages')
      .set((eb) => ({
        chat: to,
        sender: eb.case().when('sender', '=', from).then(to).else(eb.ref('sender')).end(),
        terms: sql`replace(terms, ${chatTerm(from)}, ${chatTerm(to)})`,
      }))
      .where('instance_id', '=', id)
      .where('chat', '=', from)
      .executeTakeFirstOrThrow()
    await db
      .updateTable('messages')
      .set({ sender: to })
      .where('instance_id', '=', id)
      .where('sender', '=', from)
      .where(BY_MEMBER)
      .execute()
    const moves = [
      sql`update calls set chat = ${to} where instance_id = ${id} and chat = ${from}`,
      sql`update presences set jid = ${to}, chat = case when chat = jid then ${to} else chat end
        where instance_id = ${id} and jid = ${from}`,
      sql`insert into group_members (instance_id, group_jid, jid, lid, role)
        select instance_id, group_jid, ${to}, lid, role from group_members where instance_id = ${id} and jid = ${from}
        on conflict do nothing`,
      sql`delete from group_members where instance_id = ${id} and jid = ${from}`,
      sql`insert into label_links (instance_id, chat, message_id, label_id)
        select instance_id, ${to}, message_id, label_id from label_links where instance_id = ${id} and chat = ${from}
        on conflict do nothing`,
      sql`delete from label_links where instance_id = ${id} and chat = ${from}`,
    ]
    for (const move of moves) await move.execute(db)
    return numUpdatedRows ? this.annotations.settleChat(tx, to) : []
  }

  async eraseChat(erasure: Erasure): Promise<void> {
    await this.#eraseTraces(erasure)
    const parts = { store: this.store, media: this.media }
    for (const jid of erasure.jids) {
      const inChat = await removeAll(parts, this.instanceId, (query) => query.where('chat', '=', jid))
      const elsewhere = await removeAll(parts, this.instanceId, (query) =>
        query.where('sender', '=', jid).where(BY_MEMBER),
      )
      erasure.erased.messages += inChat + elsewhere
    }
    await erasure.hotRows(
      forgetChats,
      ['chats', 'jid'],
      ['calls', 'chat'],
      ['calls', 'caller'],
      ['presences', 'jid'],
      ['label_links', 'chat'],
      ['group_members', 'jid'],
    )
  }

  /** In groups, their words also stand in the replies of others, and their receipts on the account's messages. */
  async #eraseTraces({ jids, written }: Erasure): Promise<void> {
    const { store } = this
    const ofInstance = store.db.selectFrom('messages').where('instance_id', '=', this.instanceId)
    for (const [chat, ids] of written) {
      const replies = await ofInstance
        .select(['seq', 'details', 'status'])
        .where('chat', '=', chat)
        .where('details', 'like', '%"quotedText"%')
        .execute()
      for (const { seq, details, status } of replies) {
        const { quotedText: _text, quotedProduct: _product, ...rest }: MessageDetails = JSON.parse(details)
        if (!ids.has(rest.quotedId ?? '')) continue
        const values = { details: JSON.stringify(rest), raw: status === 'queued' ? undefined : null }
        await store.write(({ db }) => db.updateTable('messages').set(values).where('seq', '=', seq).execute())
      }
      await yieldTurn()
    }
    const ours = sql<boolean>`exists (select 1 from messages where seq = message_seq and instance_id = ${this.instanceId})`
    await store.write(({ db }) =>
      db.deleteFrom('message_receipts').where('recipient', 'in', jids).where(ours).execute(),
    )
  }
}
