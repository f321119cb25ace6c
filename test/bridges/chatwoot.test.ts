import t from 'tap'
import { fromMarkdown } from '../../src/bridges/chatwoot/markdown.js'
import { Chatwoot } from '../support/chatwoot.js'
import { ok } from '../support/client.js'
import { pdf, picture } from '../support/media-fixtures.js'
import { freePort } from '../support/servers.js'
import { gate, startWorld, until } from '../support/world.js'

const POST = 'POST /conversations/N/messages'
const chatwoot = await Chatwoot.start(t)
const env = { PORT: String(await freePort()), ENCRYPTION_KEY: 'a key for the token' }
const world = await startWorld(t, { env, timings: { catchUpMs: 3_600_000, mediaHoldMs: 1500 } })
const { sandbox } = world
const shop = await world.link({ answer: ({ body }) => (body.message === 'hours?' ? { reply: 'Nine to six' } : {}) })
const wanted = { url: chatwoot.url, accountId: 1, token: 'admin-token' }

const shown = (content) =>
  until(() => chatwoot.messages.find((each) => each.content === content), `"${content}" in Chatwoot`)
const conversationOf = ({ conversation_id }) => chatwoot.conversations.find(({ id }) => id === conversation_id)
const texts = (conversation) => chatwoot.messagesIn(conversation).map(({ content }) => content)
const got = (customer, count) =>
  until(() => customer.inbox.length >= count && customer.inbox.map(({ text }) => text), 'replies')
const settled = (number = shop) =>
  until(async () => !(await ok(number.get('/deliveries?state=pending'))).deliveries.length, 'the bridge to be idle')
const inHandoff = async ({ jid }) => (await ok(shop.get('/handoff'))).chats.some((chat) => chat.jid === jid)

async function newChat(number = shop) {
  const customer = world.customer()
  const id = await customer.send(number.phone, `hello from ${customer.number}`)
  const first = await shown(`hello from ${customer.number}`)
  return { customer, id, first, conversation: conversationOf(first) }
}

const early = world.customer()
await early.send(shop.phone, 'hours?')
await got(early, 1)

await t.test('a wrong address, token, account or inbox is refused, and nothing is saved', async (t) => {
  for (const [wrong, error] of [
    [{ url: `http://127.0.0.1:${await freePort()}` }, /does not answer as Chatwoot does: .*ECONNREFUSED/],
    [{ url: `${chatwoot.url}/other` }, /does not answer as Chatwoot does: .*404/],
    [{ url: 'http://127.0.0.2' }, /OUTBOUND_ALLOW_HOSTS/],
    [{ token: 'wrong' }, /does not accept the token/],
    [{ token: undefined }, /token is required/],
    [{ token: 'agent-token' }, /Only an administrator/],
    [{ accountId: 2 }, /accountId 2 is not/],
    [{ inboxId: 9 }, /inboxId 9 is not/],
    [{ inboxId: 1 }, /not of the type API/],
  ]) {
    t.match(await shop.put('/chatwoot', { ...wanted, ...wrong }), { status: 400, body: { error } })
  }
  t.same(await ok(shop.get('/chatwoot')), { success: true, enabled: false })
})

await t.test('connecting makes one inbox, which calls the gateway', async (t) => {
  const saved = await ok(shop.put('/chatwoot', { ...wanted, url: `${chatwoot.url}/app/accounts/1/dashboard` }))
  t.same(await ok(shop.put('/chatwoot', { ...wanted, token: undefined })), saved)
  t.match(chatwoot.inboxes.slice(1), [{ id: saved.inboxId, webhook_url: saved.webhookUrl }])
  t.equal(chatwoot.inboxes.length, 2)
  t.notMatch(JSON.stringify([saved, await ok(shop.get())]), 'admin-token')
  t.equal((await world.as(undefined).post(`${shop.path}/chatwoot/hook?secret=guess`, {})).status, 403)
})

await t.test('history is copied on request, with its times, and only once', async (t) => {
  t.match(await ok(shop.post('/chatwoot/history', { days: 7 })), { queued: 2, complete: true })
  await ok(shop.post('/chatwoot/history', { days: 7 }))
  await settled()
  t.match(chatwoot.messages, [
    { content: /^\[[\d-]{10} \d\d:\d\d UTC\] hours\?$/, message_type: 0 },
    { content: /UTC\] Nine to six$/, message_type: 1 },
  ])
  t.same([chatwoot.messages.length, early.inbox.length], [2, 1])
})

