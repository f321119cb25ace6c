import { type Selectable, sql } from 'kysely'
import { condition } from '../../platform/db/condition.js'
import { columns, prepared } from '../../platform/db/prepared.js'
import type { MessageStatus, Tables } from '../../platform/db/schema.js'
import { MESSAGE_COLUMNS, type MessageRow } from '../../records/archive/rows.js'

// The queries that every outgoing message passes through.

export type Row = Selectable<Tables['sends']>

/** Whether the contact of a send has written since then, and has had nothing from the account after it. */
const isOwed = (since: number) =>
  sql<
    number | null
  >`(select 1 from chats where chats.instance_id = sends.instance_id and chats.jid = sends.chat and chats.unanswered = 0 and chats.last_inbound_at > ${since})`.as(
    'owed',
  )

export const insertSend = prepared((db, row: Omit<Row, 'held_by'>) =>
  db
    .insertInto('sends')
    .values(
      columns(
        row,
        'message_seq',
        'instance_id',
        'id',
        'chat',
        'origin',
        'request',
        'urgent',
        'tries',
        'send_at',
        'retry_at',
        'expires_at',
      ),
    ),
)

/** All that the queue's index holds. */
export const selectIndex = prepared((db, { instanceId, wroteSince }: { instanceId: string; wroteSince: number }) =>
  db
    .selectFrom('sends')
    .select(['message_seq', 'id', 'chat', 'origin', 'urgent', 'tries', 'send_at', 'retry_at', 'expires_at', 'held_by'])
    .select(isOwed(wroteSince))
    .where('instance_id', '=', instanceId)
    .orderBy('send_at')
    .orderBy('message_seq'),
)

export const selectSend = prepared((db, { seq }: { seq: number }) =>
  db.selectFrom('sends').selectAll().where('message_seq', '=', seq),
)

/** The chats that have something queued. */
export const selectContacts = prepared((db, { instanceId }: { instanceId: string }) =>
  db
    .selectFrom('chats')
    .select(['jid', 'last_inbound_at', 'unanswered'])
    .where('instance_id', '=', instanceId)
    .where('jid', 'in', db.selectFrom('sends').select('chat').where('instance_id', '=', instanceId)),
)

export const countTry = prepared((db, { seq }: { seq: number }) =>
  db.updateTable('sends').set({ tries: sql`tries + 1`, held_by: null }).where('message_seq', '=', seq),
)

export const requireTries = condition((db, { seq, tries }: { seq: number; tries: number }) => {
  const same = db.selectFrom('sends').select('tries').where('message_seq', '=', seq).where('tries', '=', tries)
  return sql`exists ${same}`
})

/** The condition that a stored message still has the given values in these columns. */
const unchanged = <Name extends keyof MessageRow>(...names: Name[]) =>
  condition((_db, row: Pick<MessageRow, 'seq' | Name>) => {
    const same = names.map((name) => sql`${sql.ref(name)} is not distinct from ${row[name]}`)
    return sql`exists (select 1 from messages where seq = ${row.seq} and ${sql.join(same, sql` and `)})`
  })

export const requireSameStatus = unchanged('id', 'chat', 'status')

export const requireSameMessage = unchanged(
  'id',
  'chat',
  'status',
  'sender',
  'text',
  'details',
  'media_id',
  'at',
  'starred',
  'edited_at',
  'deleted_at',
  'topics',
)

export const storeBytes = prepared(
  (db, { seq, raw, at, sender }: { seq: number; raw: Buffer; at: number; sender: string }) =>
    db.updateTable('messages').set({ raw, at, sender }).where('seq', '=', seq),
)

export const deleteSend = prepared((db, { seq }: { seq: number }) =>
  db.deleteFrom('sends').where('message_seq', '=', seq).returning('tries'),
)

export const storeOutcome = prepared(
  (db, { seq, status, error }: { seq: number; status: MessageStatus; error: string | null }) =>
    db.updateTable('messages').set({ status, error }).where('seq', '=', seq).returning(MESSAGE_COLUMNS),
)

export const storeStatus = prepared((db, { seq, status }: { seq: number; status: MessageStatus }) =>
  db.updateTable('messages').set({ status }).where('seq', '=', seq),
)

const receiptQuery = (status: MessageStatus, earlier: MessageStatus[]) =>
  prepared((db, { seq, recipient, at }: { seq: number; recipient: string; at: number }) => {
    const reached = { status, at, [`${status}_at`]: at }
    return db
      .insertInto('message_receipts')
      .values({ message_seq: seq, recipient, ...reached })
      .onConflict((conflict) =>
        conflict
          .columns(['message_seq', 'recipient'])
          .doUpdateSet(reached)
          .where('message_receipts.status', 'in', earlier),
      )
      .returning('status')
  })

/** Each gives a row only if it moved the recipient's status forward. */
export const storeReceipt = {
  delivered: receiptQuery('delivered', ['queued', 'sent']),
  read: receiptQuery('read', ['queued', 'sent', 'delivered']),
  played: receiptQuery('played', ['queued', 'sent', 'delivered', 'read']),
}
