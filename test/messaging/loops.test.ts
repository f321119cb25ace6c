import t from 'tap'
import { ok } from '../support/client.js'
import { checkSchema } from '../support/spec-check.js'
import { gate, startWorld, until } from '../support/world.js'

const world = await startWorld(t, { timings: { absentMs: 50 } })
const echo = ({ body }) => ({ reply: `Re: ${body.message}` })
const texts = (customer) => customer.inbox.map(({ text }) => text)
const paused = async (shop) => (await ok(shop.get('/loops'))).chats
const stored = (shop, id) => until(async () => (await shop.get(`/messages/${id}`)).body.message, `message ${id}`)
const withText = (shop, text) =>
  until(async () => (await ok(shop.get('/messages'))).messages.find((each) => each.text === text), text)

async function watched(options) {
  const shop = await world.link(options)
  await ok(shop.put('/handoff/settings', { loopPauseMinutes: 30 }))
  return shop
}

async function subscribe(shop, events, answer) {
  const receiver = await world.receiver(answer)
  await ok(world.api.post('/api/subscriptions', { url: receiver.url, instanceId: shop.id, events }))
  return receiver
}

/** Answers each message of the shop's at once, until the bot is paused. Gives the number of turns. */
async function autoRespond(shop, machine, text = (turn) => `Ticket ${turn} is open`) {
  const before = machine.inbox.length
  for (let turn = 0; turn < 40; turn++) {
    await stored(shop, await machine.send(shop.phone, text(turn)))
    if ((await paused(shop)).length) return turn
    await until(() => machine.inbox.length > before + turn)
  }
  throw new Error('the loop was not noticed')
}

await t.test('an auto-responder pauses the bot in its chat alone, across a restart, until resumed', async (t) => {
  const shop = await watched({ answer: echo })
  const events = await subscribe(shop, ['loop.paused', 'loop.resumed'])
  const [machine, person] = [world.customer(), world.customer()]
  const turns = await autoRespond(shop, machine)
  t.ok(turns >= 20 && turns <= 25, `noticed at turn ${turns}`)
  const event = await events.waitFor(({ type }) => type === 'loop.paused')
  checkSchema('Event', event)
  t.match(event.data, { chatJid: machine.jid, pattern: 'rhythm', message: 'loopPauseMinutes' })

  await world.restart()
  await shop.connected()
  t.has(await paused(shop), [{ jid: machine.jid, pattern: 'rhythm', until: event.data.until }])
  await stored(shop, await machine.send(shop.phone, 'Unheard', { addressing: 'pn' }))
  await person.send(shop.phone, 'Hello')
  await until(() => texts(person).includes('Re: Hello'))
  t.has((await ok(shop.send(machine, 'Your code'))).result, { sent: true }, 'the send API had no part in it')

  await ok(shop.delete(`/loops/${machine.number}`))
  t.equal((await shop.delete(`/loops/${machine.number}`)).status, 404)
  t.has((await events.waitFor(({ type }) => type === 'loop.resumed')).data, { chatJid: machine.jid, cause: 'api' })
  await machine.send(shop.phone, 'A person now')
  await until(() => texts(machine).includes('Re: A person now'))
  t.notOk(shop.hook.bodies.some(({ message }) => message === 'Unheard'))
})

await t.test('a bot that hears events and uses the send API is refused, until the pause runs out', async (t) => {
  const shop = await watched()
  const answers = []
  const machine = world.customer()
  await subscribe(shop, ['message.received'], async () => void answers.push(await shop.send(machine, 'Noted')))
  const events = await subscribe(shop, ['loop.resumed'])
  t.equal(await autoRespond(shop, machine, () => 'We are away until Monday'), 20)
  await until(() => answers.length === 21)
  t.match(answers.at(-1), { status: 409, body: { code: 'loop_paused', hint: 'DELETE' } })
  t.equal(machine.inbox.length, 20)

  await world.gateway.services.store.write(({ db }) =>
    db.updateTable('loop_pauses').set({ until: Date.now() }).execute(),
  )
  await world.restart()
  await shop.connected()
  t.has((await events.waitFor(({ type }) => type === 'loop.resumed')).data, { chatJid: machine.jid, cause: 'time' })
  t.same(await paused(shop), [])
  t.has((await ok(shop.send(machine, 'Again'))).result, { sent: true })
})

await t.test('two of our own numbers stop answering each other, and erasure takes the pause along', async (t) => {
  let count = 0
  const answer = () => ({ reply: `Answer ${++count + 10}` })
  const [one, other] = [await watched({ answer }), await world.link({ answer })]
  await ok(other.send(one.phone, 'Hello'))
  const [pause] = await until(async () => (await paused(one)).length && paused(one))
  t.has(pause, { jid: `${other.phone}@s.whatsapp.net`, pattern: 'own_number' })
  t.equal(count, 40)

  await ok(one.delete(`/contacts/${other.phone}/data`))
  t.same(await paused(one), [])
  t.same(await world.gateway.services.store.db.selectFrom('loop_pauses').selectAll().execute(), [])
})

