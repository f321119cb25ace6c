import type { Answer } from '../../delivery/webhooks/outcome.js'
import type { Tx } from '../../platform/db/store.js'
import { messagesById } from '../../records/archive/rows.js'
import type { Identities } from '../../records/contacts/identities.js'
import type { Handoff } from '../behavior/handoff.js'
import type { LoopPauses } from '../behavior/loop-pauses.js'
import type { Outcomes } from '../outbound/outcomes.js'
import type { SendQueue } from '../outbound/queue.js'
import { NUMBER_CHANGED, type NumberChange } from './number-change.js'

/** Marks the two webhook calls that one message can cause. It travels with the delivery and comes back with its answer. */
export interface Copy {
  copy?: 'placeholder' | 'real'
}

const SUPERSEDED = { code: 'superseded', message: 'It answered a placeholder, and the real message has been answered.' }

interface BotAnswersNeeds {
  instanceId: string
  identities: Identities
  handoff: Handoff
  loopPauses: LoopPauses
  numberChange: NumberChange
  queue: SendQueue
  outcomes: Outcomes
}

/** What a webhook's answer means: a reply to the customer, unless the bot has lost the chat or has replied already. */
export class BotAnswers {
  constructor(private readonly needs: BotAnswersNeeds) {}

  async take(tx: Tx, { chat: named, text, copy, ...replyTo }: Answer & Copy): Promise<void> {
    const { instanceId, identities, handoff, loopPauses, numberChange, queue, outcomes } = this.needs
    const chat = await identities.canonical(tx.db, named)
    const { id } = replyTo.answers
    if (loopPauses.of(chat) || (await handoff.isActive(tx.db, chat))) return
    if (copy === 'placeholder' && (await this.#hasGivenWay(tx, chat, id))) return
    if (copy === 'real' && !(await this.#withdrawFirstReply(tx, chat, id))) return
    const { seq } = await queue.addReply(tx, chat, text, replyTo)
    // Archived as failed, so that the owner can see what the customer never got.
    if (numberChange.cameAfter(replyTo.receivedAt)) await outcomes.markFailed(tx, seq, NUMBER_CHANGED)
    if (copy !== 'placeholder') return
    await tx.db
      .insertInto('placeholder_replies')
      .values({ message_seq: seq, instance_id: instanceId, answers: id })
      .execute()
  }

  async #hasGivenWay({ db }: Tx, chat: string, id: string): Promise<boolean> {
    const rows = await messagesById(db, this.needs.instanceId, id)
    return rows.some((row) => row.chat === chat && row.direction === 'inbound' && row.type !== 'placeholder')
  }

  /** The reply to the real message is the better one. False when the placeholder's has gone already. */
  async #withdrawFirstReply(tx: Tx, chat: string, id: string): Promise<boolean> {
    const replies = await tx.db
      .selectFrom('placeholder_replies')
      .innerJoin('messages', 'messages.seq', 'placeholder_replies.message_seq')
      .leftJoin('sends', 'sends.message_seq', 'messages.seq')
      .select(['messages.seq', 'messages.chat', 'sends.tries'])
      .where('placeholder_replies.instance_id', '=', this.needs.instanceId)
      .where('answers', '=', id)
      .where('status', '!=', 'failed')
      .execute()
    // Senders choose ids, so another chat may have used this one.
    const first = replies.find((reply) => reply.chat === chat)
    if (!first) return true
    if (first.tries !== 0) return false
    await this.needs.outcomes.markFailed(tx, first.seq, SUPERSEDED)
    return true
  }
}
