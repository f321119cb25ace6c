import { setImmediate as yieldTurn } from 'node:timers/promises'
import { sql } from 'kysely'
import { advance } from '../../delivery/webhooks/lines.js'
import type { Core } from '../../fleet/core.js'
import type { Instance } from '../../fleet/instance/instance.js'
import { chatKind, parseChat } from '../../platform/base/address.js'
import { invalidField } from '../../platform/base/errors.js'
import type { Db, Tx } from '../../platform/db/store.js'
import type { Journalled } from '../../whatsapp/journal.js'
import type { MessageDetails } from '../../whatsapp/types.js'
import { removeAll } from './removal.js'
import { BY_MEMBER, STORIES } from './rows.js'

export interface Erased {
  messages: number
  events: number
  deliveries: number
}

interface Subject {
  instance: Instance
  core: Core
  jids: string[]
  /** Finds any of their numbers and LIDs in a text. */
  mark: RegExp
  /** The ids of what they wrote in groups, by group. */
  written: Map<string, Set<string>>
}

const BATCH = 200

const TEXTS = { events: 'data', deliveries: 'payload', logs: 'message' } as const
const QUOTED_ID = /"(?:quotedId|quoted_message_id)":("(?:[^"\\]|\\.)*")/

const withoutQuote = (json: string): string =>
  JSON.stringify(JSON.parse(json), (key, value) => {
    if (key === 'quoted_message') return null
    return key === 'quotedText' ? undefined : value
  })

/**
 * Walks an instance's rows of a table that has no index by contact. Those that name this one are given to `erase`;
 * those that only quote them lose the quote.
 */
async function sweep(
  { instance, core: { store }, mark, written }: Subject,
  table: keyof typeof TEXTS,
  erase: (tx: Tx, seqs: number[]) => Promise<unknown>,
): Promise<number> {
  const column = sql.ref<string>(TEXTS[table])
  const chat = table === 'logs' ? sql.lit('') : sql.ref<string | null>('chat')
  let erased = 0
  for (let after: number | undefined = 0; after !== undefined; await yieldTurn()) {
    const rows: { seq: number; chat: string | null; text: string }[] = await store.db
      .selectFrom(table)
      .select(['seq', sql<string | null>`${chat}`.as('chat'), column.as('text')])
      .where('instance_id', '=', instance.id)
      .where('seq', '>', after)
      .orderBy('seq')
      .limit(BATCH)
      .execute()
    const seqs = rows.filter((row) => mark.test(`${row.chat} ${row.text}`)).map(({ seq }) => seq)
    if (seqs.length) await store.write((tx) => erase(tx, seqs))
    for (const { seq, chat, text } of rows) {
      const quoted = chat && QUOTED_ID.exec(text)?.[1]
      if (!quoted || !written.get(chat)?.has(JSON.parse(quoted))) continue
      const update = sql`update ${sql.table(table)} set ${column} = ${withoutQuote(text)} where seq = ${seq}`
      await store.write(({ db }) => update.execute(db))
    }
    erased += seqs.length
    after = rows[BATCH - 1]?.seq
  }
  return erased
}

function eraseDeliveries(subject: Subject): Promise<number> {
  return sweep(subject, 'deliveries', async (tx, seqs) => {
    const gone = await tx.db
      .deleteFrom('deliveries')
      .where('seq', 'in', seqs)
      .returning(['instance_id', 'endpoint', 'chat', 'state'])
      .execute()
    // In a group, other members' deliveries may have been waiting behind these.
    for (const { state, ...line } of gone) {
      if (state !== 'pending') continue
      await advance(tx, line)
      tx.afterCommit(() => subject.instance.outbox.wake(line.endpoint))
    }
  })
}

/** The hashes stay, so that a redelivery is still recognised. The account's own payloads can hold anyone's history. */
async function eraseJournal({ instance, core, jids }: Subject): Promise<void> {
  const { store, vault } = core
  const kept = store.db.selectFrom('journal').where('instance_id', '=', instance.id).where('payload', 'is not', null)
  for (const { seq } of await kept.select('seq').execute()) {
    const row = await kept.select(['payload', 'pending']).where('seq', '=', seq).executeTakeFirst()
    if (!row?.payload) continue
    const { chat, sender, fromMe } = (JSON.parse(vault.open(row.payload)) as Journalled).envelope
    if (!jids.includes(chat) && !jids.includes(sender) && (!fromMe || row.pending)) continue
    await store.write(({ db }) =>
      db.updateTable('journal').set({ payload: null, pending: 0 }).where('seq', '=', seq).execute(),
    )
  }
}

