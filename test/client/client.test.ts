import { execFileSync } from 'node:child_process'
import t from 'tap'
import { KEYED_ROUTES } from '../../src/client/idempotency.js'
import {
  createClient,
  unwrap,
  verifyEvent,
  verifyMessage,
  WagateError,
  WebhookVerificationError,
} from '../../src/client/index.js'
import { signedHeaders } from '../../src/delivery/webhooks/signing.js'
import { loadSpec, operationsOf } from '../../src/http/spec.js'
import { ok } from '../support/client.js'
import { RESOLVE_WAGATE } from '../support/example.js'
import { KEY, Respond, startWorld, until } from '../support/world.js'

const world = await startWorld(t)
const shop = await world.link()
const path = { instanceId: shop.id }
const wagate = createClient({ url: world.url, apiKey: KEY })
const failure = (call) =>
  call.then(
    () => undefined,
    (error) => error,
  )

/** A client whose calls reach the gateway through a proxy. `meddle(count, call)` may answer in its place. */
async function through(meddle, options = {}) {
  const proxy = await world.receiver(async (call) => {
    const pass = async () => {
      const { host: _host, 'content-length': _length, ...headers } = call.headers
      const answer = await fetch(world.url + call.path, { method: call.method, headers, body: call.raw || undefined })
      const retryAfter = answer.headers.get('retry-after')
      return new Respond(answer.status, await answer.text(), retryAfter ? { 'retry-after': retryAfter } : {})
    }
    return (await meddle(proxy.calls.length, { ...call, pass })) ?? pass()
  })
  return { calls: proxy.calls, client: createClient({ url: proxy.url, apiKey: KEY, ...options }) }
}

await t.test('a send whose answer is lost, before or in the middle of its body, goes once', async (t) => {
  const customer = world.customer()
  const { client, calls } = await through(async (count, { pass, response }) => {
    if (count > 2) return undefined
    const answer = await pass()
    if (count === 1) response.destroy()
    else response.writeHead(200, { 'content-length': 999 }).write('{"success"', () => response.destroy())
    return answer
  })
  const { messageId } = await client.send(shop.id, { to: customer.number, message: 'Once' })
  const next = await client.send(shop.id, { to: customer.number, message: 'Once' })
  await until(() => customer.inbox.some(({ id }) => id === next.messageId))
  t.equal(calls.length, 4)
  t.same(
    customer.inbox.map(({ id }) => id),
    [messageId, next.messageId],
    'and the same text can be sent again',
  )
})

await t.test("the caller's own key holds across clients", async (t) => {
  const message = { to: world.number(), message: 'Order 81 has shipped', queue: true }
  const first = await wagate.send(shop.id, message, { idempotencyKey: 'order-81' })
  const again = await createClient({ url: world.url, apiKey: KEY }).send(shop.id, message, {
    idempotencyKey: 'order-81',
  })
  t.equal(again.messageId, first.messageId)
})

await t.test('a read is tried again, no sooner than Retry-After says', async (t) => {
  const { client, calls } = await through((count) =>
    count === 1 ? new Respond(429, {}, { 'retry-after': '1' }) : undefined,
  )
  t.match(await unwrap(client.GET('/api/instances')), { instances: [{ id: shop.id }] })
  t.ok(calls[1].at - calls[0].at >= 990)
})

await t.test('a send that pacing refuses with a 200 waits and goes', async (t) => {
  const customer = world.customer()
  const { client } = await through((count) =>
    count === 1 ? new Respond(200, { success: false, result: { sent: false } }, { 'retry-after': '0' }) : undefined,
  )
  t.match(await client.send(shop.id, { to: customer.number, message: 'Paced' }), { sent: true })
})

await t.test('tries end, and what is not safe or not passing gets one', async (t) => {
  const down = await through(() => new Respond(503, '<h1>Down</h1>'), { retries: 2, maxWaitMs: 5 })
  t.match(await failure(unwrap(down.client.GET('/api/status'))), { status: 503, code: 'http_error' })
  t.equal(down.calls.length, 3)
  await down.client.POST('/api/keys', { headers: { 'Idempotency-Key': 'means nothing on this route' } })
  await down.client.DELETE('/api/instances/{instanceId}', { params: { path } })
  t.equal(down.calls.length, 5)

  const { client, calls } = await through(() => undefined)
  const error = await failure(client.send('nobody', { to: world.number(), message: 'Hello' }))
  t.type(error, WagateError)
  t.match(error, { status: 404, code: 'instance_not_found', message: 'Instance not found' })
  t.equal(calls.length, 1)
})

await t.test('a try that hangs is given up, and an abort ends the wait between tries', async (t) => {
  const hanging = await through(() => new Promise(() => {}), { timeoutMs: 50, retries: 1, maxWaitMs: 5 })
  t.match(await failure(hanging.client.GET('/api/status')), { name: 'TimeoutError' })

  const { client, calls } = await through(() => new Respond(503, {}, { 'retry-after': '20' }))
  const abort = new AbortController()
  const call = failure(client.GET('/api/status', { signal: abort.signal }))
  await until(() => calls[0]?.status)
  abort.abort()
  t.match(await call, { name: 'AbortError' })
  t.equal(calls.length, 1)
})

