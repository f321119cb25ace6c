import type { Activity } from '../../delivery/activity.js'
import type { CloudFeed } from '../../delivery/cloud-api/feed.js'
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
import { type MessageError, type MessageViews, sentByOf } from '../../records/archive/view.js'
import type { Identities } from '../../records/contacts/identities.js'
import type { Usage } from '../../records/tenants/usage.js'
import type { Receipt } from '../../whatsapp/types.js'
import { deleteSend, storeOutcome, storeReceipt, storeStatus } from './queries.js'
import type { RecentSends, Sent } from './recent-sends.js'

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
  cloudFeed: CloudFeed
  activity: Activity
  recent: RecentSends
  inHandoff: (tx: Tx, chat: string) => Promise<boolean>
  /** For the metrics. */
  count: (outcome: 'outbound' | 'failed') => void
  /** A message has left the queue, so the next in its chat may go. */
  onLeft: (seq: number) => void
}

/** Stores and announces what became of an instance's outgoing messages. */
export class Outcomes {
  /** The latest receipt, and its write. */
  #storing?: { ids: string[]; stored: Promise<void> }

  constructor(private readonly needs: OutcomesNeeds) {}

  async storeAck(seq: number, id: string): Promise<void> {
    const { recent } = this.needs
    // A receipt that came with the ack marks the message as sent too.
    if (this.#storing?.ids.includes(id)) await this.#storing.stored.catch(() => {})
    if (!recent.isSent(id)) await recent.write((tx) => this.#markSent(tx, seq))
  }

  /** Stores a recipient's receipt. In a group, the message takes the furthest status that any member has reached. */
  storeReceipt(receipt: Receipt): Promise<void> {
    const stored = this.needs.recent.write((tx) => this.#applyReceipt(tx, receipt))
    this.#storing = { ids: receipt.ids, stored }
    return stored
  }

  async markFailed(tx: Tx, seq: number, error: MessageError): Promise<void> {
    const { owner, usage, activity, recent, count, onLeft } = this.needs
    recent.forgetUnsent(tx, seq)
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

  async #leaveAsSent(tx: Tx, seq: number): Promise<MessageRow | undefined> {
    const { recent } = this.needs
    const kept = await recent.unsent(tx, seq)
    if (!kept) return (await finish(tx, seq, 'sent'))?.row
    recent.forgetUnsent(tx, seq)
    tx.issue(deleteSend, { seq })
    tx.issue(storeStatus, { seq, status: 'sent' })
    return { ...kept, status: 'sent' }
  }

  async #markSent(tx: Tx, seq: number): Promise<void> {
    const { owner, views, annotations, announcer, activity, recent, count, onLeft } = this.needs
    const row = await this.#leaveAsSent(tx, seq)
    if (!row) return
    if (row.target_id === null) recent.keepSent(tx, row)
    if (row.target_id !== null) await annotations.settle(tx, row)
    else if (chatKind(row.chat) !== 'status') {
      // A program's "someone will be with you" is not the answer that the contact is waiting for.
      const answered = sentByOf(row)?.person || !(await this.needs.inHandoff(tx, row.chat))
      await touchChat(tx, owner.instanceId, row.chat, row.at, { answered })
    }
    await announcer.emitMessage(tx, 'message.sent', await views.fresh(tx.db, row), row)
    await this.#report(tx, row, { status: 'sent' })
    tx.afterCommit(() => {
      onLeft(seq)
      count('outbound')
      activity.add('success', `Sent ${row.type} to ${shown(row.chat)}`)
    })
  }

  async #sentTo(tx: Tx, chat: string, id: string): Promise<Sent | undefined> {
    const { owner, recent } = this.needs
    const inChat = (row: Sent): boolean => row.chat === chat || (isLid(chat) && chatKind(row.chat) === 'direct')
    const kept = await recent.byId(tx, id)
    if (kept && inChat(kept)) return kept
    return (await messagesById(tx.db, owner.instanceId, id)).find((row) => row.direction === 'outbound' && inChat(row))
  }

  async #applyReceipt(tx: Tx, receipt: Receipt): Promise<void> {
    const { identities, recent } = this.needs
    const { status, at } = receipt
    const chat = await identities.canonical(tx.db, receipt.chat)
    const member = await identities.canonical(tx.db, receipt.recipient)
    for (const id of receipt.ids) {
      const row = await this.#sentTo(tx, chat, id)
      if (!row || row.status === 'failed') continue
      const { seq } = row
      // The receipt has overtaken the ack, or stands in for a lost one.
      if (row.status === 'queued') await this.#markSent(tx, seq)
      const recipient = chatKind(row.chat) === 'direct' ? row.chat : member
      if (isAfter(status, row.status)) {
        // No recipient is further than the message, so this is news without asking.
        tx.issue(storeReceipt[status], { seq, recipient, at })
        tx.issue(storeStatus, { seq, status })
        recent.keepSent(tx, { ...row, status })
      } else if (!(await storeReceipt[status](tx.db, { seq, recipient, at })).rows.length) continue
      await this.#report(tx, row, { status, recipient })
    }
  }

  async #report(
    tx: Tx,
    { id, chat }: Sent,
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
    await this.needs.announcer.emit(tx, 'message.status', data, chat)
    await this.needs.cloudFeed.status(tx, data)
  }
}