/** In groups, their words also stand in the replies of others, and their receipts on the account's messages. */
async function eraseTraces({ instance, core: { store }, jids, written }: Subject): Promise<void> {
  const ofInstance = store.db.selectFrom('messages').where('instance_id', '=', instance.id)
  for (const [chat, ids] of written) {
    const replies = await ofInstance
      .select(['seq', 'details', 'status'])
      .where('chat', '=', chat)
      .where('details', 'like', '%"quotedText"%')
      .execute()
    for (const { seq, details, status } of replies) {
      const { quotedText: _erased, ...rest }: MessageDetails = JSON.parse(details)
      if (!ids.has(rest.quotedId ?? '')) continue
      const values = { details: JSON.stringify(rest), raw: status === 'queued' ? undefined : null }
      await store.write(({ db }) => db.updateTable('messages').set(values).where('seq', '=', seq).execute())
    }
    await yieldTurn()
  }
  const ours = sql<boolean>`exists (select 1 from messages where seq = message_seq and instance_id = ${instance.id})`
  await store.write(({ db }) => db.deleteFrom('message_receipts').where('recipient', 'in', jids).where(ours).execute())
}

async function writtenBy(db: Db, instanceId: string, jids: string[]): Promise<Subject['written']> {
  const rows = await db
    .selectFrom('messages')
    .select(['chat', 'id'])
    .where('instance_id', '=', instanceId)
    .where('sender', 'in', jids)
    .where(BY_MEMBER)
    .execute()
  const written: Subject['written'] = new Map()
  for (const { chat, id } of rows) if (chat !== STORIES) written.set(chat, (written.get(chat) ?? new Set()).add(id))
  return written
}

async function eraseRecords({ db }: Tx, instanceId: string, jids: string[]): Promise<void> {
  const columns = [
    ['chats', 'jid'],
    ['handoffs', 'chat'],
    ['calls', 'chat'],
    ['calls', 'caller'],
    ['presences', 'jid'],
    ['label_links', 'chat'],
    ['group_members', 'jid'],
    ['number_lookups', 'asked'],
    ['number_lookups', 'jid'],
  ] as const
  for (const [table, column] of columns) {
    await db.deleteFrom(table).where('instance_id', '=', instanceId).where(sql.ref(column), 'in', jids).execute()
  }
}

/**
 * Erases what an instance holds of one contact. An opt-out stays, and with it the link between their number and LID,
 * since both are needed to go on leaving them alone. If it is cut short, running it again finishes it.
 */
export async function eraseContact(instance: Instance, core: Core, contact: string): Promise<Erased> {
  const { store } = core
  const jid = await instance.identities.known(store.db, parseChat(contact, 'contactId'))
  if (chatKind(jid) !== 'direct') throw invalidField('contactId', 'must be a person, not a group or a channel')
  if (jid === instance.ownJid) {
    throw invalidField('contactId', "is the instance's own number", 'Delete the instance to erase all that it holds.')
  }
  const jids = await instance.identities.aliases(store.db, jid)
  const mark = new RegExp(`(?<!\\d)(?:${jids.map((each) => each.split('@')[0]).join('|')})(?!\\d)`)
  const subject = { instance, core, jids, mark, written: await writtenBy(store.db, instance.id, jids) }

  await eraseJournal(subject)
  await eraseTraces(subject)
  const deliveries = await eraseDeliveries(subject)
  const drop = (table: 'events' | 'logs') =>
    sweep(subject, table, ({ db }, seqs) => db.deleteFrom(table).where('seq', 'in', seqs).execute())
  const events = await drop('events')
  await instance.activity.flush()
  await drop('logs')
  // After the sweeps, which find quotes by these messages, and would have to again after a crash.
  let messages = 0
  for (const each of jids) {
    messages += await removeAll(core, instance.id, (query) => query.where('chat', '=', each))
    messages += await removeAll(core, instance.id, (query) => query.where('sender', '=', each).where(BY_MEMBER))
  }
  await store.write((tx) => eraseRecords(tx, instance.id, jids))
  instance.dispatcher.wake()
  return { messages, events, deliveries }
}
