import { Refusal } from '../../platform/base/errors.js'
import { readChat } from '../../records/archive/chats.js'
import type { MessageRow } from '../../records/archive/view.js'
import { type Actor, ask } from './ask.js'
import { changeChat } from './chats.js'
import { record, refOf, sharedMessages } from './targets.js'

const MOST_RECEIPTS = 200

const received = (actor: Actor, jid: string) => sharedMessages(actor, jid).where('direction', '=', 'inbound')

async function named(actor: Actor, jid: string, ids: string[]): Promise<MessageRow[]> {
  const rows = await received(actor, jid).where('id', 'in', ids).execute()
  const missing = ids.find((id) => !rows.some((row) => row.id === id))
  if (missing === undefined) return rows
  throw new Refusal(404, 'message_not_found', `No message ${missing} was received in ${jid}`, 'Nothing was marked.')
}

/** Gives the number of messages that got a receipt. */
export async function markRead(actor: Actor, jid: string, ids?: string[]): Promise<number> {
  const { instance, core } = actor
  const readCount = async (): Promise<number> => (await readChat(core.store.db, instance.id, jid))?.unread ?? 0
  const count = await readCount()
  const unread = await received(actor, jid)
    .orderBy('at', 'desc')
    .orderBy('seq', 'desc')
    .limit(Math.min(count, MOST_RECEIPTS))
    .execute()
  const rows = ids ? await named(actor, jid, ids) : unread
  const refs = await Promise.all(rows.map((row) => refOf(actor, row)))
  await ask(actor, ({ actions }) => actions.chats.sendReadReceipts(refs))
  // As on a phone, reading a message reads all before it.
  const newestRead = ids ? unread.findIndex(({ id }) => ids.includes(id)) : 0
  if (newestRead >= 0) {
    const arrivedSince = Math.max((await readCount()) - count, 0)
    await record(actor, { type: 'chat', chat: { jid, unread: newestRead + arrivedSince } })
  }
  // Receipts clear the phone's count. Only its unread mark takes a change of its own, and so the phone's key.
  if (!ids && (await readChat(core.store.db, instance.id, jid))?.marked_unread) {
    await changeChat(actor, jid, (chats, chat) => chats.mark(chat, 'read'), { markedUnread: false })
  }
  return rows.length
}

export const markUnread = (actor: Actor, jid: string): Promise<void> =>
  changeChat(actor, jid, (chats, chat) => chats.mark(chat, 'unread'), { markedUnread: true })
