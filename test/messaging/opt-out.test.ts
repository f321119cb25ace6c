import t from 'tap'
import { ok } from '../support/client.js'
import { linkGuarded, queueWhere, textsOf } from '../support/guarded.js'
import { startWorld, until } from '../support/world.js'

const world = await startWorld(t)
const listed = async (shop) => (await ok(shop.get('/opt-outs'))).optOuts.map(({ phone }) => phone)

async function say(shop, customer, text, options?) {
  const id = await customer.send(shop.phone, text, options)
  await shop.hook.waitFor((body) => body.message_id === id)
  return id
}

t.test("STOP blocks everything but the webhook's direct answer, and START undoes it", async (t) => {
  const events = await world.receiver()
  const shop = await linkGuarded(world, {}, { answer: ({ body }) => ({ reply: `You said ${body.message}` }) })
  const other = await linkGuarded(world)
  await ok(world.api.post('/api/subscriptions', { url: events.url, instanceId: shop.id, events: ['opt_out.changed'] }))
  const customer = world.customer()
  const messageId = await say(shop, customer, 'Stop!')
  await until(() => customer.inbox.length)
  t.match(await ok(shop.get('/opt-outs')), { count: 1, optOuts: [{ phone: customer.number, source: 'keyword' }] })

  const { headers, body } = await shop.send(customer, 'One more offer')
  t.match(body, { success: false, result: { sent: false, rule: 'opt_out', reason: /opted out/, waitTime: undefined } })
  t.notOk(headers['retry-after'])
  t.equal(await shop.outcome(customer.lid), 'opt_out', 'by LID too')
  t.match(await ok(shop.post('/react', { to: customer.number, messageId, emoji: '😢' })), {
    result: { rule: 'opt_out' },
  })
  t.match(await shop.dryRun(customer), { allowed: false, rule: 'opt_out', waitTime: undefined })
  await shop.configure({ enabled: false })
  t.equal(await shop.outcome(customer), 'opt_out', 'with the v2 rules off too')
  t.match(await other.dryRun(customer), { allowed: true }, 'the list is that of one instance')

  await say(shop, customer, 'start')
  await until(() => customer.inbox.length === 2)
  t.equal(await shop.outcome(customer, 'Welcome back'), 'sent')
  t.same(textsOf(customer), ['You said Stop!', 'You said start', 'Welcome back'])
  await until(() => events.bodies.length === 2)
  t.same(
    events.bodies.map(({ data }) => data),
    [true, false].map((optedOut) => ({ chatJid: customer.jid, optedOut, source: 'keyword' })),
  )
})

t.test('a message that was queued before the STOP is failed, not sent', async (t) => {
  const shop = await linkGuarded(world)
  const customer = world.customer()
  await ok(shop.post('/antiban-v2/pause'))
  const { messageId } = await ok(shop.send(customer, { message: 'Offer', queue: true }))
  await say(shop, customer, 'UNSUBSCRIBE')
  await ok(shop.post('/antiban-v2/resume'))
  await queueWhere(shop, (rows) => !rows.length)
  t.match(await ok(shop.get(`/messages/${messageId}`)), { message: { status: 'failed', error: { code: 'opt_out' } } })
  t.same(textsOf(customer), [])
})

t.test('contacts are added, listed and removed by API, in any spelling and more than once', async (t) => {
  const events = await world.receiver()
  const shop = await linkGuarded(world)
  await ok(world.api.post('/api/subscriptions', { url: events.url, instanceId: shop.id, events: ['opt_out.changed'] }))
  const [a, b, c] = Array.from({ length: 3 }, world.customer)
  const added = await ok(shop.post('/opt-outs', { phone: `+${a.number}` }))
  t.match(added.optOut, { chatJid: a.jid, phone: a.number, source: 'api' })
  t.same(await ok(shop.post('/opt-outs', { phone: Number(a.number) })), added)
  for (const { jid } of [b, c]) await ok(shop.post('/opt-outs', { phone: jid }))
  const first = await ok(shop.get('/opt-outs?limit=2'))
  const rest = await ok(shop.get(`/opt-outs?cursor=${first.nextCursor}`))
  t.same(
    [first, rest].map(({ optOuts }) => optOuts.map(({ phone }) => phone)),
    [[c.number, b.number], [a.number]],
  )
  t.equal(await shop.outcome(a), 'opt_out')
  for (let n = 0; n < 2; n++) await ok(shop.delete(`/opt-outs/${a.number}`))
  t.equal(await shop.outcome(a), 'sent')
  await until(() => events.bodies.length >= 4)
  t.same(
    events.bodies.filter(({ data }) => data.chatJid === a.jid).map(({ data }) => data.optedOut),
    [true, false],
  )
  t.match(await shop.post('/opt-outs', { phone: 'nobody' }), { status: 400, body: { error: /^phone / } })
})

t.test('keywords are set for each instance, and count only on their own in a direct chat', async (t) => {
  const shop = await linkGuarded(world)
  const [chatty, english, spanish, late] = Array.from({ length: 4 }, world.customer)
  await say(shop, chatty, "Please don't stop my prescription")
  const group = world.sandbox.createGroup({ subject: 'Patients', members: [chatty.number, shop.phone] })
  const inGroup = await chatty.send(group.jid, 'STOP')
  await until(async () => (await shop.get(`/messages/${inGroup}`)).status === 200)
  const { settings } = await ok(shop.put('/opt-outs/settings', { stopKeywords: ['BAJA'] }))
  t.same(settings, { enabled: true, stopKeywords: ['BAJA'], startKeywords: ['START', 'UNSTOP'] })
  await say(shop, english, 'STOP')
  await say(shop, spanish, '¡Baja!')
  await ok(shop.put('/opt-outs/settings', { enabled: false }))
  await say(shop, late, 'BAJA')
  t.same(await listed(shop), [spanish.number])
  t.equal(await shop.outcome(spanish), 'opt_out')
})

t.test('an opt-out under a LID follows the contact to their number', async (t) => {
  const shop = await linkGuarded(world)
  const customer = world.customer()
  await say(shop, customer, 'STOP', { addressing: 'lid-only' })
  t.same(await listed(shop), [null])
  t.equal(await shop.outcome(customer), 'opt_out', 'even when a send to the number is the first to name both')
  await say(shop, customer, 'I mean it')
  t.same(await listed(shop), [customer.number])
  t.same(textsOf(customer), [])
})

t.test('an opt-out holds for the spelling that WhatsApp knows the number by', async (t) => {
  const shop = await linkGuarded(world)
  const [typed, customer] = [world.number(), world.customer()]
  world.sandbox.alias(typed, customer.number)
  await say(shop, customer, 'STOP')
  t.equal(await shop.outcome(typed), 'opt_out')
})
