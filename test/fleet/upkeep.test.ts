import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { sql } from 'kysely'
import t from 'tap'
import { run as backup } from '../../src/commands/backup.js'
import { run as restore } from '../../src/commands/restore.js'
import { DAY } from '../../src/platform/base/time.js'
import { instanceClient, ok } from '../support/client.js'
import { command, filesIn, scratch } from '../support/stored.js'
import { newTenant } from '../support/tenancy.js'
import { Respond, runCli, sqliteOnly, startWorld, until } from '../support/world.js'

const world = await startWorld(t, { timings: { sweepMs: 100 } })
const shop = await world.link()
const customer = world.customer()

async function metrics() {
  const lines = String((await world.api.get('/metrics')).body).split('\n')
  return Object.fromEntries(
    lines.filter((line) => /^\w/.test(line)).map((line) => [line.split(' ')[0], Number(line.split(' ')[1])]),
  )
}

await t.test('metrics follow instances, messages and the outbox', async (t) => {
  await ok(world.api.post('/api/instances', {}))
  shop.hook.answer = () => new Respond(503)
  await customer.send(shop.phone, 'held up')
  await ok(shop.send(customer, 'sent'))
  // Once by LID, and once more by number.
  shop.account.refuseSends(400, 2)
  await shop.send(customer, 'refused')
  await until(async () => (await metrics())['wagate_webhook_duration_seconds_count{outcome="failed"}'])
  const held = await metrics()
  t.has(held, {
    'wagate_instances{state="connected"}': 1,
    'wagate_instances{state="connecting"}': 0,
    'wagate_instances{state="disconnected"}': 1,
    'wagate_messages_total{direction="inbound"}': 1,
    'wagate_messages_total{direction="outbound"}': 1,
    'wagate_messages_total{direction="failed"}': 1,
    wagate_outbox_depth: 1,
  })
  t.ok(held.wagate_outbox_oldest_age_seconds > 0)

  shop.hook.answer = () => ({})
  await until(async () => (await metrics()).wagate_outbox_depth === 0)
  t.has(await metrics(), {
    wagate_outbox_oldest_age_seconds: 0,
    'wagate_webhook_duration_seconds_count{outcome="ok"}': 1,
  })
})

await t.test('a stall of the event loop shows, however often it is scraped', async (t) => {
  await metrics()
  // The gateway shares this thread.
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 600)
  t.ok(await until(async () => (await metrics()).wagate_event_loop_lag_seconds > 0.4, 'the stall to show', 5000))
})

await t.test(
  'readiness fails while the database cannot be written, and recovers unprompted',
  sqliteOnly('a pragma locks it'),
  async (t) => {
    const ready = () => world.as(undefined).get('/api/ready')
    const { db } = world.gateway.services.store
    t.match(await ready(), { status: 200, body: { ready: true } })
    await sql`pragma query_only = on`.execute(db)
    t.match(await world.api.post('/api/tenants', { name: 'Late' }), { status: 503 })
    t.match(await ready(), { status: 503, body: { code: 'database_unavailable' } })
    t.match(await world.api.get('/api/status'), { status: 200 })
    await sql`pragma query_only = off`.execute(db)
    t.match(await ready(), { status: 200 })
  },
)

await t.test('runtime settings apply at once and, but for the log level, outlast a restart', async (t) => {
  const update = (patch) => ok(world.api.put('/api/system/settings', patch))
  const { settings: initial } = await ok(world.api.get('/api/system/settings'))
  await Promise.all([
    update({ logLevel: 'error', maxMediaSizeMB: 1 }),
    update({ downloadMedia: false, retention: { auditDays: 30 } }),
  ])
  const logged = world.gateway.output()
  const file = { data: Buffer.alloc(1024 * 1024 + 1).toString('base64') }
  t.match(await world.api.post('/api/upload', file), { status: 413 })
  t.equal(world.gateway.output(), logged)

  const id = await customer.send(shop.phone, await world.sandbox.media.put('document', Buffer.from('not fetched')))
  await shop.hook.waitFor((body) => body.message_id === id)
  t.match(await ok(shop.get(`/messages/${id}`)), {
    message: { type: 'document', mediaUrl: null, mediaState: 'skipped' },
  })
  t.match(await world.api.put('/api/system/settings', { retention: { eventsDays: 0 } }), { status: 400 })

  await world.restart()
  const changed = {
    ...initial,
    maxMediaSizeMB: 1,
    downloadMedia: false,
    retention: { ...initial.retention, auditDays: 30 },
  }
  t.same((await ok(world.api.get('/api/system/settings'))).settings, changed)
})

