import { once } from 'node:events'
import { request } from 'node:http'
import { json } from 'node:stream/consumers'
import { sql } from 'kysely'
import t from 'tap'
import { instanceClient, ok } from '../support/client.js'
import { operations, spec } from '../support/spec-check.js'
import { KEY, sqliteOnly, startWorld, until } from '../support/world.js'

const world = await startWorld(t, { env: { CORS_ORIGINS: 'https://desk.example.com', TRUST_PROXY: '1' } })
const { api } = world
await ok(api.post('/api/instances', { id: 'shop', name: 'Shop' }))
const shop = instanceClient(api, 'shop')
const FORM = { 'content-type': 'application/x-www-form-urlencoded' }
const logLines = (of = world) =>
  of.gateway
    .output()
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))

t.test('a key is taken from either header, and nowhere else', async (t) => {
  const anyone = world.as()
  t.equal((await anyone.get('/api/instances', { authorization: `Bearer ${KEY}` })).status, 200)
  t.equal((await anyone.get('/api/instances', { authorization: `bearer ${KEY}` })).status, 200)
  const refused = { status: 401, body: { success: false, error: 'Unauthorized', code: 'unauthorized' } }
  t.match(await anyone.get('/api/instances'), refused)
  t.match(await anyone.get(`/api/instances?apiKey=${KEY}`), refused)
  t.match(await world.as(`${KEY}x`).get('/api/instances'), refused)
  t.match(
    await anyone.post('/api/instances/nothing/send', '{broken'),
    refused,
    'before the body or instance is looked at',
  )
})

t.test('an unknown instance is the same 404 on every route', async (t) => {
  const keyed = operations.filter(({ path, access }) => path.includes('{instanceId}') && access !== 'open')
  for (const { method, path } of keyed) {
    const { status, body } = await api.call(method, path.replace(/\{\w+\}/g, 'nothing'))
    t.strictSame([status, body.error], [404, 'Instance not found'], `${method} ${path}`)
  }
})

t.test('bodies are taken as real clients send them', async (t) => {
  const named = async (body, headers) => (await ok(shop.put('', body, headers))).instance.name
  t.equal(await named('\uFEFF{"name":"Marked"}'), 'Marked', 'with a byte-order mark')
  t.equal(await named('{"name":"By curl"}', FORM), 'By curl', 'JSON labelled as a form')
  t.equal(await named('{"name":"By fetch"}', { 'content-type': 'text/plain' }), 'By fetch')
  t.equal(await named(Buffer.from('{"name":"Bare"}')), 'Bare', 'with no content type')
  const latin1 = Buffer.from('{"name":"Café"}', 'latin1')
  t.equal(await named(latin1, { 'content-type': 'application/json; charset=ISO-8859-1' }), 'Café')
  t.equal(await named({ name: '👍👍'.slice(0, 3) }), '👍\uFFFD', 'with half an emoji')
  t.equal(await named(new URLSearchParams({ name: 'Café & 茶' })), 'Café & 茶')
  t.equal(await named({ name: null, behaviorSettings: null, colour: 'red' }), 'Café & 茶', 'null and unknown keys')
  t.equal(await named('{"__proto__":{"name":"Inherited"}}'), 'Café & 茶')

  const form = await ok(shop.put('/behavior', 'delayEnabled=false&notificationGraceMs=500&typingSimulation=', FORM))
  t.has(form.behaviorSettings, { delayEnabled: false, notificationGraceMs: 500, typingSimulation: true })
  for (const body of [undefined, '', ' \n', 'null']) {
    t.equal((await shop.post('/disconnect', body)).status, 200, `POST with ${JSON.stringify(body)}`)
    t.equal((await shop.delete('/handoff', body)).status, 200, `DELETE with ${JSON.stringify(body)}`)
  }
  t.equal((await api.get('/api/instances/shop/')).status, 200, 'a trailing slash')
  t.equal((await shop.get('/messages?limit=&direction=&since=&other=1')).status, 200, 'blank query values')
})

t.test('a key that another route knows does not slip through', async (t) => {
  await ok(shop.put('', { forwardGroups: true }))
  t.equal((await ok(shop.get('/settings'))).settings.forwardGroups, false)
})

t.test("an offer of HTTP/2, as Java's client makes, does not disturb a request", async (t) => {
  const headers = { 'x-api-key': KEY, 'content-type': 'application/json', connection: 'Upgrade', upgrade: 'h2c' }
  const [response] = await once(
    request(world.url + shop.path, { method: 'PUT', headers }).end('{"name":"Java"}'),
    'response',
  )
  t.has(await json(response), { instance: { name: 'Java' } })
})

