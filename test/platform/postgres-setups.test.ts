import { execFileSync } from 'node:child_process'
import { chmodSync, chownSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import pg from 'pg'
import t from 'tap'
import { parse } from 'yaml'
import { SetupError } from '../../src/platform/base/errors.js'
import { ok } from '../support/client.js'
import { projectFile } from '../support/front-proxies.js'
import { linkEcho, readiness, startOn } from '../support/on-postgres.js'
import { missingPgBouncer, startPgBouncer } from '../support/pgbouncer.js'
import { createDatabase, missingServers, query, startPostgres, startRedis } from '../support/servers.js'
import { scratch } from '../support/stored.js'
import { startStrictSandbox } from '../support/strict.js'
import { runCli, startWorld, until } from '../support/world.js'

await t.test(
  'ways to run PostgreSQL',
  { skip: missingServers('PostgreSQL', 'Redis') || missingPgBouncer() },
  async (t) => {
    const [postgres, redis] = await Promise.all([startPostgres(), startRedis()])
    t.teardown(() => Promise.all([postgres.remove(), redis.stop()]))
    const fresh = () => createDatabase(postgres.url)
    const spare = await startOn(t, postgres.url, { start: false })
    const inSchema = (url, schema) => `${url}?options=${encodeURIComponent(`-c search_path=${schema}`)}`

    async function refused(t, DATABASE_URL, pattern) {
      const error = await spare.start({ DATABASE_URL }).then(
        () => spare.gateway.stop(),
        (error) => error,
      )
      t.ok(error instanceof SetupError, 'it is printed without a stack')
      t.match(error?.message, pattern)
    }

    async function opens(t, DATABASE_URL) {
      await spare.start({ DATABASE_URL })
      t.equal(await readiness(spare), 200)
      await spare.gateway.stop()
    }

    for (const pool_mode of ['session', 'transaction']) {
      // In turn, so that each transaction gets another session than the last.
      const pooler = (t, url) => startPgBouncer(t, url, { pool_mode, server_round_robin: 1 })

      await t.test(`a lone gateway behind PgBouncer in ${pool_mode} mode keeps a second one out`, async (t) => {
        const direct = await fresh()
        const url = await pooler(t, direct)
        const child = pool_mode === 'transaction'
        const world = await startOn(t, url, { child })
        const shop = await linkEcho(world)
        await shop.converse('Hello \0 😀')
        await refused(t, url, /^Another wagate process/)
        await refused(t, direct, /^Another wagate process/)
        const pinning = `select 1 from pg_stat_activity join pg_locks using (pid)
        where locktype = 'advisory' and datname = current_database() and backend_xmin is not null`
        await until(async () => !(await query(direct, pinning)).length, 'the claim to hold no vacuum back')

        await world.restart(child ? 'SIGKILL' : 'SIGTERM', { ENCRYPTION_KEY: 'a key that came after the data' })
        await shop.connected()
        await shop.converse('Again')
        t.equal((await ok(shop.get('/messages?direction=inbound'))).count, 2)
        await world.gateway.stop()
      })

      await t.test(`two nodes start at once behind PgBouncer in ${pool_mode} mode, and one takes over`, async (t) => {
        const url = await pooler(t, await fresh())
        const options = { REDIS_URL: redis.url, sandbox: await startStrictSandbox(t) }
        const nodes = await Promise.all([startOn(t, url, options), startOn(t, url, options)])
        const shop = await linkEcho(nodes[0])
        await shop.converse('Hello')
        await refused(t, url, /^Another wagate process/)
        const rekeyed = startOn(t, url, { ...options, env: { ENCRYPTION_KEY: 'not the key of the others' } })
        await t.rejects(rekeyed, /stop them all first/)

        await nodes[0].gateway.stop()
        await shop.converse('Still there?')
        t.same(shop.answers(), ['Re: Hello', 'Re: Still there?'])
        await nodes[1].gateway.stop()
      })
    }

    await t.test('a gateway makes do with a pool of sessions that is smaller than its own', async (t) => {
      const world = await startOn(
        t,
        await startPgBouncer(t, await fresh(), { pool_mode: 'session', default_pool_size: 4 }),
      )
      t.equal(await readiness(world), 200)
      const made = await Promise.all(
        Array.from({ length: 12 }, (_, at) => world.api.post('/api/instances', { name: `Shop ${at}` })),
      )
      t.same(new Set(made.map(({ status }) => status)), new Set([201]))
      await (await linkEcho(world)).converse('Hello')
      await world.gateway.stop()
    })

    await t.test('the claim of an earlier version is honoured', async (t) => {
      const url = await fresh()
      const earlier = new pg.Client(url)
      await earlier.connect()
      await earlier.query("select pg_advisory_lock_shared(hashtextextended('wagate/running', 0))")
      await refused(t, url, /^Another wagate process/)
      const node = await startOn(t, url, { REDIS_URL: redis.url, sandbox: spare.sandbox })
      await node.gateway.stop()
      await t.rejects(node.start({ ENCRYPTION_KEY: 'not the key of the earlier node' }), /stop them all first/)
      await earlier.end()
      await opens(t, url)
    })

    await t.test('what a pooler cannot do is named', async (t) => {
      const url = await fresh()
      await refused(t, await startPgBouncer(t, url, { pool_mode: 'statement' }), /pool_mode to transaction or session/)
      for (const settings of [{}, { ignore_startup_parameters: 'options' }])
        await refused(t, inSchema(await startPgBouncer(t, url, settings), 'shop'), /ALTER ROLE <user> SET search_path/)
    })

    await t.test('an encoding that cannot hold every message is refused, unless data is stored in it', async (t) => {
      await query(postgres.url, "create database latin encoding 'LATIN1' template template0")
      await refused(t, new URL('latin', postgres.url).href, /encoding is LATIN1.*ENCODING 'UTF8'/)
      const used = await fresh()
      await opens(t, used)
      await query(
        used,
        "update pg_database set encoding = pg_char_to_encoding('LATIN1') where datname = current_database()",
      )
      await opens(t, used)
      t.match(spare.gateway.output(), /encoding is LATIN1.*dump it and restore it/)
    })

    await t.test('a user needs the right to create tables, but only to migrate', async (t) => {
      const url = await fresh()
      const limited = url.replace('wagate@', 'limited@')
      await query(url, 'create role limited login; revoke all on schema public from public')
      await refused(t, limited, /no schema.*GRANT USAGE, CREATE ON SCHEMA/)
      await query(url, 'grant usage on schema public to limited')
      await refused(t, limited, /schema public.*GRANT USAGE, CREATE ON SCHEMA/)
      await query(url, 'grant create on schema public to limited')
      await opens(t, limited)
      await query(url, 'revoke create on schema public from limited')
      await opens(t, limited)
    })

    await t.test('a read-only database is named', async (t) => {
      await refused(
        t,
        `${await fresh()}?options=-c%20default_transaction_read_only%3Don`,
        /read-only; name the primary/,
      )
    })

    await t.test("another program's tables are left alone", async (t) => {
      for (const tables of [
        'create table migrations (id serial, migration text, batch int)',
        'create table migrations (version integer primary key); insert into migrations values (3)',
        'create table messages (id serial)',
      ]) {
        const url = await fresh()
        await query(url, tables)
        await refused(t, url, /another program's.*a database of its own, or a schema/)
        await query(url, 'create schema shop')
        await opens(t, inSchema(url, 'shop,public'))
      }
      const DATABASE_URL = await fresh()
      await query(DATABASE_URL, 'create table invoices as select 7 as id')
      const small = await startWorld(t, { sqlite: true, sandbox: spare.sandbox })
      await small.gateway.stop()
      t.match(await runCli(['to-postgres'], { ...small.env, DATABASE_URL }), { code: 0 })
      t.same(await query(DATABASE_URL, 'select id from invoices'), [{ id: 7 }])
    })

    await t.test('deployments in the schemas of one database, and on one Redis, keep apart', async (t) => {
      const url = await fresh()
      await query(url, 'create schema lone; create schema east; create schema west')
      const [lone, east, west] = await Promise.all([
        startOn(t, inSchema(url, 'lone')),
        startOn(t, inSchema(url, 'east'), { REDIS_URL: redis.url }),
        startOn(t, inSchema(url, 'west'), { REDIS_URL: redis.url }),
      ])
      await opens(t, url)
      await refused(t, inSchema(url, 'lone'), /^Another wagate process/)
      await (await linkEcho(east)).converse('Hello')
      for (const other of [lone, west]) t.same((await ok(other.api.get('/api/instances'))).instances, [])
      const { hostname, port } = new URL(redis.url)
      const channels = execFileSync('redis-cli', ['-h', hostname, '-p', port, 'pubsub', 'channels'], {
        encoding: 'utf8',
      })
      t.equal(new Set(channels.match(/^wagate\/\w+/gm)).size, 2)
      await Promise.all([lone, east, west].map(({ gateway }) => gateway.stop()))
    })

    await t.test("compose.yaml's nodes log in with a password that a URL could not hold", async (t) => {
      const password = 'a/b@c#d?e%2Ff'
      await query(postgres.url, `create role guarded login password '${password}'`)
      await query(postgres.url, 'create database guarded owner guarded')
      const [{ hba_file }] = await query(postgres.url, 'show hba_file')
      writeFileSync(hba_file, `host all guarded all scram-sha-256\n${readFileSync(hba_file)}`)
      await query(postgres.url, 'select pg_reload_conf()')

      const compose = parse(projectFile('deploy/compose.yaml'), { merge: true })
      const here = `${new URL(postgres.url).host}/guarded`
      const settings = Object.entries(compose.services['node-1'].environment)
        .filter(([name]) => /^(?:DATABASE_URL|PG)/.test(name))
        .map(([name, value]) => [name, value.replace(/\$\{POSTGRES_PASSWORD.*?\}/, password)])
      const env = Object.fromEntries(settings)
      env.DATABASE_URL = env.DATABASE_URL.replace('//wagate', '//guarded').replace('postgres/wagate', here)
      if (!env.DATABASE_URL.endsWith(here)) throw new Error('compose.yaml names another server')
      t.equal(await readiness(await startWorld(t, { child: true, env })), 200)
    })

    await t.test('TLS with a private CA', async (t) => {
      const url = await fresh()
      await refused(t, `${url}?sslmode=require`, /turn TLS on at the server/)

      const [{ data_directory: cwd }] = await query(url, 'show data_directory')
      const ca = await scratch(t)
      const issue = (name, path, ...more) => {
        const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', `${path}.key`]
        execFileSync('openssl', ['req', '-x509', ...key, '-subj', `/CN=${name}`, '-out', `${path}.crt`, ...more], {
          stdio: 'ignore',
        })
      }
      issue('Private CA', join(ca, 'ca'))
      issue('Another CA', join(ca, 'other'))
      const signed = ['-CA', join(ca, 'ca.crt'), '-CAkey', join(ca, 'ca.key')]
      issue('localhost', join(cwd, 'server'), ...signed, '-addext', 'subjectAltName=DNS:localhost')
      const { uid, gid } = statSync(cwd)
      chownSync(join(cwd, 'server.key'), uid, gid)
      chmodSync(join(cwd, 'server.key'), 0o600)
      await query(url, 'alter system set ssl = on')
      await query(url, 'select pg_reload_conf()')
      await until(async () => (await query(url, 'show ssl'))[0].ssl === 'on', 'TLS to be on')

      const named = url.replace('127.0.0.1', 'localhost')
      const root = `sslrootcert=${join(ca, 'ca.crt')}`
      await refused(t, `${named}?sslmode=require`, /add sslrootcert=/)
      await refused(t, `${named}?sslmode=require&sslrootcert=${join(ca, 'none.crt')}`, /must name files/)
      await refused(t, `${url}?sslmode=verify-ca&sslrootcert=${join(ca, 'other.crt')}`, /add sslrootcert=/)
      await refused(t, `${url}?sslmode=require&${root}`, /a host that the certificate names, or sslmode=verify-ca/)
      await opens(t, `${url}?sslmode=verify-ca&${root}`)
      await opens(t, `${url}?sslmode=no-verify`)

      const world = await startOn(t, `${named}?sslmode=require&${root}`)
      await (await linkEcho(world)).converse('Hello')
      const encrypted =
        "select distinct ssl from pg_stat_ssl join pg_stat_activity using (pid) where application_name = 'wagate'"
      t.same(await query(url, encrypted), [{ ssl: true }])
      await world.gateway.stop()
    })
  },
)
