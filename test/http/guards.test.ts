import t from 'tap'
import { resolve } from '../../src/http/spec.js'
import { FAILED_LOGINS_PER_MINUTE } from '../../src/records/tenants/rate-limits.js'
import { ok } from '../support/client.js'
import { operations, spec } from '../support/spec-check.js'
import { listen, newKey, newTenant } from '../support/tenancy.js'
import { gate, KEY, Respond, startWorld, until } from '../support/world.js'

const NAMES_THE_SETTING = /OUTBOUND_ALLOW_HOSTS/

await t.test('every URL field in openapi.yaml refuses a private address', async (t) => {
  // The name is listed and the address is not, so one loopback server can be both allowed and forbidden.
  const world = await startWorld(t, { env: { OUTBOUND_ALLOW_HOSTS: 'localhost' } })
  const forbidden = await world.receiver()
  const redirector = await world.receiver(() => new Respond(302, '', { location: forbidden.url }))
  const allowed = `http://localhost:${redirector.port}/`
  const shop = await world.link({ onboard: { webhookUrl: allowed } })
  const { subscription } = await ok(world.api.post('/api/subscriptions', { url: allowed }))
  const to = world.customer().number
  const group = world.sandbox.createGroup({ subject: 'Regulars', members: [shop.phone, to], owner: shop.phone })
  const ids = { instanceId: shop.id, subscriptionId: subscription.id, groupId: group.jid }
  const rest = { phone: world.number(), to, audience: [to], messageType: 'image', accountId: 1 }

  const tried = new Set()
  for (const { method, path, body } of operations) {
    // Only a customer's browser goes to `returnUrl`.
    const fields = Object.keys((body && resolve(spec, body).properties) ?? {}).filter(
      (name) => /url$|webhook$/i.test(name) && name !== 'returnUrl',
    )
    for (const field of fields) {
      const url = path.replace(/\{(\w+)\}/g, (_match, name) => ids[name])
      const answer = await world.api.call(method, url, { ...rest, [field]: forbidden.url })
      t.match(answer, { status: 400, body: { error: NAMES_THE_SETTING } }, `${field} of ${method} ${path}`)
      tried.add(field)
    }
  }
  for (const field of ['webhookUrl', 'url', 'mediaUrl', 'imageUrl', 'profilePictureUrl', 'alertsWebhook', 'proxyUrl']) {
    t.ok(tried.has(field), field)
  }
  const refusal = { status: 400, body: { error: NAMES_THE_SETTING } }
  t.match(await shop.send(to, { messageType: 'document', mediaUrl: forbidden.url, queue: true }), refusal, 'queued')
  t.match(await shop.send(to, { messageType: 'document', mediaUrl: allowed }), refusal, 'a file behind a redirect')
  const item = { mediaUrl: forbidden.url }
  t.match(await shop.post('/send/album', { to, items: [item, item] }), refusal, 'in an album')
  const cards = [{ ...item, text: 'Stool', buttons: [{ text: 'Order' }] }]
  t.match(await shop.send(to, { message: 'New', cards }), refusal, 'on a card')
  t.match(await shop.put('/profile/picture', { imageUrl: allowed }), refusal, 'a picture behind a redirect')
  t.match((await shop.post('/webhook/test')).body, { success: false }, 'a webhook that redirects')
  t.same(forbidden.calls, [])
})

await t.test('URLs that were allowed when saved are checked again at each connect', async (t) => {
  const world = await startWorld(t)
  const shop = await world.link({ paced: true })
  const proxied = await world.link()
  const target = await world.receiver()
  await ok(shop.put('/webhook', { webhookUrl: target.url }))
  await ok(shop.put('/behavior', { typingSimulation: false, delayEnabled: false }))
  await ok(shop.put('/antiban-v2/config', { alertsWebhook: target.url, overrides: { minDelayMs: 0, maxDelayMs: 0 } }))
  await ok(shop.put('/antiban-v2/config', { modules: { reconnectThrottle: { enabled: false } } }))
  await ok(world.api.post('/api/subscriptions', { url: target.url, events: ['message.received'] }))
  await ok(proxied.put('/settings', { proxyUrl: target.url }))
  await world.restart('SIGTERM', { OUTBOUND_ALLOW_HOSTS: '' })
  await shop.connected()

  await world.customer().send(shop.phone, 'hello')
  shop.account.refuseSends(463)
  await shop.send(world.customer(), 'raises the risk, which posts an alert')
  const refused = async () =>
    (await ok(shop.get('/deliveries'))).deliveries.filter((each) => NAMES_THE_SETTING.test(JSON.stringify(each)))
  await until(async () => (await refused()).length === 3, 'the webhook, the subscription and the alert to be refused')
  t.match(await until(async () => (await ok(proxied.get('/connection'))).disconnectReason), {
    message: NAMES_THE_SETTING,
  })
  t.same(target.calls, [])

  await world.restart('SIGTERM', { OUTBOUND_ALLOW_HOSTS: '127.0.0.0/8' })
  t.ok(await target.waitFor('hello'), 'nothing was lost meanwhile')
})

