import type { EventData } from '../../delivery/events/catalogue.js'
import type { Core } from '../../fleet/core.js'
import type { Instance } from '../../fleet/instance/instance.js'
import { Pump } from '../../platform/base/pump.js'
import { iso, MINUTE } from '../../platform/base/time.js'
import { prepared } from '../../platform/db/prepared.js'
import type { Db, Tx } from '../../platform/db/store.js'
import { startsWithKeyword } from './handoff-settings.js'

type Cause = EventData['handoff.changed']['cause']

const selectHandoff = prepared((db, { instanceId, chat }: { instanceId: string; chat: string }) =>
  db.selectFrom('handoffs').select('since').where('instance_id', '=', instanceId).where('chat', '=', chat),
)

/** The chats that a person has taken over from the bot. */
export class Handoff {
  readonly #idle: Pump

  constructor(
    private readonly instance: Instance,
    private readonly core: Core,
  ) {
    this.#idle = new Pump(() => this.#resumeIdle(), instance.log)
  }

  async list(): Promise<{ jid: string; since: string }[]> {
    const rows = await this.#rows(this.core.store.db).orderBy('since').execute()
    return rows.map(({ chat, since }) => ({ jid: chat, since: iso(since) }))
  }

  async isActive(db: Db, chat: string): Promise<boolean> {
    return (await selectHandoff(db, { instanceId: this.instance.id, chat })).rows.length > 0
  }

  /** Returns the JID that the chat is kept under. */
  set(jid: string, active: boolean): Promise<string> {
    return this.core.store.write(async (tx) => {
      const chat = await this.instance.identities.known(tx.db, jid)
      if (active) await this.#start(tx, chat, 'api')
      else if (await this.#end(tx, chat, 'api')) await this.#announceResume(tx, chat)
      return chat
    })
  }

  /** Sends no resume message: nobody asked to write to all of these contacts. */
  clear(): Promise<number> {
    return this.core.store.write(async (tx) => {
      const rows = await this.#rows(tx.db).execute()
      for (const { chat } of rows) await this.#end(tx, chat, 'api')
      return rows.length
    })
  }

  /** The account wrote in this chat, and not through the gateway. */
  async ownerWrote(tx: Tx, chat: string, text: string): Promise<void> {
    if (!startsWithKeyword(text, this.instance.settings.handoff.resumeKeywords)) await this.#start(tx, chat, 'phone')
    else if (await this.#end(tx, chat, 'keyword')) await this.#announceResume(tx, chat)
  }

  /** Restarts the idle time of a chat. Returns whether it is in handoff. */
  async touch(tx: Tx, chat: string): Promise<boolean> {
    const { numUpdatedRows } = await tx.db
      .updateTable('handoffs')
      .set({ active_at: Date.now() })
      .where('instance_id', '=', this.instance.id)
      .where('chat', '=', chat)
      .executeTakeFirstOrThrow()
    return numUpdatedRows > 0
  }

  readonly wake = (): void => {
    if (this.instance.settings.handoff.idleResumeMinutes) this.#idle.wake()
  }

  stop(): Promise<void> {
    return this.#idle.stop()
  }

  #rows(db: Db) {
    return db.selectFrom('handoffs').select(['chat', 'since', 'active_at']).where('instance_id', '=', this.instance.id)
  }

  async #start(tx: Tx, chat: string, cause: Cause): Promise<void> {
    if (await this.touch(tx, chat)) return
    const now = Date.now()
    await tx.db
      .insertInto('handoffs')
      .values({ instance_id: this.instance.id, chat, since: now, active_at: now })
      .execute()
    await this.instance.outbox.forgoReplies(tx, chat)
    await this.instance.queue.dropReplies(tx, chat)
    await this.#report(tx, chat, true, cause)
    tx.afterCommit(this.wake)
  }

  async #end(tx: Tx, chat: string, cause: Cause): Promise<boolean> {
    const { numDeletedRows } = await tx.db
      .deleteFrom('handoffs')
      .where('instance_id', '=', this.instance.id)
      .where('chat', '=', chat)
      .executeTakeFirstOrThrow()
    if (numDeletedRows) await this.#report(tx, chat, false, cause)
    return numDeletedRows > 0
  }

  async #report(tx: Tx, chatJid: string, active: boolean, cause: Cause): Promise<void> {
    await this.instance.announcer.emit(tx, 'handoff.changed', { chatJid, active, cause }, chatJid)
    tx.afterCommit(() => this.instance.activity.add('info', `${active ? 'A person' : 'The bot'} took over ${chatJid}`))
  }

  async #announceResume(tx: Tx, chat: string): Promise<void> {
    const text = this.instance.settings.handoff.resumeMessage
    if (text.trim())
      await this.instance.queue.add(tx, { chat, origin: 'system', request: { draft: { type: 'text', text } } })
  }

  #resumeIdle(): Promise<number | undefined> {
    return this.core.store.write(async (tx) => {
      const idleMs = this.instance.settings.handoff.idleResumeMinutes * MINUTE
      if (!idleMs) return undefined
      for (const { chat, active_at } of await this.#rows(tx.db).orderBy('active_at').execute()) {
        if (active_at + idleMs > Date.now()) return active_at + idleMs
        await this.#end(tx, chat, 'idle')
      }
      return undefined
    })
  }
}
