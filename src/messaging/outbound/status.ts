import type { Core } from '../../fleet/core.js'
import type { Instance } from '../../fleet/instance/instance.js'
import { chatKind, isLid, shown } from '../../platform/base/address.js'
import { onlyRow } from '../../platform/db/prepared.js'
import type { MessageStatus } from '../../platform/db/schema.js'
import type { Tx } from '../../platform/db/store.js'
import { messagesById } from '../../records/archive/messages.js'
import { archiveSent } from '../../records/archive/sent.js'
import { type MessageError, type MessageRow, messageView } from '../../records/archive/view.js'
import type { Receipt } from '../../whatsapp/types.js'
import { deleteSend, storeOutcome, storeReceipt, storeStatus } from './queries.js'

/** A status only ever moves to the right. `failed` is an end of its own, reached from `queued` alone. */
const PROGRESS: MessageStatus[] = ['queued', 'sent', 'delivered', 'read', 'played']

const isAfter = (status: MessageStatus, other: MessageStatus): boolean =>
  PROGRESS.indexOf(status) > PROGRESS.indexOf(other)

function report(
  tx: Tx,
  instance: Instance,
  core: Core,
  { id, chat }: MessageRow,
  change: { status: MessageStatus; recipient?: string; error?: MessageError },
): Promise<void> {
  const { status, recipient, error } = change
  const data = {
    messageId: id,
    chatJid: chat,
    status,
    recipient: recipient ? shown(recipient) : null,
    error: error ?? null,
  }
  return instance.announcer.emit(tx, 'message.status', data, chat)
}

/** Takes a message out of the queue. Undefined when a receipt, a cancellation or an ack already has. */
async function finish(
  { db }: Tx,
  seq: number,
  status: 'sent' | 'failed',
  error?: MessageError,
): Promise<{ row: MessageRow; tries: number } | undefined> {
  const [send] = (await deleteSend(db, { seq })).rows
  if (!send) return undefined
  const row = onlyRow(await storeOutcome(db, { seq, status, error: error ? JSON.stringify(error) : null }))
  return { row, tries: send.tries }
}

export async function markSent(tx: Tx, instance: Instance, core: Core, seq: number): Promise<void> {
  const { row } = (await finish(tx, seq, 'sent')) ?? {}
  if (!row) return
  await archiveSent(tx, instance, core, row)
  await instance.announcer.emit(tx, 'message.sent', await messageView(tx.db, instance, core, row), row.chat)
  await report(tx, instance, core, row, { status: 'sent' })
  tx.afterCommit(() => {
    core.metrics.message('outbound')
    instance.activity.add('success', `Sent ${row.type} to ${shown(row.chat)}`)
  })
}

export async function markFailed(
  tx: Tx,
  instance: Instance,
  core: Core,
  seq: number,
  error: MessageError,
): Promise<void> {
  const { row, tries } = (await finish(tx, seq, 'failed', error)) ?? {}
  if (!row) return
  if (tries) await core.usage.refund(tx, instance.owner, row.at)
  await report(tx, instance, core, row, { status: 'failed', error })
  tx.afterCommit(() => {
    core.metrics.message('failed')
    instance.activity.add('warning', `A message to ${shown(row.chat)} was not sent. ${error.message}`)
    instance.dispatcher.wake()
  })
}

/** Stores a recipient's receipt. In a group, the message takes the furthest status that any member has reached. */
export async function applyReceipt(tx: Tx, instance: Instance, core: Core, receipt: Receipt): Promise<void> {
  const { status, at } = receipt
  const chat = await instance.identities.canonical(tx.db, receipt.chat)
  const member = await instance.identities.canonical(tx.db, receipt.recipient)
  for (const id of receipt.ids) {
    const row = (await messagesById(tx.db, instance.id, id)).find(
      (each) =>
        each.direction === 'outbound' && (each.chat === chat || (isLid(chat) && chatKind(each.chat) === 'direct')),
    )
    if (!row || row.status === 'failed') continue
    if (row.status === 'queued') {
      // The receipt has overtaken the ack, or stands in for a lost one.
      await markSent(tx, instance, core, row.seq)
      tx.afterCommit(() => instance.dispatcher.wake())
    }
    const recipient = chatKind(row.chat) === 'direct' ? row.chat : member
    const moved = await storeReceipt[status](tx.db, { seq: row.seq, recipient, at })
    if (!moved.rows.length) continue
    if (isAfter(status, row.status)) await storeStatus(tx.db, { seq: row.seq, status })
    await report(tx, instance, core, row, { status, recipient })
  }
}
