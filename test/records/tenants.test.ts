import { parse } from 'csv-parse/sync'
import { sql } from 'kysely'
import t from 'tap'
import { ok } from '../support/client.js'
import { filesIn } from '../support/stored.js'
import { listen, newKey, newTenant } from '../support/tenancy.js'
import { KEY, startWorld, until } from '../support/world.js'

const world = await startWorld(t)
const inMs = (ms: number) => new Date(Date.now() + ms).toISOString()

await t.test('the operator alone creates, lists and updates tenants', async (t) => {
  const created = await world.api.post('/api/tenants', { name: 'Clinic', maxInstances: 2 })
  t.match(created, { status: 201, body: { tenant: { name: 'Clinic', maxInstances: 2 }, apiKey: /^wg_/ } })
  const { tenant, apiKey } = created.body
  t.match(await world.as(apiKey).post('/api/tenants', { name: 'Mine' }), { status: 403 })
  t.match((await world.as(undefined).get('/api/me', { authorization: `Bearer ${apiKey}` })).body, {
    role: 'tenant',
    tenant,
  })

  const { body } = await world.api.put(`/api/tenants/${tenant.id}`, { maxInstances: null, maxMessagesPerMonth: 5 })
  t.same(body.tenant, { ...tenant, maxInstances: null, maxMessagesPerMonth: 5 })
  t.same((await ok(world.api.get(`/api/tenants/${tenant.id}`))).tenant, body.tenant)
  const first = await ok(world.api.get('/api/tenants?limit=1'))
  const second = await ok(world.api.get(`/api/tenants?limit=1&cursor=${first.nextCursor}`))
  t.same([first.tenants[0].id, second.tenants, second.nextCursor], ['default', [body.tenant], null])
  t.match(await world.api.put('/api/tenants/nobody', {}), { status: 404, body: { error: 'Tenant not found' } })
  t.match(await world.api.delete('/api/tenants/default'), { status: 400 })
})

await t.test('the instance quota holds under concurrent requests', async (t) => {
  const { api } = await newTenant(world, { maxInstances: 2 })
  const answers = await Promise.all(Array.from({ length: 5 }, () => api.post('/api/instances', {})))
  t.same(answers.map(({ status }) => status).sort(), [201, 201, 403, 403, 403])
  t.match(await api.post('/api/onboard', { phone: world.number() }), { status: 403, body: { code: 'instance_limit' } })
})

await t.test('usage counts each message once, stops at the quota, and outlives the instance', async (t) => {
  const tenant = await newTenant(world, { maxMessagesPerMonth: 3 })
  const shop = await world.link({ api: tenant.api })
  const customer = world.customer()
  await customer.send(shop.phone, 'hello')
  await shop.hook.waitFor('hello')
  for (const _repeat of [1, 2]) await ok(shop.send(customer, 'once', { 'idempotency-key': 'once' }))
  // Once by LID, and once more by number.
  shop.account.refuseSends(400, 2)
  t.match((await shop.send(customer, 'refused by WhatsApp')).body, { success: false })

  const answers = await Promise.all([1, 2, 3, 4].map((n) => shop.send(world.customer(), `number ${n}`)))
  t.same(answers.map(({ status }) => status).sort(), [200, 200, 403, 403])
  t.match(await shop.send(customer, 'too many'), { status: 403, body: { code: 'quota_exceeded' } })
  await customer.send(shop.phone, 'still heard')
  await shop.hook.waitFor('still heard')
  await ok(world.api.put(tenant.path, { maxMessagesPerMonth: 4 }))
  t.match((await shop.send(customer, 'room again')).body, { success: true })

  await ok(shop.delete())
  const report = await ok(tenant.api.get('/api/usage'))
  t.same(report.totals, { sent: 4, received: 2 })
  t.match(report.usage, [{ tenantId: tenant.id, day: /^\d{4}-\d\d-\d\d$/, activeInstances: 1 }])
  t.same(await ok(world.api.get(`/api/usage?tenantId=${tenant.id}`)), report)
})