await t.test('a pause follows its chat from a LID to the number', async (t) => {
  const shop = await watched({ answer: echo })
  const machine = world.customer()
  for (let turn = 0; turn <= 20; turn++) {
    await until(() => machine.inbox.length === turn)
    await stored(shop, await machine.send(shop.phone, 'We are away until Monday', { addressing: 'lid-only' }))
  }
  t.has(await paused(shop), [{ jid: machine.lid }])
  await stored(shop, await machine.send(shop.phone, 'With my number'))
  t.has(await paused(shop), [{ jid: machine.jid }])
  t.equal((await ok(shop.get('/deliveries'))).count, 20)
})

await t.test('tapping through a long menu is no loop', async (t) => {
  const shop = await watched()
  const person = world.customer()
  const menu = { message: 'More?', buttons: [{ id: 'next', text: 'Show the next page' }] }
  for (let page = 0; page < 25; page++) {
    const { messageId } = (await ok(shop.send(person, menu))).result
    await until(() => person.inbox.length > page)
    await stored(shop, await person.tap(shop.phone, messageId, 'next'))
  }
  t.same(await paused(shop), [])
})

await t.test('a placeholder and its real message get one reply between them', async (t) => {
  const thinking = gate()
  let onPlaceholder = () => ({ reply: 'Pardon?' })
  const shop = await world.link({ answer: (call) => (call.body.missing ? onPlaceholder() : echo(call)) })

  async function replies(between, after = () => {}) {
    const customer = world.customer()
    const id = await customer.send(shop.phone, 'Real', { omitEnc: 'never' })
    await shop.hook.waitFor(({ message_id }) => message_id === id)
    await between(customer)
    await customer.send(shop.phone, 'Real', { id })
    await until(async () => (await stored(shop, id)).text === 'Real')
    await after()
    await customer.send(shop.phone, 'Last')
    await until(() => texts(customer).includes('Re: Last'))
    t.equal(shop.hook.bodies.filter(({ message_id }) => message_id === id).length, 2, 'the bot hears of both')
    return texts(customer).slice(0, -1)
  }
  const answered = () => until(async () => !(await ok(shop.get('/deliveries?state=pending'))).count)

  t.same(await replies((customer) => until(() => customer.inbox.length)), ['Pardon?'], 'the first has gone')
  await ok(shop.post('/antiban-v2/pause'))
  const release = () => answered().then(() => ok(shop.post('/antiban-v2/resume')))
  t.same(await replies(answered, release), ['Re: Real'], 'the first still waits')
  t.has(await withText(shop, 'Pardon?'), { status: 'failed', error: { code: 'superseded' } })
  onPlaceholder = () => ({ skip: true })
  t.same(await replies(answered), ['Re: Real'], 'the placeholder was skipped')
  onPlaceholder = () => thinking.opened.then(() => ({ reply: 'Pardon?' }))
  t.same(await replies(() => {}, thinking.open), ['Re: Real'], 'the bot is still thinking of the first')
})

await t.test('a greeting from the phone is warned of, and starts no handoff once it is listed', async (t) => {
  const shop = await world.link({ answer: echo })
  const events = await subscribe(shop, ['handoff.changed'])
  const [first, second, third] = [world.customer(), world.customer(), world.customer()]
  const greeting = 'Thanks for writing!\nWe’ll answer soon.'
  await first.send(shop.phone, 'Hello')
  await shop.account.write(first.number, greeting)
  const { data } = await events.waitFor(({ data }) => data.chatJid === first.jid)
  t.match(data.warning, /automaticTexts.*Thanks for writing/)
  await until(async () => (await ok(shop.get('/logs'))).logs.some(({ message }) => message === data.warning))

  t.match(await shop.put('/handoff/settings', { automaticTexts: [' '] }), {
    status: 400,
    body: { error: 'automaticTexts' },
  })
  await ok(shop.put('/handoff/settings', { automaticTexts: ["thanks for writing! We'll answer soon. "] }))
  await second.send(shop.phone, 'Hello')
  await stored(shop, await shop.account.write(second.number, greeting))
  await second.send(shop.phone, 'Are you open?')
  await until(() => ['Re: Hello', 'Re: Are you open?'].every((text) => texts(second).includes(text)))

  await stored(shop, await third.send(shop.phone, 'Hello', { timestamp: Date.now() - 60_000 }))
  await shop.account.write(third.number, `${greeting} This is Sam.`)
  const typed = await events.waitFor(({ data }) => data.chatJid === third.jid)
  t.strictSame(typed.data, { chatJid: third.jid, active: true, cause: 'phone' })
})
