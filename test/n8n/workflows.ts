// Run by `npm run test:n8n`.
import { readFileSync } from 'node:fs'
import { Webhook } from 'standardwebhooks'
import t from 'tap'
import { ok } from '../support/client.js'
import { picture } from '../support/media-fixtures.js'
import { KEY, Respond, startWorld, until } from '../support/world.js'
import { inARow, startN8n } from './n8n.js'

t.setTimeout(900_000)
const world = await startWorld(t)
const { api, sandbox } = world
const n8n = await startN8n(t)
const shop = await world.link()
const { apiKey } = await ok(api.post('/api/keys', { name: 'n8n', instanceId: shop.id }))
const credentials = await n8n.credential('wagateApi', { url: `${world.url}/`, apiKey })

const ours = (name, type, parameters, more = {}) => ({
  name,
  type: `n8n-nodes-wagate.${type}`,
  credentials,
  parameters: { instanceId: shop.id, ...parameters },
  ...more,
})
const trigger = ours('Message', 'wagateTrigger', { events: ['message.received'] })
const base = (name, type, typeVersion, parameters, more = {}) => ({
  name,
  type: `n8n-nodes-base.${type}`,
  typeVersion,
  parameters,
  ...more,
})
const webhook = (path, parameters = {}, more = {}) =>
  base('Webhook', 'webhook', 2, { httpMethod: 'POST', path, responseMode: 'lastNode', ...parameters }, more)
const subscriptions = async () => (await ok(api.get('/api/subscriptions'))).subscriptions
const subscribed = (count) => until(async () => (await subscriptions()).length === count, `${count} subscriptions`)
const got = (customer, count) =>
  until(() => customer.inbox.length >= count && customer.inbox, `${count} messages`, 60_000)
const idle = () =>
  until(async () => !(await ok(shop.get('/deliveries?state=pending'))).deliveries.length, 'deliveries', 90_000)
const queuedFor = async ({ number }) => (await ok(shop.get(`/messages?chat=${number}&direction=outbound`))).count

async function call(path, body = {}, headers = {}) {
  const request = {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify(body),
  }
  // A workflow's webhook is registered shortly after it has been published.
  const response = await until(
    () => fetch(`${n8n.url}/webhook/${path}`, request).then((each) => each.status !== 404 && each),
    path,
  )
  return { status: response.status, body: await response.json() }
}

function imported(file, more = {}) {
  const workflow = JSON.parse(readFileSync(`integrations/n8n/workflows/${file}`, 'utf8'))
  for (const node of workflow.nodes) {
    node.credentials = node.type.includes('wagate') ? credentials : more[node.name]
    if (node.parameters.instanceId === '') node.parameters.instanceId = shop.id
  }
  return workflow
}

await t.test('the credential is tested, and the numbers are listed', async (t) => {
  const tested = (key) =>
    n8n.rest('POST', '/credentials/test', {
      credentials: { ...credentials.wagateApi, type: 'wagateApi', data: { url: world.url, apiKey: key } },
    })
  t.match(await tested(apiKey), { status: 'OK' })
  t.match(await tested('wrong'), { status: 'Error' })
  const asking = {
    nodeTypeAndVersion: { name: trigger.type, version: 1 },
    methodName: 'listNumbers',
    path: 'parameters.instanceId',
  }
  t.match(
    await n8n.rest('POST', '/dynamic-node-parameters/options', { ...asking, currentNodeParameters: {}, credentials }),
    [{ value: shop.id, name: shop.phone }],
  )
})

await t.test('the menu workflow answers, hands off and keeps quiet, and takes each signed call once', async (t) => {
  const workflow = await n8n.publish(imported('menu-and-handoff.json'))
  await subscribed(1)
  const [{ id, url }] = await subscriptions()
  const customer = world.customer()
  await customer.send(shop.phone, 'olá 👍')
  const [menu] = await got(customer, 1)
  await customer.tap(shop.phone, menu.id, 'person')
  t.equal((await got(customer, 2))[1].text, 'A colleague will answer you here.')
  await until(async () => (await ok(shop.get('/handoff'))).chats.length, 'the handoff')
  await customer.send(shop.phone, 'for the person')
  await shop.hook.waitFor(({ button_id }) => button_id === 'person')
  await until(async () => (await ok(shop.get(`/deliveries?endpoint=${id}&state=delivered`))).count === 3, 'three calls')

  const first = (await ok(shop.get(`/deliveries?endpoint=${id}`))).deliveries.at(-1)
  await ok(shop.post(`/deliveries/${first.id}/replay`))
  await idle()
  const { secret } = await ok(api.get(`/api/subscriptions/${id}/secret`))
  const body = { type: 'message.received', data: { chatJid: customer.jid, details: {} } }
  const longAgo = new Date(Date.now() - 3_600_000)
  const stale = {
    'webhook-id': 'old',
    'webhook-timestamp': String(Math.floor(longAgo.getTime() / 1000)),
    'webhook-signature': new Webhook(secret).sign('old', longAgo, JSON.stringify(body)),
  }
  const forged = { ...stale, 'webhook-timestamp': String(Math.floor(Date.now() / 1000)) }
  for (const headers of [{}, stale, forged]) t.equal((await call(url.split('/webhook/')[1], body, headers)).status, 401)
  t.equal((await workflow.runs()).length, 2)

  await n8n.stop()
  const patient = world.customer()
  await patient.send(shop.phone, 'while n8n is down')
  await ok(shop.post(`/deliveries/${first.id}/replay`))
  await n8n.start()
  await got(patient, 1)
  await idle()
  await until(async () => (await workflow.runs()).every(({ status }) => status === 'success'), 'the runs to end')
  t.same(
    [await queuedFor(patient), await queuedFor(customer)],
    [1, 2],
    'a restart loses no message and doubles no answer',
  )
  await workflow.unpublish()
  await subscribed(0)
})