t.test('bad input is refused by name and changes nothing', async (t) => {
  const state = async () =>
    Promise.all([ok(api.get('/api/instances')), ok(shop.get('/settings')), ok(shop.get('/messages'))])
  const before = await state()
  const to = '447700900123'
  const cases = [
    [() => shop.put('', '{"name":"x",}'), 400, /not valid JSON.*position 12/],
    [() => shop.put('', '[]'), 400, /^The body must be an object$/],
    [() => shop.put('', { name: 5 }), 400, /^name must be a string$/],
    [() => shop.put('', { name: 'x'.repeat(201) }), 400, /^name must be at most 200 characters/],
    [() => shop.put('', { name: 'a\0b' }), 400, /^name must not contain a NUL/],
    [
      () => shop.put('', { name: 'New', behaviorSettings: { delayEnabled: 'maybe' } }),
      400,
      /^behaviorSettings.delayEnabled must be true or false$/,
    ],
    [() => shop.put('', { name: 'New', webhookUrl: 'not a url' }), 400, /webhookUrl/],
    [
      () => shop.put('', `{"name":"New","extra":${'['.repeat(100_000)}${']'.repeat(100_000)}}`),
      400,
      /^extra is nested deeper than the limit of 16/,
    ],
    [() => shop.put('', { name: 'New', extra: 'x'.repeat(1 << 20) }), 413, /limit of 1048576 bytes/],
    [() => shop.put('', Buffer.from('{"name":"Café"}', 'latin1')), 400, /not UTF-8/],
    [() => shop.put('', '<name>New</name>', { 'content-type': 'text/xml' }), 415, /application\/json/],
    [() => shop.put('/behavior', { behaviorProfile: 'loud' }), 400, /^behaviorProfile must be one of bot-native, /],
    [() => shop.put('/behavior', { notificationGraceMs: -1 }), 400, /^notificationGraceMs must be at least 0$/],
    [
      () => shop.put('/behavior', 'notificationGraceMs=soon', FORM),
      400,
      /^notificationGraceMs must be a whole number$/,
    ],
    [() => shop.put('/settings', { refusalStatus: 500 }), 400, /^refusalStatus must be one of 200, 429$/],
    [() => shop.post('/send', { to: true, message: 'x' }), 400, /^to must be a string or a whole number$/],
    [() => shop.post('/send', { message: 'x' }), 400, /^to is required$/],
    [
      () => shop.post('/send', { to, message: 'x', buttons: [{ text: 'a' }, {}] }),
      400,
      /^buttons\[1\].text is required$/,
    ],
    [
      () => shop.post('/send', { to, message: 'x', buttons: Array(11).fill({ text: 'a' }) }),
      400,
      /^buttons must have at most 10/,
    ],
    [
      () => shop.post('/send', { to, message: 'x', sendAt: '2027-02-30T10:00:00Z' }),
      400,
      /^sendAt must be an ISO 8601 time/,
    ],
    [() => shop.post('/send', `{"to":"${to}","latitude":1e999}`), 400, /^latitude must be/],
    [() => shop.send(to, 'x', { 'idempotency-key': 'k'.repeat(256) }), 400, /^Idempotency-Key must be at most 255/],
    [() => shop.post('/handoff', { phone: to }), 400, /^active is required$/],
    [() => shop.post('/pair'), 400, /^phoneNumber is required$/],
    [() => shop.post('/connect', { pairingPhone: 0 }), 400, /^pairingPhone/],
    [() => shop.get('/messages?limit=201'), 400, /^limit must be at most 200$/],
    [() => shop.get('/messages?limit=1&limit=2'), 400, /^limit must be a whole number$/],
    [() => shop.get('/messages?since=yesterday'), 400, /^since must be an ISO 8601 time/],
    [() => shop.get('/messages?cursor=nonsense'), 400, /^cursor /],
    [() => shop.get('/messages/a%00b'), 400, /^messageId must not contain a NUL/],
    [() => api.get('/api/instances/%E0%A4'), 400, /URL is malformed/],
    [() => api.post('/api/onboard'), 400, /^phone is required$/],
    [() => api.post('/api/onboard', { phone: '12' }), 400, /^phone "12" is not a possible phone number/],
    [() => api.post('/api/instances', { id: '../up' }), 400, /^id must match/],
    [() => api.post('/api/nothing', '{broken'), 404, /no route POST \/api\/nothing/],
    [() => api.get('/api/send'), 405, /no route GET \/api\/send/],
  ]
  for (const [call, status, error] of cases)
    t.match(await call(), { status, body: { success: false, error } }, String(error))
  t.strictSame(await state(), before)
})

