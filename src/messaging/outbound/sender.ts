import type { Activity } from '../../delivery/activity.js'
import { phoneOf, shown } from '../../platform/base/address.js'
import type { Owner } from '../../platform/base/owner.js'
import { iso, MINUTE, SECOND, sleep, within } from '../../platform/base/time.js'
import type { Timings } from '../../platform/base/timings.js'
import type { Store, Tx } from '../../platform/db/store.js'
import { summarize } from '../../records/archive/view.js'
import type { Identities } from '../../records/contacts/identities.js'
import type { Usage } from '../../records/tenants/usage.js'
import { newMessageId } from '../../whatsapp/compose.js'
import type { SessionSource } from '../../whatsapp/session-source.js'
import type { Rule } from '../antiban/types.js'
import type { Etiquette } from '../behavior/manners.js'
import type { Clearance, ClearanceOptions } from './clearance.js'
import type { Dispatcher } from './dispatcher.js'
import type { Order, Send } from './draft.js'
import { contentOf } from './draft.js'
import type { SendQueue } from './queue.js'
import type { Renderer } from './render.js'
import { vetReferences } from './render.js'
import type { Accepted, SendOutcome, Summary } from './send-outcome.js'
import { failed } from './send-outcome.js'
import type { Transmitter, Try } from './transmitter.js'
export interface SendHooks {
  /** Part of the commit that stores the message. */
  remember?(tx: Tx, accepted: Accepted): Promise<void>
  /** The message is on the wire, and its client is answered without an ack. */
  onUnconfirmed(id: string): void
}

const LOOK_AGAIN_MS = 50
/** The rules whose room queued messages would take. */
const SHARED_ROOM: Rule[] = [
  'per_minute',
  'per_hour',
  'per_day',
  'chats_per_hour',
  'chats_per_day',
  'pacing',
  'reconnect_throttle',
]
/** Room is kept for an urgent send if it comes this soon, and then for so long. */
const MAX_KEPT_MS = MINUTE
const REPEAT_WITHIN_MS = 5 * SECOND

interface SenderNeeds {
  owner: Owner
  store: Store
  timings: Timings
  signal: AbortSignal
  link: SessionSource
  identities: Identities
  usage: Usage
  activity: Activity
  queue: SendQueue
  etiquette: Etiquette
  renderer: Renderer
  clearance: Clearance
  transmitter: Transmitter
  dispatcher: Dispatcher
  refusalStatus: () => 200 | 429
}

/** Takes a client's order for one instance: into the queue, or through the gate and onto the wire while the client waits. */
export class Sender {
  constructor(private readonly needs: SenderNeeds) {}

  get owner(): Owner {
    return this.needs.owner
  }

  /** Refuses now what a queued order would fail on later. */
  async vet({ to, request }: Order): Promise<void> {
    const { store, identities, renderer } = this.needs
    const chat = await identities.known(store.db, to)
    await vetReferences(renderer.inChat(chat), request.draft, { queued: true })
  }

  async send(order: Order, hooks: SendHooks): Promise<SendOutcome> {
    await this.needs.usage.assertQuota(this.needs.owner.tenantId)
    if (order.schedule) return this.#enqueue(order, hooks)
    const deadline = Date.now() + this.needs.timings.syncSendMs
    const outcome = await this.#sendNow(order, hooks)
    if (outcome.status === 'sent' && outcome.confirmed && outcome.textMessageId) {
      await this.#awaitText(outcome.textMessageId, deadline)
    }
    return outcome
  }

