import type { Insertable } from 'kysely'
import { notFound } from '../../platform/base/errors.js'
import { columns, prepared } from '../../platform/db/prepared.js'
import type { Tables } from '../../platform/db/schema.js'
import type { Db, Tx } from '../../platform/db/store.js'
import type { MessageDetails, MessageType } from '../../whatsapp/types.js'
import type { MessageRow } from './rows.js'
import { MESSAGE_COLUMNS, messagesById } from './rows.js'
import { termsOf } from './search/terms.js'

export type NewMessage = Omit<Insertable<Tables['messages']>, 'target_id' | 'waiting' | 'terms'>

/** Kinds that are about another message, and are shown as part of it. */
export const ANNOTATIONS: ReadonlySet<string> = new Set<MessageType>([
  'reaction',
  'edit',
  'delete',
  'vote',
  'event_answer',
  'pin',
  'keep',
  'part',
])

function complete(message: NewMessage): Insertable<Tables['messages']> {
  const details: MessageDetails = JSON.parse(message.details)
  const annotation = ANNOTATIONS.has(message.type)
  return {
    ...message,
    target_id: annotation ? (details.targetId ?? '').slice(0, 128) : null,
    waiting: annotation ? 1 : 0,
    terms: annotation ? null : termsOf(message.instance_id, message.chat, message.text, details),
  }
}

const insertOne = prepared((db, row: Insertable<Tables['messages']> & { seq: number }) =>
  db.insertInto('messages').values(columns(row, ...MESSAGE_COLUMNS, 'raw', 'terms')),
)

/** Gives the row as a read would, without waiting for the database. */
export async function insertMessage(tx: Tx, message: NewMessage): Promise<MessageRow> {
  const values = { starred: 0 as const, ...complete(message) }
  const stored = { ...values, seq: await tx.insert('messages', insertOne, values) }
  return Object.fromEntries(MESSAGE_COLUMNS.map((name) => [name, stored[name] ?? null])) as MessageRow
}

/** For up to a few hundred messages of the past. It looks for no copies and changes no chat; `PastMessages` does both. */
export async function insertMessages({ db }: Tx, messages: NewMessage[]): Promise<void> {
  if (messages.length) await db.insertInto('messages').values(messages.map(complete)).execute()
}

export async function starMessage({ db }: Tx, seq: number, starred: boolean): Promise<void> {
  await db
    .updateTable('messages')
    .set({ starred: starred ? 1 : 0 })
    .where('seq', '=', seq)
    .execute()
}

/** The message that a client means by an id: the account's own, should a sender have used the same. */
export async function findMessage(db: Db, instanceId: string, id: string): Promise<MessageRow> {
  const rows = await messagesById(db, instanceId, id)
  const row = rows.find(({ direction }) => direction === 'outbound') ?? rows[0]
  if (!row) throw notFound('Message')
  return row
}
