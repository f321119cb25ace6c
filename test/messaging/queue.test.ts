import t from 'tap'
import { QUEUE_CAP } from '../../src/messaging/outbound/queue.js'
import { ok } from '../support/client.js'
import { startWorld, until } from '../support/world.js'

const world = await startWorld(t, { timings: { ackMs: 1500 } })
const { api, sandbox } = world
const clinic = await world.link()
const texts = (customer) => customer.inbox.map(({ text }) => text)
const inSeconds = (seconds) => new Date(Date.now() + seconds * 1000).toISOString()
const message = async (id) => (await ok(clinic.get(`/messages/${id}`))).message
const reaches = (id, status) => until(async () => (await message(id)).status === status, `${id} to be ${status}`)
const queue = async (customer, fields) => (await ok(clinic.send(customer, { queue: true, ...fields }))).result.messageId
const keyed = (key) => ({ 'idempotency-key': key })

await t.test('queued messages wait for the connection and a restart, and keep their order', async (t) => {
  const customer = world.customer()
  await clinic.post('/disconnect')
  const viaAny = await api.post('/api/send', { to: customer.number, message: 'Message 0', queue: true })
  t.has(viaAny, { status: 202, body: [{ status: 'queued' }] })
  const ids = [viaAny.body[0].message_id]
  for (let at = 1; at < 8; at++) ids.push(await queue(customer, { message: `Message ${at}` }))
  const page = await ok(clinic.get('/queue?limit=5'))
  t.has(page.queue[0], { messageId: ids[0], heldBy: 'connection' })
  t.same(
    [...page.queue, ...(await ok(clinic.get(`/queue?cursor=${page.nextCursor}`))).queue].map((each) => each.messageId),
    ids,
  )
  await ok(clinic.delete(`/queue/${ids[3]}`))

  await world.restart()
  clinic.account.loseSends(1)
  await clinic.post('/connect')
  await until(() => customer.inbox.length === 7)
  t.same(
    customer.inbox.map(({ id }) => id),
    ids.toSpliced(3, 1),
  )
  t.has(await message(ids[3]), { status: 'failed', error: { code: 'cancelled' } })
  t.equal((await clinic.delete(`/queue/${ids[0]}`)).status, 409)
  t.equal((await clinic.delete('/queue/NOTHING')).status, 404)
})

await t.test('a scheduled message goes at its time without holding its chat, and a late one expires', async (t) => {
  const customer = world.customer()
  const sendAt = inSeconds(1.5)
  t.equal((await clinic.send(customer, { message: 'Later', sendAt })).status, 202)
  await queue(customer, { message: 'Now' })
  await until(() => customer.inbox.length === 2)
  t.same(texts(customer), ['Now', 'Later'])
  t.ok(customer.inbox[1].at >= Date.parse(sendAt))

  await ok(clinic.post('/antiban-v2/pause'))
  const expiring = await queue(customer, { message: 'Too late', expiresAt: inSeconds(0.5) })
  await queue(customer, { message: 'After the pause' })
  await reaches(expiring, 'failed')
  t.has((await message(expiring)).error, { code: 'expired' })
  await ok(clinic.post('/antiban-v2/resume'))
  await until(() => customer.inbox.length === 3)
  t.equal(texts(customer)[2], 'After the pause')
  for (const [fields, error] of [
    [{ sendAt: 'tomorrow' }, 'sendAt'],
    [{ sendAt: inSeconds(60), expiresAt: inSeconds(30) }, 'expiresAt'],
  ]) {
    t.match(await clinic.send(customer, { message: 'Hi', ...fields }), { status: 400, body: { error } })
  }
})

await t.test('a queued message that cannot go fails with its reason', async (t) => {
  const nobody = world.number()
  sandbox.unregister(nobody)
  const id = await queue(nobody, { message: 'Hello' })
  await reaches(id, 'failed')
  t.has((await message(id)).error, { code: 'not_on_whatsapp' })
})

await t.test('the queue has a cap', async (t) => {
  const own = await startWorld(t)
  const full = await own.link()
  const { store, instances } = own.gateway.services
  const send = {
    chat: own.customer().jid,
    origin: 'api',
    request: { draft: { type: 'text', text: 'Hi' } },
    schedule: { sendAt: Date.now() + 3_600_000, expiresAt: null },
  }
  await store.write(async (tx) => {
    for (let count = 1; count < QUEUE_CAP; count++) await instances.get(full.id).outbound.queue.add(tx, send)
  })
  const one = () => full.send(own.customer(), { message: 'Hi', sendAt: inSeconds(3600) })
  const answers = await Promise.all([one(), one()])
  t.match(
    answers.sort((a, b) => a.status - b.status),
    [{ status: 202 }, { status: 429, body: { error: String(QUEUE_CAP) } }],
  )
})

