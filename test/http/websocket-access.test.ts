import t from 'tap'
import { MAX_SOCKETS_PER_TENANT } from '../../src/http/websocket/index.js'
import { FAILED_LOGINS_PER_MINUTE } from '../../src/records/tenants/rate-limits.js'
import { ok } from '../support/client.js'
import { listen, openSocket } from '../support/socket.js'
import { KEY, startWorld, until } from '../support/world.js'

const world = await startWorld(t)
const { api } = world

async function newTenant() {
  const { tenant, apiKey } = await ok(api.post('/api/tenants', { name: 'Customer' }))
  return { id: tenant.id, apiKey, api: world.as(apiKey) }
}

const ticketOf = async (client) => (await ok(client.post('/api/ws-ticket'))).ticket

/** The close code, and the code in the frame that explained it. */
const ending = async (client) => [await client.closed, client.of('auth_failed')[0]?.data.code]

t.test('a key works in a header, and a wrong one closes the socket', async (t) => {
  for (const headers of [{ 'x-api-key': KEY }, { authorization: `Bearer ${KEY}` }]) {
    t.has(await (await openSocket(world, '', { headers })).waitFor('auth_success'), { data: { role: 'operator' } })
  }
  t.strictSame(await ending(await openSocket(world, '', { headers: { 'x-api-key': 'wrong' } })), [4401, 'unauthorized'])
  const inUrl = await openSocket(world, `?apiKey=${KEY}`)
  inUrl.send({ type: 'auth' })
  t.strictSame(await ending(inUrl), [4401, 'unauthorized'])
})

t.test('a ticket works once, with the rights of its key and the options of the URL', async (t) => {
  const tenant = await newTenant()
  const { apiKey } = await ok(tenant.api.post('/api/keys', { readOnly: true }))
  const ticket = await ticketOf(world.as(apiKey))
  const client = await openSocket(world, `?ticket=${ticket}&events=instance_created,instance_deleted`)
  t.has((await client.waitFor('auth_success')).data, { role: 'tenant', tenantId: tenant.id, readOnly: true })
  await ok(tenant.api.post('/api/instances'))
  await client.settled()
  t.strictSame(
    client.frames.slice(3).map(({ type }) => type),
    ['instance_created', 'pong'],
  )
  t.strictSame(await ending(await openSocket(world, `?ticket=${ticket}`)), [4401, 'unauthorized'])
  t.equal((await world.as(await ticketOf(api)).get('/api/status')).status, 401, 'it is no key')
  t.ok(await listen(world, undefined, { ticket: await ticketOf(api) }), 'it also works in the auth frame')
  t.notMatch(world.gateway.output(), ticket)
})

t.test('tenants and instance keys hear only their own, live and when resuming', async (t) => {
  const [north, south] = [await newTenant(), await newTenant()]
  const numbers = [
    await world.link({ api: north.api }),
    await world.link({ api: north.api }),
    await world.link({ api: south.api }),
  ]
  const [first, second, foreign] = numbers.map(({ id }) => id)
  const { apiKey: single } = await ok(north.api.post('/api/keys', { instanceId: first }))
  const expected = new Map([
    [north.apiKey, [first, second]],
    [single, [first]],
    [south.apiKey, [foreign]],
    [KEY, [first, second, foreign]],
  ])
  const live = await Promise.all([...expected.keys()].map((key) => listen(world, key)))
  for (const number of numbers) {
    await world.customer().send(number.phone, 'Hello')
    await number.hook.waitFor('Hello')
    await ok(number.put('', { name: 'Renamed' }))
  }
  for (const [at, [key, own]] of [...expected].entries()) {
    for (const client of [live[at], await listen(world, key, { since: 0 })]) {
      await client.settled()
      t.strictSame(
        client.of('message.received').map(({ instanceId }) => instanceId),
        own,
      )
      t.strictSame(
        [first, second, foreign].filter((id) => JSON.stringify(client.frames).includes(id)),
        own,
      )
    }
  }
  t.equal((await live[0].ask({ type: 'subscribe', instanceId: foreign }, 'error')).data.error, 'Instance not found')
  const prying = await openSocket(world, `?instanceId=${foreign}`, { headers: { 'x-api-key': north.apiKey } })
  t.strictSame(await ending(prying), [4404, 'instance_not_found'])
})