await t.test(
  'a burst is one contact and one conversation, in order, also for a number that Chatwoot has',
  async (t) => {
    const customer = world.customer()
    const contact = chatwoot.addContact({ name: 'Known', phone_number: `+${customer.number}` })
    const burst = Array.from({ length: 12 }, (_each, at) => `burst ${at}`)
    for (const text of burst) await customer.send(shop.phone, text)
    const conversation = conversationOf(await shown('burst 11'))
    t.same(texts(conversation), burst)
    t.same(
      chatwoot.conversations.filter(({ contact_id }) => contact_id === contact.id),
      [conversation],
    )
  },
)

await t.test('a reply goes once with its quote and ticks, and silences the bot until it is resolved', async (t) => {
  const { customer, id, first, conversation } = await newChat()
  await chatwoot.write(conversation, 'only for colleagues', { private: true })
  const reply = await chatwoot.write(conversation, '**Olá** 👍', { content_attributes: { in_reply_to: first.id } })
  t.same(await got(customer, 1), ['*Olá* 👍'])
  t.equal(customer.inbox[0].message.extendedTextMessage.contextInfo.stanzaId, id)
  await until(() => reply.status === 'delivered', 'two ticks')
  customer.read(shop.phone, customer.inbox[0].id)
  await until(() => reply.status === 'read', 'blue ticks')
  t.ok(await inHandoff(customer))

  await customer.reply(shop.phone, customer.inbox[0].id, 'thanks')
  t.equal((await shown('thanks')).content_attributes.in_reply_to, reply.id)
  await customer.react(shop.phone, customer.inbox[0].id, '❤️')
  t.match(await shown('The customer reacted with ❤️'), { private: true })
  await chatwoot.setStatus(conversation, 'resolved')
  await until(async () => !(await inHandoff(customer)), 'the bot to be back')
  await settled()
  t.same([customer.inbox.length, texts(conversation).length], [1, 5])
})

await t.test('what the bot and the phone write appears, and is not sent again', async (t) => {
  const { customer, conversation } = await newChat()
  await customer.send(shop.phone, 'hours?')
  await got(customer, 1)
  await shop.account.write(customer.number, 'typed on the phone')
  t.match(await shown('typed on the phone'), { message_type: 1 })
  await settled()
  t.same(texts(conversation).slice(1), ['hours?', 'Nine to six', 'typed on the phone'])
  t.same(
    customer.inbox.map(({ text }) => text),
    ['Nine to six', 'typed on the phone'],
  )
})

await t.test('files go both ways, also one that is missing for a moment', async (t) => {
  const { customer, conversation } = await newChat()
  const [photo, report] = [await picture('jpeg'), pdf(20_000)]
  await customer.send(shop.phone, await sandbox.media.put('image', photo, { caption: 'my receipt' }))
  t.match(await shown('my receipt'), { attachments: [{ file_type: 'image' }] })
  t.ok(photo.equals(chatwoot.files.at(-1).bytes))

  const files = [
    { name: 'Año 1.pdf', type: 'application/pdf', bytes: report, missing: 2 },
    { name: 'a.jpg', type: 'image/jpeg', bytes: photo },
  ]
  await chatwoot.write(conversation, 'Here you are', { files })
  await chatwoot.write(conversation, 'Anything else?')
  await got(customer, 3)
  t.match(customer.inbox, [
    { message: { documentMessage: { fileName: 'Año 1.pdf', caption: 'Here you are' } } },
    { message: { imageMessage: Object } },
    { text: 'Anything else?' },
  ])
  t.ok(report.equals(await sandbox.media.fetch(customer.inbox[0].message)))

  const lost = await chatwoot.write(conversation, '', { files: [{ ...files[1], missing: Infinity }] })
  await chatwoot.write(conversation, 'After the lost file')
  t.equal((await got(customer, 4))[3], 'After the lost file')
  t.match(lost, { status: 'failed', content_attributes: { external_error: /404/ } })
})