await t.test('the order workflow tells a customer once', async (t) => {
  const auth = await n8n.credential('httpHeaderAuth', { name: 'x-shop', value: 'secret' })
  await n8n.publish(imported('order-update.json', { 'Order ready': auth }))
  const customer = world.customer()
  const ready = () => call('order-ready', { phone: customer.number, order: 17 }, { 'x-shop': 'secret' })
  t.same(await ready(), await ready())
  t.equal((await got(customer, 1))[0].text, 'Your order 17 is ready to collect.')
  t.equal(await queuedFor(customer), 1)
})

await t.test('a file arrives as binary data and can be sent, and the message reacted to and read', async (t) => {
  const chat = "={{ $('Message').item.json.chatJid }}"
  const workflow = await n8n.publish(
    inARow(
      trigger,
      ours('Back', 'wagate', { chat, kind: 'document', options: { wait: true } }),
      ours('React', 'wagate', { chat, operation: 'react', messageId: "={{ $('Message').item.json.id }}", emoji: '👍' }),
      ours('Read', 'wagate', { chat, operation: 'markRead' }),
    ),
  )
  await subscribed(1)
  const [customer, photo] = [world.customer(), await picture('jpeg')]
  const id = await customer.send(shop.phone, await sandbox.media.put('image', photo))
  const [file, reaction] = await got(customer, 2)
  t.ok(photo.equals(await sandbox.media.fetch(file.message)))
  t.match(reaction.message.reactionMessage, { text: '👍', key: { id } })
  await until(async () => (await workflow.runs())[0].status === 'success', 'the run to end')
  await workflow.unpublish()
  await subscribed(0)
})

await t.test('each kind is sent, and numbers are checked, searched and onboarded', async (t) => {
  const customer = world.customer()
  const { url } = await ok(api.post('/api/upload', { data: (await picture('jpeg')).toString('base64') }))
  const values = (...each) => ({ values: each })
  const kinds = [
    { kind: 'image', source: 'url', mediaUrl: url, caption: 'Señor' },
    { kind: 'list', message: 'Pick', rows: values({ title: 'One' }) },
    { kind: 'poll', message: 'Which?', answers: values({ text: 'A' }, { text: 'B' }) },
    { kind: 'location', latitude: 0, longitude: -0.12 },
    { kind: 'contact', displayName: 'Shop', phoneNumber: shop.phone },
  ]
  const sends = kinds.map((each) => ours(each.kind, 'wagate', { chat: customer.number, ...each }))
  await n8n.publish(
    inARow(webhook('kinds'), ...sends, ours('Check', 'wagate', { operation: 'check', phone: customer.number })),
  )
  t.match((await call('kinds')).body, { exists: true })
  await got(customer, 5)
  const { messages } = await ok(shop.get(`/messages?chat=${customer.number}&order=asc`))
  t.same(
    messages.map(({ type }) => type),
    kinds.map(({ kind }) => kind),
  )

  await n8n.publish(inARow(webhook('search'), ours('Search', 'wagate', { operation: 'search', words: 'señor' })))
  t.match((await call('search')).body, { text: 'Señor', type: 'image' })
  const onboard = (more) => ours('Onboard', 'wagate', { operation: 'onboard', phone: world.number() }, more)
  await n8n.publish(inARow(webhook('refused'), onboard({ onError: 'continueRegularOutput' })))
  t.match((await call('refused')).body, { error: /needs a key for the whole tenant/ })
  await n8n.publish(
    inARow(
      webhook('onboard'),
      onboard({ credentials: await n8n.credential('wagateApi', { url: world.url, apiKey: KEY }) }),
    ),
  )
  t.match((await call('onboard')).body, { pairingCode: String })
})

