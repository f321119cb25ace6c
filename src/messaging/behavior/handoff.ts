import type { Logger } from 'pino'
import type { Activity } from '../../delivery/activity.js'
import type { Announcer } from '../../delivery/events/announcer.js'
import type { EventData } from '../../delivery/events/catalogue.js'
import type { Outbox } from '../../delivery/webhooks/outbox.js'
import { chatKind, shown } from '../../platform/base/address.js'
import { Pump } from '../../platform/base/pump.js'
import { iso, MINUTE, SECOND } from '../../platform/base/time.js'
import type { Hot } from '../../platform/db/hot.js'
import { prepared } from '../../platform/db/prepared.js'
import type { Db, Store, Tx } from '../../platform/db/store.js'
import { readChat, updateChat } from '../../records/archive/chats.js'
import { ANNOTATIONS } from '../../records/archive/messages.js'
import { chatState } from '../../records/archive/overview.js'
import type { SentBy } from '../../records/archive/view.js'
import type { Erasure } from '../../records/contacts/erasure.js'
import type { Identities } from '../../records/contacts/identities.js'
import type { Person } from '../../records/tenants/staff.js'
import type { SendRequest } from '../outbound/draft.js'
import type { SendQueue } from '../outbound/queue.js'
import type { HandoffSettings } from './handoff-settings.js'
import { startsWithKeyword } from './handoff-settings.js'

type Cause = EventData['handoff.changed']['cause']

/** Hardly anyone sees a message and answers it in this time. */
const AUTOMATIC_WITHIN_MS = 5 * SECOND

const HOT_CHATS = 200

const selectHandoff = prepared((db, { instanceId, chat }: { instanceId: string; chat: string }) =>
  db.selectFrom('handoffs').select('since').where('instance_id', '=', instanceId).where('chat', '=', chat),
)

interface HandoffNeeds {
  instanceId: string
  store: Store
  log: Logger
  identities: Identities
  announcer: Announcer
  activity: Activity
  outbox: Outbox
  queue: SendQueue
  settings: () => HandoffSettings
}

/** The chats that a person has taken over from the bot. */
export class Handoff {
  readonly #idle: Pump
  readonly #active: Hot<boolean>

  constructor(private readonly needs: HandoffNeeds) {
    this.#idle = new Pump(() => this.#resumeIdle(), this.needs.log)
    this.#active = needs.store.hot(HOT_CHATS)
  }

  async list(): Promise<{ jid: string; since: string }[]> {
    const rows = await this.#rows(this.needs.store.db).orderBy('since').execute()
    return rows.map(({ chat, since }) => ({ jid: chat, since: iso(since) }))
  }

  isActive(db: Db, chat: string): Promise<boolean> {
    const { instanceId } = this.needs
    return this.#active.load(db, chat, async () => (await selectHandoff(db, { instanceId, chat })).rows.length > 0)
  }

  /** Returns the JID that the chat is kept under. */
  set(jid: string, active: boolean, by: SentBy): Promise<string> {
    return this.needs.store.write(async (tx) => {
      const chat = await this.needs.identities.known(tx.db, jid)
      if (active) await this.#handOver(tx, chat, by)
      else if (await this.#handBack(tx, chat)) await this.#announceResume(tx, chat)
      return chat
    })
  }

  /** A chat that is someone's is not the bot's, so this starts a handoff, and lasts as long as that. */
  assign(chat: string, assignee: Person | null, by: SentBy): Promise<void> {
    const { instanceId, store, announcer } = this.needs
    return store.write(async (tx) => {
      const keyId = assignee?.keyId ?? null
      if (assignee) await this.#handOver(tx, chat, by)
      const { numUpdatedRows } = await tx.db
        .updateTable('handoffs')
        .set({ assignee: keyId })
        .where('instance_id', '=', instanceId)
        .where('chat', '=', chat)
        .where('assignee', 'is distinct from', keyId)
        .executeTakeFirstOrThrow()
      if (numUpdatedRows) await announcer.emit(tx, 'chat.assigned', { chatJid: chat, assignee, by }, chat)
    })
  }

  /** Sends no resume message: nobody asked to write to all of these contacts. */
  clear(): Promise<number> {
    return this.needs.store.write(async (tx) => {
      const rows = await this.#rows(tx.db).execute()
      for (const { chat } of rows) await this.#handBack(tx, chat)
      return rows.length
    })
  }

  /** The account wrote in this chat, and not through the gateway. */
  async ownerWrote(tx: Tx, chat: string, text: string, at: number): Promise<void> {
    if (!startsWithKeyword(text, this.needs.settings().resumeKeywords)) {
      await this.#start(tx, chat, 'phone', await this.#warnIfAutomatic(tx, chat, text, at))
    } else if (await this.#end(tx, chat, 'keyword')) await this.#announceResume(tx, chat)
  }

  /** A client's message is about to go. */
  async clientWrote(tx: Tx, chat: string, { draft, takesOver }: SendRequest): Promise<void> {
    if (takesOver && !ANNOTATIONS.has(draft.type)) await this.#start(tx, chat, 'api')
    else await this.#touch(tx, chat)
  }

  /** Restarts the idle time of a chat. Returns whether it is in handoff. */
  async #touch(tx: Tx, chat: string): Promise<boolean> {
    if (!(await this.isActive(tx.db, chat))) return false
    tx.issue(
      tx.db
        .updateTable('handoffs')
        .set({ active_at: Date.now() })
        .where('instance_id', '=', this.needs.instanceId)
        .where('chat', '=', chat),
    )
    return true
  }

  readonly wake = (): void => {
    if (this.needs.settings().idleResumeMinutes) this.#idle.wake()
  }

  stop(): Promise<void> {
    return this.#idle.stop()
  }

  async moveChat({ db }: Tx, from: string, to: string): Promise<void> {
    const { instanceId } = this.needs
    if (!(await selectHandoff(db, { instanceId, chat: from })).rows.length) return
    const moving = { instance_id: instanceId, chat: from }
    if (await this.isActive(db, to))
      await db
        .deleteFrom('handoffs')
        .where((eb) => eb.and(moving))
        .execute()
    else
      await db
        .updateTable('handoffs')
        .set({ chat: to })
        .where((eb) => eb.and(moving))
        .execute()
    this.#active.forget(db, from)
    this.#active.forget(db, to)
  }

  eraseChat(erasure: Erasure): Promise<void> {
    return erasure.hotRows(({ db }) => this.#active.clear(db), ['handoffs', 'chat'])
  }

  #rows(db: Db) {
    return db
      .selectFrom('handoffs')
      .select(['chat', 'since', 'active_at'])
      .where('instance_id', '=', this.needs.instanceId)
  }

  async #warnIfAutomatic({ db }: Tx, chat: string, text: string, at: number): Promise<string | undefined> {
    if (chatKind(chat) !== 'direct' || !text.trim()) return undefined
    const heardAt = (await readChat(db, this.needs.instanceId, chat))?.last_inbound_at
    if (!heardAt || Math.abs(at - heardAt) > AUTOMATIC_WITHIN_MS) return undefined
    return (
      `The phone answered ${shown(chat)} within seconds, which silences the bot there. If that was an automatic ` +
      'greeting or away message, add its text to automaticTexts (PUT .../handoff/settings, or Settings > Handoff in ' +
      `the console) and hand the chat back. The text: ${JSON.stringify(text.slice(0, 4096))}`
    )
  }