t.test('no field of any body makes the gateway fail, whatever it holds', async (t) => {
  const scratch = await startWorld(t)
  await ok(scratch.api.post('/api/instances', { id: 'x' }))
  let calls = 0
  for (const { method, path, body, access } of operations.filter(({ body }) => body)) {
    const { example, examples } = spec.paths[path][method.toLowerCase()].requestBody.content['application/json']
    const { properties } = body.$ref ? spec.components.schemas[body.$ref.split('/').at(-1)] : body
    // Examples name outside hosts, which no test may look up.
    const valid = JSON.parse(
      JSON.stringify(example ?? Object.values(examples)[0].value).replace(/https:\/\/[\w.]+/g, scratch.url),
    )
    if (access === 'open' || /onboard|connect|pair/.test(path)) continue
    for (const field of Object.keys(properties)) {
      for (const value of [null, '', '\ud800 ', -1, 1e300, [null], { a: [] }]) {
        // The client throws on a 500, which no operation documents.
        await scratch.api.call(method, path.replace(/\{\w+\}/g, 'x'), { ...valid, [field]: value })
        calls++
      }
    }
  }
  t.ok(calls > 500)
  t.notMatch(scratch.gateway.output(), /request failed/)
})

t.test('a failing database is a 503', sqliteOnly('a pragma locks it'), async (t) => {
  const { store } = world.gateway.services
  await sql`pragma query_only = on`.execute(store.db)
  const refused = await shop.put('', { name: 'Unsaved' })
  await sql`pragma query_only = off`.execute(store.db)
  t.match(refused, { status: 503, headers: { 'retry-after': '5' }, body: { code: 'database_unavailable' } })
  t.not((await ok(shop.get())).instance.name, 'Unsaved')
  t.equal((await shop.put('', { name: 'Saved' })).status, 200)
})

t.test('other faults reveal nothing', async (t) => {
  const { instances } = world.gateway.services
  t.capture(instances, 'visibleTo', () => {
    throw new Error('an inner detail')
  })
  const response = await fetch(`${world.url}/api/status`, { headers: { 'x-api-key': KEY } })
  const text = await response.text()
  t.equal(response.status, 500)
  t.notMatch(text, 'inner detail')
  const id = response.headers.get('x-request-id')
  t.match(text, id)
  t.match(
    logLines().find(({ reqId, err }) => reqId === id && err),
    { err: { message: 'an inner detail' } },
  )
})

t.test('each request is logged under its id, without key, query or text', async (t) => {
  const headers = { 'x-request-id': 'trace-1', 'x-forwarded-for': '198.51.100.1, 203.0.113.7' }
  const sent = await shop.post('/send?token=in-the-query', { to: '447700900123', message: 'private words' }, headers)
  await shop.post('/send', '{"message":"private words" oops')
  t.equal(sent.headers['x-request-id'], 'trace-1')
  const line = await until(() => logLines().find(({ reqId }) => reqId === 'trace-1'))
  t.has(line, { method: 'POST', route: '/api/instances/:instanceId/send', instanceId: 'shop', status: 400 })
  t.equal(line.ip, '203.0.113.7', 'one proxy hop is trusted')
  t.notMatch(world.gateway.output(), new RegExp(`${KEY}|in-the-query|private words`))
  t.match((await api.get('/api/health', { 'x-request-id': 'two words' })).headers['x-request-id'], /^req_/)
})

t.test('the log level of requests follows the runtime setting', async (t) => {
  await ok(api.put('/api/system/settings', { logLevel: 'warn' }))
  await api.get('/api/status', { 'x-request-id': 'quiet' })
  await ok(api.put('/api/system/settings', { logLevel: 'info' }))
  await api.get('/api/status', { 'x-request-id': 'loud' })
  await until(() => world.gateway.output().includes('"loud"'))
  t.notMatch(world.gateway.output(), '"quiet"')
})

t.test('answers carry security headers, and only named origins may read them', async (t) => {
  const { headers } = await api.get('/api/instances', { origin: 'https://desk.example.com' })
  t.has(headers, {
    'x-content-type-options': 'nosniff',
    'cache-control': 'no-store',
    'access-control-allow-origin': 'https://desk.example.com',
  })
  const asking = {
    origin: 'https://desk.example.com',
    'access-control-request-method': 'PUT',
    'access-control-request-headers': 'x-api-key',
  }
  t.match(await world.as().call('OPTIONS', shop.path, undefined, asking), {
    status: 204,
    headers: { 'access-control-allow-methods': /PUT/, 'access-control-allow-headers': 'x-api-key' },
  })
  t.notOk(
    (await api.get('/api/health', { origin: 'https://other.example.com' })).headers['access-control-allow-origin'],
  )
})

t.test('by default no origin and no proxy is trusted', async (t) => {
  const plain = await startWorld(t)
  const { headers } = await plain.api.get('/api/status', {
    origin: 'https://desk.example.com',
    'x-forwarded-for': '203.0.113.7',
  })
  t.notOk(headers['access-control-allow-origin'])
  t.equal((await until(() => logLines(plain).find(({ route }) => route === '/api/status'))).ip, '127.0.0.1')
})