t.test('a read-only key never sees a QR or a code', async (t) => {
  const tenant = await newTenant()
  const { apiKey } = await ok(tenant.api.post('/api/keys', { readOnly: true }))
  const [reader, owner] = [await listen(world, apiKey), await listen(world, tenant.apiKey)]
  const { pairingCode } = await ok(tenant.api.post('/api/onboard', { phone: world.number() }))
  const { instance } = await ok(tenant.api.post('/api/instances'))
  await ok(tenant.api.post(`/api/instances/${instance.id}/connect`))
  await Promise.all([reader.settled(), owner.settled()])
  for (const secret of [pairingCode, 'data:image/png']) {
    t.match(JSON.stringify(owner.frames), secret)
    t.notMatch(JSON.stringify([reader.frames, (await listen(world, apiKey, { since: 0 })).frames]), secret)
  }
  t.equal(reader.of('instance_status').length, owner.of('instance_status').length)
})

t.test('sockets and tickets end with their key', async (t) => {
  const bystander = await listen(world, KEY)
  const cases = [
    ['revoked', (tenant, key) => tenant.api.delete(`/api/keys/${key.id}`), [4401, 'key_revoked']],
    ['instance deleted', (tenant, key) => tenant.api.delete(`/api/instances/${key.instanceId}`), [4401, 'key_revoked']],
    ['suspended', ({ id }) => api.put(`/api/tenants/${id}`, { suspended: true }), [4403, 'tenant_suspended']],
    ['tenant deleted', ({ id }) => api.delete(`/api/tenants/${id}`), [4403, 'tenant_suspended']],
  ]
  for (const [name, end, expected] of cases) {
    const tenant = await newTenant()
    const { instance } = await ok(tenant.api.post('/api/instances'))
    const { key, apiKey } = await ok(tenant.api.post('/api/keys', { instanceId: instance.id }))
    const [client, ticket] = [await listen(world, apiKey), await ticketOf(world.as(apiKey))]
    await ok(api.put(`/api/tenants/${tenant.id}`, { name: 'A harmless change' }))
    await client.settled()
    await ok(end(tenant, key))
    t.strictSame(await ending(client), expected, name)
    t.equal(await (await openSocket(world, `?ticket=${ticket}`)).closed, 4401, `${name}: its ticket`)
  }
  const { apiKey } = await ok(api.post('/api/keys', { expiresAt: new Date(Date.now() + 2500).toISOString() }))
  t.strictSame(await ending(await listen(world, apiKey)), [4401, 'key_expired'])
  t.ok(await bystander.settled())
})

t.test('a tenant cannot hold more than its share of sockets', async (t) => {
  const { apiKey } = await newTenant()
  const open = () => openSocket(world, '', { headers: { 'x-api-key': apiKey } })
  const clients = await Promise.all(Array.from({ length: MAX_SOCKETS_PER_TENANT + 3 }, open))
  await until(() => clients.every(({ frames }) => frames.length > 1))
  const refused = clients.filter((client) => client.of('auth_failed').length)
  t.strictSame(await Promise.all(refused.map(ending)), Array(3).fill([4429, 'too_many_sockets']))
  t.ok(await listen(world, (await newTenant()).apiKey))
  for (const { socket } of clients) socket.terminate()
})

t.test('silent clients, old tickets and guessing are cut off', async (t) => {
  const quick = await startWorld(t, { timings: { heartbeatMs: 700, ticketMs: 100 } })
  const ticket = await ticketOf(quick.api)
  const headers = { 'x-api-key': KEY }
  const alive = await openSocket(quick, '', { headers })
  const [anonymous, deaf] = [await openSocket(quick), await openSocket(quick, '', { headers, autoPong: false })]
  t.strictSame(await ending(anonymous), [4401, 'unauthorized'])
  t.equal(await deaf.closed, 1006)
  t.ok(await alive.settled())
  t.equal(await (await openSocket(quick, `?ticket=${ticket}`)).closed, 4401)

  const codes = []
  for (let n = 0; n < FAILED_LOGINS_PER_MINUTE; n++) codes.push(await (await openSocket(quick, `?ticket=${n}`)).closed)
  t.strictSame(codes.slice(-2), [4401, 4429])
})
