import type { Activity } from '../../delivery/activity.js'
import type { Announcer } from '../../delivery/events/announcer.js'
import { chatKind, isLid, shown } from '../../platform/base/address.js'
import type { Owner } from '../../platform/base/owner.js'
import { onlyRow } from '../../platform/db/prepared.js'
import type { MessageStatus } from '../../platform/db/schema.js'
import type { Tx } from '../../platform/db/store.js'
import type { Annotations } from '../../records/archive/annotations.js'
import { touchChat } from '../../records/archive/chats.js'
import type { MessageRow } from '../../records/archive/rows.js'
import { messagesById } from '../../records/archive/rows.js'
import type { MessageError, MessageViews } from '../../records/archive/view.js'
import type { Identities } from '../../records/contacts/identities.js'
import type { Usage } from '../../records/tenants/usage.js'
import type { Receipt } from '../../whatsapp/types.js'
import { deleteSend, storeOutcome, storeReceipt, storeStatus } from './queries.js'

/** A status only ever moves to the right. `failed` is an end of its own, reached from `queued` alone. */
const PROGRESS: MessageStatus[] = ['queued', 'sent', 'delivered', 'read', 'played']

const isAfter = (status: MessageStatus, other: MessageStatus): boolean =>
  PROGRESS.indexOf(status) > PROGRESS.indexOf(other)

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

interface OutcomesNeeds {
  owner: Owner
  identities: Identities
  usage: Usage
  views: MessageViews
  annotations: Annotations
  announcer: Announcer
  activity: Activity
  /** For the metrics. */
  count: (outcome: 'outbound' | 'failed') => void
  /** A message has left the queue, so the next in its chat may go. */
  onLeft: (seq: number) => void
}

/** Stores and announces what became of an instance's outgoing messages. */
export class Outcomes {
  constructor(private readonly needs: OutcomesNeeds) {}

  async markSent(tx: Tx, seq: number): Promise<void> {
    const { owner, views, annotations, announcer, activity, count, onLeft } = this.needs
    const { row } = (await finish(tx, seq, 'sent')) ?? {}
    if (!row) return
    if (row.target_id !== null) await annotations.settle(tx, row)
    else if (chatKind(row.chat) !== 'status')
      await touchChat(tx, owner.instanceId, row.chat, row.at, { answered: true })
    await announcer.emitMessage(tx, 'message.sent', await views.fresh(tx.db, row), row)
    await this.#report(tx, row, { status: 'sent' })
    tx.afterCommit(() => {
      onLeft(seq)
      count('outbound')
      activity.add('success', `Sent ${row.type} to ${shown(row.chat)}`)
    })
  }

  async markFailed(tx: Tx, seq: number, error: MessageError): Promise<void> {
    const { owner, usage, activity, count, onLeft } = this.needs
    const { row, tries } = (await finish(tx, seq, 'failed', error)) ?? {}
    if (!row) return
    if (tries) await usage.refund(tx, owner, row.at)
    await this.#report(tx, row, { status: 'failed', error })
    tx.afterCommit(() => {
      onLeft(seq)
      count('failed')
      activity.add('warning', `A message to ${shown(row.chat)} was not sent. ${error.message}`)
    })
  }

  /** Stores a recipient's receipt. In a group, the message takes the furthest status that any member has reached. */
  async applyReceipt(tx: Tx, receipt: Receipt): Promise<void> {
    const { owner, identities } = this.needs
    const { status, at } = receipt
    const chat = await identities.canonical(tx.db, receipt.chat)
    const member = await identities.canonical(tx.db, receipt.recipient)
    for (const id of receipt.ids) {
      const row = (await messagesById(tx.db, owner.instanceId, id)).find(
        (each) =>
          each.direction === 'outbound' && (each.chat === chat || (isLid(chat) && chatKind(each.chat) === 'direct')),
      )
      if (!row || row.status === 'failed') continue
      if (row.status === 'queued') {
        // The receipt has overtaken the ack, or stands in for a lost one.
        await this.markSent(tx, row.seq)
      }
      const recipient = chatKind(row.chat) === 'direct' ? row.chat : member
      const moved = await storeReceipt[status](tx.db, { seq: row.seq, recipient, at })
      if (!moved.rows.length) continue
      if (isAfter(status, row.status)) await storeStatus(tx.db, { seq: row.seq, status })
      await this.#report(tx, row, { status, recipient })
    }
  }

  #report(
    tx: Tx,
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
    return this.needs.announcer.emit(tx, 'message.status', data, chat)
  }
}
