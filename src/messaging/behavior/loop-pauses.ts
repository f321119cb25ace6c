import type { Logger } from 'pino'
import type { Activity } from '../../delivery/activity.js'
import type { Announcer } from '../../delivery/events/announcer.js'
import type { EventData } from '../../delivery/events/catalogue.js'
import type { Outbox } from '../../delivery/webhooks/outbox.js'
import { shown } from '../../platform/base/address.js'
import { notFound } from '../../platform/base/errors.js'
import { Pump } from '../../platform/base/pump.js'
import { iso, MINUTE } from '../../platform/base/time.js'
import type { Store, Tx } from '../../platform/db/store.js'
import type { Erasure } from '../../records/contacts/erasure.js'
import type { Identities } from '../../records/contacts/identities.js'
import type { SendQueue } from '../outbound/queue.js'
import type { LoopPattern } from './loop-rule.js'

export interface Pause {
  pattern: LoopPattern
  /** Whether the bot took part through the send API, and not only by its webhook's answers. */
  byApi: boolean
  since: number
  until: number
}

const SIGNS: Record<LoopPattern, string> = {
  rhythm: 'It answers after the same delay every time.',
  repetition: 'It answers with the same text again and again.',
  speed: 'It answers faster than anyone can type.',
  own_number: 'Another number of this gateway is writing its answers.',
  endless: 'It has answered a hundred times without a break.',
}

const DROPPED = { code: 'loop_paused', message: 'The bot was paused in this chat, where a machine kept answering it.' }

interface LoopPausesNeeds {
  instanceId: string
  store: Store
  log: Logger
  identities: Identities
  announcer: Announcer
  activity: Activity
  outbox: Outbox
  queue: SendQueue
}

/** The chats in which the bot is silent because a machine was answering it. Every turn asks, so all are in memory. */
export class LoopPauses {
  readonly #pauses = new Map<string, Pause>()
  readonly #expiry: Pump

  constructor(private readonly needs: LoopPausesNeeds) {
    this.#expiry = new Pump(() => this.#endDue(), needs.log)
  }

  async load(): Promise<void> {
    const { instanceId, store } = this.needs
    const rows = await store.db.selectFrom('loop_pauses').selectAll().where('instance_id', '=', instanceId).execute()
    for (const { chat, pattern, by_api, since, until } of rows) {
      this.#pauses.set(chat, { pattern: pattern as LoopPattern, byApi: Boolean(by_api), since, until })
    }
  }

  of(chat: string): Pause | undefined {
    const pause = this.#pauses.get(chat)
    return pause && pause.until > Date.now() ? pause : undefined
  }

  /** Oldest first. */
  list(): { jid: string; pattern: LoopPattern; reason: string; since: string; until: string }[] {
    return [...this.#pauses]
      .sort(([, one], [, other]) => one.since - other.since)
      .map(([jid, { pattern, since, until }]) => ({
        jid,
        pattern,
        reason: SIGNS[pattern],
        since: iso(since),
        until: iso(until),
      }))
  }

  async start(tx: Tx, chat: string, found: Pick<Pause, 'pattern' | 'byApi'>, minutes: number): Promise<void> {
    const { announcer, activity, outbox, queue } = this.needs
    const { pattern } = found
    const since = Date.now()
    const pause = { ...found, since, until: since + minutes * MINUTE }
    await this.#store(tx, chat, pause)
    await outbox.forgoReplies(tx, chat)
    await queue.dropReplies(tx, chat, DROPPED)
    const message = `${shown(chat)} seems to be a machine. ${SIGNS[pattern]} The bot is paused in this chat for ${minutes} min (loopPauseMinutes).`
    await announcer.emit(tx, 'loop.paused', { chatJid: chat, pattern, until: iso(pause.until), message }, chat)
    tx.afterCommit(() => {
      this.#pauses.set(chat, pause)
      activity.add('warning', message)
      this.wake()
    })
  }

  resume(jid: string): Promise<void> {
    return this.needs.store.write(async (tx) => {
      const chat = await this.needs.identities.known(tx.db, jid)
      if (!(await this.#end(tx, chat, 'api'))) throw notFound('Paused chat')
    })
  }

  wake(): void {
    if (this.#pauses.size) this.#expiry.wake()
  }

  stop(): Promise<void> {
    return this.#expiry.stop()
  }

  async moveChat(tx: Tx, from: string, to: string): Promise<void> {
    const moving = this.#pauses.get(from)
    if (!moving || from === to) return
    const there = this.#pauses.get(to)
    const pause = there && there.until > moving.until ? there : moving
    await this.#remove(tx, from)
    await this.#store(tx, to, pause)
    // At once, since the message that ties the two addresses together is recorded in this commit.
    this.#pauses.set(to, pause)
  }

  async eraseChat(erasure: Erasure): Promise<void> {
    await erasure.rows(['loop_pauses', 'chat'])
    for (const jid of erasure.jids) this.#pauses.delete(jid)
  }

  async #store({ db }: Tx, chat: string, { byApi, ...pause }: Pause): Promise<void> {
    const values = { ...pause, by_api: byApi ? 1 : 0 } as const
    await db
      .insertInto('loop_pauses')
      .values({ instance_id: this.needs.instanceId, chat, ...values })
      .onConflict((conflict) => conflict.columns(['instance_id', 'chat']).doUpdateSet(values))
      .execute()
  }

  async #remove(tx: Tx, chat: string): Promise<boolean> {
    const { numDeletedRows } = await tx.db
      .deleteFrom('loop_pauses')
      .where('instance_id', '=', this.needs.instanceId)
      .where('chat', '=', chat)
      .executeTakeFirstOrThrow()
    tx.afterCommit(() => this.#pauses.delete(chat))
    return numDeletedRows > 0
  }

  async #end(tx: Tx, chat: string, cause: EventData['loop.resumed']['cause']): Promise<boolean> {
    const { announcer, activity } = this.needs
    if (!(await this.#remove(tx, chat))) return false
    await announcer.emit(tx, 'loop.resumed', { chatJid: chat, cause }, chat)
    tx.afterCommit(() => activity.add('info', `The bot answers ${shown(chat)} again`))
    return true
  }

  async #endDue(): Promise<number | undefined> {
    for (const [chat, { until }] of this.#pauses) {
      if (until <= Date.now()) await this.needs.store.write((tx) => this.#end(tx, chat, 'time'))
    }
    const ends = [...this.#pauses.values()].map(({ until }) => until)
    return ends.length ? Math.min(...ends) : undefined
  }
}
