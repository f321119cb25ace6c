import t from 'tap'
import { ok } from '../support/client.js'
import { gate, startWorld, until } from '../support/world.js'

const world = await startWorld(t)
const echo = ({ body }) => ({ reply: `Re: ${body.message}` })
const texts = (customer) => customer.inbox.map(({ text }) => text)
const chats = async (clinic) => (await ok(clinic.get('/handoff'))).chats.map(({ jid }) => jid)
const archived = (clinic, text) =>
  until(async () => (await ok(clinic.get('/messages'))).messages.find((each) => each.text === text), text)

await t.test('a message from the phone pauses the bot until a keyword from the phone, across a restart', async (t) => {
  const clinic = await world.link({ answer: echo })
  const customer = world.customer()
  await ok(clinic.put('/handoff/settings', { resumeMessage: 'The assistant is back.' }))
  const { messageId } = (await ok(clinic.send(customer, 'From the API'))).result
  await clinic.account.write(customer.number, { reactionMessage: { text: '👍', key: { id: messageId, fromMe: true } } })
  await until(async () => (await archived(clinic, 'From the API')).reactions.length)
  t.same(await chats(clinic), [], 'an API send or a reaction starts none')

  await clinic.account.write(customer.number, 'This is the doctor')
  await archived(clinic, 'This is the doctor')
  await world.restart()
  await clinic.connected()
  await customer.send(clinic.phone, '#ai', { addressing: 'pn' })
  for (const text of ['#aid is coming', 'ask the #ai']) await clinic.account.write(customer.number, text)
  await archived(clinic, 'ask the #ai')
  t.same(await chats(clinic), [customer.jid])
  t.has((await ok(clinic.send(customer, 'API sends still go'))).result, { sent: true })

  await clinic.account.write(customer.number, ' #AI, over to you')
  await until(() => texts(customer).includes('The assistant is back.'))
  await customer.send(clinic.phone, 'Thanks')
  await until(() => texts(customer).includes('Re: Thanks'))
  t.same(
    clinic.hook.bodies.map(({ message }) => message),
    ['Thanks'],
  )
  t.same(await chats(clinic), [])
})

await t.test('chats are tagged, untagged and cleared through the API', async (t) => {
  const clinic = await world.link({ answer: echo })
  const [one, two, three] = [world.customer(), world.customer(), world.customer()]
  t.has((await ok(clinic.get('/handoff/settings'))).settings, {
    resumeKeywords: ['#ai', '#assistant', '#bot', '#resume'],
    resumeMessage: '',
  })
  await ok(
    clinic.put('/handoff/settings', {
      resumeKeywords: ['bot on'],
      resumeMessage: 'Back again',
      forwardInHandoff: true,
    }),
  )
  t.match(await clinic.put('/handoff/settings', { resumeKeywords: [' '] }), {
    status: 400,
    body: { error: 'resumeKeywords' },
  })
  t.has(await ok(clinic.post('/handoff', { phone: `+${one.number}`, active: true })), { jid: one.jid, active: true })
  for (const { jid } of [two, three]) await ok(clinic.post('/handoff', { phone: jid, tagged: true }))

  await one.send(clinic.phone, 'For a person')
  t.has(await clinic.hook.waitFor('For a person'), { human_mode: true })
  await until(async () => (await ok(clinic.get('/deliveries?state=delivered'))).count)
  await ok(clinic.post('/handoff', { phone: one.number, active: false }))
  await until(() => one.inbox.length)
  t.same(texts(one), ['Back again'], 'the reply given in handoff is ignored')

  t.has(await ok(clinic.delete('/handoff')), { cleared: 2 })
  await two.send(clinic.phone, 'Hello')
  await until(() => two.inbox.length)
  t.same(texts(two), ['Re: Hello'])
})

await t.test(
  'a reply that is still being thought of, or still waiting, is dropped when a person steps in',
  async (t) => {
    const thinking = gate()
    const clinic = await world.link({
      answer: async (call) => (call.body.message === 'Slow' ? thinking.opened.then(() => echo(call)) : echo(call)),
    })
    const [slow, waiting] = [world.customer(), world.customer()]
    await slow.send(clinic.phone, 'Slow')
    await clinic.hook.waitFor('Slow')
    for (const text of ['I am on it', '#ai']) await clinic.account.write(slow.number, text)
    await archived(clinic, '#ai')
    thinking.open()
    await slow.send(clinic.phone, 'Next')
    await until(() => texts(slow).includes('Re: Next'))
    t.notOk(texts(slow).includes('Re: Slow'))

    await ok(clinic.put('/behavior', { behaviorProfile: 'notification-max', notificationGraceMs: 120_000 }))
    await waiting.send(clinic.phone, 'Anyone?')
    const { id } = await archived(clinic, 'Re: Anyone?')
    await clinic.account.write(waiting.number, 'Yes, me')
    await archived(clinic, 'Yes, me')
    t.has((await ok(clinic.get(`/messages/${id}`))).message, { status: 'failed', error: { code: 'handoff' } })
    t.equal((await ok(clinic.get('/queue'))).count, 0)
  },
)

await t.test('the bot takes a chat back after the idle time', async (t) => {
  const clinic = await world.link({ answer: echo })
  const [idle, busy] = [world.customer(), world.customer()]
  for (const { number } of [idle, busy]) await ok(clinic.post('/handoff', { phone: number, active: true }))
  await idle.send(clinic.phone, 'Anyone?')
  await archived(clinic, 'Anyone?')
  const waiting = async () => (await ok(clinic.get(`/chats/${idle.jid}`))).chat.waitingSince
  await ok(clinic.put('/handoff/settings', { idleResumeMinutes: 30 }))
  await world.gateway.services.store.write(({ db }) =>
    db
      .updateTable('handoffs')
      .set({ active_at: Date.now() - 31 * 60_000 })
      .execute(),
  )
  await clinic.account.write(busy.number, 'Still here')
  await archived(clinic, 'Still here')
  await world.restart()
  await until(async () => (await chats(clinic)).length === 1)
  t.same(await chats(clinic), [busy.jid])
  t.ok(await waiting(), 'nobody has answered yet')
  await idle.send(clinic.phone, 'Hello')
  await until(async () => texts(idle).includes('Re: Hello') && !(await waiting()))
})
