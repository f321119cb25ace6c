import pg from 'pg'
import t from 'tap'
import { ok } from '../support/client.js'
import { startRelay } from '../support/database-relay.js'
import { linkEcho, readiness, startOn } from '../support/on-postgres.js'
import { missingPgBouncer, startPgBouncer } from '../support/pgbouncer.js'
import { createDatabase, missingServers, query, startPostgres, startRedis } from '../support/servers.js'
import { until } from '../support/world.js'

const skip = missingServers('PostgreSQL', 'Redis') || missingPgBouncer()

await t.test('a database that misbehaves', { skip }, async (t) => {
  const [postgres, redis] = await Promise.all([startPostgres(), startRedis()])
  t.teardown(() => Promise.all([postgres.remove(), redis.stop()]))

  /** Most of each scene is waiting for a deadline, so they run side by side. */
  t.jobs = 2
  const scenes = [
    { name: 'a lone gateway', pooled: false },
    { name: 'a node behind PgBouncer in transaction mode', pooled: true, REDIS_URL: redis.url },
  ]
  await Promise.all(scenes.map((scene) => t.test(scene.name, (t) => play(t, scene))))

  async function play(t, { pooled, REDIS_URL }) {
    const direct = await createDatabase(postgres.url)
    const database = new URL(direct).pathname.slice(1)
    const relay = await startRelay(pooled ? await startPgBouncer(t, direct, { pool_mode: 'transaction' }) : direct)
    t.teardown(relay.close)
    const world = await startOn(t, relay.url, { REDIS_URL, timings: { readMs: 6000 } })
    const tenant = async (name) => world.as((await ok(world.api.post('/api/tenants', { name }))).apiKey)
    const [heavy, light] = [await tenant('Heavy'), await tenant('Light')]
    const shop = await linkEcho(world, { api: light })
    const becomes = (status) => until(async () => (await readiness(world)) === status, `readiness ${status}`, 30_000)
    const sessions = (where) =>
      query(postgres.url, `select pid from pg_stat_activity where datname = '${database}' and ${where}`)
    const claimants = async () =>
      (await sessions("pid in (select pid from pg_locks where locktype = 'advisory' and mode = 'ShareLock')")).map(
        ({ pid }) => pid,
      )

    async function hold(statement) {
      const client = new pg.Client(direct)
      await client.connect()
      await client.query(`begin; ${statement}`)
      return () => client.end()
    }

    await t.test(
      "one tenant's slow reads time out and hold up nobody else, and a slow write is waited for",
      async (t) => {
        const { logins } = shop.account
        const release = await hold('lock table audit; select 1 from tenants for no key update')
        const { id } = (await ok(world.api.get('/api/tenants'))).tenants.find(({ name }) => name === 'Heavy')
        const reads = Array.from({ length: 12 }, () => heavy.get('/api/audit'))
        const waiting = () => sessions(`wait_event_type = 'Lock' and query like 'select%"audit"%'`)
        await until(async () => (await waiting()).length >= 2, 'the reads to be under way')
        await shop.converse('Meanwhile')
        await ok(shop.get('/messages'))
        t.equal(await readiness(world), 200)
        t.equal((await waiting()).length, 2)

        const renaming = world.api.put(`/api/tenants/${id}`, { name: 'Renamed' })
        t.match(await Promise.race(reads), { status: 503, body: { code: 'read_timeout' } })
        await release()
        t.equal((await renaming).status, 200)
        await Promise.all(reads)
        await ok(heavy.get('/api/audit'))
        t.equal(shop.account.logins, logins)
        t.notMatch(world.gateway.output(), 'went silent')
      },
    )

    await t.test('silent connections are given up, the claim is taken anew, and readiness tells', async (t) => {
      const [before] = await claimants()
      relay.silence()
      t.equal(await readiness(world), 503)
      await shop.converse('Into the silence')
      await becomes(200)
      await until(async () => {
        const now = await claimants()
        return now.length === 1 && now[0] !== before
      }, 'a new claim')
      await t.rejects(startOn(t, direct, { sandbox: world.sandbox }), /Another wagate process/)
    })

    await t.test('sessions that were opened in a read-only spell are discarded', async (t) => {
      await query(postgres.url, `alter database ${database} set default_transaction_read_only = on`)
      await query(postgres.url, `select pg_terminate_backend(pid) from pg_stat_activity where datname = '${database}'`)
      await until(
        async () => (await readiness(world)) === 503 && /read-only/.test(world.gateway.output()),
        'a refused write',
      )
      const turn = shop.converse('While read-only')
      t.equal(await readiness(world), 503)
      await query(postgres.url, `alter database ${database} reset default_transaction_read_only`)
      await becomes(200)
      await turn
      t.same(shop.answers(), ['Re: Meanwhile', 'Re: Into the silence', 'Re: While read-only'])
    })

    if (REDIS_URL) {
      await t.test('a node that is cut off for longer than its lease rejoins', async (t) => {
        const nodeId = async () => (await query(direct, 'select node_id from leases'))[0].node_id
        const before = await nodeId()
        await until(
          () => {
            relay.silence()
            return !shop.account.online
          },
          'the node to close its sockets',
          30_000,
        )
        t.equal(await readiness(world), 503)
        await shop.converse('Back again')
        await becomes(200)
        t.not(await nodeId(), before)
      })
    } else {
      await t.test('a gateway whose claim was taken meanwhile writes nothing until it has it back', async (t) => {
        const [pid] = await until(async () => (await claimants()).length && claimants(), 'the claim')
        const release = await hold(
          `select pg_terminate_backend(${pid}); select pg_advisory_lock(hashtextextended('wagate/running', 0))`,
        )
        await becomes(503)
        t.equal((await world.api.post('/api/tenants', { name: 'Late' })).status, 503)
        t.match(world.gateway.output(), 'another wagate process has claimed this database')
        await release()
        await becomes(200)
      })
    }
    await world.gateway.stop()
  }
})