await t.test('a month is billed by tenant and number', async (t) => {
  const tenant = await newTenant(world, { name: '=1+1', maxMessagesPerMonth: 2 })
  const shop = await world.link({ api: tenant.api, onboard: { name: '@Café, "north"' } })
  const { api: forShop } = await newKey(world, tenant.api, { instanceId: shop.id })
  const billed = async (query = '') => (await ok(tenant.api.get(`/api/usage/monthly${query}`))).tenants
  const atQuota = async (api) => (await ok(api.get('/api/usage/at-quota'))).tenants
  const customer = world.customer()
  await customer.send(shop.phone, 'hello')
  await shop.hook.waitFor('hello')
  await ok(shop.send(customer, 'one'))
  t.same(await atQuota(forShop), [])
  await ok(shop.send(customer, 'two'))
  const line = { id: shop.id, name: '@Café, "north"', phone: shop.phone, deleted: false, sent: 2, received: 1 }
  const full = { id: tenant.id, name: '=1+1', quota: 2, quotaReached: true, sent: 2, received: 1 }

  await t.test('against the quota', async (t) => {
    t.strictSame(await billed(), [{ ...full, instances: [line] }])
    t.strictSame(await atQuota(forShop), [{ id: tenant.id, name: '=1+1' }])
    t.ok((await atQuota(world.api)).some(({ id }) => id === tenant.id))
  })

  await t.test('a past month keeps its quota and its deleted number, also when the id is used again', async (t) => {
    const created_at = Date.parse('2024-02-10')
    await world.gateway.services.store.write(async ({ db }) => {
      await db.updateTable('usage').set({ day: '2024-02-29' }).where('tenant_id', '=', tenant.id).execute()
      await db.updateTable('instances').set({ created_at }).where('id', '=', shop.id).execute()
    })
    t.same(await atQuota(forShop), [])
    for (const maxMessagesPerMonth of [50, null]) await ok(world.api.put(tenant.path, { maxMessagesPerMonth }))
    await ok(shop.delete())
    await ok(tenant.api.post('/api/instances', { id: shop.id, name: 'Another shop' }))
    t.strictSame(await billed('?month=2024-02'), [{ ...full, instances: [{ ...line, deleted: true }] }])
    t.match(await billed(), [{ quota: null, quotaReached: false, sent: 0, instances: [{ deleted: true, sent: 0 }] }])
    t.strictSame(await billed('?month=2024-01'), [])
    t.match(await ok(world.api.get('/api/usage/monthly?month=2024-02')), { totals: { sent: 2, received: 1 } })
  })

  await t.test('as CSV, in which no name is a formula', async (t) => {
    const { headers, body } = await tenant.api.get('/api/usage/monthly.csv?month=2024-02')
    t.equal(headers['content-disposition'], 'attachment; filename="usage-2024-02.csv"')
    t.ok(String(body).startsWith('\uFEFF'))
    t.strictSame(parse(body, { bom: true }).slice(1), [
      ['2024-02', tenant.id, "'=1+1", '2', shop.id, `'@Café, "north"`, `'+${shop.phone}`, 'true', '2', '1'],
    ])
    for (const name of ['+1', '-1', ' =1', '\t=1']) {
      const { id } = await newTenant(world, { name })
      const csv = await ok(world.api.get(`/api/usage/monthly.csv?tenantId=${id}`))
      t.match(parse(csv, { bom: true, columns: true }), [{ tenant: `'${name.trim()}`, sent: '0' }])
    }
  })

  for (const month of ['2024-13', '2024-2', '2024-02-01', 'May'])
    t.match(await tenant.api.get(`/api/usage/monthly?month=${month}`), {
      status: 400,
      body: { error: /month such as 2026-01/ },
    })
  await ok(world.api.delete(tenant.path))
})

await t.test('the limits in force are told apart from the legacy ones', async (t) => {
  const path = `/api/instances/${(await ok(world.api.post('/api/instances', {}))).instance.id}`
  const daily = async () => (await ok(world.api.get(`${path}/anti-ban`))).inForce.others.perDay.limit
  t.equal(await daily(), 1500)
  await ok(world.api.put(`${path}/antiban-v2/config`, { enabled: false }))
  t.equal(await daily(), 5000)
  await ok(world.api.delete(path))
})

await t.test('a suspended tenant is locked out and goes on receiving, and its replies wait', async (t) => {
  const tenant = await newTenant(world)
  const shop = await world.link({ api: tenant.api, answer: () => ({ reply: 'we are back' }) })
  const { closed } = await listen(t, world, tenant.apiKey)
  await ok(world.api.put(tenant.path, { suspended: true }))
  t.equal(await closed, 4403)
  t.match(await shop.get(), { status: 403, body: { code: 'tenant_suspended' } })

  const customer = world.customer()
  await customer.send(shop.phone, 'anyone there?')
  await shop.hook.waitFor('anyone there?')
  await until(async () => (await ok(world.api.get(`${shop.path}/queue`))).count === 1)
  t.same(customer.inbox, [])
  await ok(world.api.put(tenant.path, { suspended: false }))
  t.match(await until(() => customer.inbox[0]), { text: 'we are back' })
})