await t.test('retention removes old messages and files once it is set', async (t) => {
  await shop.connected()
  await ok(world.api.post('/api/upload', { data: btoa('an old file'), mimeType: 'text/plain' }))
  await world.gateway.services.store.write(async ({ db }) => {
    await db
      .updateTable('messages')
      .set({ at: Date.now() - 3 * DAY })
      .execute()
    await db
      .updateTable('media')
      .set({ created_at: Date.now() - 3 * DAY })
      .execute()
  })
  await ok(shop.send(customer, 'recent'))
  const hasFile = () =>
    readdirSync(join(world.dataDir, 'media'), { recursive: true }).some((name) => /\.txt$/.test(String(name)))
  t.ok(hasFile())
  await ok(world.api.put('/api/system/settings', { retention: { messagesDays: 2, mediaDays: 2 } }))
  await until(() => !hasFile())
  t.match(await ok(shop.get('/messages')), { count: 1, messages: [{ text: 'recent' }] })
})

await t.test('backup and restore', sqliteOnly('PostgreSQL has pg_dump'), async (t) => {
  const dir = await scratch(t)
  const file = join(dir, 'nightly.db')
  const tenant = await newTenant(world)

  await t.test('a backup is made while messages flow, and replaces no file unasked', async (t) => {
    let done = false
    const backingUp = runCli(['backup', file], world.env).finally(() => {
      done = true
    })
    const writer = world.customer()
    for (let n = 0; !done; n++) {
      await writer.send(shop.phone, `meanwhile ${n}`)
      await shop.hook.waitFor(`meanwhile ${n}`)
    }
    t.match(await backingUp, { code: 0, output: /Backed up 2 instance/ })
    t.equal(statSync(file).mode & 0o777, 0o600)
    t.match((await command(backup, [file], world.env)).error, /--force/)
    t.match((await command(backup, [join(world.dataDir, 'wagate.db'), '--force'], world.env)).error, /database itself/)
    t.match(
      (await command(backup, [join(dir, 'nightly.db', 'such.db')], world.env)).error,
      /Could not copy.*(?:EEXIST|ENOTDIR)/,
    )
    t.match((await command(backup, [], { DATA_DIR: dir })).error, /no database/)
    t.notOk((await command(backup, [dir], world.env)).error)
    t.match(readdirSync(dir).sort(), ['nightly.db', /^wagate-\d{8}T\d{6}Z\.db$/])
  })

  await t.test('restore refuses a running gateway, existing data and a damaged file', async (t) => {
    t.match((await command(restore, [file, '--force'], world.env)).error, /Another wagate process/)
    await ok(world.api.post('/api/instances', { id: 'after-the-backup' }))
    await customer.send(shop.phone, 'after the backup')
    await shop.hook.waitFor('after the backup')
    await world.gateway.stop()
    const before = filesIn(world.dataDir)
    t.match((await command(restore, [file], world.env)).error, /already has a database. Add --force/)
    const whole = readFileSync(file)
    for (const bytes of [whole.subarray(0, whole.length / 2), Buffer.from('some text'), Buffer.alloc(0)]) {
      writeFileSync(join(dir, 'bad.db'), bytes)
      t.match(
        (await command(restore, [join(dir, 'bad.db'), '--force'], world.env)).error,
        /not a wagate backup, or is damaged/,
      )
    }
    t.ok(JSON.stringify(filesIn(world.dataDir)) === JSON.stringify(before), 'and changes nothing')
  })

  await t.test('a restored gateway has its keys and history, and talks without pairing', async (t) => {
    t.match(await runCli(['restore', file, '--force'], world.env), { code: 0, output: /Signal keys are as old/ })
    t.equal(readdirSync(world.dataDir).filter((name) => name.startsWith('wagate.db.replaced-')).length, 1)
    await world.start()
    await shop.connected()
    t.match(await instanceClient(world.api, 'after-the-backup').get(), { status: 404 })
    t.notMatch(readFileSync(join(world.dataDir, 'instances.json'), 'utf8'), 'after-the-backup')
    t.match(await tenant.api.get('/api/me'), { status: 200 })
    t.match(await ok(shop.get(`/messages?chat=${customer.number}`)), { messages: [{ text: 'recent' }] })
    await customer.send(shop.phone, 'after the restore')
    await shop.hook.waitFor('after the restore')
    await ok(shop.send(customer, 'welcome back'))
    await until(() => customer.inbox.some(({ text }) => text === 'welcome back'))
  })
})
