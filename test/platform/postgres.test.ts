import t from 'tap'
import { ok } from '../support/client.js'
import { createDatabase, missingServers, query, startPostgres } from '../support/servers.js'
import { runCli, startWorld, until } from '../support/world.js'

await t.test('PostgreSQL', { skip: missingServers('PostgreSQL') }, async (t) => {
  const postgres = await startPostgres()
  t.teardown(postgres.remove)
  const DATABASE_URL = await createDatabase(postgres.url)
  const world = await startWorld(t, { sqlite: true, env: { ENCRYPTION_KEY: 'the key of the old deployment' } })
  const { apiKey } = await ok(world.api.post('/api/tenants', { name: 'Clinics' }))
  const clinic = await world.link({ api: world.as(apiKey), answer: ({ body }) => ({ reply: `Re: ${body.message}` }) })
  const customer = world.customer()
  async function converse(text) {
    await customer.send(clinic.phone, text)
    await until(() => customer.inbox.at(-1)?.text === `Re: ${text}`, text)
  }

  await t.test('a SQLite deployment is copied in, and its numbers stay linked', async (t) => {
    await converse('Café \0 before')
    await until(async () => (await ok(clinic.get('/messages'))).messages[0].status === 'delivered')
    await ok(clinic.send(customer, { message: 'Tomorrow', sendAt: new Date(Date.now() + 86_400_000).toISOString() }))
    const before = await ok(clinic.get('/messages'))
    const copy = () => runCli(['to-postgres'], { ...world.env, DATABASE_URL })
    t.match(await copy(), { code: 1, output: 'Another wagate process' })
    await world.gateway.stop()
    t.match(await copy(), { code: 0, output: /signal_keys: (\d+) of \1\n/ })
    t.match(await copy(), { code: 1, output: 'already has instances' })

    await world.start({ DATABASE_URL })
    await clinic.connected()
    t.same(await ok(clinic.get('/messages')), before)
    t.equal((await ok(clinic.get('/queue'))).count, 1)
    await converse('Cafe after')
    t.same(customer.undecryptable, [])
    t.equal((await ok(clinic.get('/messages?q=cafe&direction=inbound'))).count, 2)
  })

  await t.test('the encryption key can be changed, and a wrong one stops start-up', async (t) => {
    await world.gateway.stop()
    const ENCRYPTION_KEY = 'the key of the new deployment'
    await t.rejects(world.start({ ENCRYPTION_KEY }), /ENCRYPTION_KEY is not the key/)
    await world.start({ ENCRYPTION_KEY_PREVIOUS: 'the key of the old deployment' })
    await converse('Under the new key')
    t.same(await query(DATABASE_URL, "select id from signal_keys where value not like 'gcm1:%'"), [])
  })

  await t.test('a gateway rides out a restart of the server', async (t) => {
    await postgres.stop()
    t.equal((await clinic.get('/messages')).status, 503)
    const id = await customer.send(clinic.phone, 'During the outage')
    await until(() => !clinic.account.online)
    t.notOk(customer.receipts.some((receipt) => receipt.id === id))
    await postgres.start()
    await until(() => customer.inbox.at(-1).text === 'Re: During the outage')
    await world.gateway.stop()
  })

  await t.test('a server that cannot be reached stops start-up by name', async (t) => {
    await postgres.stop()
    await t.rejects(world.start(), /DATABASE_URL cannot be used/)
  })
})