await t.test('a file that Chatwoot refuses becomes a link, and too many messages only wait', async (t) => {
  const { customer, conversation } = await newChat()
  let floods = 2
  chatwoot.fault = (name, { files }) => {
    if (name === POST && floods-- > 0) return [422, 'Validation failed: Too many messages']
    return files && [422, 'Validation failed: size is too big']
  }
  await customer.send(shop.phone, await sandbox.media.put('image', await picture('jpeg')))
  await customer.send(shop.phone, 'after the big one')
  await shown('after the big one')
  t.match(texts(conversation).slice(1), [/^\[Image\]\nhttp.*\/media\//, 'after the big one'])
})

await t.test('an outage and lost answers lose nothing, double nothing and keep the order', async (t) => {
  const customer = world.customer()
  const before = [chatwoot.contacts.length, chatwoot.conversations.length]
  const backAt = Date.now() + 2000
  const lost = new Set()
  chatwoot.fault = (name, fields) => {
    if (Date.now() < backAt) return 'down'
    const what = name + fields.content
    return !name.startsWith('GET') && !lost.has(what) && lost.add(what) && 'lose'
  }
  for (const text of ['down 1', 'down 2', 'down 3']) await customer.send(shop.phone, text)
  const conversation = conversationOf(await shown('down 3'))
  await settled()
  chatwoot.fault = () => undefined
  t.same(texts(conversation), ['down 1', 'down 2', 'down 3'])
  t.same([chatwoot.contacts.length - 1, chatwoot.conversations.length - 1], before)
})

await t.test('webhooks that come late, twice or out of order send each reply once and in order', async (t) => {
  const { customer, conversation } = await newChat()
  await settled()
  chatwoot.heldHooks = []
  const slow = Object.assign(await chatwoot.write(conversation, 'committed late'), { uncommitted: true })
  for (const text of ['one', 'two', 'three']) await chatwoot.write(conversation, text)
  const [late, ...hooks] = chatwoot.heldHooks.slice(-4)
  chatwoot.heldHooks = undefined
  for (const call of [...hooks.toReversed(), ...hooks]) await call()
  await settled()
  slow.uncommitted = false
  await Promise.all([late(), late()])
  await got(customer, 4)
  await settled()
  t.same(await got(customer, 4), ['one', 'two', 'three', 'committed late'])
})

await t.test('a reply to a number that is offline is not shown as failed, and one that cannot go is', async (t) => {
  const { customer, conversation } = await newChat()
  await ok(shop.post('/disconnect'))
  t.equal((await chatwoot.write(conversation, 'it waits')).status, 'sent')
  await ok(shop.post('/connect'))
  t.same(await got(customer, 1), ['it waits'])

  const start = (phone_number) =>
    chatwoot.addConversation(conversation.inbox_id, chatwoot.addContact({ phone_number }).id)
  const stranger = world.customer()
  sandbox.unregister('447700900999')
  const started = start(`+${stranger.number}`)
  await chatwoot.write(started, 'We start this one')
  await got(stranger, 1)
  await stranger.send(shop.phone, 'and I answer')
  t.equal(conversationOf(await shown('and I answer')), started)

  for (const [phone, why] of [
    ['+447700900999', /not on WhatsApp/],
    [null, /no phone number/],
  ]) {
    const reply = await chatwoot.write(start(phone), 'anyone?')
    await until(() => reply.status === 'failed', 'the failure')
    t.match(reply.content_attributes.external_error, why)
    if (!phone) continue
    await chatwoot.retry(reply)
    await until(() => reply.status === 'failed', 'the failure after Retry')
  }
})

await t.test("a hidden number's contact is merged with the one that has the number", async (t) => {
  const customer = world.customer()
  const known = chatwoot.addContact({ name: 'From the web shop', phone_number: `+${customer.number}` })
  await customer.send(shop.phone, 'hidden', { addressing: 'lid-only' })
  const conversation = conversationOf(await shown('hidden'))
  const hidden = chatwoot.contacts.find(({ id }) => id === conversation.contact_id)
  t.equal(hidden.phone_number, null)
  await chatwoot.write(conversation, 'to a hidden number')
  await got(customer, 1)
  await customer.send(shop.phone, 'now with my number')
  t.equal(conversationOf(await shown('now with my number')), conversation)
  t.same([conversation.contact_id, chatwoot.contacts.includes(hidden)], [known.id, false])
})

await t.test('of two conversations that prove to be one customer, one goes on and the other is closed', async (t) => {
  const customer = world.customer()
  await customer.send(shop.phone, 'by hidden id', { addressing: 'lid-only' })
  const older = conversationOf(await shown('by hidden id'))
  const newer = chatwoot.addConversation(
    older.inbox_id,
    chatwoot.addContact({ phone_number: `+${customer.number}` }).id,
  )
  await chatwoot.write(newer, 'by number')
  await got(customer, 1)
  await customer.send(shop.phone, 'with both')
  t.equal(conversationOf(await shown('with both')), newer)
  t.match(older, { status: 'resolved', contact_id: newer.contact_id })
  t.match(chatwoot.messagesIn(older).at(-1), { private: true, content: new RegExp(`#${newer.id}`) })
})

await t.test('a file that comes after its message follows it', async (t) => {
  const { customer, conversation } = await newChat()
  const late = await sandbox.media.put('image', await picture('jpeg'), { caption: 'slow photo' })
  sandbox.media.failDownloads(503, 1000)
  await customer.send(shop.phone, late)
  const words = await shown('[image] slow photo')
  sandbox.media.failDownloads(503, 0)
  const file = await until(() => chatwoot.messagesIn(conversation).find(({ attachments }) => attachments), 'the file')
  t.equal(file.content_attributes.in_reply_to, words.id)
})

await t.test('a deleted conversation is made anew, and an erased contact gets no old reply again', async (t) => {
  const { customer, conversation } = await newChat()
  await settled()
  chatwoot.conversations.splice(chatwoot.conversations.indexOf(conversation), 1)
  await customer.send(shop.phone, 'still there?')
  const fresh = conversationOf(await shown('still there?'))
  await chatwoot.write(fresh, 'before the erasure')
  await got(customer, 1)
  await settled()
  await ok(shop.delete(`/contacts/${customer.number}/data`))
  await chatwoot.write(fresh, 'after it')
  t.same(await got(customer, 2), ['before the erasure', 'after it'])
})

await t.test('a killed gateway doubles no post, and catches up on what agents did meanwhile', async (t) => {
  const other = await startWorld(t, { sandbox, child: true, env: { PORT: String(await freePort()) } })
  const number = await other.link({ phone: world.number() })
  await ok(number.put('/chatwoot', wanted))
  const { customer, conversation } = await newChat(number)
  const killed = gate()
  chatwoot.fault = async (name) => {
    if (name !== POST) return undefined
    chatwoot.fault = () => undefined
    await other.gateway.stop('SIGKILL')
    killed.open()
  }
  await customer.send(number.phone, 'in flight')
  await killed.opened
  await shown('in flight')
  const replies = [await chatwoot.write(conversation, 'missed 1'), await chatwoot.write(conversation, 'missed 2')]
  await chatwoot.setStatus(conversation, 'resolved')
  t.same(
    replies.map(({ status }) => status),
    ['failed', 'failed'],
  )
  await other.start()
  t.same(await got(customer, 2), ['missed 1', 'missed 2'])
  await until(() => replies.every(({ status }) => status === 'delivered'), 'the ticks to be put right')
  await settled(number)
  t.same(texts(conversation).slice(1), ['in flight', 'missed 1', 'missed 2'])
  t.same((await ok(number.get('/handoff'))).chats, [])
})

await t.test('an inbox that is connected again sends none of its old replies', async (t) => {
  const { customer, conversation } = await newChat()
  const { inboxId } = await ok(shop.get('/chatwoot'))
  await settled()
  await ok(shop.delete('/chatwoot'))
  await chatwoot.write(conversation, 'while it was off')
  t.match(await ok(shop.put('/chatwoot', { ...wanted, inboxId, token: 'agent-token' })), { warning: /administrator/ })
  await ok(shop.put('/chatwoot', wanted))
  await chatwoot.write(conversation, 'on again')
  t.same(await got(customer, 1), ['on again'])
})

await t.test("Markdown becomes WhatsApp's formatting", async (t) => {
  for (const [markdown, text] of [
    ['**b** *i* ~~s~~ `c*d*`', '*b* _i_ ~s~ `c*d*`'],
    ['one\\\ntwo\n\nR&D <3 2 \\* 3', 'one\ntwo\n\nR&D <3 2 * 3'],
    [
      '[shop](https://example.com/a_b_c) https://example.com/x_y_z',
      'shop (https://example.com/a_b_c) https://example.com/x_y_z',
    ],
    ['* **a**\n* b\n\n3. c\n4. d\n\n> quoted', '- *a*\n- b\n\n3. c\n4. d\n\n> quoted'],
  ]) {
    t.equal(await fromMarkdown(markdown), text)
  }
})
