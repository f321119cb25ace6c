import { type Selectable, sql } from 'kysely'
import { columns, prepared } from '../../platform/db/prepared.js'
import type { MessageStatus, Tables } from '../../platform/db/schema.js'
import type { Db } from '../../platform/db/store.js'
import { MESSAGE_COLUMNS } from '../../records/archive/rows.js'

// The queries that every outgoing message passes through.

export type Row = Selectable<Tables['sends']>

interface Look {
  instanceId: string
  now: number
}

/** Twice the chats that the dispatcher serves at once, since those it has in hand are among them. */
const MAX_HEADS = 64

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
        'tries',
        'send_at',
        'retry_at',
        'expires_at',
      ),
    ),
)

export const selectSummary = prepared((db, { instanceId, now }: Look) =>
  db
    .selectFrom('sends')
    .select(({ fn }) => [
      fn.countAll().as('total'),
      fn.count('held_by').as('parked'),
      sql<number | null>`min(case when retry_at > ${now} then retry_at end)`.as('retry'),
      sql<number | null>`min(case when tries = 0 then expires_at end)`.as('expiry'),
    ])
    .where('instance_id', '=', instanceId),
)

/** The oldest message of each chat, if it is due; replies first. */
const heads = (db: Db, { instanceId, now }: Look) =>
  db
    .selectFrom('sends')
    .selectAll()
    .where('instance_id', '=', instanceId)
    .where('retry_at', '<=', now)
    .where(
      sql<boolean>`not exists (select 1 from sends ahead where ahead.instance_id = sends.instance_id and ahead.chat = sends.chat and (ahead.send_at, ahead.message_seq) < (sends.send_at, sends.message_seq))`,
    )
    .orderBy(sql`origin = 'api'`)
    .orderBy('send_at')
    .orderBy('message_seq')
    .limit(sql.lit(MAX_HEADS))

export const selectHeads = prepared(heads)

export const selectReplyHeads = prepared((db, look: Look) => heads(db, look).where('origin', '!=', 'api'))

const unpark = (db: Db, { instanceId, now }: Look) =>
  db
    .updateTable('sends')
    .set({ retry_at: now, held_by: null })
    .where('instance_id', '=', instanceId)
    .where('held_by', 'is not', null)

export const unparkAll = prepared(unpark)

export const unparkChat = prepared((db, look: Look & { chat: string }) =>
  unpark(db, look).where('chat', '=', look.chat),
)

export const countTry = prepared((db, { message_seq, tries }: Pick<Row, 'message_seq' | 'tries'>) =>
  db
    .updateTable('sends')
    .set({ tries: sql`tries + 1`, held_by: null })
    .where('message_seq', '=', message_seq)
    .where('tries', '=', tries),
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
