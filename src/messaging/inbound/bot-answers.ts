import type { Answer } from '../../delivery/webhooks/outcome.js'
import type { Tx } from '../../platform/db/store.js'
import type { Identities } from '../../records/contacts/identities.js'
import type { Handoff } from '../behavior/handoff.js'
import type { SendQueue } from '../outbound/queue.js'

/** What a webhook's answer means: a reply to the customer, unless a person has the chat by now. */
export class BotAnswers {
  constructor(
    private readonly identities: Identities,
    private readonly handoff: Handoff,
    private readonly queue: SendQueue,
  ) {}

  async take(tx: Tx, { chat: named, text, ...replyTo }: Answer): Promise<void> {
    const chat = await this.identities.canonical(tx.db, named)
    if (!(await this.handoff.isActive(tx.db, chat))) await this.queue.addReply(tx, chat, text, replyTo)
  }
}
