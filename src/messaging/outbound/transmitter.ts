import type { Logger } from 'pino'
import { phoneOf } from '../../platform/base/address.js'
import { persist } from '../../platform/base/persist.js'
import { backoff } from '../../platform/base/time.js'
import type { Timings } from '../../platform/base/timings.js'
import type { Store } from '../../platform/db/store.js'
import { hotChat, updateChat } from '../../records/archive/chats.js'
import type { MessageError } from '../../records/archive/view.js'
import type { SessionSource } from '../../whatsapp/session-source.js'
import type { Guard } from '../antiban/guard.js'
import type { Presence } from '../behavior/presence.js'
import type { SendRequest } from './draft.js'
import type { Outcomes } from './outcomes.js'

const RESTRICTED = 463
/** Errors are given up on after this many tries. Silence never is: the message may have arrived. */
const MAX_ERRORS = 8
/** The longest wait before a resend, in units of the first. */
const MAX_BACKOFF = 60

export interface Try {
  seq: number
  id: string
  chat: string
  to: string
  raw: Buffer
  /** Counted from 1. */
  number: number
  request: SendRequest
  /** Who gets a story. */
  audience?: string[]
  /** Told when a copy has gone on the wire, and when WhatsApp has refused that copy. */
  onWire?(out: boolean): void
}

export type TryResult = { is: 'acked' | 'unconfirmed' } | { is: 'failed'; error: MessageError }

function refusal(code: number): MessageError {
  return code === RESTRICTED
    ? {
        code: 'restricted',
        message: 'WhatsApp refused it (463): this number may not start new chats for now. It is not tried again.',
      }
    : { code: 'refused', message: `WhatsApp refused it with error ${code}` }
}

interface TransmitterNeeds {
  instanceId: string
  store: Store
  log: Logger
  timings: Timings
  signal: AbortSignal
  link: SessionSource
  guard: Guard
  outcomes: Outcomes
  presence: Presence
  /** A message stays in the queue, and is due again at this time. */
  onRetry: (seq: number, at: number) => void
}

/** The last step of a send: the wire, and the record of its answer. */
export class Transmitter {
  constructor(private readonly needs: TransmitterNeeds) {}

  /** Puts a stored message on the wire and stores what came of it. An unconfirmed one stays in the queue, for the same id. */
  async send(attempt: Try): Promise<TryResult> {
    const { log, signal, guard, presence } = this.needs
    const { id, chat } = attempt
    const { contactName } = attempt.request
    const result = await this.#relay(attempt)
    presence.afterSend()
    await persist(() => this.#store(attempt, result), signal, log)
    if (result.is !== 'acked') return result
    guard.observe({ type: 'send-acked', id })
    if (contactName) this.#saveContact(chat, contactName).catch((err) => log.debug({ err }, 'a contact was not saved'))
    return result
  }

  #store({ seq, id, number }: Try, result: TryResult): Promise<void> {
    const { store, timings, outcomes, onRetry } = this.needs
    if (result.is === 'acked') return outcomes.storeAck(seq, id)
    return store.write(async (tx) => {
      if (result.is === 'failed') return outcomes.markFailed(tx, seq, result.error)
      const retry_at = Date.now() + backoff(number, timings.retryMs, MAX_BACKOFF * timings.retryMs)
      tx.issue(tx.db.updateTable('sends').set({ retry_at }).where('message_seq', '=', seq))
      tx.afterCommit(() => onRetry(seq, retry_at))
    })
  }

  async #relay({ id, to, raw, number, audience, onWire }: Try): Promise<TryResult> {
    const { link, guard } = this.needs
    const ack = await link.session?.relay.attempt({ id, to, raw, again: number > 1, audience, onWire })
    if (ack?.outcome === 'unsendable') {
      if (!ack.final && number < MAX_ERRORS) return { is: 'unconfirmed' }
      guard.observe({ type: 'send-failed', id })
      return { is: 'failed', error: { code: 'not_sent', message: `It could not be sent: ${ack.reason}` } }
    }
    if (ack?.outcome !== 'refused') return { is: ack?.outcome === 'acked' ? 'acked' : 'unconfirmed' }
    if (ack.code >= 500 && number < MAX_ERRORS) return { is: 'unconfirmed' }
    guard.observe({ type: 'send-failed', id, code: ack.code })
    if (ack.code === RESTRICTED) link.session?.account.askTimelock().catch(() => {})
    return { is: 'failed', error: refusal(ack.code) }
  }

  /** Never over a name that the owner has given, and never under a timelock. */
  async #saveContact(chat: string, name: string): Promise<void> {
    const { instanceId, store, link, guard } = this.needs
    const account = link.session?.account
    if (!account?.appStateReady || !phoneOf(chat) || guard.timelocked) return
    if ((await hotChat(store, instanceId, chat))?.saved_name) return
    await account.saveContact(chat, name)
    await store.write((tx) => updateChat(tx, instanceId, chat, { saved_name: name }))
  }
}