  /**
   * A program hands over because a person is needed, and has often just said so, which has marked the chat as answered.
   * A person who steps in leaves the contact waiting only if the last word was theirs.
   */
  async #handOver(tx: Tx, chat: string, by: SentBy): Promise<void> {
    const { instanceId } = this.needs
    const row = (await this.isActive(tx.db, chat)) ? undefined : await readChat(tx.db, instanceId, chat)
    if (row?.last_inbound_at && !(by.person && row.unanswered)) {
      const waiting_since = row.waiting_since ?? (row.unanswered ? Date.now() : row.last_inbound_at)
      await updateChat(tx, instanceId, chat, { waiting_since, unread: row.unread || Number(!by.person) })
    }
    await this.#start(tx, chat, 'api')
  }

  /** Also settles a chat that needs no answer, on a number without a bot too. Returns whether a handoff has ended. */
  async #handBack(tx: Tx, chat: string): Promise<boolean> {
    const { instanceId, announcer } = this.needs
    const row = await readChat(tx.db, instanceId, chat)
    const ended = await this.#end(tx, chat, 'api')
    if (!row?.waiting_since) return ended
    await updateChat(tx, instanceId, chat, { waiting_since: null })
    if (!ended) await announcer.emit(tx, 'chat.changed', chatState(row), chat)
    return ended
  }

  async #start(tx: Tx, chat: string, cause: Cause, warning?: string): Promise<void> {
    const { instanceId, outbox, queue } = this.needs
    if (await this.#touch(tx, chat)) return
    const now = Date.now()
    await tx.db.insertInto('handoffs').values({ instance_id: instanceId, chat, since: now, active_at: now }).execute()
    this.#active.set(tx.db, chat, true)
    await outbox.forgoReplies(tx, chat)
    await queue.dropReplies(tx, chat)
    await this.#report(tx, chat, true, cause, warning)
    tx.afterCommit(this.wake)
  }

  async #end(tx: Tx, chat: string, cause: Cause): Promise<boolean> {
    const { numDeletedRows } = await tx.db
      .deleteFrom('handoffs')
      .where('instance_id', '=', this.needs.instanceId)
      .where('chat', '=', chat)
      .executeTakeFirstOrThrow()
    this.#active.set(tx.db, chat, false)
    if (numDeletedRows) await this.#report(tx, chat, false, cause)
    return numDeletedRows > 0
  }

  async #report(tx: Tx, chatJid: string, active: boolean, cause: Cause, warning?: string): Promise<void> {
    await this.needs.announcer.emit(tx, 'handoff.changed', { chatJid, active, cause, warning }, chatJid)
    tx.afterCommit(() => this.needs.activity.add('info', `${active ? 'A person' : 'The bot'} took over ${chatJid}`))
    if (warning) tx.afterCommit(() => this.needs.activity.add('warning', warning))
  }

  async #announceResume(tx: Tx, chat: string): Promise<void> {
    const text = this.needs.settings().resumeMessage
    if (text.trim())
      await this.needs.queue.add(tx, { chat, origin: 'system', request: { draft: { type: 'text', text } } })
  }

  #resumeIdle(): Promise<number | undefined> {
    return this.needs.store.write(async (tx) => {
      const idleMs = this.needs.settings().idleResumeMinutes * MINUTE
      if (!idleMs) return undefined
      for (const { chat, active_at } of await this.#rows(tx.db).orderBy('active_at').execute()) {
        if (active_at + idleMs > Date.now()) return active_at + idleMs
        await this.#end(tx, chat, 'idle')
      }
      return undefined
    })
  }
}
