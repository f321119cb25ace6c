import t from 'tap'
import { ok } from '../support/client.js'
import { startRelay } from '../support/database-relay.js'
import { createDatabase, missingServers, query, startPostgres } from '../support/servers.js'
import { startWorld, until } from '../support/world.js'

const JOURNAL = /insert into "?journal/
const QUEUED = /insert into "?sends/
const SENT = /delete from "?sends/

await t.test('a commit whose answer is lost', { skip: missingServers('PostgreSQL') }, async (t) => {
  const postgres = await startPostgres()
  t.teardown(postgres.remove)
  const url = await createDatabase(postgres.url)
  const relay = await startRelay(url)
  const world = await startWorld(t, { env: { DATABASE_URL: relay.url } })
  t.teardown(relay.close)

  /** After one turn, so that the commits of pairing are over and a fault meets the one that it is meant for. */
  async function link() {
    const number = await world.link({ answer: ({ body }) => ({ reply: `Re: ${body.message}` }) })
    const customer = world.customer()
    await customer.send(number.phone, 'Hi')
    await until(async () => customer.inbox.length && (await ok(number.get('/queue'))).count === 0, 'a first turn')
    return number
  }
  const shop = await link()

  /** One more turn shows that nothing is stuck, and gives a double the time to turn up. */
  async function endsWith(t, number, customer, { heard, got }) {
    await until(() => customer.inbox.length >= got.length, got.join())
    await customer.send(number.phone, 'Bye')
    await until(() => customer.inbox.at(-1).text === 'Re: Bye', 'the last reply')
    await until(async () => (await ok(number.get('/queue'))).count === 0, 'an empty queue')
    t.same(
      customer.inbox.map(({ text }) => text),
      [...got, 'Re: Bye'],
    )
    t.same(
      number.hook.bodies.filter(({ from_phone }) => from_phone === customer.number).map(({ message }) => message),
      [...heard, 'Bye'],
    )
    t.same(customer.undecryptable, [])
  }

  for (const [what, statement] of [
    ['takes a message in', JOURNAL],
    ['queues the reply', QUEUED],
    ['marks the reply sent', SENT],
  ]) {
    await t.test(`and which ${what} costs nothing and doubles nothing`, async (t) => {
      const customer = world.customer()
      const lost = relay.loseCommitAnswer(statement)
      await customer.send(shop.phone, 'Hello')
      await lost
      await endsWith(t, shop, customer, { heard: ['Hello'], got: ['Re: Hello'] })
    })
  }

  for (const queue of [false, true]) {
    await t.test(`and which accepts a ${queue ? 'queued' : 'direct'} send is still a success`, async (t) => {
      const customer = world.customer()
      const lost = relay.loseCommitAnswer(QUEUED)
      await ok(shop.send(customer, { message: 'Your invoice', queue }))
      await lost
      await endsWith(t, shop, customer, { heard: [], got: ['Your invoice'] })
    })
  }

  await t.test('is followed up later if the database cannot be asked about it', async (t) => {
    const [asked, replying, sending] = [shop, await link(), await link()].map((number) => ({
      number,
      customer: world.customer(),
    }))
    await query(url, 'alter table commit_marks add constraint out_of_reach check (closed = 0) not valid')
    let lost = relay.loseCommitAnswer(JOURNAL)
    await asked.customer.send(asked.number.phone, 'Hello')
    await lost
    lost = relay.loseCommitAnswer(QUEUED)
    await replying.customer.send(replying.number.phone, 'Hello')
    await lost
    void relay.loseCommitAnswer(QUEUED)
    const send = () => sending.number.send(sending.customer, 'Your invoice', { 'idempotency-key': 'invoice' })
    t.equal((await send()).status, 503)
    t.equal((await query(url, `select from sends where instance_id = '${sending.number.id}'`)).length, 1)

    await query(url, 'alter table commit_marks drop constraint out_of_reach')
    for (const { number, customer } of [asked, replying])
      await endsWith(t, number, customer, { heard: ['Hello'], got: ['Re: Hello'] })
    await until(() => sending.customer.inbox.length, 'the send that was in doubt')
    await ok(send())
    await endsWith(t, sending.number, sending.customer, { heard: [], got: ['Your invoice'] })
  })
})
