import { createHash } from 'node:crypto'
import { WhatsAppClient } from '@kapso/whatsapp-cloud-api'
import { verifySignature } from '@kapso/whatsapp-cloud-api/server'
import t from 'tap'
import { ok } from '../support/client.js'
import { picture } from '../support/media-fixtures.js'
import { Respond, startWorld, until } from '../support/world.js'

const world = await startWorld(t)
const { api, sandbox } = world
const shop = await world.link()
const { apiKey } = await ok(api.post('/api/keys', { name: 'bot', instanceId: shop.id }))
const bearer = { authorization: `Bearer ${apiKey}` }
const anyone = world.as(undefined)
const base = `/cloud/v13.0/${shop.phone}`
const kapso = new WhatsAppClient({ accessToken: apiKey, baseUrl: `${world.url}/cloud` })
const photo = await picture('jpeg')

const hook = await world.receiver(({ method, path }) => {
  const query = new URL(path, 'http://127.0.0.1').searchParams
  if (method === 'POST') return {}
  return query.get('hub.verify_token') === 'agreed' ? new Respond(200, query.get('hub.challenge')) : new Respond(403)
})
const subscribing = { url: hook.url, instanceId: shop.id, format: 'cloud-api' }
let secret = ''
const values = () => hook.taken.filter(Boolean).map(({ entry }) => entry[0].changes[0].value)
const heard = (id) => until(() => values().find(({ messages }) => messages?.[0].id === id), `message ${id}`)
const statuses = (id) => values().flatMap(({ statuses = [] }) => statuses.filter((each) => each.id === id))
const reaches = (id, status) =>
  until(() => statuses(id).find((each) => each.status === status), `${id} to be ${status}`)
const post = (body) => anyone.post(`${base}/messages`, { messaging_product: 'whatsapp', ...body }, bearer)

async function sent(customer, body) {
  const [{ id }] = (await ok(post({ to: customer.number, ...body }))).messages
  return until(() => customer.inbox.find((each) => each.id === id), JSON.stringify(body))
}
const controls = ({ message }) =>
  message.interactiveMessage.nativeFlowMessage.buttons.map(({ buttonParamsJson }) => JSON.parse(buttonParamsJson))

await t.test("a subscription is saved only if it passes Meta's challenge", async (t) => {
  const refused = await api.post('/api/subscriptions', { ...subscribing, verifyToken: 'wrong' })
  t.match(refused, { status: 400, body: { code: 'verification_failed', error: /answered 403/ } })
  t.equal((await ok(api.get('/api/subscriptions'))).count, 0)
  secret = (await ok(api.post('/api/subscriptions', { ...subscribing, verifyToken: 'agreed' }))).secret
})

await t.test('a message comes signed and escaped, is retried in order, and is answered with a quote', async (t) => {
  const customer = world.customer()
  const answer = hook.answer
  hook.answer = () => Object.assign(hook, { answer }) && new Respond(503)
  const id = await customer.send(shop.phone, 'olá 👍')
  await heard(await customer.send(shop.phone, 'second'))
  t.match(values(), [
    {
      metadata: { phone_number_id: shop.phone },
      contacts: [{ wa_id: customer.number, profile: { name: customer.name } }],
      messages: [{ id, from: customer.number, type: 'text', text: { body: 'olá 👍' }, timestamp: /^\d{10}$/ }],
    },
    { messages: [{ text: { body: 'second' } }] },
  ])
  const { raw, headers } = hook.calls.find(({ body }) => body)
  t.match(raw, 'ol\\u00e1 \\ud83d\\udc4d')
  t.ok(verifySignature({ appSecret: secret, rawBody: raw, signatureHeader: headers['x-hub-signature-256'] }))

  t.same(await ok(post({ status: 'read', message_id: id, typing_indicator: { type: 'text' } })), { success: true })
  await until(() => customer.chatStates.some(({ state }) => state === 'composing'), 'typing')
  t.ok(customer.receipts.some((receipt) => JSON.stringify(receipt).includes('"read"')))
  const reply = await sent(customer, { text: { body: 'Sí' }, context: { message_id: id } })
  t.equal(reply.message.extendedTextMessage.contextInfo.stanzaId, id)
  customer.read(shop.phone, reply.id)
  t.match(await reaches(reply.id, 'read'), { recipient_id: customer.number })
  t.same(
    statuses(reply.id).map(({ status }) => status),
    ['sent', 'delivered', 'read'],
  )

  t.match(await sent(customer, { type: 'reaction', reaction: { message_id: id, emoji: '👍' } }), {
    message: { reactionMessage: { key: { id } } },
  })
  t.match(await heard(await customer.react(shop.phone, reply.id, '❤️')), {
    messages: [{ reaction: { message_id: reply.id, emoji: '❤️' } }],
  })
})

