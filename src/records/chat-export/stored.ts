import { createHash } from 'node:crypto'
import { setImmediate as breathe } from 'node:timers/promises'
import type { Db } from '../../platform/db/store.js'
import type { MessageRow } from '../archive/rows.js'
import { inOrder, MEDIA_KINDS, messagesOf } from '../archive/rows.js'
import { unmarked } from './body.js'

/** Little enough of an archived message to hold a whole chat in memory. */
export interface StoredMessage extends Pick<MessageRow, 'id' | 'at' | 'origin' | 'direction' | 'sender'> {
  author: string
  content: string
  /** An export may word it otherwise: it was edited or deleted, mentions someone, or is a poll or the like. */
  reworded: boolean
  hasFile: boolean
}

const PAGE = 500

/** Every file counts as the same, since an export without media leaves out names, kinds and often captions. */
export const FILE = 'file'

export function contentOf(text: string): string {
  const words = unmarked(text).normalize('NFC').replace(/\s+/g, ' ')
  return createHash('sha256').update(words).digest().toString('base64', 0, 12)
}

/** A number on the wire, which an export turns into a name. */
const MENTION = /@\d{7}/

function shrink(row: MessageRow): StoredMessage {
  const { id, at, origin, direction, sender, type } = row
  const isFile = type === 'placeholder' || MEDIA_KINDS.some((kind) => kind === type)
  const content = isFile ? FILE : contentOf(row.text)
  const reworded = Boolean(row.edited_at || row.deleted_at) || (!isFile && (type !== 'text' || MENTION.test(row.text)))
  const hasFile = Boolean(row.media_id || row.deleted_at)
  return { id, at, origin, direction, sender, author: row.sender_name ?? '', content, reworded, hasFile }
}

/** What the archive has of a chat between two times, oldest first, less what no export would show. */
export async function readStored(
  db: Db,
  instanceId: string,
  chat: string,
  span: { from: number; to: number },
): Promise<StoredMessage[]> {
  const stored: StoredMessage[] = []
  for (let after: number[] | undefined; ; await breathe()) {
    const query = messagesOf(db, instanceId).where('chat', '=', chat)
    const rows = await inOrder(query, { ...span, order: 'asc', after })
      .limit(PAGE)
      .execute()
    for (const row of rows) {
      const unsent = row.status === 'queued' || row.status === 'failed'
      if (row.target_id === null && row.type !== 'album' && !unsent) stored.push(shrink(row))
    }
    const last = rows[PAGE - 1]
    if (!last) return stored
    after = [last.at, last.seq]
  }
}
