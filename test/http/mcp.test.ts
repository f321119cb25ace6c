import t from 'tap'
import { ok } from '../support/client.js'
import { connectMcp } from '../support/mcp.js'
import { newKey, newTenant } from '../support/tenancy.js'
import { startWorld, until } from '../support/world.js'

const world = await startWorld(t, { env: { TRUST_PROXY: 'true' } })
const tenant = await newTenant(world)
const shop = await world.link({ api: tenant.api, onboard: { name: 'Shop' } })
const instanceId = shop.id
const ai = await connectMcp(t, world.url, tenant.apiKey, { 'x-forwarded-for': '203.0.113.7' })
const customer = world.customer()
const to = customer.number
const READING = ['list_instances', 'list_chats', 'read_messages', 'search_messages']
const toolNames = async ({ client }) => (await client.listTools()).tools.map(({ name }) => name)

await t.test('every tool and argument is described, and reading tools say that they only read', async (t) => {
  const { tools } = await ai.client.listTools()
  t.same(await toolNames(ai), [...READING, 'send_message', 'react', 'hand_off'])
  const parts = tools.flatMap((tool) => [tool, ...Object.values(tool.inputSchema.properties)])
  t.same(
    parts.filter(({ description }) => !description),
    [],
  )
  t.same(
    tools.filter(({ annotations }) => annotations.readOnlyHint).map(({ name }) => name),
    READING,
  )
})

await t.test('a model finds a waiting customer, reads, answers, reacts and hands off', async (t) => {
  customer.name = 'Sam'
  const asked = await customer.send(shop.phone, 'Is the walnut table in stock?')
  await world.customer().send(shop.phone, 'Something else')
  await until(() => shop.hook.calls.length === 2)

  t.same(await ai.use('list_instances'), {
    instances: [{ id: instanceId, name: 'Shop', status: 'connected', phone: shop.phone, paused: false }],
  })
  const { chats } = await ai.use('list_chats', { instanceId, q: 'Sam', unread: true })
  t.equal(chats.length, 1)
  t.match(chats[0], { phone: to, unreadCount: 1, humanMode: false, lastMessage: { id: asked } })
  const [{ jid: chat }] = chats
  const found = await ai.use('search_messages', { instanceId, q: 'walnut' })
  t.same(
    found.messages.map(({ id }) => id),
    [asked],
  )

  const answer = { instanceId, to: chat, message: 'It is.', quotedId: asked, idempotencyKey: 'walnut' }
  const sent = await ai.use('send_message', answer)
  t.equal((await ai.use('send_message', answer)).messageId, sent.messageId)
  const newest = await ai.use('read_messages', { instanceId, chat, limit: 1 })
  t.match(newest.messages, [{ text: 'It is.', direction: 'outbound' }])
  const older = await ai.use('read_messages', { instanceId, chat, cursor: newest.nextCursor })
  t.same(
    older.messages.map(({ id }) => id),
    [asked],
  )

  await ai.use('react', { instanceId, to, messageId: asked, emoji: '👍' })
  await until(() => customer.inbox.length === 2)
  const phone = await fetch(`${world.sandbox.url}/phones/${to}/chats/${shop.phone}`)
  t.match((await phone.json()).messages.slice(1), [
    { id: sent.messageId, text: 'It is.', refersTo: asked },
    { kind: 'reaction', text: '👍', refersTo: asked },
  ])

  t.same(await ai.use('hand_off', { instanceId, chat }), { jid: chat, humanMode: true })
  t.match(await ai.use('list_chats', { instanceId, q: 'Sam' }), { chats: [{ humanMode: true }] })
  const [entry] = (await ok(tenant.api.get('/api/audit'))).entries
  t.match(entry, { action: 'setHandoff', ip: '203.0.113.7' }, "the audit log has the caller's address")
})

await t.test('a send that the gate refuses is an error, with the wait where waiting helps', async (t) => {
  const gone = world.customer()
  await ok(shop.post('/opt-outs', { phone: gone.number }))
  t.match(await ai.refusal('send_message', { instanceId, to: gone.number, message: 'Hello' }), /opted out/)

  await ok(shop.put('/anti-ban', { preset: 'custom', messagesPerHour: 1 }))
  const held = JSON.parse(await ai.refusal('send_message', { instanceId, to, message: 'More' }))
  t.ok(held.retryAfterSeconds > 60)
  t.match(await ai.use('send_message', { instanceId, to, message: 'More', queue: true }), { status: 'queued' })
  t.same([gone.inbox.length, customer.inbox.length], [0, 2])
})

await t.test('bad arguments are named', async (t) => {
  t.match(await ai.refusal('send_message', { instanceId, to: '07700 900123', message: 'Hi' }), /country code/)
  t.match(await ai.refusal('read_messages', { instanceId, chat: to, since: 'today' }), /since/)
  t.match(await ai.refusal('send_message', { instanceId: '..', to, message: 'Hi' }), /not an instance id/)
  t.match(await ai.refusal('list_chats', { instanceId: `x/../${instanceId}` }), /Instance not found/)
})

await t.test('keys reach what they reach over REST', async (t) => {
  const stranger = await connectMcp(t, world.url, (await newTenant(world)).apiKey)
  t.same(await stranger.use('list_instances'), { instances: [] })
  const args = { instanceId, chat: to, to, q: 'walnut', message: 'Hi', messageId: 'A', emoji: '👍' }
  for (const name of (await toolNames(stranger)).slice(1)) {
    t.match(await stranger.refusal(name, args), /Instance not found/, name)
  }

  const key = await newKey(world, tenant.api, { readOnly: true })
  const reader = await connectMcp(t, world.url, key.apiKey)
  t.same(await toolNames(reader), READING)
  t.match(await reader.use('search_messages', args), { messages: [{ text: /walnut/ }] })
  t.match(await reader.refusal('send_message', args), /not found/)
  await ok(tenant.api.delete(`/api/keys/${key.id}`))
  await t.rejects(reader.use('list_instances'), { code: 401 })
  await t.rejects(connectMcp(t, world.url, 'wrong'), { code: 401 })
})

await t.test('what is no MCP call gets a plain answer', async (t) => {
  const headers = { 'x-api-key': tenant.apiKey, accept: 'application/json, text/event-stream' }
  const stream = await fetch(`${world.url}/mcp`, { headers })
  t.same([stream.status, stream.headers.get('allow')], [405, 'POST'])
  for (const body of ['', '{}', '{']) {
    const post = { method: 'POST', headers: { ...headers, 'content-type': 'application/json' }, body }
    t.equal((await fetch(`${world.url}/mcp`, post)).status, 400)
  }
})
