import type { Timings } from '../../platform/base/timings.js'
import { prepared } from '../../platform/db/prepared.js'
import type { Tx } from '../../platform/db/store.js'
import type { MessageRef } from '../../whatsapp/types.js'
import type { Activity } from '../activity.js'
import type { Call } from './call.js'
import type { ClearLines } from './clear-lines.js'
import { advance, type Delivery, headOf, inLine } from './lines.js'
import { withTry } from './tries.js'

/** The longest wait between tries, in units of the first: 15 minutes. */
const MAX_BACKOFF = 900

/** The inbound message that a webhook's answer would be the reply to. */
export interface ReplyTo {
  answers: MessageRef
  receivedAt: number
}

/** What a receiver has answered to a message. */
export interface Answer extends ReplyTo {
  chat: string
  text: string
}

export type OnAnswer = (tx: Tx, answer: Answer) => Promise<void>

const selectReplyTo = prepared((db, { seq }: Pick<Delivery, 'seq'>) =>
  db.selectFrom('deliveries').select(['chat', 'reply_to', 'attempts', 'tries']).where('seq', '=', seq),
)

const markDelivered = prepared((db, { seq, attempts, tries }: Pick<Delivery, 'seq' | 'attempts' | 'tries'>) =>
  db
    .updateTable('deliveries')
    .set({ attempts, tries, state: 'delivered', next_at: null, reply_to: null })
    .where('seq', '=', seq),
)

/**
 * The answer is handed on in the same write that ends the delivery, so one inbound message gets one reply.
 * Tells whether the line is now known to be empty.
 */
export async function recordSuccess(
  tx: Tx,
  delivery: Delivery,
  call: Call,
  { onAnswer, activity, lines }: { onAnswer: OnAnswer; activity: Activity; lines: ClearLines },
): Promise<boolean> {
  const { seq } = delivery
  const alone = lines.holdsOnly(tx, delivery)
  // Or else a person may have stepped in, or the chat been merged, while the receiver was thinking.
  const [row] = alone ? [delivery] : (await selectReplyTo(tx.db, { seq })).rows
  if (!row) return false
  tx.issue(markDelivered, { seq, ...withTry(row, call) })
  if (alone) lines.emptied(tx, delivery)
  else advance(tx, { ...delivery, chat: row.chat })
  const { reply: text, warning } = call
  if (warning) tx.afterCommit(() => activity.add('warning', `Webhook ${delivery.id} was delivered, but ${warning}`))
  if (row.reply_to && text) await onAnswer(tx, { ...(JSON.parse(row.reply_to) as ReplyTo), chat: row.chat, text })
  return alone
}

export async function recordFailure(
  tx: Tx,
  seq: number,
  call: Call,
  { final, timings, activity }: { final: boolean; timings: Timings; activity: Activity },
): Promise<void> {
  const row = await tx.db.selectFrom('deliveries').selectAll().where('seq', '=', seq).executeTakeFirst()
  if (!row) return
  const now = Date.now()
  const since = row.failing_since ?? call.at
  const leads = Boolean(row.aside) || (await headOf(tx.db, row))?.seq === seq
  const dead = final || (leads && now - since >= timings.deliveryWindowMs)
  // Waiting as long again as it has been failing doubles the wait, and tries that were brought forward do not count.
  let next = now + Math.min(now - since + timings.retryMs, MAX_BACKOFF * timings.retryMs)
  if (
    leads &&
    !row.aside &&
    (await inLine(tx.db, row)
      .select('seq')
      .where('attempts', '=', 0)
      .where('seq', '>', seq)
      .limit(1)
      .executeTakeFirst())
  ) {
    // Something untried waits behind it, and gets its chance after a try at the end of the hold.
    const holdEnds = since + timings.poisonHoldMs
    next = Math.min(next, now < holdEnds ? holdEnds : now + timings.poisonHoldMs / 3)
  }
  const not_before = call.retryAfterMs ? now + call.retryAfterMs : 0
  await tx.db
    .updateTable('deliveries')
    .set({
      ...withTry(row, call),
      state: dead ? 'dead' : 'pending',
      failing_since: since,
      not_before,
      next_at: leads && !dead ? Math.ceil(Math.max(next, not_before)) : null,
    })
    .where('seq', '=', seq)
    .execute()
  if (dead) advance(tx, row, { afterDeath: true })
  if (!dead && row.attempts) return
  const outcome = dead ? 'was given up' : 'will be tried again'
  tx.afterCommit(() => activity.add(dead ? 'error' : 'warning', `Webhook ${row.id} ${outcome}: ${call.error}`))
}
