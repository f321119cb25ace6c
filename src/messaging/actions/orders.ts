import { badRequest, Refusal } from '../../platform/base/errors.js'
import type { Store } from '../../platform/db/store.js'
import { findMessage } from '../../records/archive/messages.js'
import { rawOf } from '../../records/archive/rows.js'
import { type OrderContents, ticketOf } from '../../whatsapp/actions/orders.js'
import type { Asker } from './ask.js'

/** An order's message has only its count and total. The lines are on WhatsApp's servers. */
export class Orders {
  constructor(
    private readonly instanceId: string,
    private readonly store: Store,
    private readonly asker: Asker,
  ) {}

  async contents(messageId: string): Promise<OrderContents> {
    const { db } = this.store
    const row = await findMessage(db, this.instanceId, messageId)
    const raw = await rawOf(db, row.seq)
    const ticket = raw && ticketOf(raw)
    if (!ticket) {
      const problem =
        row.type === 'order'
          ? `The order in message ${messageId} was deleted, or came without the token that WhatsApp asks for`
          : `Message ${messageId} is of type ${row.type}, and no order from a catalogue`
      throw badRequest('not_an_order', problem)
    }
    const gone = (): Refusal => new Refusal(404, 'order_not_found', `WhatsApp does not have order ${ticket.id}`)
    return this.asker.ask(({ actions }) => actions.orders.contents(ticket), { 404: gone })
  }
}
