import { Refusal } from '../../platform/base/errors.js'
import type { Owner } from '../../platform/base/owner.js'
import { SECOND, spoken } from '../../platform/base/time.js'
import type { Store, Tx } from '../../platform/db/store.js'
import { hotChat } from '../../records/archive/chats.js'
import type { MessageError } from '../../records/archive/view.js'
import type { Identities } from '../../records/contacts/identities.js'
import type { Usage } from '../../records/tenants/usage.js'
import { findOptOut } from '../antiban/opt-out.js'
import type { Wait } from '../antiban/types.js'
import type { Backlog } from './backlog.js'
import type { Clearance } from './clearance.js'
import { contentOf, type Send, type SendRequest } from './draft.js'
import type { Entry } from './line.js'
import type { Outcomes } from './outcomes.js'
import { countTry, type Row, requireTries, storeBytes } from './queries.js'
import type { RecentSends } from './recent-sends.js'
import type { Transmitter } from './transmitter.js'

/** The longest that a queued message waits in the pacing line. Until its turn is that near, it stays in the queue. */
export const PATIENCE_MS = 10 * SECOND
const LEAD_IN_MS = 20 * SECOND
const UNCONFIRMED = ' An earlier try was not confirmed, and may have arrived.'

/** The row has been cancelled, acked, erased or tried since it was read. */
class Withdrawn extends Error {}

/** Why a message is too late to go, if it is. */
export function lateness(entry: Entry, maxAnswerAgeMs: number, now: number): MessageError | undefined {
  const doubt = entry.tried ? UNCONFIRMED : ''
  if (entry.expiresAt !== null && entry.expiresAt <= now) {
    return { code: 'expired', message: `It had not gone by its expiresAt.${doubt}` }
  }
  if (entry.origin === 'api' || now < entry.sendAt + maxAnswerAgeMs) return undefined
  return {
    code: 'expired',
    message: `The answer had waited ${spoken(maxAnswerAgeMs)}, which is maxAnswerAgeMs.${doubt}`,
  }
}

type Held = { wait: Wait; text: string }

interface TriesNeeds {
  owner: Owner
  store: Store
  identities: Identities
  usage: Usage
  backlog: Backlog
  recent: RecentSends
  outcomes: Outcomes
  clearance: Clearance
  transmitter: Transmitter
  maxAnswerAgeMs: () => number
}

/** Makes one try of a queued message: the first through the gate, a later one straight to the wire. */
export class Tries {
  constructor(private readonly needs: TriesNeeds) {}

  /** Gives the gate's answer if that is to wait. */
  async make(entry: Entry, onPlaced: () => void): Promise<Held | undefined> {
    const { store, recent } = this.needs
    try {
      return await this.#make(entry, onPlaced)
    } catch (error) {
      if (!(error instanceof Withdrawn)) throw error
      await store.write(async (tx) => recent.forgetUnsent(tx, entry.seq))
      return undefined
    }
  }

  async #make(entry: Entry, onPlaced: () => void): Promise<Held | undefined> {
    const { owner, identities, usage, backlog, recent, clearance, transmitter, maxAnswerAgeMs } = this.needs
    const { seq, id } = entry
    const row = await recent.queueRow(seq)
    if (!row) return void backlog.remove(seq, Date.now())
    const request: SendRequest = JSON.parse(row.request)
    if (row.tries) return void (await this.#resend(row, request))
    await usage.assertQuota(owner.tenantId)
    const send: Send = { chat: row.chat, origin: row.origin as Send['origin'], request }
    const cleared = await clearance.clear(send, {
      patienceMs: PATIENCE_MS,
      atMostMs: LEAD_IN_MS,
      onPlaced,
      claim: async (tx, { raw }) => {
        if (lateness(entry, maxAnswerAgeMs(), Date.now()) || !(await this.#countTry(tx, row))) return undefined
        const message = { at: Date.now(), sender: identities.own }
        tx.issue(storeBytes, { seq, raw, ...message })
        recent.amend(tx, seq, { send: { tries: 1 }, message })
        return seq
      },
    })
    if (cleared.go === 'wait') return { wait: cleared, text: contentOf(request.draft).text }
    if (cleared.go === 'no') await this.#fail(row, { code: cleared.rule, message: cleared.reason })
    if (cleared.go === 'wire') await transmitter.send({ ...cleared, id, number: 1, request })
    return undefined
  }

  /** It has passed the gate once, and may have arrived: it is the same message, and spends nothing more. */
  async #resend(row: Row, request: SendRequest): Promise<void> {
    const { owner, store, clearance, transmitter } = this.needs
    const { message_seq: seq, id, chat } = row
    const audience = request.audience && (await clearance.willing(request.audience))
    if (audience?.length === 0 || (await this.#optedOutSince(row))) {
      return this.#fail(row, { code: 'opt_out', message: `The recipient has opted out.${UNCONFIRMED}` })
    }
    if (!(await store.write((tx) => this.#countTry(tx, row)))) return
    const { raw } = await store.db.selectFrom('messages').select('raw').where('seq', '=', seq).executeTakeFirstOrThrow()
    if (!raw) throw new Refusal(400, 'not_sent', 'Its content is no longer stored')
    const to = (await hotChat(store, owner.instanceId, chat))?.address ?? chat
    await transmitter.send({ seq, id, chat, to, raw, number: row.tries + 1, request, audience })
  }

  /** A bot may still answer what a contact writes with their opt-out, or after it. */
  async #optedOutSince({ chat, origin, send_at }: Row): Promise<boolean> {
    const optOut = await findOptOut(this.needs.store.db, this.needs.owner.instanceId, chat)
    return optOut !== undefined && (origin !== 'reply' || Date.parse(optOut.createdAt) > send_at)
  }

  /** False when the message is known to have left the queue. If only the database knows, the write fails. */
  async #countTry(tx: Tx, { message_seq: seq, id, tries }: Row): Promise<boolean> {
    const { backlog } = this.needs
    if (!backlog.find(id)) return false
    // Counted first, which locks the row for the check.
    tx.issue(countTry, { seq })
    await requireTries(tx, { seq, tries: tries + 1 }, () => new Withdrawn())
    tx.afterCommit(() => backlog.markTried(seq, Date.now()))
    return true
  }

  #fail(row: Row, error: MessageError): Promise<void> {
    return this.needs.store.write((tx) => this.needs.outcomes.markFailed(tx, row.message_seq, error))
  }
}
