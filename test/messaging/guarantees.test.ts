import { sql } from 'kysely'
import t from 'tap'
import { ok } from '../support/client.js'
import { gate, Respond, startWorld, until } from '../support/world.js'

// SQLite always: its triggers make one kind of write fail while all others go on.
const world = await startWorld(t, {
  env: { DATABASE_URL: undefined, ENCRYPTION_KEY: 'a key for the journal' },
  timings: { poisonHoldMs: 60_000 },
})
const echo = ({ body }) => ({ reply: `Re: ${body.message}` })
const [shop, clinic] = [await world.link({ answer: echo }), await world.link({ answer: echo })]

const run = async (text) => (await world.gateway.services.store.write(({ db }) => sql.raw(text).execute(db))).rows
const texts = ({ inbox }) => inbox.map(({ text }) => text)
const hears = (customer, text) => until(() => texts(customer).includes(text), text)
const receipts = (customer, id) => customer.receipts.filter((receipt) => receipt.id === id)
const queue = async (number, customer, fields) =>
  (await ok(number.send(customer, { queue: true, ...fields }))).result.messageId
const statusOf = async (id) => (await ok(shop.get(`/messages/${id}`))).message.status

async function refuseInserts(table) {
  await run(`create trigger refuse before insert on ${table} begin select raise(abort, 'no new ${table}'); end`)
  return () => run('drop trigger refuse')
}

async function reconnect(number) {
  await ok(number.post('/connect'))
  await number.connected()
}

await t.test(
  'what a stop leaves in the journal is sealed, and is replayed in order, once, by its own number',
  async (t) => {
    const customer = world.customer()
    const mend = await refuseInserts('messages')
    for (const [number, text] of [
      [shop, 'One'],
      [shop, 'Two'],
      [clinic, 'For the clinic'],
      [shop, 'Three'],
    ]) {
      const id = await customer.send(number.phone, text)
      await until(() => receipts(customer, id).length, `the receipt for ${text}`)
    }
    const left = await run('select payload from journal where pending = 1')
    t.ok(left.length >= 4)
    for (const { payload } of left) t.match(payload, /^gcm1:/)

    await world.restart()
    await mend()
    await until(() => customer.inbox.length >= 4, 'all replies')
    const told = ({ hook }) => hook.bodies.map(({ message }) => message)
    t.same(told(shop), ['One', 'Two', 'Three'])
    t.same(told(clinic), ['For the clinic'])
    t.same(await run('select seq from journal where pending = 1'), [], 'nothing is left for the next start')
  },
)

await t.test('a ciphertext that comes again gets its receipt, and is not asked for', async (t) => {
  const customer = world.customer()
  await ok(shop.post('/disconnect'))
  const id = await customer.send(shop.phone, 'Once')
  const [stanza] = shop.account.device.pending.withId(id)
  await reconnect(shop)
  await hears(customer, 'Re: Once')
  shop.account.post(stanza)
  await customer.send(shop.phone, 'Next')
  await hears(customer, 'Re: Next')
  const answers = shop.account.stanzas.filter(({ tag, attrs }) => tag === 'receipt' && attrs.id === id)
  t.notOk(answers.some(({ attrs }) => attrs.type === 'retry'))
  t.equal(shop.account.pending, 0)
  t.same(texts(customer), ['Re: Once', 'Re: Next'])
})

await t.test(
  "a message that is encrypted anew under its id counts once, and another's with that id counts too",
  async (t) => {
    const [customer, other] = [world.customer(), world.customer()]
    for (const phone of [customer, customer, other]) await phone.send(shop.phone, 'Hello', { id: '3EB0SAME' })
    for (const phone of [customer, other]) {
      await phone.send(shop.phone, 'Bye')
      await hears(phone, 'Re: Bye')
      t.same(texts(phone), ['Re: Hello', 'Re: Bye'])
    }
  },
)

await t.test('a delivery is not done until its reply is queued', async (t) => {
  const customer = world.customer()
  const state = async () => (await ok(shop.get('/deliveries'))).deliveries[0].state
  const mend = await refuseInserts('sends')
  await customer.send(shop.phone, 'Answer me')
  await shop.hook.waitFor('Answer me')
  await until(async () => world.gateway.output().includes('no new sends') || (await state()) !== 'pending')
  t.equal(await state(), 'pending')
  await mend()
  await hears(customer, 'Re: Answer me')
  t.equal(await state(), 'delivered')
})

await t.test('a webhook call that fails once is not overtaken by the next of its chat', async (t) => {
  const customer = world.customer()
  const bothStored = gate()
  shop.hook.answer = async () => {
    shop.hook.answer = echo
    await bothStored.opened
    return new Respond(500)
  }
  await customer.send(shop.phone, 'First')
  const second = await customer.send(shop.phone, 'Second')
  await until(async () => (await shop.get(`/messages/${second}`)).status === 200, 'both to be stored')
  bothStored.open()
  await until(() => customer.inbox.length === 2, 'both replies')
  t.same(texts(customer), ['Re: First', 'Re: Second'])
})

await t.test('a message that has been on the wire does not expire, and its resend is not counted again', async (t) => {
  const customer = world.customer()
  const counted = async () => (await run('select coalesce(sum(sent), 0) as sent from usage'))[0].sent
  const inMs = (ms) => new Date(Date.now() + ms).toISOString()
  await until(async () => !(await run('select id from sends')).length, 'earlier sends to end')
  const before = await counted()
  shop.account.loseSends(1)
  const tried = await queue(shop, customer, { message: 'May have arrived', expiresAt: inMs(60_000) })
  await until(() => shop.account.stanzas.some(({ attrs }) => attrs.id === tried), 'the first copy')
  await ok(shop.post('/disconnect'))
  await run(`update sends set expires_at = 1 where id = '${tried}'`)
  const untried = await queue(shop, customer, { message: 'Too late', expiresAt: inMs(500) })
  await until(async () => (await statusOf(untried)) === 'failed', 'the untried one to expire')
  t.equal(await statusOf(tried), 'queued')

  await reconnect(shop)
  await hears(customer, 'May have arrived')
  t.equal(customer.inbox[0].id, tried)
  t.equal(await counted(), before + 1)
})

await t.test("one number's queue does not hold up another's to the same customer", async (t) => {
  const customer = world.customer()
  await ok(shop.post('/disconnect'))
  t.teardown(() => reconnect(shop))
  await queue(shop, customer, { message: 'From the shop' })
  await queue(clinic, customer, { message: 'From the clinic' })
  await hears(customer, 'From the clinic')
  t.same(texts(customer), ['From the clinic'])
})

await t.test("one number's failing webhook does not hold up another's for the same customer", async (t) => {
  const customer = world.customer()
  shop.hook.answer = () => new Respond(500)
  await customer.send(shop.phone, 'Refused')
  await shop.hook.waitFor('Refused')
  await customer.send(clinic.phone, 'Taken')
  await hears(customer, 'Re: Taken')
  t.same(texts(customer), ['Re: Taken'])
})
