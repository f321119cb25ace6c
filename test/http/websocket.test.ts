import t from 'tap'
import { MAX_FRAME_BYTES } from '../../src/http/websocket/index.js'
import { ok } from '../support/client.js'
import { listen, openSocket } from '../support/socket.js'
import { KEY, startWorld, until } from '../support/world.js'

const world = await startWorld(t)
const { api } = world
const shop = await world.link()
const clinic = await world.link()

const texts = (client) => client.of('message.received').map(({ data }) => data.text)

async function write(instance, text, customer = world.customer()) {
  await customer.send(instance.phone, text)
  await instance.hook.waitFor(text)
}

t.test('nothing is told before auth, and everything after', async (t) => {
  const client = await openSocket(world)
  await write(shop, 'too early')
  t.has(await client.ask({ type: 'subscribe_all' }, 'error'), { data: { code: 'auth_required' } })
  client.send({ type: 'auth', apiKey: KEY })
  await client.settled()
  const frames = client.frames.filter(({ type }) => type !== 'log')
  t.strictSame(
    frames.map(({ type }) => type),
    ['init', 'error', 'auth_success', 'init', 'pong'],
  )
  t.strictSame(frames[0].data, { instances: [] })
  t.strictSame(frames[3].data.instances, (await ok(api.get('/api/instances'))).instances)
})

t.test('a message arrives as an event and as the flat frame, and its answer with its status', async (t) => {
  const client = await listen(world, KEY)
  const customer = world.customer()
  const id = await customer.send(shop.phone, 'Are you open?')
  const event = await client.waitFor('message.received')
  t.has(event, { instanceId: shop.id, data: { id, text: 'Are you open?', humanMode: false } })
  t.strictSame(client.of('message'), [
    {
      type: 'message',
      id: event.id,
      data: {
        instanceId: shop.id,
        from: customer.number,
        fromJid: `${customer.number}@s.whatsapp.net`,
        message: 'Are you open?',
        messageType: 'text',
        mediaUrl: null,
        mimeType: null,
        fileName: null,
        timestamp: event.data.timestamp,
        messageId: id,
        humanMode: false,
      },
    },
  ])
  const { messageId } = await ok(shop.send(customer, 'Until six'))
  t.has(await client.waitFor('message.sent'), { data: { id: messageId, text: 'Until six' } })
  await until(() => customer.inbox.length)
  await customer.read(shop.phone, messageId)
  t.has(await client.waitFor('message.status', ({ status }) => status === 'read'), { data: { messageId } })

  await ok(shop.post('/handoff', { phone: customer.number, active: true }))
  await customer.send(shop.phone, 'A person, please')
  t.has(await client.waitFor('message', ({ message }) => message === 'A person, please'), { data: { humanMode: true } })
})

t.test("an instance's life is told from creation to deletion", async (t) => {
  const client = await listen(world, KEY)
  await ok(api.post('/api/instances', { id: 'brief' }))
  await ok(api.put('/api/instances/brief', { name: 'Renamed' }))
  const { instance } = await ok(api.post('/api/instances/brief/connect'))
  await ok(api.delete('/api/instances/brief'))
  t.strictSame((await client.waitFor('instance_deleted')).data, { id: 'brief' })
  t.has(client.of('instance_created'), [{ data: { id: 'brief' } }])
  t.has(client.of('instance_updated')[0], { data: { name: 'Renamed' } })
  t.ok(instance.qrCode && client.of('instance_status').some(({ data }) => data.qrCode === instance.qrCode))
  t.match(client.of('log').find(({ data }) => data.instanceId === 'brief').data, {
    level: 'info',
    id: String,
    message: /created/,
  })
})

t.test('subscribing and filtering narrow the stream', async (t) => {
  const client = await listen(world, KEY, { events: ['message.received'] })
  const both = async (round) => {
    await write(shop, `shop ${round}`)
    await write(clinic, `clinic ${round}`)
  }
  await client.ask({ type: 'subscribe', instanceId: shop.id }, 'subscribed')
  await both(1)
  await client.ask({ type: 'unsubscribe', instanceId: shop.id }, 'unsubscribed')
  await both(2)
  await client.ask({ type: 'subscribe_all' }, 'subscribed')
  await both(3)
  await client.ask({ type: 'unsubscribe', instanceId: shop.id }, 'unsubscribed')
  await both(4)
  await client.settled()
  t.strictSame([client.of('message'), client.of('log')], [[], []])
  await client.ask({ type: 'filter', events: ['message'] }, 'filtered')
  await both(5)
  await client.settled()
  t.strictSame(texts(client), ['shop 1', 'shop 3', 'clinic 3', 'clinic 4'])
  t.strictSame(
    client.of('message').map(({ data }) => data.message),
    ['clinic 5'],
  )
})