await t.test('a lost ack is reported as unconfirmed, and the same id goes again', async (t) => {
  const customer = world.customer()
  customer.autoDeliver = false
  clinic.account.loseAcks(1)
  const { success, result } = await ok(clinic.send(customer, 'Once'))
  t.has({ success, ...result }, { success: true, sent: true, confirmed: false })
  await reaches(result.messageId, 'sent')
  t.has(customer.inbox, [{ id: result.messageId, copies: 2 }])
  t.equal(customer.inbox.length, 1)
})

await t.test('status only moves forward, and is kept for each member of a group', async (t) => {
  const events = await world.receiver()
  await ok(api.post('/api/subscriptions', { url: events.url, instanceId: clinic.id, events: ['message.status'] }))
  const reported = (id) =>
    events.bodies.filter(({ data }) => data.messageId === id).map(({ data }) => [data.status, data.recipient])
  const [customer, member] = [world.customer(), world.customer()]
  customer.autoDeliver = false
  const id = (await ok(clinic.send(customer, 'Hello'))).result.messageId
  t.equal((await message(id)).status, 'sent')
  await until(() => customer.inbox.length)
  customer.read(clinic.phone, id)
  customer.deliver(clinic.phone, id)
  customer.play(clinic.phone, id)
  await until(() => reported(id).length === 3)
  t.same(reported(id), [
    ['sent', null],
    ['read', customer.number],
    ['played', customer.number],
  ])
  t.equal((await message(id)).status, 'played')

  const group = sandbox.createGroup({ subject: 'Team', members: [clinic.phone, customer.number, member.number] })
  const toGroup = (await ok(clinic.send(group.jid, 'Hello all'))).result.messageId
  await until(() => customer.inbox.length === 2)
  customer.read(clinic.phone, toGroup)
  await until(() => reported(toGroup).length === 3)
  const receipts = (await message(toGroup)).receipts.map(({ recipient, status }) => [recipient, status])
  t.same(Object.fromEntries(receipts), { [customer.number]: 'read', [member.number]: 'delivered' })
  t.equal((await clinic.get('/messages/NOTHING')).status, 404)
})

await t.test('one Idempotency-Key sends once: raced, repeated, reordered and after a restart', async (t) => {
  const customer = world.customer()
  const send = () => clinic.send(customer, 'Your order has shipped', keyed('order-1'))
  const answers = await Promise.all([send(), send(), send()])
  await world.restart()
  await clinic.post('/disconnect')
  answers.push(await clinic.post('/send', { message: 'Your order has shipped', to: customer.number }, keyed('order-1')))
  for (const answer of answers)
    t.has(answer, { status: 200, body: { result: { sent: true, messageId: customer.inbox[0].id } } })
  t.match(await clinic.send(customer, 'Something else', keyed('order-1')), {
    status: 422,
    body: { error: 'Idempotency-Key' },
  })
  await clinic.post('/connect')
  await clinic.connected()

  for (const [path, body] of [
    ['/api/send', { to: customer.number, message: 'Queued', queue: true }],
    ['/api/react', { to: customer.number, messageId: customer.inbox[0].id, emoji: '👍' }],
    [`${clinic.path}/react`, { to: customer.number, messageId: customer.inbox[0].id, emoji: '🎉' }],
  ]) {
    const [first, second] = await Promise.all([1, 2].map(() => ok(api.post(path, body, keyed(path)))))
    t.same(second, first)
  }
  await queue(customer, { message: 'The end' })
  await until(() => texts(customer).includes('The end'))
  t.equal(customer.inbox.length, 5)
})

await t.test('a refusal leaves the key free; it lasts a day and belongs to one tenant', async (t) => {
  const customer = world.customer()
  await ok(clinic.post('/antiban-v2/pause'))
  t.has((await clinic.send(customer, 'First try', keyed('k'))).body, { success: false })
  await ok(clinic.post('/antiban-v2/resume'))
  t.has((await clinic.send(customer, 'Second try', keyed('k'))).body, { success: true })

  const { apiKey } = await ok(api.post('/api/tenants', { name: 'Other' }))
  const other = await world.link({ api: world.as(apiKey) })
  t.has((await other.send(customer, 'From another tenant', keyed('k'))).body, { success: true })
  await world.gateway.services.store.write(({ db }) =>
    db
      .updateTable('idempotency_keys')
      .set({ at: Date.now() - 86_400_001 })
      .execute(),
  )
  t.has((await clinic.send(customer, 'A day later', keyed('k'))).body, { success: true })
  await until(() => customer.inbox.length === 3)
})
