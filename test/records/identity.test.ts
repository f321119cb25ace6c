import t from 'tap'
import { ok } from '../support/client.js'
import { startWorld, until } from '../support/world.js'

const world = await startWorld(t)
const { sandbox } = world
const clinic = await world.link({ answer: ({ body }) => ({ reply: `Re: ${body.message}` }) })
const callsFor = (id) => clinic.hook.bodies.filter((body) => body.message_id === id)
const history = async (chat) => (await ok(clinic.get(`/messages?chat=${chat}`))).messages.reverse()

/** Whatever the customer wrote before this has been dealt with once its reply is in. */
async function roundTrip(customer, options) {
  const id = await customer.send(clinic.phone, `Marker ${customer.inbox.length}`, options)
  await until(() => customer.inbox.some(({ text }) => text === `Re: ${callsFor(id)[0]?.message}`))
}

await t.test('what was written while the gateway was down is recorded once, in order', async (t) => {
  const customer = world.customer()
  await world.gateway.stop()
  const yesterday = Date.now() - 86_400_000
  for (const text of ['One', 'Two', 'Three']) await customer.send(clinic.phone, text, { timestamp: yesterday })
  await clinic.account.write(customer.number, 'I will call you')
  await world.start()
  await until(async () => (await ok(clinic.get('/handoff'))).chats.length)
  await until(() => !clinic.account.pending)
  await clinic.hook.waitFor('Three')
  t.same(
    (await history(customer.number)).filter(({ origin }) => origin !== 'reply').map(({ text }) => text),
    ['One', 'Two', 'Three', 'I will call you'],
  )
  t.same(
    clinic.hook.bodies.map(({ message }) => message),
    ['One', 'Two', 'Three'],
  )
  t.has((await ok(clinic.get('/handoff'))).chats, [{ jid: customer.jid }])
})

await t.test('a LID sender is shown by number once that has been seen', async (t) => {
  const customer = world.customer()
  await customer.send(clinic.phone, 'With the number')
  await customer.send(clinic.phone, 'Without it', { addressing: 'lid-only' })
  for (const text of ['With the number', 'Without it']) {
    t.has(await clinic.hook.waitFor(text), { from_phone: customer.number, chat_jid: customer.jid })
  }
})

await t.test('an unknown LID is null, still gets its reply, and merges with its number later', async (t) => {
  const customer = world.customer()
  await roundTrip(customer, { addressing: 'lid-only' })
  t.has(clinic.hook.bodies.at(-1), { from_phone: null, sender_phone: null, chat_jid: customer.lid })
  await ok(clinic.post('/handoff', { phone: customer.lid, active: true }))
  await customer.send(clinic.phone, 'Now by number', { addressing: 'pn' })
  await until(async () => (await history(customer.number)).length === 3)
  t.same(
    (await history(customer.number)).map(({ direction }) => direction),
    ['inbound', 'outbound', 'inbound'],
  )
  t.ok(
    (await ok(clinic.get('/handoff'))).chats.some(({ jid }) => jid === customer.jid),
    'the handoff follows',
  )
  t.notOk(clinic.hook.bodies.some(({ message }) => message === 'Now by number'))
})

await t.test("the account's own address on a message from its phone is not taken for the customer's", async (t) => {
  const customer = world.customer()
  const { device } = clinic.account
  const envelope = { from: clinic.account.lid, recipient: customer.lid, sender_pn: clinic.account.phone.jid }
  clinic.account.phone.outgoing.send([device], envelope, { conversation: '#ai' })
  await until(async () => (await history(customer.lid)).length)
  await roundTrip(customer, { addressing: 'lid-only' })
  t.equal(clinic.hook.bodies.at(-1).from_phone, null)
  t.equal((await history(clinic.phone)).length, 0)
})

await t.test('a corrupt message and its good resend make one webhook, with the text', async (t) => {
  const customer = world.customer()
  const id = await customer.send(clinic.phone, 'Garbled at first', { corrupt: true })
  await clinic.hook.waitFor('Garbled at first')
  const journal = world.gateway.services.store.db.selectFrom('journal').select('seq').where('pending', '=', 1)
  await until(async () => !(await journal.execute()).length, 'the placeholder to be retired')
  await roundTrip(customer)
  t.equal(callsFor(id).length, 1)
})

await t.test('one id by number and again by LID is one message; from two people it is two', async (t) => {
  const [customer, other] = [world.customer(), world.customer()]
  const id = await customer.send(clinic.phone, 'Only once', { addressing: 'pn' })
  await customer.send(clinic.phone, 'Only once', { id, addressing: 'lid-only' })
  await roundTrip(customer)
  t.equal(callsFor(id).length, 1)
  await other.send(clinic.phone, 'Only once', { id })
  await roundTrip(other)
  t.equal(callsFor(id).length, 2)
})

await t.test('messages under an older Signal session do not spoil the current one', async (t) => {
  const customer = world.customer()
  await roundTrip(customer)
  await clinic.post('/disconnect')
  // The first reply starts a new session while the rest, written under the old one, are still being read.
  for (let count = 0; count < 30; count++) await customer.send(clinic.phone, `Backlog ${count}`)
  await clinic.post('/connect')
  await until(() => customer.inbox.length === 31 || customer.undecryptable.length)
  t.same(customer.undecryptable, [])
})

await t.test('a retry receipt after a restart gets the same message again', async (t) => {
  const customer = world.customer()
  customer.failNextDecrypt()
  const { result } = await ok(clinic.send(customer, 'Worth waiting for'))
  await until(() => customer.undecryptable.length)
  await world.restart()
  await clinic.connected()
  await customer.requestRetry(clinic.phone, result.messageId)
  await until(() => customer.inbox.length)
  t.has(customer.inbox, [{ id: result.messageId, text: 'Worth waiting for' }])
})

await t.test('a number goes to the JID that WhatsApp names, looked up once; an unknown one is refused', async (t) => {
  const [asked, known, unknown] = [world.number(), world.customer(), world.number()]
  sandbox.alias(asked, known.number)
  sandbox.unregister(unknown)
  await Promise.all([ok(clinic.send(asked, 'First')), ok(clinic.send(asked, 'Second'))])
  await ok(clinic.send(asked, { message: 'Third', queue: true }))
  await until(() => known.inbox.length === 3)
  for (const _ of [1, 2])
    t.match(await clinic.send(unknown, 'Hello?'), { status: 400, body: { error: `${unknown} is not on WhatsApp` } })
  t.same(
    sandbox.lookups.filter((number) => [asked, unknown].includes(number)),
    [asked, unknown],
  )
  t.equal((await history(unknown)).length, 0)
})

await t.test('groups are forwarded only on request, and statuses never', async (t) => {
  const member = world.customer()
  const group = sandbox.createGroup({ subject: 'Front desk', members: [clinic.phone, member.number] })
  const unasked = [await member.send(group.jid, 'Not for the bot'), await member.postStatus(clinic.phone, 'My day')]
  await until(async () => (await history(group.jid)).length && (await history('status@broadcast')).length)
  await ok(clinic.put('/settings', { forwardGroups: true }))
  await member.send(group.jid, 'For the bot')
  t.has(await clinic.hook.waitFor('For the bot'), { is_group: true, chat_jid: group.jid, sender_phone: member.number })
  await until(() => member.inbox.length)
  t.has(member.inbox, [{ chat: group.jid, text: 'Re: For the bot' }])
  t.same(unasked.flatMap(callsFor), [])
})