await t.test('a list is walked page by page, and no further than it is read', async (t) => {
  const customer = world.customer()
  for (const message of ['1', '2', '3', '4', '5']) await wagate.send(shop.id, { to: customer.number, message })
  const { client, calls } = await through(() => undefined)
  const walk = () =>
    client.list('/api/instances/{instanceId}/messages', {
      params: { path, query: { chat: customer.number, limit: 2 } },
    })
  const texts = []
  for await (const { text } of walk()) texts.push(text)
  t.same(texts, ['5', '4', '3', '2', '1'])
  t.equal(calls.length, 3)
  await walk().next()
  t.equal(calls.length, 4)
})

await t.test('webhook calls are verified and read', async (t) => {
  const events = await world.receiver()
  const subscribed = await unwrap(
    wagate.POST('/api/subscriptions', { body: { url: events.url, events: ['message.received'] } }),
  )
  await world.customer().send(shop.phone, 'Grüße')
  await until(() => shop.hook.calls.length && events.calls.length)
  const { secret } = await ok(shop.get('/webhook/secret'))
  const [{ raw, headers }] = shop.hook.calls
  t.match(verifyMessage(secret, Buffer.from(raw), headers), { message: 'Grüße', instance_id: shop.id })
  t.match(verifyEvent(subscribed.secret, events.calls[0].raw, new Headers(events.calls[0].headers)), {
    type: 'message.received',
    data: { text: 'Grüße' },
  })
  const stale = signedHeaders({ current: secret }, 'msg_1', raw, Date.now() - 600_000)
  t.throws(() => verifyMessage(secret, raw.replace('Grüße', 'Refund'), headers), WebhookVerificationError)
  t.throws(() => verifyMessage(subscribed.secret, raw, headers), WebhookVerificationError)
  t.throws(() => verifyMessage(secret, raw, stale), WebhookVerificationError)
  t.throws(() => verifyMessage(secret, raw, {}), WebhookVerificationError)
  t.throws(() => verifyMessage(secret, JSON.parse(raw), headers), /not parsed JSON/)
})

await t.test('a limit that lasts longer than maxWaitMs is thrown with its wait', async (t) => {
  await ok(shop.put('/anti-ban', { preset: 'custom', messagesPerHour: 1 }))
  const error = await failure(wagate.send(shop.id, { to: world.number(), message: 'One too many' }))
  t.match(error, { name: 'WagateError', status: 200, body: { result: { sent: false } } })
  t.ok(error.retryAfterMs > 30_000)
})

await t.test('a missing address or key is named', async (t) => {
  t.throws(() => createClient({ url: 'localhost:3000', apiKey: KEY }), /url must be/)
  t.throws(() => createClient({ url: world.url, apiKey: undefined }), /apiKey is required/)
})

await t.test('the client agrees with openapi.yaml', async (t) => {
  const spec = loadSpec()
  const operations = operationsOf(spec)
  const keyed = operations.filter(({ headers }) => headers.properties?.['Idempotency-Key']).map(({ path }) => path)
  t.same(KEYED_ROUTES.toSorted(), keyed.sort(), 'src/client/idempotency.ts lists the routes that take a key')
  const pages = Object.entries(spec.paths)
    .map(([path, { get }]) => [path, get?.responses[200]?.content?.['application/json']?.schema.properties])
    .filter(([, fields]) => fields?.nextCursor)
  const odd = pages.filter(([, fields]) => Object.values(fields).filter(({ type }) => type === 'array').length !== 1)
  t.ok(pages.length > 5)
  t.same(
    odd.map(([path]) => path),
    [],
    'every page has exactly one array',
  )
})

await t.test('importing wagate/client loads no server code', async (t) => {
  const hook = `import { writeSync } from 'node:fs'
    export const load = (url, context, next) => (writeSync(1, url + '\\n'), next(url, context))`
  const script = `import { register } from 'node:module'
    register(${JSON.stringify(`data:text/javascript,${encodeURIComponent(hook)}`)})
    await import('wagate/client')`
  const loaded = execFileSync(process.execPath, [...RESOLVE_WAGATE, '--input-type=module', '-e', script], {
    cwd: new URL('../..', import.meta.url),
    encoding: 'utf8',
  })
  const files = loaded.split('\n').filter((url) => url.startsWith('file:'))
  t.ok(files.some((url) => url.includes('/client/retry.')))
  const own = /\/(?:src|dist)\/client\/|\/node_modules\/(?:openapi-fetch|standardwebhooks)\//
  t.same(
    files.filter((url) => !own.test(url)),
    [],
  )
})
