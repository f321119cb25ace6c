import { Refusal } from '../../platform/base/errors.js'
import type { Store } from '../../platform/db/store.js'
import { readChat } from '../../records/archive/chats.js'
import type { MessageRow } from '../../records/archive/rows.js'
import type { ChangeApplier } from '../inbound/changes.js'
import type { Asker } from './ask.js'
import type { ChatCommands } from './chats.js'
import type { Targets } from './targets.js'

const MOST_RECEIPTS = 200

interface ReadMarksNeeds {
  instanceId: string
  store: Store
  applier: ChangeApplier
  asker: Asker
  targets: Targets
  chatCommands: ChatCommands
}

/** Marks chats as read or unread. */
export class ReadMarks {
  constructor(private readonly needs: ReadMarksNeeds) {}

  /** Gives the number of messages that got a receipt. */
  async markRead(jid: string, ids: string[] | undefined, { keepUnread }: { keepUnread: boolean }): Promise<number> {
    const { instanceId, store, applier, asker, targets, chatCommands } = this.needs
    const readCount = async (): Promise<number> => (await readChat(store.db, instanceId, jid))?.unread ?? 0
    const count = await readCount()
    const unread = await this.#received(jid)
      .orderBy('at', 'desc')
      .orderBy('seq', 'desc')
      .limit(Math.min(count, MOST_RECEIPTS))
      .execute()
    const rows = ids ? await this.#named(jid, ids) : unread
    const refs = await Promise.all(rows.map((row) => targets.refOf(row)))
    await asker.ask(({ actions }) => actions.chats.sendReadReceipts(refs))
    if (keepUnread) return rows.length
    // As on a phone, reading a message reads all before it.
    const newestRead = ids ? unread.findIndex(({ id }) => ids.includes(id)) : 0
    if (newestRead >= 0) {
      const arrivedSince = Math.max((await readCount()) - count, 0)
      await applier.record({ type: 'chat', chat: { jid, unread: newestRead + arrivedSince } })
    }
    // Receipts clear the phone's count. Only its unread mark takes a change of its own, and so the phone's key.
    if (!ids && (await readChat(store.db, instanceId, jid))?.marked_unread) {
      await chatCommands.change(jid, (chats, chat) => chats.mark(chat, 'read'), { markedUnread: false })
    }
    return rows.length
  }

  markUnread(jid: string): Promise<void> {
    return this.needs.chatCommands.change(jid, (chats, chat) => chats.mark(chat, 'unread'), { markedUnread: true })
  }

  #received(jid: string) {
    return this.needs.targets.sharedMessages(jid).where('direction', '=', 'inbound')
  }

  async #named(jid: string, ids: string[]): Promise<MessageRow[]> {
    const rows = await this.#received(jid).where('id', 'in', ids).execute()
    const missing = ids.find((id) => !rows.some((row) => row.id === id))
    if (missing === undefined) return rows
    throw new Refusal(404, 'message_not_found', `No message ${missing} was received in ${jid}`, 'Nothing was marked.')
  }
}
