import { Webhook } from 'standardwebhooks'
import t from 'tap'
import { rotateSecrets, signedHeaders } from '../../src/delivery/webhooks/signing.js'
import { ok } from '../support/client.js'
import { checkSchema } from '../support/spec-check.js'
import { gate, Respond, startWorld, until } from '../support/world.js'

const world = await startWorld(t)
const { api } = world
const messages = (bodies) => bodies.map(({ message }) => message)
const verify = (secret, { raw, headers }) => new Webhook(secret).verify(raw, headers)
const deliveries = async (clinic, query = '') => (await ok(clinic.get(`/deliveries?${query}`))).deliveries
const refuse = () => new Respond(500)

await t.test('webhooks are signed, and the old secret goes on working for a day after rotation', async (t) => {
  const clinic = await world.link()
  const customer = world.customer()
  const call = async (text) => {
    await customer.send(clinic.phone, text)
    await clinic.hook.waitFor(text)
    return clinic.hook.calls.at(-1)
  }
  const { secret } = await ok(clinic.get('/webhook/secret'))
  const before = await call('Señor 👋')
  t.has(verify(secret, before), { message: 'Señor 👋' })
  const rotated = (await ok(clinic.post('/webhook/secret/rotate'))).secret
  t.throws(() => verify(rotated, before))
  const after = await call('After')
  t.ok(verify(secret, after) && verify(rotated, after))
  const lapsed = rotateSecrets({ current: secret }, Date.now() - 86_400_001)
  t.throws(() => verify(secret, { raw: '{}', headers: signedHeaders(lapsed, 'id', '{}') }))
})

await t.test('subscriptions get the events they ask for, under their own secret and headers', async (t) => {
  const [all, filtered] = [await world.receiver(() => ({ reply: 'Never sent' })), await world.receiver()]
  const everything = await ok(api.post('/api/subscriptions', { url: all.url }))
  const [clinic, other] = [await world.link(), await world.link()]
  const fields = {
    url: filtered.url,
    instanceId: clinic.id,
    events: ['message.received'],
    headers: { 'X-Token': 'abc' },
  }
  const { subscription, secret } = await ok(api.post('/api/subscriptions', fields))
  const path = `/api/subscriptions/${subscription.id}`
  const customer = world.customer()
  await customer.send(other.phone, 'Elsewhere')
  await customer.send(clinic.phone, 'STOP')
  await all.waitFor(({ type }) => type === 'opt_out.changed')
  await ok(other.send(customer, 'Hello'))
  await ok(clinic.post('/handoff', { phone: customer.number, active: true }))
  const types = [
    'connection.changed',
    'handoff.changed',
    'message.received',
    'message.sent',
    'message.status',
    'opt_out.changed',
  ]
  await until(() => types.every((type) => all.bodies.some((body) => body.type === type)))
  for (const call of all.calls) checkSchema('Event', verify(everything.secret, call))

  await ok(api.put(path, { ...subscription, enabled: false }))
  await customer.send(clinic.phone, 'While off')
  await all.waitFor(({ data }) => data.text === 'While off')
  await ok(api.put(path, { enabled: true }))
  await world.restart()
  await customer.send(clinic.phone, 'On again')
  await filtered.waitFor(({ data }) => data.text === 'On again')
  t.same(
    filtered.calls.map((call) => [verify(secret, call).data.text, call.headers['x-token']]),
    [
      ['STOP', 'abc'],
      ['On again', 'abc'],
    ],
  )
  t.equal((await ok(api.get(`${path}/secret`))).secret, secret)
  t.not((await ok(api.post(`${path}/secret/rotate`))).secret, secret)
  t.equal(customer.inbox.length, 1, "a subscription's answer is no reply")

  t.match(await api.put(path, { headers: { 'webhook-id': 'x' } }), { status: 400, body: { error: 'webhook-id' } })
  t.match(await api.put(path, { events: ['message.lost'] }), { status: 400, body: { error: 'events' } })
  await ok(api.delete(`/api/subscriptions/${everything.subscription.id}`))
  await ok(clinic.delete())
  t.equal((await ok(api.get('/api/subscriptions'))).count, 0)
})

await t.test(
  'a receiver that recovers gets its backlog oldest first, under the same ids, across a restart',
  async (t) => {
    const clinic = await world.link({ answer: refuse })
    const customer = world.customer()
    const sent = ['One', 'Two', 'Three', 'Four', 'Five']
    for (const text of sent) await customer.send(clinic.phone, text)
    await until(async () => (await deliveries(clinic, 'state=pending')).at(-1)?.attempts >= 5)
    await world.gateway.stop()
    clinic.hook.answer = ({ body }) => ({ reply: `Re: ${body.message}` })
    await world.start()
    await until(() => customer.inbox.length === sent.length)
    t.same(messages(clinic.hook.taken), sent)
    t.same(
      customer.inbox.map(({ text }) => text),
      sent.map((text) => `Re: ${text}`),
    )
    const tries = clinic.hook.calls.filter(({ body }) => body.message === 'One')
    t.equal(new Set(tries.map(({ headers }) => headers['webhook-id'])).size, 1)
    t.ok(tries[3].at - tries[2].at >= 4 * 40, 'the wait doubles')
    const logged = (await deliveries(clinic)).at(-1)
    t.match(logged, {
      id: tries[0].headers['webhook-id'],
      state: 'delivered',
      tries: [{ status: 500, error: '500', at: String }],
    })
    t.has(logged.tries.at(-1), { status: 200, error: null })
  },
)

