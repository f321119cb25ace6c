import type { Store, Tx } from '../../platform/db/store.js'
import type { MediaLibrary } from '../media/library.js'
import { ANSWERED, forgetChats } from './chats.js'
import type { MessageQuery, MessageRow } from './rows.js'
import { messagesOf } from './rows.js'
import { bulkThreshold, inBulk, purgeSearch } from './search/purge.js'

interface Parts {
  store: Store
  media: Pick<MediaLibrary, 'forget'>
}

/** Small enough that a message's commit never waits long behind one. */
const BATCH = 100

/** One file can be sent in several messages, and goes with the last of them. */
export async function releaseFiles(tx: Tx, media: Parts['media'], rows: MessageRow[]): Promise<void> {
  const files = rows.flatMap((row) => row.media_id ?? [])
  if (!files.length) return
  const shared = await tx.db.selectFrom('messages').select('media_id').where('media_id', 'in', files).execute()
  const mediaIds = files.filter((id) => !shared.some((row) => row.media_id === id))
  if (mediaIds.length) await media.forget(tx, { mediaIds })
}

async function removeMessages(tx: Tx, media: Parts['media'], rows: MessageRow[]): Promise<void> {
  const seqs = rows.map(({ seq }) => seq)
  if (seqs.length) await tx.db.deleteFrom('messages').where('seq', 'in', seqs).execute()
  await releaseFiles(tx, media, rows)
}

/** Removes all that `which` selects, a batch to a commit, and tells how many messages that was. */
export async function removeAll(
  parts: Parts,
  instanceId: string,
  which: (query: MessageQuery) => MessageQuery,
  stopped = (): boolean => false,
): Promise<number> {
  const { store, media } = parts
  const selected = which(messagesOf(store.db, instanceId))
  const threshold = await bulkThreshold(store)
  const bulk = threshold && (await selected.limit(1).offset(threshold).executeTakeFirst())
  let removed = 0
  while (!stopped()) {
    const rows = await selected.limit(BATCH).execute()
    if (!rows.length) break
    await store.write((tx) =>
      bulk ? inBulk(tx, () => removeMessages(tx, media, rows)) : removeMessages(tx, media, rows),
    )
    removed += rows.length
  }
  if (bulk) await purgeSearch(store, stopped)
  return removed
}

/** Empties a chat and takes it off the list. What is still to be sent stays, and so does what the gate knows. */
export async function deleteChatMessages(parts: Parts, instanceId: string, chat: string): Promise<number> {
  const now = Date.now()
  await parts.store.write(async (tx) => {
    const { db } = tx
    forgetChats(tx)
    await db
      .updateTable('chats')
      .set({ ...ANSWERED, last_message_at: null, archived: 0, pinned_at: null })
      .where((eb) => eb.and({ instance_id: instanceId, jid: chat }))
      .execute()
    await db
      .deleteFrom('label_links')
      .where((eb) => eb.and({ instance_id: instanceId, chat }))
      .execute()
  })
  return removeAll(parts, instanceId, (query) =>
    query.where('chat', '=', chat).where('at', '<=', now).where('status', '<>', 'queued'),
  )
}
