import { columns, prepared } from '../../platform/db/prepared.js'
import type { Tables } from '../../platform/db/schema.js'
import type { Db } from '../../platform/db/store.js'
import { readChat } from '../../records/archive/chats.js'
import type { LedgerEntry } from './ledger.js'
import { findOptOut } from './opt-out.js'
import { type GuardState, initialState } from './state.js'
import type { ContactFacts } from './types.js'

async function readState(db: Db, instanceId: string): Promise<GuardState> {
  const row = await db
    .selectFrom('antiban_state')
    .select('state')
    .where('instance_id', '=', instanceId)
    .executeTakeFirst()
  // No socket outlives its process.
  return { ...initialState(), ...(row && (JSON.parse(row.state) as GuardState)), link: 'down' }
}

export async function writeState(db: Db, instanceId: string, value: GuardState): Promise<void> {
  const state = JSON.stringify(value)
  await db
    .insertInto('antiban_state')
    .values({ instance_id: instanceId, state })
    .onConflict((conflict) => conflict.column('instance_id').doUpdateSet({ state }))
    .execute()
}

async function readLedger(db: Db, instanceId: string): Promise<LedgerEntry[]> {
  const rows = await db
    .selectFrom('send_ledger')
    .select(['at', 'chat', 'reply', 'answer', 'text_hash'])
    .where('instance_id', '=', instanceId)
    .orderBy('at')
    .execute()
  return rows.map(({ at, chat, reply, answer, text_hash }) => ({
    at,
    chat,
    class: answer ? 'answer' : 'other',
    cold: !reply,
    textHash: text_hash,
  }))
}

const insertEntry = prepared((db, row: Tables['send_ledger']) =>
  db.insertInto('send_ledger').values(columns(row, 'instance_id', 'at', 'chat', 'reply', 'answer', 'text_hash')),
)

export async function appendLedger(
  db: Db,
  instanceId: string,
  { at, chat, class: sendClass, cold, textHash }: LedgerEntry,
): Promise<void> {
  const answer = sendClass === 'answer' ? 1 : 0
  await insertEntry(db, { instance_id: instanceId, at, chat, reply: cold ? 0 : 1, answer, text_hash: textHash })
}

export async function pruneLedger(db: Db, instanceId: string, upTo: number): Promise<void> {
  await db.deleteFrom('send_ledger').where('instance_id', '=', instanceId).where('at', '<=', upTo).execute()
}

export async function moveLedger(db: Db, instanceId: string, from: string, to: string): Promise<void> {
  await db
    .updateTable('send_ledger')
    .set({ chat: to })
    .where('instance_id', '=', instanceId)
    .where('chat', '=', from)
    .execute()
}

export async function readContact(db: Db, instanceId: string, chat: string): Promise<ContactFacts> {
  const row = await readChat(db, instanceId, chat)
  return {
    lastInboundAt: row?.last_inbound_at ?? null,
    lastOutboundAt: row?.last_outbound_at ?? null,
    sent: row?.sent ?? 0,
    received: row?.received ?? 0,
    unanswered: row?.unanswered ?? 0,
    joinedAt: row?.joined_at ?? null,
    optedOut: Boolean(await findOptOut(db, instanceId, chat)),
  }
}

/** What a guard has stored. */
export interface GuardMemory {
  state: GuardState
  entries: LedgerEntry[]
}

export const readGuardMemory = async (db: Db, instanceId: string): Promise<GuardMemory> => ({
  state: await readState(db, instanceId),
  entries: await readLedger(db, instanceId),
})
