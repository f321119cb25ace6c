import type { Announcer } from '../../delivery/events/announcer.js'
import { inSlices } from '../../platform/base/slices.js'
import type { Tx } from '../../platform/db/store.js'
import { updateChat } from '../../records/archive/chats.js'
import type { NewMessage } from '../../records/archive/messages.js'
import type { PastMessages } from '../../records/archive/past.js'
import { PAST_BATCH } from '../../records/archive/past.js'
import type { Identities } from '../../records/contacts/identities.js'
import type { Change, PastMessage } from '../../whatsapp/types.js'
import { chatColumns } from './changes.js'
import { rowOf } from './row.js'

interface HistoryChunksNeeds {
  instanceId: string
  signal: AbortSignal
  identities: Identities
  past: PastMessages
  announcer: Announcer
}

/** Takes the phone's history into the archive. */
export class HistoryChunks {
  constructor(private readonly needs: HistoryChunksNeeds) {}

  /** Stores one chunk of the phone's history, a batch to a commit, and reports the chunk as a whole. */
  async store(
    { chats, messages, onDemand, onStored }: Extract<Change, { type: 'history' }>,
    write: <T>(work: (tx: Tx) => Promise<T>) => Promise<T | undefined>,
  ): Promise<void> {
    const { instanceId, signal, identities, past, announcer } = this.needs
    for await (const batch of inSlices(chats, PAST_BATCH)) {
      await write(async (tx) => {
        for (const chat of batch) {
          const jid = await identities.canonical(tx.db, chat.jid)
          await updateChat(tx, instanceId, jid, { ...chatColumns(chat), jid })
        }
      })
    }
    let added = 0
    for await (const batch of inSlices(messages, PAST_BATCH)) {
      added += (await write(async (tx) => past.store(tx, await this.#pastRows(tx, batch)))) ?? 0
    }
    if (added || onDemand) await write((tx) => announcer.emit(tx, 'history.synced', { added, onDemand }))
    // A write is given up only when the instance stops.
    if (!signal.aborted) onStored()
  }

  async #pastRows({ db }: Tx, messages: PastMessage[]): Promise<NewMessage[]> {
    const rows: NewMessage[] = []
    for (const message of messages) {
      const row = await rowOf(db, this.needs.instanceId, this.needs.identities, message)
      const status = (message.fromMe && message.status) || row.status
      if (row.chat) rows.push({ ...row, status, starred: message.starred ? 1 : 0 })
    }
    return rows
  }
}
