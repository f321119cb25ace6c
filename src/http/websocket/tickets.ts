import { randomBytes } from 'node:crypto'
import { Refusal } from '../../platform/base/errors.js'
import { actorOf, type Caller } from '../../records/tenants/caller.js'
import type { Keys } from '../../records/tenants/keys.js'

const MAX_PER_KEY = 1000

export interface Ticket {
  ticket: string
  expiresAt: number
}

/** One-time stand-ins for a key, short-lived enough to go in a URL. */
export interface Tickets {
  issue(caller: Caller): Promise<Ticket>
  /** Uses a ticket up. Undefined when it is unknown, used or too old, or its key is no longer good. */
  redeem(ticket: string): Promise<Caller | undefined>
}

export const newTicket = (caller: Caller, lifeMs: number): Ticket => ({
  ticket: `tkt_${randomBytes(24).toString('hex')}`,
  expiresAt: Math.min(Date.now() + lifeMs, caller.expiresAt ?? Number.POSITIVE_INFINITY),
})

/** Kept in memory, so a restart forgets them. */
export class LocalTickets implements Tickets {
  /** In order of issue, and so of expiry. */
  readonly #open = new Map<string, { caller: Caller; expiresAt: number }>()
  readonly #counts = new Map<string, number>()

  constructor(
    private readonly keys: Keys,
    private readonly lifeMs: number,
  ) {}

  async issue(caller: Caller): Promise<Ticket> {
    for (const [ticket, { expiresAt }] of this.#open) {
      if (expiresAt > Date.now()) break
      this.#take(ticket)
    }
    const count = this.#counts.get(actorOf(caller)) ?? 0
    if (count >= MAX_PER_KEY) {
      throw new Refusal(429, 'too_many_tickets', `This key has ${MAX_PER_KEY} unused tickets`, undefined, this.lifeMs)
    }
    const { ticket, expiresAt } = newTicket(caller, this.lifeMs)
    this.#open.set(ticket, { caller, expiresAt })
    this.#counts.set(actorOf(caller), count + 1)
    return { ticket, expiresAt }
  }

  async redeem(ticket: string): Promise<Caller | undefined> {
    const caller = this.#take(ticket)
    return caller && (await this.keys.stillGood(caller)) ? caller : undefined
  }

  #take(ticket: string): Caller | undefined {
    const found = this.#open.get(ticket)
    if (!found) return undefined
    this.#open.delete(ticket)
    const actor = actorOf(found.caller)
    const left = (this.#counts.get(actor) ?? 1) - 1
    if (left) this.#counts.set(actor, left)
    else this.#counts.delete(actor)
    return found.expiresAt > Date.now() ? found.caller : undefined
  }
}
