import { Refusal } from '../../platform/base/errors.js'
import type { Owner } from '../../platform/base/owner.js'
import { sleep } from '../../platform/base/time.js'
import type { Store, Tx } from '../../platform/db/store.js'
import { REPEATABLE } from '../../platform/db/writer.js'
import { countOutbound } from '../../records/archive/chats.js'
import { noteAudience } from '../../records/archive/resendable.js'
import type { Identities } from '../../records/contacts/identities.js'
import type { LookUps } from '../../records/contacts/look-ups.js'
import type { Usage } from '../../records/tenants/usage.js'
import type { SessionSource } from '../../whatsapp/session-source.js'
import type { MessageDetails } from '../../whatsapp/types.js'
import type { Attempt, Guard, Hold, Slot } from '../antiban/guard.js'
import { findOptOut } from '../antiban/opt-out.js'
import type { LoopWatch } from '../behavior/loop-watch.js'
import type { Etiquette } from '../behavior/manners.js'
import type { Send } from './draft.js'
import { contentOf, type SendRequest } from './draft.js'
import { kindOf } from './kinds/index.js'
import { rememberOffer } from './numbered-menu.js'
import type { RecentSends } from './recent-sends.js'
import type { Rendered, Renderer } from './render.js'

/** A message that has passed the gate and is stored, and so may go on the wire. */
export interface Cleared {
  go: 'wire'
  seq: number
  chat: string
  /** The chat in the form that the contact last wrote from. The relay chooses the form on the wire. */
  to: string
  raw: Buffer
  waitedMs: number
  /** A story's audience, less those who have opted out. */
  audience?: string[]
}

export interface ClearanceOptions {
  /** The longest wait for a turn in the pacing line. */
  patienceMs: number
  /** The longest that pacing, pausing and typing may take together. */
  atMostMs: number
  /** It has its place in the pacing line. */
  onPlaced?(): void
  /** Stores the message as about to be sent, and returns its row. Undefined when it is no longer wanted. */
  claim(tx: Tx, message: { chat: string; raw: Buffer; waitedMs: number }): Promise<number | undefined>
}

const NOBODY_LEFT: Hold = { go: 'no', rule: 'opt_out', reason: 'Everyone in the audience has opted out.' }

const stopping = (): Refusal =>
  new Refusal(503, 'stopping', 'The gateway or this instance is stopping', 'Nothing was sent. Try again.')

/** A resend must go to the same people. */
async function storeAudience(tx: Tx, seq: number, request: SendRequest & { audience: string[] }): Promise<void> {
  await noteAudience(tx, seq, request.audience)
  tx.issue(
    tx.db
      .updateTable('sends')
      .set({ request: JSON.stringify(request) })
      .where('message_seq', '=', seq),
  )
}

/** A message whose WhatsApp form has been made, and which waits for its turn. */
interface Prepared extends Rendered {
  send: Send
  attempt: Attempt
}

interface ClearanceNeeds {
  owner: Owner
  store: Store
  signal: AbortSignal
  link: SessionSource
  guard: Guard
  identities: Identities
  usage: Usage
  etiquette: Etiquette
  renderer: Renderer
  lookUps: LookUps
  loopWatch: LoopWatch
  recent: RecentSends
  /** Part of the commit of a message that a client asked for. */
  onOwnSend: (tx: Tx, chat: string, request: SendRequest) => Promise<unknown>
}

/** Takes a message through the gate, pacing and typing, up to the commit before the wire. Every first try passes here. */
export class Clearance {
  constructor(private readonly needs: ClearanceNeeds) {}

  async clear(send: Send, options: ClearanceOptions): Promise<Cleared | Hold | { go: 'withdrawn' }> {
    // Asked before any look-up or upload, which a refused message should not cause.
    const attempt = await this.#attemptOf(send, send.chat)
    this.needs.loopWatch.vet(send, attempt.contact.lastInboundAt)
    const verdict = this.needs.guard.check(attempt, options.patienceMs)
    if (verdict.go !== 'now') return verdict
    const message = await this.#prepare(send, attempt)
    const slot = this.needs.guard.reserve(message.attempt, options.patienceMs)
    if (slot.go !== 'slot') return slot
    try {
      options.onPlaced?.()
      const startedAt = Date.now()
      const hold = await this.#awaitTurn(message, slot, options.atMostMs)
      if (hold) return hold
      const audience = send.request.audience && (await this.willing(send.request.audience))
      if (audience?.length === 0) return NOBODY_LEFT
      return await this.#commit(message, slot, { audience, waitedMs: Date.now() - startedAt }, options)
    } finally {
      slot.release()
    }
  }

