import { join } from 'node:path'
import pg from 'pg'
import t from 'tap'
import { ok } from '../support/client.js'
import { createDatabase, freePort, missingServers, query, startPostgres, startRedis } from '../support/servers.js'
import { startWorld, until } from '../support/world.js'

// One real node. The test plays the others through the database, and so can stop the node at a chosen statement.
await t.test('a node among others', { skip: missingServers('PostgreSQL', 'Redis') }, async (t) => {
  const [postgres, redis] = await Promise.all([startPostgres(), startRedis()])
  t.teardown(() => Promise.all([postgres.remove(), redis.stop()]))
  const [DATABASE_URL, port] = [await createDatabase(postgres.url), await freePort()]
  const url = `http://127.0.0.1:${port}`
  const world = await startWorld(t, {
    start: false,
    timings: { leaseMs: 4000 },
    env: { DATABASE_URL, REDIS_URL: redis.url, PORT: String(port), NODE_URL: url, PUBLIC_URL: url },
  })
  await world.start({ MEDIA_DIR: join(world.dataDir, 'media') })
  const shop = await world.link()
  const ask = (text) => query(DATABASE_URL, text)
  const lease = async () => (await ask('select node_id, token::int from leases'))[0]
  const nodeWaits = async () => (await ask('select 1 from pg_locks where not granted')).length > 0

  /** Runs a statement in a transaction of another node, and gives the way to end that. */
  async function hold(statement) {
    const client = new pg.Client(DATABASE_URL)
    await client.connect()
    await client.query(`begin; ${statement}`)
    return () => client.end()
  }

  await t.test('a lease cannot be taken between the check of a write and its commit', async (t) => {
    const takeable = async () => (await ask('select 1 from leases for update skip locked')).length > 0
    await until(takeable, 'the writes of the login to end')
    const release = await hold('select 1 from instances for no key update')
    const renaming = shop.put('', { name: 'Renamed' })
    await until(nodeWaits, 'the write to be under way')
    t.notOk(await takeable())
    await release()
    t.equal((await renaming).status, 200)
    await until(takeable, 'the lease to be let go')
  })

  await t.test('a lease that has run out is not renewed, but taken anew under a higher token', async (t) => {
    const before = await lease()
    const { logins } = shop.account
    await ask('update nodes set expires_at = 1')
    const liveOwner = 'select 1 from leases join nodes on nodes.id = node_id where expires_at > 1'
    await until(async () => (await ask(liveOwner)).length, 'an owner')
    const after = await lease()
    t.not(after.node_id, before.node_id)
    t.ok(after.token > before.token)
    await until(() => shop.account.logins > logins, 'a new login')
    await shop.connected()
    await ok(shop.put('', { name: 'Under the new lease' }))
  })

  await t.test('a node that leaves does not free a lease which another has taken meanwhile', async (t) => {
    await ask(`insert into nodes values ('other', 'http://127.0.0.1:${await freePort()}', 10, 0, 0, 0, 9e12)`)
    await ask("update leases set node_id = 'other', token = token + 1")
    const taken = await lease()
    await world.gateway.stop()
    t.same(await lease(), taken)
  })
})