await t.test('a node that is tried again, and an execution that is retried, send nothing twice', async (t) => {
  const customer = world.customer()
  const split = base('Split', 'splitOut', 1, { fieldToSplitOut: 'body.chats', options: {} })
  const send = ours(
    'Send',
    'wagate',
    { chat: "={{ $json['body.chats'] }}", message: '=At {{ $now }}' },
    { retryOnFail: true, waitBetweenTries: 10 },
  )
  const workflow = await n8n.publish(inARow(webhook('retry'), split, send))
  t.equal((await call('retry', { chats: [customer.number, 'not a number'] })).status, 500)
  const failed = await until(
    async () => (await workflow.runs()).find(({ status }) => status === 'error'),
    'the failure',
  )
  await n8n.rest('POST', `/executions/${failed.id}/retry`, {})
  t.same([(await workflow.runs()).length, await queuedFor(customer)], [2, 1])
  await call('retry', { chats: [customer.number] })
  t.equal(await queuedFor(customer), 2, 'a new execution does send')
})

await t.test('an AI agent sends with the node as its tool', async (t) => {
  const customer = world.customer()
  const model = await world.receiver(({ body }) => {
    const turn = body.messages.filter(({ role }) => role === 'tool').length
    const asked = { name: body.tools[0].function.name, arguments: JSON.stringify({ text: `From the agent ${turn}` }) }
    const message =
      turn < 2
        ? { content: null, tool_calls: [{ id: `call_${turn}`, type: 'function', function: asked }] }
        : { content: 'Done' }
    const choices = [
      { index: 0, message: { role: 'assistant', ...message }, finish_reason: turn < 2 ? 'tool_calls' : 'stop' },
    ]
    return new Respond(
      200,
      { id: `chat_${turn}`, object: 'chat.completion', model: 'scripted', choices },
      { 'content-type': 'application/json' },
    )
  })
  const agent = {
    name: 'Agent',
    type: '@n8n/n8n-nodes-langchain.agent',
    typeVersion: 3,
    parameters: { promptType: 'define', text: 'Write twice', options: {} },
  }
  const { nodes, connections } = inARow(webhook('agent'), agent)
  const feeds = (type) => ({ [type]: [[{ node: 'Agent', type, index: 0 }]] })
  await n8n.publish({
    nodes: [
      ...nodes,
      ours('Send', 'wagateTool', { chat: customer.number, message: "={{ $fromAI('text', '', 'string') }}" }),
      {
        name: 'Model',
        type: '@n8n/n8n-nodes-langchain.lmChatOpenAi',
        parameters: { model: 'scripted', options: { baseURL: model.url } },
        credentials: await n8n.credential('openAiApi', { apiKey: 'none', url: model.url }),
      },
    ],
    connections: { ...connections, Send: feeds('ai_tool'), Model: feeds('ai_languageModel') },
  })
  t.match((await call('agent')).body, { output: 'Done' })
  t.same(
    (await got(customer, 2)).map(({ text }) => text),
    ['From the agent 0', 'From the agent 1'],
  )
})

await t.test("the manual's steps with built-in nodes: a reply, a message passed by, and an HTTP Request", async (t) => {
  const condition = {
    leftValue: "={{ $json.body.message !== 'pass' }}",
    operator: { type: 'boolean', operation: 'true', singleValue: true },
  }
  const reply = { name: 'reply', type: 'string', value: '=¡{{ $json.body.message }}!' }
  await n8n.publish(
    inARow(
      webhook(
        'whatsapp',
        { authentication: 'basicAuth' },
        { credentials: await n8n.credential('httpBasicAuth', { user: 'wagate', password: 'p@ss' }) },
      ),
      base('Filter', 'filter', 2.2, {
        conditions: { options: { version: 2 }, combinator: 'and', conditions: [condition] },
      }),
      base('Edit Fields', 'set', 3.4, { assignments: { assignments: [reply] } }),
    ),
  )
  await ok(shop.put('/webhook', { webhookUrl: `${n8n.url.replace('//', '//wagate:p%40ss@')}/webhook/whatsapp` }))
  const customer = world.customer()
  await customer.send(shop.phone, 'pass')
  await customer.send(shop.phone, 'Olá')
  t.equal((await got(customer, 1))[0].text, '¡Olá!')
  await idle()

  const list = (fields) => ({ parameters: Object.entries(fields).map(([name, value]) => ({ name, value })) })
  const request = {
    method: 'POST',
    url: `${world.url}${shop.path}/send`,
    authentication: 'genericCredentialType',
    genericAuthType: 'httpHeaderAuth',
    sendHeaders: true,
    headerParameters: list({ 'Idempotency-Key': '=answer-{{ $json.body.message_id }}' }),
    sendBody: true,
    bodyParameters: list({ to: '={{ $json.body.chat_jid }}', message: 'Later', queue: 'true' }),
  }
  const key = await n8n.credential('httpHeaderAuth', { name: 'X-API-Key', value: apiKey })
  await n8n.publish(inARow(webhook('later'), base('HTTP Request', 'httpRequest', 4.2, request, { credentials: key })))
  await ok(shop.put('/webhook', { webhookUrl: `${n8n.url}/webhook/later` }))
  const hidden = world.customer()
  await hidden.send(shop.phone, 'hello', { addressing: 'lid-only' })
  await got(hidden, 1)
  await idle()
  t.same(
    hidden.inbox.map(({ text }) => text),
    ['Later'],
  )
})
