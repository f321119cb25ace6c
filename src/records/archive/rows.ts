import type { Selectable, SelectQueryBuilder } from 'kysely'
import { sql } from 'kysely'
import { onlyRow, prepared } from '../../platform/db/prepared.js'
import type { Tables } from '../../platform/db/schema.js'
import type { Db } from '../../platform/db/store.js'
import type { MediaKind } from '../../whatsapp/types.js'

export type MessageRow = Omit<Selectable<Tables['messages']>, 'raw' | 'terms'>

export type MessageQuery = SelectQueryBuilder<Tables, 'messages', MessageRow>

/** A stretch of time, both ends included, and the way to walk it. */
export interface Span {
  from: number
  to: number
  order: 'asc' | 'desc'
  /** The time and `seq` of the last message of the page before. */
  after?: number[]
}

export const STORIES = 'status@broadcast'

export const MEDIA_KINDS: MediaKind[] = ['image', 'video', 'audio', 'document', 'sticker']

// Written out, since a partial index is used only when the query spells its condition.
export const NOT_TEXT = sql<boolean>`type <> 'text'`
export const STARRED = sql<boolean>`starred <> 0`
/** Written by someone else in a group, a channel or a story. */
export const BY_MEMBER = sql<boolean>`direction = 'inbound' and sender <> chat`

/** Every column but the search terms and the WhatsApp message itself, which few readers need. */
export const MESSAGE_COLUMNS = [
  'seq',
  'instance_id',
  'id',
  'chat',
  'sender',
  'sender_name',
  'direction',
  'origin',
  'type',
  'text',
  'details',
  'media_id',
  'status',
  'error',
  'at',
  'target_id',
  'waiting',
  'starred',
  'edited_at',
  'deleted_at',
  'topics',
  'sent_by',
] as const

export const messagesOf = (db: Db, instanceId: string) =>
  db.selectFrom('messages').select(MESSAGE_COLUMNS).where('instance_id', '=', instanceId)

const selectById = prepared((db, { instanceId, id }: { instanceId: string; id: string }) =>
  messagesOf(db, instanceId).where('id', '=', id),
)

/** Senders choose ids, so one id can name several messages. */
export const messagesById = async (db: Db, instanceId: string, id: string): Promise<MessageRow[]> =>
  (await selectById(db, { instanceId, id })).rows

const selectTraces = prepared((db, { instanceId, id }: { instanceId: string; id: string }) => {
  const any = (column: 'id' | 'target_id') =>
    db
      .selectFrom('messages')
      .select('seq')
      .where('instance_id', '=', instanceId)
      .where(column, '=', id)
      .limit(sql.lit(1))
  return db.selectNoFrom([any('id').as('named'), any('target_id').as('about')])
})

/** Whether any message has this id, and whether any is about it. One question clears nearly every new message of both. */
export async function tracesOf(db: Db, instanceId: string, id: string): Promise<{ used: boolean; annotated: boolean }> {
  const { named, about } = onlyRow(await selectTraces(db, { instanceId, id }))
  return { used: named !== null, annotated: about !== null }
}

export async function rawOf(db: Db, seq: number): Promise<Buffer | undefined> {
  return (await db.selectFrom('messages').select('raw').where('seq', '=', seq).executeTakeFirst())?.raw ?? undefined
}

export function inOrder(query: MessageQuery, { from, to, order, after }: Span): MessageQuery {
  // The cursor also narrows the span, since a database seeks by one bound on each side and filters by any other.
  const [at] = after ?? []
  const low = order === 'asc' ? Math.max(from, at ?? from) : from
  const high = order === 'desc' ? Math.min(to, at ?? to) : to
  const ordered = query.where('at', '>=', low).where('at', '<=', high).orderBy('at', order).orderBy('seq', order)
  if (!after) return ordered
  return ordered.where(sql<boolean>`(at, seq) ${sql.raw(order === 'asc' ? '>' : '<')} (${sql.join(after)})`)
}
