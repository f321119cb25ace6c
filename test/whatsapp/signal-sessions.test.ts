import { once } from 'node:events'
import { createServer } from 'node:net'
import { sql } from 'kysely'
import t from 'tap'
import { dropSpentChains } from '../../src/whatsapp/fixes/spent-chains.js'
import { ok } from '../support/client.js'
import { startWorld, until } from '../support/world.js'

const world = await startWorld(t, { env: { DATABASE_URL: undefined } })
const shop = await world.link({ answer: ({ body }) => ({ reply: `Re: ${body.message}` }) })

async function turn(customer, text, options) {
  await customer.send(shop.phone, text, options)
  await until(() => customer.inbox.some((entry) => entry.text === `Re: ${text}`))
}

async function sessionsWith(customer) {
  const { store, vault } = world.gateway.services
  const { value } = await store.db
    .selectFrom('signal_keys')
    .select('value')
    .where('type', '=', 'session')
    .where('id', 'like', `${customer.lid.split('@')[0]}_%`)
    .executeTakeFirstOrThrow()
  return Object.values(JSON.parse(vault.open(value))._sessions)
}

await t.test('a long chat over several sockets keeps one small session', async (t) => {
  const customer = world.customer()
  for (const socket of [1, 2, 3]) {
    for (const count of [1, 2, 3, 4]) await turn(customer, `${socket}.${count}`, { addressing: 'pn' })
    await ok(shop.post('/disconnect', {}))
    await ok(shop.post('/connect', {}))
    await shop.connected()
  }
  const sessions = await sessionsWith(customer)
  t.equal(sessions.length, 1)
  t.equal(Object.keys(sessions[0]._chains).length, 4, 'one chain each way, and two spent ones')
  t.same(customer.undecryptable, [])
})

await t.test('a closed chain stays while it holds the key of a message that is late', async (t) => {
  const spent = { chainKey: {}, messageKeys: {} }
  const _chains = { late: { chainKey: {}, messageKeys: { 3: 'key' } }, a: spent, b: spent, c: spent }
  dropSpentChains({ _sessions: { only: { _chains } } })
  t.same(Object.keys(_chains), ['late', 'b', 'c'])
})

await t.test('a message on an old session does not spoil the new one', async (t) => {
  const customer = world.customer()
  await turn(customer, 'First')
  customer.failNextDecrypt()
  const { result } = await ok(shop.send(customer, 'Unreadable'))
  await until(() => customer.undecryptable.length)
  // The resend starts a new session, of which the customer hears nothing.
  shop.account.loseSends(1)
  const sent = () => shop.account.stanzas.filter(({ tag, attrs }) => tag === 'message' && attrs.id === result.messageId)
  await customer.requestRetry(shop.phone, result.messageId)
  await until(() => sent().length === 2)
  t.equal((await sessionsWith(customer)).length, 2)
  await turn(customer, 'On the old session')
  t.same(customer.undecryptable, [result.messageId])
})

await t.test('a message that cannot be archived is still kept and acknowledged, and follows in order', async (t) => {
  const customer = world.customer()
  const run = (statement) => world.gateway.services.store.write(({ db }) => statement.execute(db))
  await run(sql`create trigger refuse before insert on deliveries begin select raise(abort, 'refused'); end`)
  const id = await customer.send(shop.phone, 'Held')
  await until(() => customer.receipts.some((receipt) => receipt.id === id))
  t.same((await ok(shop.get(`/messages?chat=${customer.number}`))).messages, [])
  await run(sql`drop trigger refuse`)
  await turn(customer, 'Behind it')
  t.same(
    customer.inbox.map(({ text }) => text),
    ['Re: Held', 'Re: Behind it'],
  )
})

await t.test('a server that takes the connection and says nothing is dialled again', async (t) => {
  const sockets = []
  const mute = createServer((socket) => sockets.push(socket.on('error', () => {})))
  await once(mute.listen(0, '127.0.0.1'), 'listening')
  t.teardown(() => {
    for (const socket of sockets) socket.destroy()
    mute.close()
  })
  const other = await startWorld(t, { timings: { handshakeMs: 2000 } })
  await other.link()
  await other.restart('SIGTERM', { WHATSAPP_WS_URL: `ws://127.0.0.1:${mute.address().port}/` })
  t.ok(await until(() => sockets.length >= 2))
})
