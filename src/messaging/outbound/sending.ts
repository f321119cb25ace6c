import type { Core } from '../../fleet/core.js'
import type { Instance } from '../../fleet/instance/instance.js'
import { shown } from '../../platform/base/address.js'
import { iso, within } from '../../platform/base/time.js'
import type { Tx } from '../../platform/db/store.js'
import { type MessageError, summarize } from '../../records/archive/view.js'
import { newMessageId } from '../../whatsapp/compose.js'
import { type Manners, mannersOf } from '../behavior/manners.js'
import { clear } from './clearance.js'
import { contentOf, type Order } from './draft.js'
import { Idempotency, type Repeatable } from './idempotency.js'
import { putOnWire, type Try } from './wire.js'

interface Summary extends Manners {
  instanceId: string
  fromPhone: string
  chatJid: string
  type: string
  /** The text, or a label for a message that has none. */
  message: string
  createdAt: string
  /** The HTTP status that the instance wants for a refusal. */
  refusalStatus: 200 | 429
}

interface Accepted extends Summary {
  messageId: string
  /** Whether the client asked for the queue. A synchronous send that is slow to reach the wire has that status too. */
  queued: boolean
  delayMs: number
}

export type SendOutcome =
  | (Accepted & { status: 'sent'; confirmed: boolean })
  | (Accepted & { status: 'queued' })
  /** With a `messageId`, WhatsApp refused it. Without, the gate did, and waiting will not help. */
  | (Summary & { status: 'failed'; messageId?: string; rule: string; reason: string })
  | (Summary & { status: 'rate_limited'; rule: string; reason: string; waitMs: number })

interface Admitted {
  instance: Instance
  order: Order
}

export interface SendCall {
  /** Checks the request and names the instance. A repeat under a key does neither, so it works when these no longer would. */
  read(): Admitted | Promise<Admitted>
  idempotency?: Repeatable
}

/** So many ids of unconfirmed sends are kept for repeats. The repeat of an older one says `queued` until its ack. */
const MAX_UNCONFIRMED = 1000

type Remember = (tx: Tx, accepted: Accepted) => Promise<void>

const failed = (accepted: Accepted, { code, message }: MessageError): SendOutcome => ({
  ...accepted,
  status: 'failed',
  rule: code,
  reason: message,
})

function summaryOf(instance: Instance, { request }: Order, chatJid: string): Summary {
  const content = contentOf(request.draft)
  return {
    ...mannersOf(instance, request),
    instanceId: instance.id,
    fromPhone: instance.link.phone ?? '',
    chatJid,
    type: content.type,
    message: content.type === 'reaction' ? content.text : summarize(content),
    createdAt: iso(Date.now()),
    refusalStatus: instance.settings.refusalStatus,
  }
}

/** The way in for every send that a client asks for. */
export class Sending {
  readonly #idempotency: Idempotency<Accepted>
  readonly #unconfirmed = new Set<string>()

  constructor(private readonly core: Core) {
    this.#idempotency = new Idempotency(core.store)
  }

  send({ read, idempotency }: SendCall): Promise<SendOutcome> {
    const first = async (remember?: Remember): Promise<SendOutcome> => {
      const { instance, order } = await read()
      await this.core.usage.assertQuota(instance.tenantId)
      return order.schedule ? this.#enqueue(instance, order, remember) : this.#sendNow(instance, order, remember)
    }
    return idempotency ? this.#idempotency.run(idempotency, first, (accepted) => this.#repeat(accepted)) : first()
  }

  async #enqueue(instance: Instance, order: Order, remember?: Remember): Promise<SendOutcome> {
    const { request, schedule } = order

    return this.core.store.write(async (tx) => {
      await instance.queue.assertRoom(tx)
      const chat = await instance.identities.known(tx.db, order.to)
      const { id } = await instance.queue.add(tx, { chat, origin: 'api', request, schedule })
      const accepted = { ...summaryOf(instance, order, chat), messageId: id, queued: true, delayMs: 0 }
      await remember?.(tx, accepted)
      return { ...accepted, status: 'queued' }
    })
  }

  #sendNow(instance: Instance, order: Order, remember?: Remember): Promise<SendOutcome> {
    const { core } = this
    const { request } = order
    instance.link.requireSession()
    const work = async (own: (seq: number) => void, answer: (outcome: SendOutcome) => void): Promise<SendOutcome> => {
      const send = { chat: await instance.identities.known(core.store.db, order.to), origin: 'api', request } as const
      const id = newMessageId()
      const accept = (chat: string, delayMs: number): Accepted => ({
        ...summaryOf(instance, order, chat),
        messageId: id,
        queued: false,
        delayMs,
      })
      const cleared = await clear(instance, core, send, {
        patienceMs: 0.8 * core.timings.syncSendMs,
        atMostMs: 0.8 * core.timings.syncSendMs,
        claim: async (tx, { chat, raw, waitedMs }) => {
          const { seq } = await instance.queue.add(tx, { ...send, id, chat, raw })
          await remember?.(tx, accept(chat, waitedMs))
          tx.afterCommit(() => own(seq))
          return seq
        },
      })
      if (cleared.go === 'withdrawn') throw new Error('a synchronous send cannot be withdrawn')
      if (cleared.go !== 'wire') {
        const refusal = { ...summaryOf(instance, order, send.chat), rule: cleared.rule, reason: cleared.reason }
        instance.activity.add('warning', `A message to ${shown(send.chat)} was refused. ${cleared.reason}`)
        return cleared.go === 'no'
          ? { ...refusal, status: 'failed' }
          : { ...refusal, status: 'rate_limited', waitMs: Math.ceil(cleared.ms) }
      }
      const accepted = accept(cleared.chat, cleared.waitedMs)
      return this.#firstTry(instance, { ...cleared, id, number: 1, request }, accepted, answer)
    }
    return new Promise((answer, reject) =>
      instance.dispatcher.runDirect((own) => work(own, answer)).then(answer, reject),
    )
  }

  /** Calls `answer` if the client would wait too long. The try goes on, and its row stays in hand until it ends. */
  async #firstTry(
    instance: Instance,
    attempt: Try,
    accepted: Accepted,
    answer: (outcome: SendOutcome) => void,
  ): Promise<SendOutcome> {
    const { ackMs } = this.core.timings
    let onWire = false
    const unfinished = (): SendOutcome => {
      if (!onWire) return { ...accepted, status: 'queued' }
      this.#unconfirmed.add(attempt.id)
      const [oldest = ''] = this.#unconfirmed
      if (this.#unconfirmed.size > MAX_UNCONFIRMED) this.#unconfirmed.delete(oldest)
      return { ...accepted, status: 'sent', confirmed: false }
    }
    const trying = putOnWire(instance, this.core, {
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

  async #repeat(accepted: Accepted): Promise<SendOutcome> {
    if (accepted.queued) return { ...accepted, status: 'queued' }
    const message = await this.core.store.db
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
