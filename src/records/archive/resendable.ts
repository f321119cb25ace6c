import { chatKind } from '../../platform/base/address.js'
import type { Db, Tx } from '../../platform/db/store.js'
import type { SentMessage } from '../../whatsapp/types.js'

/** Rows per statement, which keeps the bound values under every database's limit. */
const CHUNK = 200

export interface RetryRequest {
  id: string
  /** As the archive names it. */
  chat: string
  /** The addresses of the user who asks, unless that is the account itself. */
  asker?: string[]
}

/** Keeps who gets a story, as receipts that have got no further than `sent`. They go with the story or the contact. */
export async function noteAudience({ db }: Tx, message_seq: number, audience: string[]): Promise<void> {
  const rows = audience.map((recipient) => ({ message_seq, recipient, status: 'sent' as const, at: Date.now() }))
  for (let at = 0; at < rows.length; at += CHUNK) {
    await db
      .insertInto('message_receipts')
      .values(rows.slice(at, at + CHUNK))
      .onConflict((conflict) => conflict.doNothing())
      .execute()
  }
}

async function wasInAudience(db: Db, seq: number, jids: string[]): Promise<boolean> {
  const receipts = db.selectFrom('message_receipts').select('recipient').where('message_seq', '=', seq)
  return Boolean(await receipts.where('recipient', 'in', jids).executeTakeFirst())
}

/**
 * A message of the gateway's that a device may have again. One that is deleted may not, from the moment the deletion is
 * due, and neither may an edit that a later one has replaced.
 */
export async function readResendable(
  db: Db,
  instanceId: string,
  { id, chat, asker }: RetryRequest,
): Promise<SentMessage | undefined> {
  const inChat = db
    .selectFrom('messages')
    .where('instance_id', '=', instanceId)
    .where('chat', '=', chat)
    .where('direction', '=', 'outbound')
    .where('status', '<>', 'failed')
  const row = await inChat
    .select(['seq', 'type', 'text', 'raw', 'at', 'target_id', 'edited_at'])
    .where('id', '=', id)
    .where('origin', 'in', ['api', 'reply', 'system'])
    .executeTakeFirst()
  if (!row?.raw) return undefined
  if (asker && chatKind(chat) === 'status' && !(await wasInAudience(db, row.seq, asker))) return undefined

  if (row.type !== 'delete') {
    const later = await inChat
      .select(['type', 'status'])
      .where('target_id', '=', row.target_id ?? id)
      .where('seq', '>', row.seq)
      .where(({ not, exists, selectFrom }) =>
        not(
          exists(
            selectFrom('sends')
              .select('send_at')
              .whereRef('message_seq', '=', 'messages.seq')
              .where('send_at', '>', Date.now())
              .where('retry_at', '>', Date.now()),
          ),
        ),
      )
      .execute()
    const replaced = later.some(({ type, status }) => type === 'edit' && row.type === 'edit' && status !== 'queued')
    if (replaced || later.some(({ type }) => type === 'delete')) return undefined
  }
  return { raw: row.raw, at: row.at, editedText: row.edited_at ? row.text : undefined }
}
