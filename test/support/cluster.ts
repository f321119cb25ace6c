import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import { apiClient, ok } from './client.js'
import { startRelay } from './database-relay.js'
import { childGateway } from './gateway.js'
import { createDatabase, freePort, startPostgres, startRedis } from './servers.js'
import { checkResponse } from './spec-check.js'
import { KEY, startWorld, until } from './world.js'

/**
 * A world of three gateway processes on PostgreSQL and Redis. Its clients take the running nodes in turn, as a load
 * balancer would. With `delayMs`, the nodes reach the database through `world.relay`.
 */
export async function startCluster(t, env = {}, { delayMs } = {}) {
  const [postgres, redis] = await Promise.all([startPostgres(), startRedis()])
  t.teardown(() => Promise.all([postgres.remove(), redis.stop()]))
  const database = await createDatabase(postgres.url)
  const relay = delayMs === undefined ? undefined : await startRelay(database, { delayMs })
  t.teardown(() => relay?.close())
  const world = await startWorld(t, {
    start: false,
    env: { DATABASE_URL: relay?.url ?? database, REDIS_URL: redis.url, ...env },
  })
  const nodes = []
  for (const name of ['a', 'b', 'c']) {
    const port = await freePort()
    const url = `http://127.0.0.1:${port}`
    const DATA_DIR = join(world.dataDir, name)
    mkdirSync(DATA_DIR)
    const own = {
      DATA_DIR,
      PORT: String(port),
      NODE_URL: url,
      MEDIA_DIR: join(world.dataDir, 'media'),
      PUBLIC_URL: nodes[0]?.url ?? url,
    }
    const node = {
      url,
      serving: false,
      as: (key) => apiClient(() => url, key, checkResponse),
      api: apiClient(() => url, KEY, checkResponse),
      async start(more = {}) {
        node.gateway = await childGateway({ ...world.env, ...own, ...more })
        node.serving = true
      },
      stop(signal) {
        node.serving = false
        return node.gateway.stop(signal)
      },
    }
    nodes.push(node)
  }
  t.teardown(() => Promise.all(nodes.map((node) => node.gateway?.discard())))
  await Promise.all(nodes.map((node) => node.start()))

  let turn = 0
  function nextUrl() {
    const serving = nodes.filter((node) => node.serving)
    return serving[turn++ % serving.length].url
  }
  world.as = (key) => apiClient(nextUrl, key, checkResponse)
  world.api = world.as(KEY)
  const describe = () => ok(world.api.get('/api/cluster'))
  return Object.assign(world, {
    postgres,
    redis,
    relay,
    nodes,
    describe,
    async ownerOf({ id }) {
      const { url } = await until(
        async () => (await describe()).nodes.find(({ instances }) => instances.includes(id)),
        `an owner of ${id}`,
      )
      return nodes.find((node) => node.url === url)
    },
  })
}
