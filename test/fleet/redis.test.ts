import { once } from 'node:events'
import { createServer } from 'node:net'
import { join } from 'node:path'
import t from 'tap'
import { ok } from '../support/client.js'
import { createDatabase, freePort, missingServers, startPostgres, startRedis } from '../support/servers.js'
import { openSocket } from '../support/socket.js'
import { KEY, startWorld, until } from '../support/world.js'

await t.test('Redis as it is found', { skip: missingServers('PostgreSQL', 'Redis') }, async (t) => {
  // As version 6.0, which lacks these two.
  const [postgres, redis] = await Promise.all([
    startPostgres(),
    startRedis('--rename-command', 'GETDEL', '', '--rename-command', 'GETEX', ''),
  ])
  t.teardown(() => Promise.all([postgres.remove(), redis.stop()]))
  const DATABASE_URL = await createDatabase(postgres.url)

  async function startNode(t, REDIS_URL) {
    const port = await freePort()
    const url = `http://127.0.0.1:${port}`
    const env = { DATABASE_URL, REDIS_URL, PORT: String(port), NODE_URL: url, PUBLIC_URL: url }
    const world = await startWorld(t, { start: false, env })
    await world.start({ MEDIA_DIR: join(world.dataDir, 'media') })
    return world
  }

  await t.test('nodes start while it is down, and use it once it comes', async (t) => {
    await redis.stop()
    const [a, b] = [await startNode(t, redis.url), await startNode(t, redis.url)]
    t.match(a.gateway.output(), 'Redis is out of reach')
    t.equal((await a.api.get('/api/ready')).status, 200)
    t.has(await a.api.post('/api/ws-ticket'), { status: 503, body: { code: 'tickets_unavailable' } })
    const shop = await a.link()
    const socket = await openSocket(b, '', { headers: { 'x-api-key': KEY } })
    await socket.waitFor('auth_success')
    await a.customer().send(shop.phone, 'Without Redis')
    await socket.waitFor('message.received')

    await redis.start()
    await until(() => [a, b].every(({ gateway }) => gateway.output().includes('Redis is back')), 'Redis to be found')
    const other = await openSocket(a, '', { headers: { 'x-api-key': KEY } })
    await other.waitFor('auth_success')
    let renames = 0
    await until(async () => {
      await ok(shop.put('', { name: `Shop ${++renames}` }))
      return [socket, other].every((each) => each.of('instance_updated').length)
    }, 'news that only Redis carries')

    await t.test('a ticket is good once, on any node, without GETDEL', async (t) => {
      const { ticket } = await ok(a.api.post('/api/ws-ticket'))
      const sockets = await Promise.all([a, b, b].map((node) => openSocket(node, `?ticket=${ticket}`)))
      const answers = await Promise.all(
        sockets.map(({ frames }) => until(() => frames.find(({ type }) => type.startsWith('auth_')))),
      )
      t.same(answers.map(({ type, data }) => data.code ?? type).sort(), [
        'auth_success',
        'unauthorized',
        'unauthorized',
      ])
    })
    await ok(a.api.delete(shop.path))
  })

  await t.test('a server that never answers does not keep a node from starting', async (t) => {
    const silent = createServer((socket) => socket.on('error', () => {}).resume())
    await once(silent.listen(0, '127.0.0.1'), 'listening')
    t.teardown(() => void silent.close())
    const node = await startNode(t, `redis://127.0.0.1:${silent.address().port}`)
    t.match(node.gateway.output(), 'Redis is out of reach')
    t.equal((await node.api.get('/api/ready')).status, 200)
  })

  await t.test('a wrong or missing password stops start-up by name', async (t) => {
    const guarded = await startRedis('--requirepass', 'right')
    t.teardown(() => guarded.stop())
    await t.rejects(startNode(t, guarded.url.replace('//', '//:wrong@')), /REDIS_URL cannot be used: WRONGPASS/)
    await t.rejects(startNode(t, guarded.url), /REDIS_URL cannot be used: NOAUTH/)
  })
})