await t.test('requests are limited per key, and failed logins per address', async (t) => {
  const env = { RATE_LIMIT_PER_MINUTE: '20', TRUST_PROXY: '1', DOCS_REVEAL_PASSWORD: 'open sesame' }
  const world = await startWorld(t, { env })
  const [busy, calm, unused] = [await newTenant(world), await newTenant(world), await newTenant(world)]
  const answers = await Promise.all(Array.from({ length: 25 }, () => busy.api.get('/api/me')))
  t.equal(answers.filter(({ status }) => status === 200).length, 20)
  t.match(await busy.api.get('/api/me'), { status: 429, headers: { 'retry-after': /^\d+$/ } })
  t.match(await calm.api.get('/api/me'), { status: 200 })

  const revoked = await newKey(world, calm.api)
  await ok(revoked.api.get('/api/me'))
  await ok(calm.api.delete(`/api/keys/${revoked.id}`))
  for (let n = 0; n < FAILED_LOGINS_PER_MINUTE; n++) await revoked.api.get('/api/me')
  t.match(await world.as('wrong').get('/api/me'), { status: 401 }, 'a client with a revoked key blocks nobody')
  for (let n = 1; n < FAILED_LOGINS_PER_MINUTE; n++) await world.as(`wrong ${n}`).get('/api/me')
  t.match(await unused.api.get('/api/me'), { status: 429, body: { code: 'too_many_failed_logins' } })
  t.match(await world.as(undefined).post('/docs/reveal-key', { password: 'open sesame' }), { status: 429 })
  t.equal(await (await listen(t, world, 'wrong again')).closed, 4429)
  t.match(await calm.api.get('/api/me'), { status: 200 }, 'a key that has worked from here still does')
  t.match(await unused.api.get('/api/me', { 'x-forwarded-for': '192.0.2.7' }), { status: 200 })
})

await t.test('headers and limits', async (t) => {
  const world = await startWorld(t)
  const origin = { origin: 'https://app.example.com' }
  const { headers } = await world.api.get('/api/me', origin)
  t.match(headers, {
    'x-content-type-options': 'nosniff',
    'cache-control': 'no-store',
    'content-security-policy': /none/,
  })
  t.notOk(headers['access-control-allow-origin'])
  await ok(world.api.post('/api/instances', { id: 'a' }, { 'x-forwarded-for': '192.0.2.7' }))
  t.match((await ok(world.api.get('/api/audit'))).entries, [{ ip: '127.0.0.1' }], 'no proxy is trusted unasked')

  const send = (body) => world.api.post('/api/instances/a/send', body)
  const to = world.number()
  t.match(await send({ to, message: 'x'.repeat(25 << 20) }), { status: 413 })
  t.match(await send({ to, message: 'x'.repeat(65_537) }), { status: 400, body: { error: /at most 65536/ } })
  t.match(await send(`{"a":${'['.repeat(100_000)}${']'.repeat(100_000)}}`), { status: 400, body: { error: /nested/ } })
  t.match(await send({ to, buttons: Array(11).fill({ text: 'x' }) }), { status: 400, body: { error: /at most 10/ } })
  const { socket, closed } = await listen(t, world, KEY)
  socket.send('x'.repeat(16 * 1024 + 1))
  t.equal(await closed, 1009)

  await world.restart('SIGTERM', { CORS_ORIGINS: origin.origin })
  t.match((await world.as(undefined).get('/api/me', origin)).headers, { 'access-control-allow-origin': origin.origin })
  t.notOk((await world.api.get('/api/me', { origin: 'https://example.com' })).headers['access-control-allow-origin'])
})

await t.test("one tenant's stuck webhook and broken instance leave another's conversation alone", async (t) => {
  const world = await startWorld(t)
  const [troubled, healthy] = [await newTenant(world), await newTenant(world)]
  const stuck = gate()
  const flooded = await world.link({ api: troubled.api, answer: () => stuck.opened })
  const broken = await world.link({ api: troubled.api })
  const shop = await world.link({ api: healthy.api, answer: () => ({ reply: 'all well' }) })
  await ok(broken.post('/disconnect'))
  await world.gateway.services.store.write(async ({ db }) => {
    await db.updateTable('credentials').set({ value: '{"torn' }).where('instance_id', '=', broken.id).execute()
    await db.updateTable('instances').set({ wanted: 1 }).where('id', '=', broken.id).execute()
  })
  await world.restart()
  await Promise.all([flooded.connected(), shop.connected()])

  for (let n = 0; n < 40; n++) await world.customer().send(flooded.phone, 'waiting')
  await flooded.hook.waitFor('waiting')
  const customer = world.customer()
  await customer.send(shop.phone, 'and you?')
  t.match(await until(() => customer.inbox[0]), { text: 'all well' })
  t.same(flooded.hook.taken, [])
  t.not((await ok(broken.get('/connection'))).status, 'connected')
  stuck.open({})
})