t.test('a bad frame is answered by name and the socket stays; an oversized one ends it', async (t) => {
  const client = await listen(world, KEY)
  const cases = [
    [null, /must be an object/],
    [{ type: 'dance' }, /^type must be one of auth, /],
    [{ type: 'subscribe' }, /^instanceId is required/],
    [{ type: 'subscribe', instanceId: 'nothing' }, /^Instance not found/],
    [{ type: 'filter', events: ['message.recieved'] }, /^events\[0\] must be one of message.received, /],
    [{ type: 'auth', apiKey: KEY, since: 'monday' }, /^since must be the id of an event/],
  ]
  for (const [frame, error] of cases) t.match((await client.ask(frame, 'error')).data.error, error)
  client.socket.send(Buffer.from([0xff, 0x00]))
  await client.waitFor('error', ({ code }) => code === 'invalid_json')
  client.socket.send('x'.repeat(MAX_FRAME_BYTES + 1))
  t.equal(await client.closed, 1009)
  t.equal(await (await openSocket(world, '?events=nothing')).closed, 4400)
  t.has(await api.get('/ws'), { status: 426, body: { code: 'upgrade_required' } })
})

t.test('a client that keeps dropping while messages stream in gets each once and in order', async (t) => {
  const customer = world.customer()
  const sent = Array.from({ length: 200 }, (_, n) => `stream ${n}`)
  const options = { events: ['message.received'], instanceId: clinic.id }
  const first = await listen(world, KEY, options)
  let since = first.of('auth_success')[0].data.lastEventId
  first.socket.terminate()
  // More than a page is waiting at the first resume, and the rest arrives during the later ones.
  for (const text of sent.slice(0, 110)) await customer.send(clinic.phone, text)
  await clinic.hook.waitFor(sent[109])
  const got = []
  for (let next = 110; got.length < sent.length; next += 10) {
    const sending = (async () => {
      for (const text of sent.slice(next, next + 10)) await customer.send(clinic.phone, text)
    })()
    const client = await listen(world, KEY, { ...options, since })
    await Promise.all([sending, client.waitFor('message.received')])
    client.socket.terminate()
    t.strictSame(client.of('resumed')[0].data, { complete: true })
    got.push(...texts(client))
    since = client.of('message.received').at(-1).id
  }
  t.strictSame(got, sent)
})

t.test('a reader that falls behind is dropped, costs others nothing, and can catch up', async (t) => {
  const { store, instances } = world.gateway.services
  const options = { events: ['risk.changed'] }
  const [slow, quick] = [await listen(world, KEY, options), await listen(world, KEY, options)]
  slow.socket.pause()
  // Large events get through the system's socket buffers in a moment.
  const data = { oldRisk: 'low', newRisk: 'medium', score: 15, message: 'x'.repeat(256 * 1024) }
  let emitted = 0
  async function emit() {
    await store.write((tx) => instances.get(shop.id).delivery.announcer.emit(tx, 'risk.changed', data))
    emitted++
    await until(() => quick.of('risk.changed').length === emitted)
  }
  while (!world.gateway.output().includes('reads too slowly') && emitted < 400) await emit()
  t.ok(emitted < 400, 'it was dropped')
  slow.socket.resume()
  t.equal(await slow.closed, 1006)

  // The same backlog does not drop it again, and what happens while it is stalled in the replay is not lost.
  const again = await openSocket(world)
  again.socket.on('message', () => again.frames.at(-1).type === 'auth_success' && again.socket.pause())
  await again.ask(
    { type: 'auth', apiKey: KEY, ...options, since: slow.of('auth_success')[0].data.lastEventId },
    'auth_success',
  )
  await emit()
  await emit()
  again.socket.resume()
  await again.waitFor('resumed')
  await emit()
  await again.settled()
  const ids = (client) => client.of('risk.changed').map(({ id }) => id)
  t.strictSame(ids(again), ids(quick))
})

t.test('resuming works across a restart, and says so when events are gone', async (t) => {
  const before = await listen(world, KEY)
  const since = before.of('auth_success')[0].data.lastEventId
  await world.restart()
  t.equal(await before.closed, 1001)
  await shop.connected()
  await write(shop, 'after the restart')
  const after = await listen(world, KEY, { since })
  t.strictSame(texts(after), ['after the restart'])
  t.has(after.of('message'), [{ data: { message: 'after the restart' } }])
  t.has(after.of('resumed'), [{ data: { complete: true } }])

  await world.gateway.services.store.write(({ db }) =>
    db
      .deleteFrom('events')
      .where('seq', '<=', Number(since) + 1)
      .execute(),
  )
  t.has((await listen(world, KEY, { since })).of('resumed'), [{ data: { complete: false } }])
  const fromBackup = await listen(world, KEY, { since: 10 ** 9 })
  t.has(fromBackup.of('resumed'), [{ data: { complete: false } }])
  await write(shop, 'still live')
  t.ok(await fromBackup.waitFor('message.received'))
})