await t.test('places, contacts, lists and URL buttons are sent, and a picked row comes back', async (t) => {
  const customer = world.customer()
  const place = await sent(customer, {
    type: 'location',
    context: null,
    location: { latitude: '51.5', longitude: -0.12, name: 'Shop' },
  })
  t.match(place.message.locationMessage, { degreesLatitude: 51.5, name: 'Shop' })
  const card = await sent(customer, {
    type: 'contacts',
    contacts: [{ name: { formatted_name: 'Zoë' }, phones: [{ phone: '+44 7700 900555' }] }],
  })
  t.match(card.message.contactMessage, { displayName: 'Zoë', vcard: /waid=447700900555/ })
  const interactive = (type, action) =>
    sent(customer, { type: 'interactive', interactive: { type, body: { text: 'Pick' }, action } })
  const link = await interactive('cta_url', {
    name: 'cta_url',
    parameters: { display_text: 'Open', url: 'https://example.com/a' },
  })
  t.match(controls(link), [{ display_text: 'Open', url: 'https://example.com/a' }])
  const list = await interactive('list', { button: 'Sizes', sections: [{ rows: [{ id: 'l', title: 'Large' }] }] })
  t.match(await heard(await customer.tap(shop.phone, list.id, 'l')), {
    messages: [
      { context: { id: list.id }, interactive: { type: 'list_reply', list_reply: { id: 'l', title: 'Large' } } },
    ],
  })
})

await t.test('files are uploaded, sent, looked up, downloaded and deleted', async (t) => {
  const customer = world.customer()
  const { id } = await kapso.media.upload({
    phoneNumberId: shop.phone,
    type: 'image/jpeg',
    file: new Blob([photo]),
    fileName: 'a.jpg',
  })
  const { message } = await sent(customer, { type: 'document', document: { id, filename: 'menú.jpg' } })
  t.equal(message.documentMessage.fileName, 'menú.jpg')
  t.ok(photo.equals(await sandbox.media.fetch(message)))
  await kapso.media.delete({ mediaId: id })
  t.match(await post({ to: customer.number, type: 'image', image: { id } }), {
    status: 404,
    body: { error: { code: 100 } },
  })

  const [{ image }] = (await heard(await customer.send(shop.phone, await sandbox.media.put('image', photo)))).messages
  const sha256 = createHash('sha256').update(photo).digest('hex')
  t.match(await ok(anyone.get(`/cloud/v25.0/${image.id}`, bearer)), {
    sha256,
    file_size: photo.length,
    mime_type: 'image/jpeg',
  })
  t.ok(photo.equals(Buffer.from(await kapso.media.download({ mediaId: image.id }))))
})

await t.test('a hidden number has a user id and no from, and is answered by it', async (t) => {
  const customer = world.customer()
  const [message] = (await heard(await customer.send(shop.phone, 'hello', { addressing: 'lid-only' }))).messages
  t.match(message, { from: undefined, from_user_id: /^[A-Z]{2}\.\d+$/ })
  const reply = await sent(customer, { to: undefined, recipient: message.from_user_id, text: { body: 'Hello back' } })
  t.match(await reaches(reply.id, 'sent'), { recipient_user_id: message.from_user_id })
})

await t.test('a chat that a person has is not posted', async (t) => {
  const customer = world.customer()
  await ok(shop.post('/handoff', { phone: customer.number, active: true }))
  const id = await customer.send(shop.phone, 'for a person')
  await until(async () => (await shop.get(`/messages/${id}`)).status === 200, 'the message')
  await ok(shop.post('/handoff', { phone: customer.number, active: false }))
  await heard(await customer.send(shop.phone, 'for the bot'))
  t.notMatch(JSON.stringify(values()), 'for a person')
})