await t.test('Retry-After is honoured, and redirects and endless answers are not followed', async (t) => {
  const elsewhere = await world.receiver()
  const answers = [new Respond(429, '', { 'retry-after': '1' }), new Respond(307, '', { location: elsewhere.url })]
  const clinic = await world.link({
    answer({ response }) {
      if (answers.length) return answers.shift()
      response.writeHead(200).write(Buffer.alloc(1 << 20))
    },
  })
  await world.customer().send(clinic.phone, 'Hello')
  const [delivery] = await until(async () => (await deliveries(clinic, 'state=delivered')).length && deliveries(clinic))
  t.match(delivery.tries, [{ status: 429 }, { status: 307, error: 'redirects are not followed' }, { status: 200 }])
  t.ok(clinic.hook.calls[1].at - clinic.hook.calls[0].at >= 1000)
  t.equal(elsewhere.calls.length, 0)
})

await t.test('payloads that keep being refused step aside, and are delivered once they are taken', async (t) => {
  const clinic = await world.link({ answer: ({ body }) => (body.message.startsWith('Bad') ? refuse() : {}) })
  const customer = world.customer()
  for (const text of ['Bad one', 'Bad two', 'Good one', 'Good two']) await customer.send(clinic.phone, text)
  await until(() => clinic.hook.taken.length === 2)
  t.same(messages(clinic.hook.taken), ['Good one', 'Good two'])
  t.ok(
    clinic.hook.calls.find(({ body }) => body.message === 'Good one').at - clinic.hook.calls[0].at >= 900 - 50,
    'not before the hold is over',
  )
  clinic.hook.answer = () => ({})
  await until(() => clinic.hook.taken.length === 4)
})

await t.test('a stalled receiver delays neither other chats nor other endpoints, and times out', async (t) => {
  const stalled = gate()
  const clinic = await world.link({ answer: ({ body }) => (body.message === 'Stall' ? stalled.opened : {}) })
  const [dead, healthy] = [await world.receiver(() => stalled.opened), await world.receiver()]
  for (const { url } of [dead, healthy])
    await ok(api.post('/api/subscriptions', { url, instanceId: clinic.id, events: ['message.received'] }))
  const [first, second] = [world.customer(), world.customer()]
  for (const text of ['Stall', 'Behind it']) await first.send(clinic.phone, text)
  await second.send(clinic.phone, 'Another chat')
  await clinic.hook.waitFor('Another chat')
  await until(() => healthy.calls.length === 3)
  t.same(messages(clinic.hook.bodies).sort(), ['Another chat', 'Stall'])

  await ok(clinic.put('/settings', { webhookTimeoutMs: 1000 }))
  await world.customer().send(clinic.phone, 'Stall')
  const failed = await until(async () =>
    (await deliveries(clinic, 'endpoint=instance')).find(({ tries }) => tries[0]?.error),
  )
  t.has(failed.tries[0], { status: null, error: 'no answer within 1 s' })
  stalled.open({})
  await clinic.hook.waitFor('Behind it')
})

await t.test('dead letters are kept and replayed, and a replay brings no second reply', async (t) => {
  const own = await startWorld(t, { timings: { deliveryWindowMs: 300 } })
  const clinic = await own.link({ answer: refuse })
  const customer = own.customer()
  for (const text of ['One', 'Two', 'Three']) await customer.send(clinic.phone, text)
  await until(async () => (await deliveries(clinic, 'state=dead')).length === 3)
  const [, two, one] = await deliveries(clinic)
  t.has((await ok(clinic.get(`/deliveries/${one.id}`))).delivery, { payload: { message: 'One' }, nextAttemptAt: null })

  clinic.hook.answer = ({ body }) => ({ reply: `Re: ${body.message}` })
  t.has(await ok(clinic.post('/deliveries/replay', { since: new Date(Date.now() + 60_000).toISOString() })), {
    replayed: 0,
  })
  t.has(await ok(clinic.post('/deliveries/replay', { since: one.createdAt })), { replayed: 3 })
  await until(() => customer.inbox.length === 3)
  await ok(clinic.post(`/deliveries/${two.id}/replay`))
  await customer.send(clinic.phone, 'Four')
  await until(() => customer.inbox.length === 4)
  t.same(messages(clinic.hook.taken), ['One', 'Two', 'Three', 'Two', 'Four'])
  t.equal(customer.inbox.at(-1).text, 'Re: Four')
  t.equal((await clinic.post('/deliveries/msg_none/replay')).status, 404)
})

await t.test('a backlog follows a corrected URL at once', async (t) => {
  const own = await startWorld(t, { timings: { retryMs: 600_000 } })
  const clinic = await own.link()
  await clinic.hook.close()
  await own.customer().send(clinic.phone, 'Hello')
  await until(async () => (await deliveries(clinic))[0]?.attempts)
  const fixed = await own.receiver()
  await ok(clinic.put('/webhook', { webhookUrl: fixed.url }))
  t.ok(await fixed.waitFor('Hello'))
})