  async #attemptOf({ origin, request: { draft } }: Send, chat: string): Promise<Attempt> {
    const text = kindOf(draft.type).wordless ? '' : contentOf(draft).text
    return { chat, origin, text, contact: await this.needs.guard.contact(chat) }
  }

  /** Looks a stranger's number up, and fetches and uploads the message's files. */
  async #prepare(send: Send, attempt: Attempt): Promise<Prepared> {
    const { draft } = send.request
    const chat = attempt.contact.received ? send.chat : await this.needs.lookUps.verify(send.chat)
    const rendered = await this.needs.renderer.render(chat, draft)
    // Fetching takes long enough for the contact to have written meanwhile.
    const stale = chat !== send.chat || kindOf(draft.type).files || rendered.noted
    return { ...rendered, send, attempt: stale ? await this.#attemptOf(send, chat) : attempt }
  }

  /** Reads, pauses and types, and then asks the gate once more, since much can change meanwhile. */
  async #awaitTurn({ send, attempt, to }: Prepared, slot: Slot, atMostMs: number): Promise<Hold | undefined> {
    const { signal, link, guard, etiquette } = this.needs
    // A send that has waited this long is given the little more that the gap to the one before may need.
    const deadline = Date.now() + 1.25 * Math.max(atMostMs, slot.waitMs)
    await etiquette.leadIn({ to, text: attempt.text, request: send.request, atLeastMs: slot.waitMs, atMostMs })
    for (;;) {
      if (signal.aborted) throw stopping()
      link.requireSession()
      const verdict = slot.recheck(await guard.contact(attempt.chat))
      if (verdict.go === 'now') return undefined
      if (verdict.go === 'no' || verdict.rule !== 'pacing' || Date.now() + verdict.ms > deadline) return verdict
      await sleep(verdict.ms, signal)
    }
  }

  /** Those of an audience who have not opted out. */
  async willing(audience: string[]): Promise<string[]> {
    const { owner, store, identities } = this.needs
    const kept = new Set<string>()
    for (const asked of audience) {
      const jid = await identities.known(store.db, asked)
      if (!(await findOptOut(store.db, owner.instanceId, jid))) kept.add(jid)
    }
    return [...kept]
  }

  #storeDetails(tx: Tx, seq: number, details: MessageDetails): void {
    const message = { details: JSON.stringify(details) }
    tx.issue(tx.db.updateTable('messages').set(message).where('seq', '=', seq))
    this.needs.recent.amend(tx, seq, { message })
  }

  /** One commit holds the message's bytes and all that it spends. */
  async #commit(
    message: Prepared,
    slot: Slot,
    { audience, waitedMs }: Pick<Cleared, 'audience' | 'waitedMs'>,
    { claim }: ClearanceOptions,
  ): Promise<Cleared | { go: 'withdrawn' }> {
    const { owner, store, usage, onOwnSend } = this.needs
    const { send, to, raw, noted, numbered } = message
    const { chat } = message.attempt
    const seq = await store.write(async (tx) => {
      const seq = await claim(tx, { chat, raw, waitedMs })
      if (seq === undefined) return undefined
      await usage.spend(tx, owner)
      await slot.commit(tx)
      await countOutbound(tx, owner.instanceId, chat, Date.now())
      if (noted) this.#storeDetails(tx, seq, { ...contentOf(send.request.draft).details, ...noted })
      if (audience) await storeAudience(tx, seq, { ...send.request, audience })
      if (numbered) await rememberOffer(tx, owner.instanceId, chat, numbered)
      if (send.origin === 'api') await onOwnSend(tx, chat, send.request)
      tx.afterCommit(() => this.needs.loopWatch.sent(chat, send.origin))
      return seq
    }, REPEATABLE)
    return seq === undefined ? { go: 'withdrawn' } : { go: 'wire', seq, chat, to, raw, waitedMs, audience }
  }
}
