import { sql } from 'kysely'
import { shown } from '../../platform/base/address.js'
import { type Page, type PageRequest, pageSize, readCursor, toPage } from '../../platform/base/page.js'
import { iso, isoOrNull } from '../../platform/base/time.js'
import type { Origin } from '../../platform/db/schema.js'
import type { Store } from '../../platform/db/store.js'
import { kindOfSend } from '../antiban/gate.js'
import type { Guard } from '../antiban/guard.js'
import type { Backlog } from './backlog.js'
import type { Dispatcher } from './dispatcher.js'
import { contentOf, type Priority, type Send } from './draft.js'
import type { Entry } from './line.js'
import { selectContacts } from './queries.js'
import { RANKS } from './scheduler.js'

export interface QueuedView {
  messageId: string
  chatJid: string
  to: string
  type: string
  text: string
  origin: Origin
  priority: Priority
  tries: number
  sendAt: string
  expiresAt: string | null
  heldBy: string | null
  estimatedAt: string | null
}

interface QueueViewNeeds {
  instanceId: string
  store: Store
  guard: Guard
  backlog: Backlog
  dispatcher: Dispatcher
}

function nextMonth(now: number): number {
  const date = new Date(now)
  return Date.UTC(date.getUTCFullYear(), date.getUTCMonth() + 1)
}

/** Shows what waits in the send queue, for what, and until about when. */
export class QueueView {
  constructor(private readonly needs: QueueViewNeeds) {}

  /** In the order in which they are due. */
  async list(request: PageRequest): Promise<Page<QueuedView>> {
    const { instanceId, store, backlog } = this.needs
    const cursor = readCursor(request, 2)
    let query = store.db.selectFrom('sends').selectAll().where('instance_id', '=', instanceId)
    if (cursor) query = query.where(sql<boolean>`(send_at, message_seq) > (${sql.join(cursor)})`)
    const rows = await query
      .orderBy('send_at')
      .orderBy('message_seq')
      .limit(pageSize(request) + 1)
      .execute()
    const { items, nextCursor } = toPage(rows, request, (row) => [row.send_at, row.message_seq])
    const estimates = items.length ? await this.#estimate() : undefined
    const views = items.map((row): QueuedView => {
      const { type, text } = contentOf(JSON.parse(row.request).draft)
      const entry = backlog.find(row.id)
      const at = estimates?.get(row.message_seq)
      return {
        messageId: row.id,
        chatJid: row.chat,
        to: shown(row.chat),
        type,
        text,
        origin: row.origin,
        priority: row.urgent ? 'high' : 'normal',
        tries: row.tries,
        sendAt: iso(row.send_at),
        expiresAt: isoOrNull(row.expires_at),
        heldBy: entry ? this.#heldBy(entry) : null,
        estimatedAt: isoOrNull(Number.isFinite(at) ? at : null),
      }
    })
    return { items: views, nextCursor }
  }

  #heldBy(entry: Entry): string | null {
    return entry.scheduled ? 'schedule' : (this.needs.dispatcher.holdOn(entry)?.rule ?? null)
  }

  /** The due messages as the scheduler will take them if no more come: by rank, and within it one of each chat in turn. */
  #inTurn(): Entry[] {
    const turns = this.needs.backlog
      .lines()
      .flatMap(({ entries, rank, turn }) =>
        entries.map((entry, round) => ({ entry, rank: RANKS.indexOf(rank), round, turn })),
      )
    return turns.sort((a, b) => a.rank - b.rank || a.round - b.round || a.turn - b.turn).map(({ entry }) => entry)
  }

  /** By sequence number. Infinite behind a hold whose end nobody knows. */
  async #estimate(): Promise<Map<number, number>> {
    const { instanceId, store, guard, backlog } = this.needs
    const contacts = new Map((await selectContacts(store.db, { instanceId })).rows.map((row) => [row.jid, row]))
    const now = Date.now()
    backlog.advance(now)
    const due = this.#inTurn()
    const unplaced = due.filter(({ tried, inHand }) => !tried && !inHand)
    const sends = unplaced.map((entry) => {
      const { chat, origin } = entry
      const { last_inbound_at: lastInboundAt = null, unanswered = 0 } = contacts.get(chat) ?? {}
      const ahead = Number(backlog.lineOf(chat)?.entries[0] !== entry)
      return { chat, ...kindOfSend(origin as Send['origin'], { lastInboundAt, unanswered: unanswered + ahead }, now) }
    })
    const forecast = guard.estimate(sends)
    const waits = new Map(unplaced.map((entry, at) => [entry, forecast[at] ?? 0]))
    const estimates = new Map(backlog.entries().map(({ seq, sendAt }) => [seq, sendAt]))
    const lastOfChat = new Map<string, number>()
    for (const entry of due) {
      const paced = this.#pastHold(entry, waits.get(entry) ?? 0, now)
      const at = Math.max(Math.ceil(paced), entry.notBefore, lastOfChat.get(entry.chat) ?? 0)
      lastOfChat.set(entry.chat, at)
      estimates.set(entry.seq, at)
    }
    return estimates
  }

  #pastHold(entry: Entry, waitMs: number, now: number): number {
    const { rule, until = now } = this.needs.dispatcher.holdOn(entry) ?? {}
    return rule === 'quota_exceeded' ? nextMonth(now) + waitMs : Math.max(until, now + waitMs)
  }
}
