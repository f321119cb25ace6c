import { chatKind } from '../../platform/base/address.js'
import { Refusal } from '../../platform/base/errors.js'
import { iso, MINUTE } from '../../platform/base/time.js'
import type { Db, Tx } from '../../platform/db/store.js'
import type { Erasure } from '../../records/contacts/erasure.js'
import type { Send } from '../outbound/draft.js'
import type { LoopPauses } from './loop-pauses.js'
import { type Exchange, type Heard, isLively, loopIn, NO_EXCHANGE, withHeard, withSent } from './loop-rule.js'

/** The chats that are watched at once. The one that has been quiet for longest makes room. */
const MAX_CHATS = 1000
/** In a paused chat, an API send this soon after the contact's message is taken for the bot's answer to it. */
const ANSWER_MS = 5 * MINUTE

interface Watched {
  exchange: Exchange
  /** Who wrote last, since a group's members do not make one machine together. */
  sender?: string
  byApi?: boolean
  /** Undefined until the exchange has become lively. */
  ownNumber?: boolean
}

/** Follows each chat's exchange in memory, and pauses the bot where the rule finds a loop. */
export class LoopWatch {
  readonly #chats = new Map<string, Watched>()

  constructor(
    private readonly instanceId: string,
    private readonly pauses: LoopPauses,
    private readonly pauseMinutes: () => number,
  ) {}

  /** Refuses the answer of a bot that hears of messages by events, and so is not silenced with the webhook. */
  vet({ chat, origin }: Send, lastInboundAt: number | null): void {
    const pause = this.pauses.of(chat)
    if (!pause?.byApi || origin !== 'api' || Date.now() - (lastInboundAt ?? 0) > ANSWER_MS) return
    throw new Refusal(
      409,
      'loop_paused',
      `A machine keeps answering in this chat, so answers to it are paused until ${iso(pause.until)}`,
      'Nothing was sent. If it is a person, end the pause with DELETE .../loops/{phone}.',
    )
  }

  sent(chat: string, origin: Send['origin']): void {
    if (!this.pauseMinutes()) return
    const watched = this.#watch(chat)
    watched.exchange = withSent(watched.exchange, Date.now())
    watched.byApi ||= origin === 'api'
  }

  /** Returns whether the bot is paused in the chat. */
  async heard(tx: Tx, message: Heard & { id: string; chat: string; sender: string }): Promise<boolean> {
    const { id, chat, sender } = message
    const minutes = this.pauseMinutes()
    const paused = Boolean(this.pauses.of(chat))
    if (!minutes || !this.#chats.has(chat)) return paused
    const watched = this.#watch(chat)
    const before = { ...watched }
    tx.onRollback(() => this.#chats.set(chat, before))
    if (chatKind(chat) === 'group' && (watched.sender ?? sender) !== sender) watched.exchange = NO_EXCHANGE
    watched.sender = sender
    watched.exchange = withHeard(watched.exchange, message)
    if (isLively(watched.exchange)) watched.ownNumber ??= await this.#sentByAnotherInstance(tx.db, id)
    else watched.ownNumber = undefined
    const pattern = loopIn(watched.exchange, watched)
    if (!pattern) return paused
    this.#chats.delete(chat)
    await this.pauses.start(tx, chat, { pattern, byApi: Boolean(watched.byApi) }, minutes)
    return true
  }

  async moveChat(_tx: Tx, from: string, to: string): Promise<void> {
    const watched = this.#chats.get(from)
    this.#chats.delete(from)
    if (watched) this.#chats.set(to, watched)
  }

  async eraseChat({ jids }: Erasure): Promise<void> {
    for (const [chat, { sender = chat }] of this.#chats) {
      if (jids.includes(chat) || jids.includes(sender)) this.#chats.delete(chat)
    }
  }

  #watch(chat: string): Watched {
    const watched = this.#chats.get(chat) ?? { exchange: NO_EXCHANGE }
    this.#chats.delete(chat)
    this.#chats.set(chat, watched)
    const [quietest = ''] = this.#chats.keys()
    if (this.#chats.size > MAX_CHATS) this.#chats.delete(quietest)
    return watched
  }

  /** Asked of the database, since that instance may run on another node. */
  async #sentByAnotherInstance(db: Db, id: string): Promise<boolean> {
    const others = db.selectFrom('instances').select('id').where('id', '!=', this.instanceId)
    const row = await db
      .selectFrom('messages')
      .select('seq')
      .where('instance_id', 'in', others)
      .where('id', '=', id)
      .where('origin', 'in', ['reply', 'api'])
      .executeTakeFirst()
    return row !== undefined
  }
}
