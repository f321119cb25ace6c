import type { Activity } from '../../delivery/activity.js'
import type { Store, Tx } from '../../platform/db/store.js'
import { forgetChats } from '../../records/archive/chats.js'
import type { MessageError } from '../../records/archive/view.js'
import type { Guard } from '../antiban/guard.js'
import type { SendQueue } from '../outbound/queue.js'

export const NUMBER_CHANGED: MessageError = {
  code: 'number_changed',
  message: 'It was meant to go from the number that this instance had before.',
}

/** To the new number, everyone is a stranger. */
const NO_CONTACT = {
  last_inbound_at: null,
  last_outbound_at: null,
  sent: 0,
  received: 0,
  unanswered: 0,
  joined_at: null,
  choices: null,
}

interface NumberChangeNeeds {
  instanceId: string
  store: Store
  guard: Guard
  queue: SendQueue
  activity: Activity
}

/** Keeps a replacement number from carrying on where the one before it stopped. */
export class NumberChange {
  #at = 0

  constructor(private readonly needs: NumberChangeNeeds) {}

  async load(): Promise<void> {
    const { instanceId, store } = this.needs
    const changes = store.db.selectFrom('number_changes').select('at').where('instance_id', '=', instanceId)
    this.#at = (await changes.executeTakeFirst())?.at ?? 0
  }

  /** Whether a message that arrived at this time was written to an earlier number. */
  cameAfter(receivedAt: number): boolean {
    return receivedAt < this.#at
  }

  /** Part of the commit that stores the new number's credentials, so that no crash can come between the two. */
  async apply(tx: Tx, before: string, phone: string): Promise<void> {
    const { instanceId, guard, queue, activity } = this.needs
    const at = Date.now()
    await tx.db
      .insertInto('number_changes')
      .values({ instance_id: instanceId, at })
      .onConflict((conflict) => conflict.column('instance_id').doUpdateSet({ at }))
      .execute()
    await queue.failAll(tx, NUMBER_CHANGED)
    await tx.db.updateTable('chats').set(NO_CONTACT).where('instance_id', '=', instanceId).execute()
    forgetChats(tx)
    await tx.db.deleteFrom('action_counts').where('instance_id', '=', instanceId).execute()
    await guard.startOver(tx, phone)
    tx.afterCommit(() => {
      this.#at = at
      activity.add(
        'warning',
        `${phone} replaces ${before}. What waited to be sent has failed, and warm-up starts again.`,
      )
    })
  }
}
