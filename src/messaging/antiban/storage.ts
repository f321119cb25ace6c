import { columns, prepared } from '../../platform/db/prepared.js'
import type { Tables } from '../../platform/db/schema.js'
import type { Db, Store, Tx } from '../../platform/db/store.js'
import { hotChat } from '../../records/archive/chats.js'
import type { LedgerEntry } from './ledger.js'
import { isOptedOut } from './opt-out.js'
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

const upsertState = prepared((db, row: Tables['antiban_state']) =>
  db
    .insertInto('antiban_state')
    .values(columns(row, 'instance_id', 'state'))
    .onConflict((conflict) => conflict.column('instance_id').doUpdateSet({ state: row.state })),
)

export function writeState(tx: Tx, instanceId: string, value: GuardState): void {
  tx.issue(upsertState, { instance_id: instanceId, state: JSON.stringify(value) })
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

export function appendLedger(
  tx: Tx,
  instanceId: string,
  { at, chat, class: sendClass, cold, textHash }: LedgerEntry,
): void {
  const answer = sendClass === 'answer' ? 1 : 0
  tx.issue(insertEntry, { instance_id: instanceId, at, chat, reply: cold ? 0 : 1, answer, text_hash: textHash })
}

export function pruneLedger(tx: Tx, instanceId: string, upTo: number): void {
  tx.issue(tx.db.deleteFrom('send_ledger').where('instance_id', '=', instanceId).where('at', '<=', upTo))
}

export async function moveLedger(db: Db, instanceId: string, from: string, to: string): Promise<void> {
  await db
    .updateTable('send_ledger')
    .set({ chat: to })
    .where('instance_id', '=', instanceId)
    .where('chat', '=', from)
    .execute()
}

export async function readContact(store: Store, instanceId: string, chat: string): Promise<ContactFacts> {
  const [row, optedOut] = await Promise.all([hotChat(store, instanceId, chat), isOptedOut(store, instanceId, chat)])
  return {
    lastInboundAt: row?.last_inbound_at ?? null,
    lastOutboundAt: row?.last_outbound_at ?? null,
    sent: row?.sent ?? 0,
    received: row?.received ?? 0,
    unanswered: row?.unanswered ?? 0,
    joinedAt: row?.joined_at ?? null,
    optedOut,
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