await t.test('a template is stored, filled in, tapped and deleted', async (t) => {
  const customer = world.customer()
  const buttons = [
    { type: 'QUICK_REPLY', text: 'Thanks' },
    { type: 'URL', text: 'Track', url: 'https://example.com/{{1}}' },
  ]
  const components = [
    { type: 'header', format: 'image' },
    { type: 'BODY', text: '{{name}}, pay {{sum}}' },
    { type: 'BUTTONS', buttons },
  ]
  const made = { name: 'due', language: 'en', category: 'UTILITY', components }
  t.match(await ok(anyone.post(`${base}/message_templates`, made, bearer)), { status: 'APPROVED' })
  t.match(await anyone.post(`${base}/message_templates`, made, bearer), { status: 400 })
  t.match(await ok(anyone.get(`${base}/message_templates?access_token=${apiKey}`)), {
    data: [{ name: 'due', components: [{ type: 'HEADER' }] }],
  })

  const { url: link } = await ok(api.post('/api/upload', { data: photo.toString('base64') }))
  const fillings = [
    { type: 'header', parameters: [{ type: 'image', image: { link } }] },
    { type: 'button', sub_type: 'quick_reply', index: '0', parameters: [{ type: 'payload', payload: 'ok-17' }] },
    { type: 'button', sub_type: 'url', index: 1, parameters: [{ type: 'text', text: 17 }] },
    {
      type: 'body',
      parameters: [
        { parameter_name: 'sum', currency: { fallback_value: '$&1' } },
        { parameter_name: 'name', text: '{{sum}}' },
      ],
    },
  ]
  const template = (filled) => ({
    to: customer.number,
    type: 'template',
    template: { name: 'due', language: { code: 'en' }, components: filled },
  })
  const shown = await sent(customer, template(fillings))
  t.ok(customer.inbox[0].message.imageMessage)
  t.equal(shown.message.interactiveMessage.body.text, '{{sum}}, pay $&1\n\nTrack: https://example.com/17')
  t.match(await heard(await customer.tap(shop.phone, shown.id, controls(shown)[0].id)), {
    messages: [{ type: 'button', button: { payload: 'ok-17', text: 'Thanks' } }],
  })
  t.match((await post(template(fillings.slice(0, 3)))).body.error, {
    code: 132000,
    message: /body takes 2 parameters, and got 0/,
  })
  await kapso.templates.delete({ businessAccountId: shop.phone, name: 'due' })
  t.equal((await post(template(fillings))).body.error.code, 132001)
  t.notMatch(world.gateway.output(), apiKey)
})

await t.test('a send is answered at once while the number is offline, and a refusal is a failed status', async (t) => {
  const [customer, optedOut] = [world.customer(), world.customer()]
  sandbox.unregister('447700900999')
  await ok(shop.post('/opt-outs', { phone: optedOut.number }))
  await ok(shop.post('/disconnect'))
  t.match(await ok(anyone.get(base, bearer)), { id: shop.phone, status: 'DISCONNECTED' })
  const queued = async (to) => (await ok(post({ to, text: { body: 'Later' } }))).messages[0].id
  const ids = [await queued(customer.number), await queued('447700900999'), await queued(optedOut.number)]
  await ok(shop.post('/connect'))
  await reaches(ids[0], 'sent')
  t.match((await reaches(ids[1], 'failed')).errors, [{ code: 131026 }])
  t.match((await reaches(ids[2], 'failed')).errors, [{ code: 131050 }])
  t.match(await ok(anyone.get(`${base}/phone_numbers`, bearer)), { data: [{ status: 'CONNECTED' }] })
})

await t.test("errors, and what is not served, have Meta's shape", async (t) => {
  const to = world.number()
  for (const [asking, code, message] of [
    [() => anyone.get(base, { authorization: 'Bearer wrong' }), 190, /not valid/],
    [() => anyone.get('/cloud/v24.0/447700900998', bearer), 100, /no linked number/],
    [() => post({ text: { body: 'x' } }), 100, /to is required/],
    [() => post({ to, text: { body: 'x'.repeat(4097) } }), 100, /text.body must be at most 4096/],
    [() => post({ recipient: 'GB.1abc', text: { body: 'x' } }), 100, /not a user id/],
    [() => post({ to, type: 'interactive', interactive: { type: 'flow' } }), 100, /does not serve .* flow/],
    [() => anyone.post(`${base}/messages`, '{ not JSON', bearer), 100, /JSON/],
    [() => anyone.post(`${base}/register`, {}, bearer), 100, /does not serve POST .*register/],
  ]) {
    t.match((await asking()).body, { error: { code, message, type: 'OAuthException', fbtrace_id: String } })
  }
  t.equal((await anyone.get(`/api/status?access_token=${apiKey}`)).status, 401)
})
