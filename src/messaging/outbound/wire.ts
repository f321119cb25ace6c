import type { Core } from '../../fleet/core.js'
import type { Instance } from '../../fleet/instance/instance.js'
import { phoneOf } from '../../platform/base/address.js'
import { messageOf } from '../../platform/base/errors.js'
import { persist } from '../../platform/base/persist.js'
import { backoff } from '../../platform/base/time.js'
import { readChat, updateChat } from '../../records/archive/chats.js'
import type { MessageError } from '../../records/archive/view.js'
import type { SendRequest } from './draft.js'
import { markFailed, markSent } from './status.js'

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

async function relay(instance: Instance, { id, to, raw, number, audience, onWire }: Try): Promise<TryResult> {
  const { link, guard } = instance
  try {
    const ack = await link.session?.relay.send({ id, to, raw, again: number > 1, audience, onWire })
    if (ack?.outcome !== 'refused') return { is: ack?.outcome === 'acked' ? 'acked' : 'unconfirmed' }
    if (ack.code >= 500 && number < MAX_ERRORS) return { is: 'unconfirmed' }
    guard.observe({ type: 'send-failed', id, code: ack.code })
    if (ack.code === RESTRICTED) link.session?.account.askTimelock().catch(() => {})
    return { is: 'failed', error: refusal(ack.code) }
  } catch (error) {
    // Baileys puts the code of a refused query, such as for a group we are not in, in `data`.
    const final = [401, 403, 404].includes(Number((error as { data?: unknown }).data))
    if (!final && number < MAX_ERRORS) return { is: 'unconfirmed' }
    guard.observe({ type: 'send-failed', id })
    return { is: 'failed', error: { code: 'not_sent', message: `It could not be sent: ${messageOf(error)}` } }
  }
}

/** Never over a name that the owner has given, and never under a timelock. */
async function saveContact(instance: Instance, { store }: Core, chat: string, name: string): Promise<void> {
  const account = instance.link.session?.account
  if (!account?.appStateReady || !phoneOf(chat) || instance.guard.timelocked) return
  if ((await readChat(store.db, instance.id, chat))?.saved_name) return
  await account.saveContact(chat, name)
  await store.write((tx) => updateChat(tx, instance.id, chat, { saved_name: name }))
}

/** Puts a stored message on the wire and stores what came of it. An unconfirmed one stays in the queue, for the same id. */
export async function putOnWire(instance: Instance, core: Core, attempt: Try): Promise<TryResult> {
  const { seq, id, chat, number } = attempt
  const { contactName } = attempt.request
  const result = await relay(instance, attempt)
  instance.presence.afterSend()
  const { retryMs } = core.timings
  await persist(
    () =>
      core.store.write(async (tx) => {
        if (result.is === 'acked') return markSent(tx, instance, core, seq)
        if (result.is === 'failed') return markFailed(tx, instance, core, seq, result.error)
        const retry_at = Date.now() + backoff(number, retryMs, MAX_BACKOFF * retryMs)
        await tx.db.updateTable('sends').set({ retry_at }).where('message_seq', '=', seq).execute()
      }),
    instance.signal,
    instance.log,
  )
  if (result.is !== 'acked') return result
  instance.guard.observe({ type: 'send-acked', id })
  if (contactName)
    saveContact(instance, core, chat, contactName).catch((err) =>
      instance.log.debug({ err }, 'a contact was not saved'),
    )
  return result
}