  /** Queued in the commit of its message, so that a crash or a repeat can neither lose nor double it. */
  async #addBeside(tx: Tx, { request, schedule, beside }: Order, chat: string, besideId: string, id?: string) {
    if (!beside) return undefined
    const { typingSimulation, delayEnabled, audience, priority, sentBy } = request
    const text = { draft: { ...beside, besideId }, typingSimulation, delayEnabled, audience, priority, sentBy }
    return (await this.needs.queue.add(tx, { id, chat, origin: 'api', request: text, schedule })).id
  }

  /** The client's next send would overtake a text that is still in the queue. */
  async #awaitText(id: string, deadline: number): Promise<void> {
    while (Date.now() < deadline && this.needs.dispatcher.isUnderWay(id, deadline)) await sleep(LOOK_AGAIN_MS)
  }

  async #enqueue(order: Order, { remember }: SendHooks): Promise<SendOutcome> {
    const { store, identities, queue } = this.needs
    const { request, schedule } = order

    return store.write(async (tx) => {
      queue.assertRoom(tx)
      const chat = await identities.known(tx.db, order.to)
      const { id } = await queue.add(tx, { chat, origin: 'api', request, schedule })
      const textMessageId = await this.#addBeside(tx, order, chat, id)
      const accepted = { ...this.#summaryOf(order, chat), messageId: id, textMessageId, queued: true, delayMs: 0 }
      await remember?.(tx, accepted)
      return { ...accepted, status: 'queued' }
    })
  }

  #sendNow(order: Order, { remember, onUnconfirmed }: SendHooks): Promise<SendOutcome> {
    const { store, link, identities, activity, queue, dispatcher } = this.needs
    const { request } = order
    link.requireSession()
    const work = async (own: (seq: number) => void, answer: (outcome: SendOutcome) => void): Promise<SendOutcome> => {
      const send = { chat: await identities.known(store.db, order.to), origin: 'api', request } as const
      const id = newMessageId()
      const textMessageId = order.beside && newMessageId()
      const accept = (chat: string, delayMs: number): Accepted => ({
        ...this.#summaryOf(order, chat),
        messageId: id,
        textMessageId,
        queued: false,
        delayMs,
      })
      const cleared = await this.#clear(send, async (tx, { chat, raw, waitedMs }) => {
        const { seq } = await queue.add(tx, { ...send, id, chat, raw })
        await this.#addBeside(tx, order, chat, id, textMessageId)
        await remember?.(tx, accept(chat, waitedMs))
        // A write that failed in doubt can prove to have committed after this call has ended. The queue then sends it.
        let givenUp = false
        tx.onRollback(() => {
          givenUp = true
        })
        tx.afterCommit(() => (givenUp ? dispatcher.wake() : own(seq)))
        return seq
      })
      if (cleared.go === 'withdrawn') throw new Error('a synchronous send cannot be withdrawn')
      if (cleared.go !== 'wire') {
        const refusal = { ...this.#summaryOf(order, send.chat), rule: cleared.rule, reason: cleared.reason }
        activity.add('warning', `A message to ${shown(send.chat)} was refused. ${cleared.reason}`)
        return cleared.go === 'no'
          ? { ...refusal, status: 'failed' }
          : { ...refusal, status: 'rate_limited', waitMs: Math.ceil(cleared.ms) }
      }
      const accepted = accept(cleared.chat, cleared.waitedMs)
      return this.#firstTry({ ...cleared, id, number: 1, request }, accepted, answer, onUnconfirmed)
    }
    return new Promise((answer, reject) => dispatcher.runDirect((own) => work(own, answer)).then(answer, reject))
  }

  /** An urgent send that a limit holds gets the next room ahead of the queue: now if that is soon, else when its client repeats it. */
  async #clear(send: Send, claim: ClearanceOptions['claim']): ReturnType<Clearance['clear']> {
    const { timings, signal, clearance, dispatcher } = this.needs
    const patienceMs = 0.8 * timings.syncSendMs
    const startedAt = Date.now()
    const first = await clearance.clear(send, { patienceMs, atMostMs: patienceMs, claim })
    if (first.go !== 'wait' || send.request.priority !== 'high') return first
    if (!SHARED_ROOM.includes(first.rule) || first.ms > MAX_KEPT_MS) return first
    const goOn = dispatcher.standAside(first.ms + REPEAT_WITHIN_MS)
    const leftMs = patienceMs - (Date.now() - startedAt) - first.ms
    if (leftMs < patienceMs / 4) return first
    await sleep(first.ms + LOOK_AGAIN_MS, signal)
    return clearance.clear(send, { patienceMs: leftMs, atMostMs: leftMs, claim, onPlaced: goOn })
  }

  /** Calls `answer` if the client would wait too long. The try goes on, and its row stays in hand until it ends. */
  async #firstTry(
    attempt: Try,
    accepted: Accepted,
    answer: (outcome: SendOutcome) => void,
    onUnconfirmed: SendHooks['onUnconfirmed'],
  ): Promise<SendOutcome> {
    const { ackMs } = this.needs.timings
    let onWire = false
    const unfinished = (): SendOutcome => {
      if (!onWire) return { ...accepted, status: 'queued' }
      onUnconfirmed(attempt.id)
      return { ...accepted, status: 'sent', confirmed: false }
    }
    const trying = this.needs.transmitter.send({
      ...attempt,
      onWire(out) {
        onWire = out
      },
    })
    // It has as long to reach the wire as it then has for its ack.
    if (!(await within(ackMs, trying)) && !(onWire && (await within(ackMs, trying)))) answer(unfinished())
    const result = await trying
    if (result.is === 'failed') return failed(accepted, result.error)
    return result.is === 'acked' ? { ...accepted, status: 'sent', confirmed: true } : unfinished()
  }

  #summaryOf({ request }: Order, chatJid: string): Summary {
    const content = contentOf(request.draft)
    return {
      ...this.needs.etiquette.mannersOf(request),
      instanceId: this.needs.owner.instanceId,
      fromPhone: phoneOf(this.needs.identities.own) ?? '',
      chatJid,
      type: content.type,
      message: content.type === 'reaction' ? content.text : summarize(content),
      createdAt: iso(Date.now()),
      refusalStatus: this.needs.refusalStatus(),
    }
  }
}
