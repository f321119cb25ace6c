import type { Core } from '../../fleet/core.js'
import type { Instance } from '../../fleet/instance/instance.js'
import type { Tx } from '../../platform/db/store.js'
import { updateChat } from '../../records/archive/chats.js'
import type { NewMessage } from '../../records/archive/messages.js'
import { PAST_BATCH, storePast } from '../../records/archive/past.js'
import type { Change, PastMessage } from '../../whatsapp/types.js'
import { chatColumns } from './changes.js'
import { rowOf } from './row.js'

function* batches<T>(items: Iterable<T>): Generator<T[]> {
  let batch: T[] = []
  for (const item of items) {
    if (batch.push(item) < PAST_BATCH) continue
    yield batch
    batch = []
  }
  if (batch.length) yield batch
}

async function pastRows({ db }: Tx, instance: Instance, messages: PastMessage[]): Promise<NewMessage[]> {
  const rows: NewMessage[] = []
  for (const message of messages) {
    const row = await rowOf(db, instance, message)
    const status = (message.fromMe && message.status) || row.status
    if (row.chat) rows.push({ ...row, status, starred: message.starred ? 1 : 0 })
  }
  return rows
}

/** Stores one chunk of the phone's history, a batch to a commit, and reports the chunk as a whole. */
export async function storeHistory(
  instance: Instance,
  core: Core,
  { chats, messages, onDemand, onStored }: Extract<Change, { type: 'history' }>,
  write: <T>(work: (tx: Tx) => Promise<T>) => Promise<T | undefined>,
): Promise<void> {
  for (const batch of batches(chats)) {
    await write(async (tx) => {
      for (const chat of batch) {
        const jid = await instance.identities.canonical(tx.db, chat.jid)
        await updateChat(tx, instance.id, jid, { ...chatColumns(chat), jid })
      }
    })
  }
  let added = 0
  for (const batch of batches(messages)) {
    added += (await write(async (tx) => storePast(tx, instance, core, await pastRows(tx, instance, batch)))) ?? 0
  }
  if (added || onDemand) await write((tx) => instance.announcer.emit(tx, 'history.synced', { added, onDemand }))
  // A write is given up only when the instance stops.
  if (!instance.signal.aborted) onStored()
}
