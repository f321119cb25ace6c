import { sql } from 'kysely'
import type { Core } from '../../fleet/core.js'
import type { Instance } from '../../fleet/instance/instance.js'
import type { Tx } from '../../platform/db/store.js'
import { settleChat } from './annotations.js'
import { mergeChats } from './chats.js'
import { BY_MEMBER } from './rows.js'
import { chatTerm } from './search/terms.js'

/** Files what the archive holds under one of a contact's JIDs under another. */
export async function refile(tx: Tx, instance: Instance, core: Core, from: string, to: string): Promise<void> {
  const { db } = tx
  const { id } = instance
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
  if (numUpdatedRows) await settleChat(tx, instance, core, to)
}
