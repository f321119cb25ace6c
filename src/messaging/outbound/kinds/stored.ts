import { chatKind } from '../../../platform/base/address.js'
import { badRequest, Refusal } from '../../../platform/base/errors.js'
import { SECOND, within } from '../../../platform/base/time.js'
import type { MessageRow } from '../../../records/archive/rows.js'
import { messagesById, rawOf } from '../../../records/archive/rows.js'
import type { Copy, GroupInfo, MessageDetails, Target } from '../../../whatsapp/types.js'
import type { InChat, Scene } from './kind.js'

export const detailsOf = (row: MessageRow): MessageDetails => JSON.parse(row.details)

export async function findStored({ instanceId, db, chat }: InChat, id: string): Promise<MessageRow | undefined> {
  const row = (await messagesById(db, instanceId, id)).find((each) => each.chat === chat)
  if (row?.origin !== 'import') return row
  throw badRequest(
    'imported_message',
    `Message ${id} came from a chat export, and WhatsApp does not know it by that id`,
  )
}

const unusable = (row: MessageRow, why: string): Refusal =>
  new Refusal(409, 'message_unusable', `Message ${row.id} ${why}`)

/** A message that the chat shows, or will have shown when a send that is `queued` behind it goes. */
export async function requireStored(where: InChat, id: string, { queued = false } = {}): Promise<MessageRow> {
  const row = await findStored(where, id)
  if (!row) throw badRequest('unknown_message', `${id} is not a stored message of this chat`)
  if (row.target_id !== null) throw unusable(row, `is of type ${row.type}: name the message that it is about`)
  if (row.deleted_at) throw unusable(row, 'has been deleted')
  if (row.status === 'failed') throw unusable(row, 'was never sent')
  if (row.status === 'queued' && !queued && !(await rawOf(where.db, row.seq)))
    throw unusable(row, 'is still in the queue')
  return row
}

/** A view-once message is given as its words alone, since its bytes hold the key to the file. */
export async function copyOf(where: InChat, row: MessageRow): Promise<Copy> {
  return { text: row.text, raw: detailsOf(row).viewOnce ? undefined : await rawOf(where.db, row.seq) }
}

/** Names a stored message as the phones in its chat know it: groups, and some direct chats, go by LID. */
export async function targetOf({ instanceId, db, identities, chat, to }: Scene, row: MessageRow): Promise<Target> {
  const fromMe = row.direction === 'outbound'
  const sender = fromMe ? identities.own : row.sender
  if (chatKind(chat) !== 'group') return { id: row.id, fromMe, sender: fromMe ? sender : to }
  const known = await db
    .selectFrom('lid_map')
    .select('lid')
    .where('instance_id', '=', instanceId)
    .where('phone', '=', sender)
    .executeTakeFirst()
  return { id: row.id, fromMe, sender: known?.lid ?? sender }
}

/** The chat as a group, from the session's cache or WhatsApp. Undefined for other chats, and when there is no answer. */
export async function liveGroup({ link: { session }, chat }: InChat): Promise<GroupInfo | undefined> {
  if (!session || chatKind(chat) !== 'group') return undefined
  return within(5 * SECOND, session.group(chat)).catch(() => undefined)
}
