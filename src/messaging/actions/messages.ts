import { removeAll } from '../../records/archive/removal.js'
import { type Actor, ask } from './ask.js'
import { findMessage, record } from './targets.js'

export async function starMessage(actor: Actor, messageId: string, starred: boolean): Promise<void> {
  const { row, ref } = await findMessage(actor, messageId)
  await ask(actor, ({ actions }) => actions.chats.star(ref, starred))
  await record(actor, { type: 'star', chat: row.chat, id: row.id, fromMe: ref.fromMe, starred })
}

/** Its reactions and edits go with it, since an edit holds the text too. */
export async function deleteForMe(actor: Actor, messageId: string): Promise<void> {
  const { row, ref } = await findMessage(actor, messageId)
  await ask(actor, ({ actions }) => actions.chats.deleteForMe(ref))
  await removeAll(actor.core, actor.instance.id, (query) =>
    query
      .where('chat', '=', row.chat)
      .where('status', '<>', 'queued')
      .where((eb) => eb.or([eb('seq', '=', row.seq), eb('target_id', '=', row.id)])),
  )
}