await t.test('deleting a tenant unlinks its numbers and leaves none of its rows or files', async (t) => {
  const tenant = await newTenant(world)
  const shop = await world.link({ api: tenant.api })
  const { subscription } = await ok(tenant.api.post('/api/subscriptions', { url: shop.hook.url }))
  await ok(tenant.api.post('/api/upload', { data: btoa('a file of the tenant'), mimeType: 'text/plain' }))
  const customer = world.customer()
  await customer.send(shop.phone, 'hello')
  await shop.hook.waitFor('hello')
  await ok(shop.send(customer, 'hello back', { 'idempotency-key': 'a' }))

  const { db } = world.gateway.services.store
  const tables = (await db.introspection.getTables()).filter(({ name }) => name !== 'message_search')
  async function traces() {
    const found = []
    for (const { name } of tables) {
      const { rows } = await sql`select * from ${sql.table(name)}`.execute(db)
      found.push(
        ...rows.filter((row) => new RegExp(`${tenant.id}|${shop.id}`).test(JSON.stringify(row))).map(() => name),
      )
    }
    return found
  }
  const hasFile = () => Object.values(filesIn(`${world.dataDir}/media`)).includes('a file of the tenant')
  t.ok(hasFile() && (await traces()).includes('signal_keys'))

  await ok(world.api.delete(tenant.path))
  await until(async () => !(await traces()).includes('media'))
  t.same(await traces(), ['audit'], 'only the record of the deletion is left')
  t.notOk(hasFile())
  await until(() => !shop.account.linked)
  t.match(await tenant.api.get('/api/me'), { status: 401 })
  t.match(await world.api.get(`/api/subscriptions/${subscription.id}`), { status: 404 })
})

await t.test('a key is shown once, notes its last use, and ends at once when revoked', async (t) => {
  const tenant = await newTenant(world)
  const key = await newKey(world, tenant.api, { name: 'CRM' })
  const listed = async () => (await ok(tenant.api.get('/api/keys'))).keys[0]
  t.match(await listed(), { name: 'CRM', prefix: key.apiKey.slice(0, 11), lastUsedAt: null, apiKey: undefined })
  const [revoked, kept] = [await listen(t, world, key.apiKey), await listen(t, world, tenant.apiKey)]
  await until(async () => (await listed()).lastUsedAt)

  const { key: ended } = await ok(tenant.api.delete(`/api/keys/${key.id}`))
  t.match(await key.api.get('/api/me'), { status: 401, body: { error: 'Unauthorized', message: /revoked/ } })
  t.equal(await revoked.closed, 4401)
  t.equal(kept.socket.readyState, kept.socket.OPEN)
  t.equal((await ok(tenant.api.delete(`/api/keys/${key.id}`))).key.revokedAt, ended.revokedAt)
})

await t.test('an expiring key ends on time and cannot make one that outlives it', async (t) => {
  const tenant = await newTenant(world)
  t.match(await tenant.api.post('/api/keys', { expiresAt: inMs(-1000) }), { status: 400 })
  const hourly = await newKey(world, tenant.api, { expiresAt: inMs(3_600_000) })
  t.equal((await newKey(world, hourly.api)).expiresAt, hourly.expiresAt)
  t.match(await hourly.api.post('/api/keys', { expiresAt: inMs(7_200_000) }), { status: 400 })
  const brief = await newKey(world, tenant.api, { expiresAt: inMs(1500) })
  t.equal(await (await listen(t, world, brief.apiKey)).closed, 4401)
  t.match(await brief.api.get('/api/me'), { status: 401 })
})

await t.test('the audit log says who changed what, without values, reads or failures', async (t) => {
  const tenant = await newTenant(world)
  const { keyId } = await ok(tenant.api.get('/api/me'))
  await ok(tenant.api.post('/api/instances', { id: 'audited' }))
  const path = '/api/instances/audited'
  await ok(world.api.put(path, { webhookUrl: 'http://127.0.0.1/t0ken', behaviorSettings: { delayEnabled: false } }))
  const key = await newKey(world, world.api, { instanceId: 'audited' })
  t.equal(key.tenantId, tenant.id)
  await ok(key.api.get(path))
  t.equal((await key.api.put(path, { name: 5 })).status, 400)
  await ok(tenant.api.delete(path))
  t.match(await key.api.get('/api/me'), { status: 401 }, 'a key goes with its instance')

  const { entries } = await ok(tenant.api.get('/api/audit'))
  t.same(
    entries.map(({ actor, action, target, fields }) => [actor, action, target, fields.sort()]),
    [
      [keyId, 'deleteInstance', 'audited', []],
      ['operator', 'createKey', key.id, ['instanceId']],
      ['operator', 'updateInstance', 'audited', ['behaviorSettings.delayEnabled', 'webhookUrl']],
      [keyId, 'createInstance', 'audited', ['id']],
      ['operator', 'createTenant', tenant.id, ['name']],
    ],
  )
  const page = await ok(world.api.get('/api/audit?instanceId=audited&limit=3'))
  t.same((await ok(world.api.get(`/api/audit?instanceId=audited&cursor=${page.nextCursor}`))).entries, [entries[3]])
})

await t.test('tenants, keys and suspensions survive a restart; a generated operator key too', async (t) => {
  const [active, suspended] = [await newTenant(world), await newTenant(world)]
  await ok(world.api.put(suspended.path, { suspended: true }))
  await world.restart('SIGTERM', { API_KEY: '' })
  const generated = world.as(world.gateway.services.operatorKey)
  await world.restart()
  const answers = await Promise.all(
    [active.api, suspended.api, generated, world.as(KEY)].map((api) => api.get('/api/me')),
  )
  t.same(
    answers.map(({ status }) => status),
    [200, 403, 200, 401],
  )
})
