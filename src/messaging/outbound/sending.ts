import type { Store } from '../../platform/db/store.js'
import type { Order } from './draft.js'
import { Idempotency, type Repeatable } from './idempotency.js'
import type { Accepted, SendOutcome } from './send-outcome.js'
import { failed } from './send-outcome.js'
import type { Sender, SendHooks } from './sender.js'

interface Admitted {
  sender: Sender
  order: Order
}

export interface SendCall {
  /** Checks the request and names the instance. A repeat under a key does neither, so it works when these no longer would. */
  read(): Admitted | Promise<Admitted>
  idempotency?: Repeatable
}

/** So many ids of unconfirmed sends are kept for repeats. The repeat of an older one says `queued` until its ack. */
const MAX_UNCONFIRMED = 1000

/** The way in for every send that a client asks for. It answers a repeat, and hands a new one to its instance. */
export class Sending {
  readonly #idempotency: Idempotency<Accepted>
  readonly #unconfirmed = new Set<string>()

  constructor(private readonly store: Store) {
    this.#idempotency = new Idempotency(store)
  }

  send({ read, idempotency }: SendCall): Promise<SendOutcome> {
    const first = async (remember?: SendHooks['remember']): Promise<SendOutcome> => {
      const { sender, order } = await read()
      return sender.send(order, { remember, onUnconfirmed: (id) => this.#noteUnconfirmed(id) })
    }
    return idempotency ? this.#idempotency.run(idempotency, first, (accepted) => this.#repeat(accepted)) : first()
  }

  #noteUnconfirmed(id: string): void {
    this.#unconfirmed.add(id)
    const [oldest = ''] = this.#unconfirmed
    if (this.#unconfirmed.size > MAX_UNCONFIRMED) this.#unconfirmed.delete(oldest)
  }

  async #repeat(accepted: Accepted): Promise<SendOutcome> {
    if (accepted.queued) return { ...accepted, status: 'queued' }
    const message = await this.store.db
      .selectFrom('messages')
      .select(['status', 'error'])
      .where('instance_id', '=', accepted.instanceId)
      .where('id', '=', accepted.messageId)
      .where('direction', '=', 'outbound')
      .executeTakeFirst()
    if (message?.error) return failed(accepted, JSON.parse(message.error))
    const confirmed = message?.status !== 'queued'
    return confirmed || this.#unconfirmed.has(accepted.messageId)
      ? { ...accepted, status: 'sent', confirmed }
      : { ...accepted, status: 'queued' }
  }
}
