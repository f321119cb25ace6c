import type { EventData } from '../../delivery/events/catalogue.js'
import type { NewEvent } from '../../delivery/events/events.js'
import type { Outbox } from '../../delivery/webhooks/outbox.js'
import { chatKind, isAutomated } from '../../platform/base/address.js'
import { badRequest, forbidden } from '../../platform/base/errors.js'
import { DAY } from '../../platform/base/time.js'
import { sameSecret } from '../../platform/base/tokens.js'
import type { Store, Tx } from '../../platform/db/store.js'
import type { MessageView } from '../../records/archive/view.js'
import type { Erasure } from '../../records/contacts/erasure.js'
import type { Identities } from '../../records/contacts/identities.js'
import type { ChatwootSettings } from './api.js'
import type { Links } from './links.js'

export const ENDPOINT = 'chatwoot'

export interface PostJob {
  do: 'post'
  messageId: string
  direction: MessageView['direction']
  /** For a message whose file came after it: the message alone, or the file alone. */
  only?: 'text' | 'file'
  /** It is from the history, and says when it was written. */
  past?: boolean
}

export interface ReadJob {
  do: 'read'
  conversationId: number
  /** A message that Chatwoot has told of. It may have been committed after one with a higher id was read. */
  named?: number
}

/** A payload in the outbox. It holds no text: that is read when its turn has come. */
export type Job = PostJob | ReadJob | { do: 'tick'; messageId: string } | { do: 'identify' }

/** What is read of a call from Chatwoot. It only says where to look. */
export interface Nudge {
  event?: string
  id?: number
  message_type?: unknown
  private?: boolean
  source_id?: string
  content_attributes?: { external_error?: string; deleted?: boolean }
  conversation?: { id?: number }
}

const SHOWN = ['message.received', 'message.sent', 'message.reaction', 'message.edited', 'message.deleted']
const MAX_HISTORY = 5000
const HISTORY_BATCH = 100

interface JobsNeeds {
  instanceId: string
  store: Store
  identities: Identities
  outbox: Outbox
  links: Links
  settings: () => ChatwootSettings | null
}

/** Puts the bridge's work in the outbox, which keeps each chat's order and tries until Chatwoot is back. */
export class Jobs {
  constructor(private readonly needs: JobsNeeds) {}

  hear(tx: Tx, event: NewEvent): Promise<void> | undefined {
    const { chat } = event
    const job = this.needs.settings() && chat && this.#isBridged(chat) && jobFor(event)
    return job ? this.add(tx, chat, job) : undefined
  }

  add(tx: Tx, chat: string, job: Job): Promise<void> {
    return this.needs.outbox.add(tx, { endpoint: ENDPOINT, chat, event: `chatwoot.${job.do}`, payload: job })
  }

  read(tx: Tx, conversationId: number, named?: number): Promise<void> {
    return this.add(tx, `conversation/${conversationId}`, { do: 'read', conversationId, named })
  }

  hurry(): Promise<void> {
    return this.needs.outbox.hurry(ENDPOINT)
  }

  /** Only commits, since Chatwoot waits five seconds and then shows the agent's message as failed. */
  async nudged(secret: string, nudge: Nudge): Promise<void> {
    const { store, links, settings } = this.needs
    const { event, id, conversation, content_attributes: about } = nudge
    const hookSecret = settings()?.hookSecret
    if (!hookSecret || !sameSecret(secret, hookSecret)) throw wrongHook()
    if (!id) return
    if (event === 'conversation_status_changed') return store.write((tx) => this.read(tx, id))
    const conversationId = conversation?.id
    const isReply = ['outgoing', 'template'].includes(String(nudge.message_type)) && !nudge.private
    // The agent's Retry button shows only as an update that has cleared the error.
    const isNews =
      event === 'message_created' || (event === 'message_updated' && !about?.external_error && !about?.deleted)
    if (!conversationId || !isReply || !isNews || nudge.source_id) return
    const ours = await links.messagesFor(store.db, id)
    const failed = ours.find(({ status }) => status === 'failed')
    if (failed) await store.write((tx) => this.add(tx, failed.chat, { do: 'tick', messageId: failed.id }))
    else if (!ours.length) await store.write((tx) => this.read(tx, conversationId, id))
  }

  /** Queues the latest messages of so many days, oldest first. Those that Chatwoot has are passed over in their turn. */
  async history(days: number): Promise<{ queued: number; complete: boolean }> {
    const { instanceId, store, identities, settings } = this.needs
    if (!settings()) throw badRequest('chatwoot_not_set', 'Chatwoot is not set up for this instance')
    const latest = await store.db
      .selectFrom('messages')
      .select(['id', 'chat', 'direction'])
      .where('instance_id', '=', instanceId)
      .where('at', '>', Date.now() - days * DAY)
      .where((eb) => eb.or([eb('chat', 'like', '%@s.whatsapp.net'), eb('chat', 'like', '%@lid')]))
      .where('target_id', 'is', null)
      .where('deleted_at', 'is', null)
      .where('type', '<>', 'album')
      .where('status', 'not in', ['queued', 'failed'])
      .orderBy('at', 'desc')
      .orderBy('seq', 'desc')
      .limit(MAX_HISTORY + 1)
      .execute()
    const rows = latest
      .slice(0, MAX_HISTORY)
      .filter(({ chat }) => this.#isBridged(chat))
      .reverse()
    for (let at = 0; at < rows.length; at += HISTORY_BATCH) {
      await store.write(async (tx) => {
        for (const { id: messageId, chat, direction } of rows.slice(at, at + HISTORY_BATCH)) {
          await this.add(tx, await identities.canonical(tx.db, chat), { do: 'post', messageId, direction, past: true })
        }
      })
    }
    return { queued: rows.length, complete: latest.length <= MAX_HISTORY }
  }

  async moveChat(tx: Tx, from: string, to: string): Promise<void> {
    const { links, settings } = this.needs
    if (settings() && (await links.change(tx, from, { chat: to }))) await this.add(tx, to, { do: 'identify' })
  }

  /** How far each conversation has been read stays, or its old replies would be sent again. */
  eraseChat({ jids }: Erasure): Promise<void> {
    return this.needs.store.write(async (tx) => {
      for (const jid of jids) await this.needs.links.change(tx, jid, { chat: '', contact_id: 0 })
    })
  }

  #isBridged(chat: string): boolean {
    return chatKind(chat) === 'direct' && !isAutomated(chat) && chat !== this.needs.identities.own
  }
}

export const wrongHook = (): Error => forbidden('invalid_signature', 'This is not the webhookUrl of a Chatwoot inbox')

function jobFor({ type, data }: NewEvent): Job | undefined {
  if (SHOWN.includes(type)) {
    const { id: messageId, direction, mediaState } = data as MessageView
    return { do: 'post', messageId, direction, only: mediaState === 'pending' ? 'text' : undefined }
  }
  const { messageId } = data as EventData['message.status' | 'media.stored']
  if (type === 'media.stored') return { do: 'post', messageId, direction: 'inbound', only: 'file' }
  return type === 'message.status' ? { do: 'tick', messageId } : undefined
}
