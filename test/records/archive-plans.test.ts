import { CompiledQuery, sql } from 'kysely'
import t from 'tap'
import { insertMessages } from '../../src/records/archive/messages.js'
import { removeAll } from '../../src/records/archive/removal.js'
import { ok } from '../support/client.js'
import { sqliteOnly, startWorld } from '../support/world.js'

const world = await startWorld(t)
const { store } = world.gateway.services
const { db } = store
await ok(world.api.post('/api/instances', { id: 'shop', name: 'Shop' }))

/** How SQLite would run the queries for a page. Its choices do not depend on what is stored. */
async function planOf(query) {
  const executor = db.getExecutor()
  const executed = t.capture(executor, 'executeQuery', executor.executeQuery)
  await ok(world.api.get(`/api/instances/shop/messages?${query}`))
  executed.restore()
  const steps = []
  for (const { sql: text, parameters } of executed().map(({ args }) => args[0])) {
    if (!text.includes('"target_id"')) continue
    const { rows } = await db.executeQuery(CompiledQuery.raw(`explain query plan ${text}`, parameters))
    steps.push(...rows.map(({ detail }) => /messages_\w+|message_search/.exec(detail)?.[0] ?? detail))
  }
  return [...new Set(steps)]
}

await t.test(
  'each filter is served by its index, with no sort',
  sqliteOnly('it reads the plans of SQLite'),
  async (t) => {
    const span = 'since=2026-01-01T00:00:00Z&before=2026-02-01T00:00:00Z'
    for (const [query, ...plan] of [
      [span, 'messages_by_time'],
      ['chat=447700900100', 'messages_by_chat'],
      [`chat=447700900100&${span}&type=image`, 'messages_by_chat'],
      ['sender=447700900100', 'messages_by_chat', 'messages_by_member'],
      ['type=poll', 'messages_by_type'],
      ['hasMedia=true&order=asc', 'messages_by_type'],
      ['starred=true', 'messages_starred'],
      [`q=tea&chat=447700900100&${span}`, 'message_search', 'messages_by_time'],
    ]) {
      t.same(await planOf(query), plan, query)
    }
  },
)

async function fill(instance_id, phone, text, count) {
  const chat = `${phone}@s.whatsapp.net`
  const common = { instance_id, chat, sender: chat, direction: 'inbound', origin: 'contact', status: 'received' }
  for (let from = 0; from < count; from += 100) {
    const rows = Array.from({ length: 100 }, (_, n) => ({ id: `${phone}-${from + n}`, at: 1e12 + from + n }))
    const messages = rows.map((row) => ({ ...common, ...row, type: 'text', text, details: '{}' }))
    await store.write((tx) => insertMessages(tx, messages))
  }
  await ok(world.api.get(`/api/instances/${instance_id}/messages?q=${text}`))
}

/** The index stores a word without the letters that it shares with the one before, so only the end is looked for. */
const indexHolds = async (word) =>
  (await sql`select block from message_search_data`.execute(db)).rows.some(({ block }) =>
    block.includes(word.slice(-6)),
  )

/** How many messages were deleted, and of how many the search index wiped the words on the spot, which is quadratic. */
async function wipesOf(remove) {
  await sql`create temp table wipes (secure)`.execute(db)
  await sql`create temp trigger note_wipe before delete on messages begin
    insert into wipes select v from message_search_config where k = 'secure-delete';
  end`.execute(db)
  await remove()
  const { rows } = await sql`select sum(secure) as wiped, count(*) as deleted from wipes`.execute(db)
  for (const drop of [sql`drop trigger note_wipe`, sql`drop table wipes`]) await drop.execute(db)
  return rows[0]
}

await t.test('a large removal clears the search index in one pass', sqliteOnly('it is about FTS5'), async (t) => {
  const erase = (phone) => ok(world.api.delete(`/api/instances/shop/contacts/${phone}/data`))
  const LONG = 'pneumonoultramicroscopic'
  await fill('shop', '447700900101', 'bystander', 100)

  await fill('shop', '447700900102', LONG, 1200)
  t.ok(await indexHolds(LONG))
  t.same(await wipesOf(() => erase('447700900102')), { deleted: 1200, wiped: 0 }, 'erasure')
  t.notOk(await indexHolds(LONG))

  await ok(world.api.post('/api/instances', { id: 'gone', name: 'Gone' }))
  await fill('gone', '447700900102', LONG, 1200)
  t.same(await wipesOf(() => ok(world.api.delete('/api/instances/gone'))), { deleted: 1200, wiped: 0 }, 'an instance')
  t.notOk(await indexHolds(LONG))

  await fill('shop', '447700900103', LONG, 1200)
  let batches = 0
  const inChat = (query) => query.where('chat', '=', '447700900103@s.whatsapp.net')
  await removeAll({ store }, 'shop', inChat, () => batches++ >= 12)
  await erase('447700900103')
  t.notOk(await indexHolds(LONG), 'what was cut short is finished by the next erasure')

  t.equal((await ok(world.api.get('/api/instances/shop/messages?q=bystander&limit=200'))).count, 100)
  t.same(await wipesOf(() => erase('447700900101')), { deleted: 100, wiped: 100 }, 'a small one wipes on the spot')
  t.notOk(await indexHolds('bystander'))
})
