import t from 'tap'
import { hotChat, readChat } from '../../src/records/archive/chats.js'
import { ok } from '../support/client.js'
import { startRelay } from '../support/database-relay.js'
import { createDatabase, missingServers, startPostgres, testDatabaseUrl } from '../support/servers.js'
import { gate, startWorld, until } from '../support/world.js'

const TURNS = 5
const OF_A_TURN = /"(signal_keys|journal|messages|chats|handoffs|lid_map|deliveries)"/

async function database(t) {
  const shared = await testDatabaseUrl()
  if (shared) return shared
  const postgres = await startPostgres()
  t.teardown(postgres.remove)
  return createDatabase(postgres.url)
}

await t.test('a message on its way in', { skip: missingServers('PostgreSQL') }, async (t) => {
  const relay = await startRelay(await database(t))
  const world = await startWorld(t, { env: { DATABASE_URL: relay.url } })
  t.teardown(relay.close)
  let onCall = async (_body) => ({})
  const shop = await world.link({ answer: ({ body }) => onCall(body) })
  const customer = world.customer()
  const instance = world.gateway.services.instances.get(shop.id)
  const { store } = instance.core
  const tripsOfTurn = () => relay.takeTrips().filter(({ statements }) => statements.some((sql) => OF_A_TURN.test(sql)))

  /** Resolves once the outcome of the webhook's call is stored, with the round trips before and after that call. */
  async function turn(text, answer = async () => ({})) {
    const called = gate()
    onCall = () => {
      called.open(tripsOfTurn())
      return answer()
    }
    relay.takeTrips()
    await customer.send(shop.phone, text)
    const before = await called.opened
    const after = []
    const isOutcome = ({ statements }) => statements.some((sql) => sql.startsWith('update "deliveries" set "attempts"'))
    await until(() => after.push(...tripsOfTurn()) && after.some(isOutcome), 'the outcome')
    await store.write(async () => {})
    return { before, after: [...after, ...tripsOfTurn()] }
  }

  await t.test('takes two round trips to the webhook, and one for its outcome', async (t) => {
    const turns = []
    for (let count = 0; count < 2 * TURNS; count++) turns.push(await turn(`Question ${count}`))
    for (const { before, after } of turns.slice(TURNS)) {
      t.equal(before.length, 2, JSON.stringify(before.map(({ statements }) => statements.length)))
      t.equal(after.length, 1)
    }
  })

  await t.test('a chat in memory is the stored one, whatever has changed it', async (t) => {
    const changes = {
      'a message': () => turn('Hello'),
      'a send': () => ok(shop.send(customer, { message: 'Hello to you' })),
      'a further message': () => turn('Anyone there?'),
      'reading it': () => ok(shop.post(`/chats/${customer.number}/read`)),
      'deleting it': () => ok(shop.delete(`/chats/${customer.number}`)),
      'an erasure': () => ok(shop.delete(`/contacts/${customer.number}/data`)),
      'a message after that': () => turn('Me again'),
    }
    const inBoth = async (tx) => [
      await hotChat(tx, shop.id, customer.jid),
      await readChat(tx.db, shop.id, customer.jid),
    ]
    let [, earlier] = await store.write(inBoth)
    for (const [name, change] of Object.entries(changes)) {
      await change()
      const [hot, stored] = await store.write(inBoth)
      t.strictSame(hot, stored, `after ${name}`)
      t.notSame(stored, earlier, `${name} changes the chat`)
      earlier = stored
    }
  })

  await t.test('an answer is not sent if a person took over and handed back during the call', async (t) => {
    await turn('Is this a bot?', async () => {
      await ok(shop.post('/handoff', { phone: customer.number, active: true }))
      await ok(shop.post('/handoff', { phone: customer.number, active: false }))
      return { reply: 'Too late' }
    })
    await turn('Hello?', async () => ({ reply: 'In time' }))
    await until(() => customer.inbox.some(({ text }) => text === 'In time'), 'the second reply')
    t.notOk(customer.inbox.some(({ text }) => text === 'Too late'))
  })
})
