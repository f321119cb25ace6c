import { join } from 'node:path'
import pg from 'pg'
import t from 'tap'
import { ok } from '../support/client.js'
import { startRelay } from '../support/database-relay.js'
import { missingPgBouncer, startPgBouncer } from '../support/pgbouncer.js'
import { createDatabase, freePort, missingServers, query, startPostgres, startRedis } from '../support/servers.js'
import { listen } from '../support/socket.js'
import { KEY, startWorld, until } from '../support/world.js'

const ONLY_MESSAGES = { events: ['message.received'] }

const texts = (socket) => socket.of('message.received').map(({ data }) => data.text)
const hears = (socket, text) => socket.waitFor('message.received', (data) => data.text === text)

/** The same trials for a gateway alone and for a cluster, where `reader` is a node that does not own the number. */
async function trials(t, { url, relay, owner, shop, reader }) {
  const customer = owner.customer()
  const stored = async (text) => (await query(url, `select seq from events where data like '%"${text}"%'`)).length
  async function receive(text) {
    await customer.send(shop.phone, text)
    await until(() => stored(text), `the event for ${text}`)
  }
  async function open(t, node, more = {}) {
    const socket = await listen(node, KEY, { ...ONLY_MESSAGES, ...more })
    t.teardown(() => socket.socket.terminate())
    return socket
  }
  async function begin(t, statement) {
    const client = new pg.Client(url)
    await client.connect()
    t.teardown(() => client.end())
    await client.query('begin')
    await client.query(statement)
    return client
  }
  /** A transaction as of another number, which has stored an event and is slow to end. */
  const beginEvent = (t, text) =>
    begin(
      t,
      `insert into events (tenant_id, instance_id, type, data, at)
       select tenant_id, instance_id, type, jsonb_set(data::jsonb, '{text}', '"${text}"')::text, at
       from events where type = 'message.received' limit 1`,
    )
  const listed = async () => (await ok(shop.get('/events?type=message.received'))).events.map(({ data }) => data.text)

  await t.test('nothing is read while nobody listens', async (t) => {
    relay.takeTrips()
    await receive('First')
    await receive('Second')
    const statements = relay.takeTrips().flatMap((trip) => trip.statements)
    t.ok(statements.some((text) => text.includes('insert into "events"')))
    t.same(
      statements.filter((text) => /from "?events/.test(text)),
      [],
    )
  })

  await t.test('an event that is committed after a later one comes first, and no writer waits', async (t) => {
    const sockets = [await open(t, owner), await open(t, reader)]
    const slow = await beginEvent(t, 'Slow')
    await receive('Quick')
    t.same(await listed(), ['Second', 'First'])
    const newcomer = await open(t, reader)
    const since = newcomer.of('auth_success')[0].data.lastEventId
    const resumer = await open(t, owner, { since })
    const { pid } = (await slow.query('select pg_backend_pid() as pid')).rows[0]
    await until(() => reader.gateway.output().includes(`"postgresPid":${pid}`), 'a warning that names the transaction')
    for (const socket of [...sockets, newcomer, resumer]) t.same(texts(socket), [])

    await slow.query('commit')
    await receive('After')
    for (const socket of [...sockets, newcomer, resumer, await open(t, reader, { since })]) {
      await hears(socket, 'After')
      t.same(texts(socket), ['Slow', 'Quick', 'After'])
    }
    t.same(await listed(), ['After', 'Quick', 'Slow', 'Second', 'First'])
  })

  await t.test('the id of a rolled back event is passed over, whatever else stays open', async (t) => {
    const socket = await open(t, reader)
    await begin(t, "insert into settings (name, value) values ('unrelated', '')")
    const undone = await beginEvent(t, 'Undone')
    await receive('Kept')
    await undone.query('rollback')
    await hears(socket, 'Kept')
    t.same(texts(socket), ['Kept'])
  })

  await t.test('order holds where ids outgrow 32 bits', async (t) => {
    await query(url, `select setval('events_seq_seq', ${2 ** 32 - 3})`)
    const socket = await open(t, reader)
    const slow = await beginEvent(t, 'Below')
    await query(url, `select setval('events_seq_seq', ${2 ** 32 + 5})`)
    await receive('Above')
    t.equal((await listed())[0], 'Kept')
    await slow.query('commit')
    await hears(socket, 'Above')
    t.same(texts(socket), ['Below', 'Above'])
  })

  await t.test('an event whose commit went unanswered is heard once', async (t) => {
    const socket = await open(t, reader)
    const lost = relay.loseCommitAnswer(/insert into "events"/)
    await receive('Unanswered')
    await lost
    await hears(socket, 'Unanswered')
    await receive('Next')
    await hears(socket, 'Next')
    t.same(texts(socket), ['Unanswered', 'Next'])
  })

  await t.test('a subscription gets an event under the id that a WebSocket does', async (t) => {
    const hook = await owner.receiver()
    await ok(owner.api.post('/api/subscriptions', { url: hook.url, ...ONLY_MESSAGES }))
    const socket = await open(t, reader)
    await receive('Subscribed')
    const frame = await hears(socket, 'Subscribed')
    await until(() => hook.calls.length, 'the delivery')
    t.same(hook.calls[0].body, frame)
    const [{ payload }] = await query(url, "select payload from deliveries where endpoint <> 'instance'")
    t.same(JSON.parse(payload), frame, 'and so would a retry')

    await until(async () => !(await query(url, "select 1 from deliveries where state = 'pending'")).length)
    relay.takeTrips()
    await receive('Again')
    const trip = relay.takeTrips().find(({ statements }) => statements.some((text) => text.includes('into "events"')))
    t.match(trip.statements.join(), 'currval', 'the delivery leaves without waiting for the id')
  })
}

await t.test('event ids on PostgreSQL', { skip: missingServers('PostgreSQL', 'Redis') }, async (t) => {
  const [postgres, redis] = await Promise.all([startPostgres(), startRedis()])
  t.teardown(() => Promise.all([postgres.remove(), redis.stop()]))
  async function database(through = (url) => url) {
    const url = await createDatabase(postgres.url)
    const relay = await startRelay(await through(url))
    t.teardown(relay.close)
    return { url, relay }
  }

  await t.test('a gateway alone', async (t) => {
    const { url, relay } = await database()
    const owner = await startWorld(t, { env: { DATABASE_URL: relay.url } })
    await trials(t, { url, relay, owner, shop: await owner.link(), reader: owner })
  })

  await t.test('two nodes behind PgBouncer in transaction mode', { skip: missingPgBouncer() }, async (t) => {
    const { url, relay } = await database((url) => startPgBouncer(t, url, { pool_mode: 'transaction' }))
    async function startNode() {
      const PORT = String(await freePort())
      const NODE_URL = `http://127.0.0.1:${PORT}`
      const env = { DATABASE_URL: relay.url, REDIS_URL: redis.url, PORT, NODE_URL, PUBLIC_URL: NODE_URL }
      const world = await startWorld(t, { start: false, env })
      await world.start({ MEDIA_DIR: join(world.dataDir, 'media') })
      return world
    }
    const owner = await startNode()
    const shop = await owner.link()
    await trials(t, { url, relay, owner, shop, reader: await startNode() })
  })
})
