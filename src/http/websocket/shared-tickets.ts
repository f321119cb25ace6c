import type { Cluster } from '../../fleet/cluster/cluster.js'
import { Refusal } from '../../platform/base/errors.js'
import { SECOND } from '../../platform/base/time.js'
import { sha256 } from '../../platform/base/tokens.js'
import type { Caller } from '../../records/tenants/caller.js'
import type { Keys } from '../../records/tenants/keys.js'
import { newTicket, type Ticket, type Tickets } from './tickets.js'

function unavailable(): never {
  throw new Refusal(
    503,
    'tickets_unavailable',
    'Tickets need Redis, which is out of reach',
    'Try again, or send the key itself.',
    2 * SECOND,
  )
}

/** Tickets that any node can redeem, once. */
export class SharedTickets implements Tickets {
  constructor(
    private readonly bus: Cluster['bus'],
    private readonly keys: Keys,
    private readonly lifeMs: number,
  ) {}

  async issue(caller: Caller): Promise<Ticket> {
    const issued = newTicket(caller, this.lifeMs)
    await this.bus.put(`ticket/${sha256(issued.ticket)}`, caller, issued.expiresAt - Date.now()).catch(unavailable)
    return issued
  }

  async redeem(ticket: string): Promise<Caller | undefined> {
    const caller = await this.bus.take<Caller>(`ticket/${sha256(ticket)}`).catch(unavailable)
    return caller && (await this.keys.stillGood(caller)) ? caller : undefined
  }
}
