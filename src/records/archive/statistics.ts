import { setImmediate as yieldTurn } from 'node:timers/promises'
import { type RawBuilder, sql } from 'kysely'
import { DAY, iso } from '../../platform/base/time.js'
import type { Db } from '../../platform/db/store.js'
import { type FileTotals, fileTotals } from './files.js'
import { ANNOTATIONS } from './messages.js'
import { nameOf, OF_KIND } from './overview.js'
import { NOT_TEXT, STORIES } from './rows.js'

export interface Traffic {
  day: string
  inbound: number
  outbound: number
  failed: number
}

export interface Statistics {
  messages: { total: number; byType: { type: string; count: number }[] }
  traffic: Traffic[]
  chats: { total: number; unread: number; busiest: { jid: string; name: string | null; messages: number }[] }
  contacts: number
  groups: number
  calls: number
  media: FileTotals
}

type Counted = 'messages' | 'chats' | 'group_chats' | 'calls'

async function count(
  db: Db,
  table: Counted,
  instanceId: string,
  where: RawBuilder<unknown> = sql`true`,
): Promise<number> {
  const { rows } = await sql<{ count: number }>`
    select count(*) as count from ${sql.table(table)} where instance_id = ${instanceId} and ${where}`.execute(db)
  return Number(rows[0]?.count)
}

/** Counted on indexes alone, none of which holds the type of a text. */
async function countMessages(db: Db, instanceId: string): Promise<Statistics['messages']> {
  const rows = await db
    .selectFrom('messages')
    .select(({ fn }) => ['type', fn.countAll().as('count')])
    .where('instance_id', '=', instanceId)
    .where(NOT_TEXT)
    .groupBy('type')
    .execute()
  const others = rows.map(({ type, count }) => ({ type, count: Number(count) }))
  const sum = (counts: typeof others): number => counts.reduce((total, { count }) => total + count, 0)
  const texts = (await count(db, 'messages', instanceId)) - sum(others)
  const byType = [{ type: 'text', count: texts }, ...others]
    .filter(({ type, count }) => count > 0 && !ANNOTATIONS.has(type))
    .sort((a, b) => b.count - a.count)
  return { total: sum(byType), byType }
}

/** A day at a time, with other work let in between. */
async function trafficOf(db: Db, instanceId: string, days: number): Promise<Traffic[]> {
  const today = Math.floor(Date.now() / DAY) * DAY
  const traffic: Traffic[] = []
  for (let start = today - (days - 1) * DAY; start <= today; start += DAY) {
    const rows = await db
      .selectFrom('messages')
      .select(({ fn }) => ['status', fn.countAll().as('count')])
      .where('instance_id', '=', instanceId)
      .where('at', '>=', start)
      .where('at', '<', start + DAY)
      .where('target_id', 'is', null)
      .where('chat', '<>', STORIES)
      .groupBy('status')
      .execute()
    const day = { day: iso(start).slice(0, 10), inbound: 0, outbound: 0, failed: 0 }
    for (const { status, count } of rows) {
      if (status !== 'queued')
        day[status === 'received' ? 'inbound' : status === 'failed' ? status : 'outbound'] += Number(count)
    }
    traffic.push(day)
    await yieldTurn()
  }
  return traffic
}

export async function statisticsOf(db: Db, instanceId: string, days = 30): Promise<Statistics> {
  const listed = sql<boolean>`last_message_at is not null`
  const busiest = await db
    .selectFrom('chats')
    .selectAll()
    .where('instance_id', '=', instanceId)
    .where(listed)
    .where(sql`sent + received`, '>', 0)
    .orderBy(sql`sent + received`, 'desc')
    .limit(10)
    .execute()
  return {
    messages: await countMessages(db, instanceId),
    traffic: await trafficOf(db, instanceId, days),
    chats: {
      total: await count(db, 'chats', instanceId, listed),
      unread: await count(db, 'chats', instanceId, sql`${listed} and unread + marked_unread > 0`),
      busiest: busiest.map((row) => ({ jid: row.jid, name: nameOf(row), messages: row.sent + row.received })),
    },
    contacts: await count(db, 'chats', instanceId, OF_KIND.direct),
    groups: await count(db, 'group_chats', instanceId, sql`left_at is null`),
    calls: await count(db, 'calls', instanceId),
    media: await fileTotals(db, instanceId),
  }
}
