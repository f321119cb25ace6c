import { readdirSync } from 'node:fs'
import t from 'tap'
import { importInto, LRM, SAVED, writeExport, zip } from '../support/chat-exports.js'
import { instanceClient, ok } from '../support/client.js'
import { startWorld, until } from '../support/world.js'

const world = await startWorld(t)
const shop = await world.link()
let groups = 0
const newGroup = () => `12036300000000${++groups}@g.us`
const bring = (chat, file, query) => ok(importInto(shop, { chat, ...query }, file))
const history = async (chat, instance = shop) =>
  (await ok(instance.get(`/messages?chat=${chat}&order=asc&limit=200`))).messages
const said = async (chat) => (await history(chat)).map(({ senderName, text }) => `${senderName}: ${text}`)

const CHAT = [
  ['2024-03-15T08:00:00Z', '', 'Messages and calls are end-to-end encrypted.'],
  ['2024-03-15T08:04:00Z', 'Ana', 'Señal\nsecond line'],
  ['2024-03-15T08:05:00Z', 'Ana', 'ok'],
  ['2024-03-15T08:05:00Z', 'Ana', 'ok'],
  ['2024-03-15T08:05:00Z', '+44 7700 900777', 'ok'],
  ['2024-03-15T19:06:00Z', 'Desk', 'Noted'],
]

await t.test('every form of one chat gives the same messages, and none adds to another', async (t) => {
  const chat = newGroup()
  const timeZone = 'America/Argentina/Cordoba'
  const ios = writeExport(CHAT, { locale: 'en-US', timeZone })
  const android = writeExport(CHAT, { phone: 'android', locale: 'ar-EG', timeZone })
  const forms = [
    ...Object.values(SAVED).map((save) => save(ios)),
    android,
    zip({ '_chat.txt': ios, '__MACOSX/._chat.txt': 'x' }),
    zip({ 'folder/Chat de WhatsApp con Redacción.txt': android, 'notes.txt': 'x' }),
  ]
  const query = { chat, timezone: timeZone, self: 'desk' }
  const first = await bring(chat, forms[0], query)
  t.match(first, { added: 5, duplicates: 0, skipped: 1, self: 'Desk', dateOrder: 'mdy', lastAt: '2024-03-15T19:06' })
  const expected = await history(chat)
  t.match(expected, [
    { text: 'Señal\nsecond line', timestamp: '2024-03-15T08:04:00.000Z', origin: 'import', senderName: 'Ana' },
    { text: 'ok' },
    { text: 'ok' },
    { text: 'ok', from: '447700900777', direction: 'inbound' },
    { text: 'Noted', from: shop.phone, direction: 'outbound' },
  ])
  const essence = (messages) => messages.map(({ id, text, timestamp, direction }) => [id, text, timestamp, direction])
  for (const [index, form] of forms.entries()) {
    t.match(await bring(chat, form, query), { added: 0, duplicates: 5 })
    await ok(world.api.post('/api/instances', { id: `fresh${index}` }))
    const fresh = instanceClient(world.api, `fresh${index}`)
    await ok(importInto(fresh, query, form))
    t.same(essence(await history(chat, fresh)), essence(expected))
  }
})

await t.test('the file may come under any Content-Type, or in a form', async (t) => {
  const text = writeExport(CHAT)
  for (const type of ['application/x-www-form-urlencoded', 'application/json', 'text/plain; charset=utf-8', '']) {
    t.match(await ok(importInto(shop, { chat: newGroup() }, text, { 'content-type': type })), { added: 5 }, type)
  }
  const form = new FormData()
  form.set('file', new Blob([text]), 'chat.txt')
  t.match(await bring(newGroup(), form), { added: 5 })
})

await t.test('overlapping exports add only what is missing', async (t) => {
  const chat = newGroup()
  t.match(await bring(chat, writeExport(CHAT.slice(3, 5))), { added: 2 })
  t.match(await bring(chat, writeExport(CHAT, { phone: 'android' })), { added: 3, duplicates: 2 })
  const renamed = CHAT.map(([at, author, text]) => [at, author.replace('Ana', 'Ana (radio)'), text])
  t.match(await bring(chat, writeExport(renamed)), { added: 0 }, 'after a contact was renamed')
  const edited = [[CHAT[1][0], 'Ana', `Better words ${LRM}<This message was edited>`], ...CHAT.slice(2)]
  t.match(await bring(chat, writeExport(edited)), { added: 0 }, 'after an edit')
  t.match(await bring(chat, writeExport([[CHAT[2][0], 'Joe', 'ok']])), { added: 1 }, "another's ok is another message")

  const seconds = newGroup()
  const at = (second) => [`2024-03-15T08:05:${second}Z`, 'Ana', 'ok']
  await bring(seconds, writeExport([at(10)]))
  t.match(await bring(seconds, writeExport([at(40)])), { added: 1 })
  t.match(await bring(seconds, writeExport([at(10), at(40)], { phone: 'android' })), { added: 0 })

  const together = newGroup()
  await Promise.all([CHAT, renamed].map((each) => bring(together, writeExport(each))))
  t.equal((await history(together)).length, 5, 'two imports at once')
})

await t.test('what the gateway has live is not doubled, and an import tells nobody', async (t) => {
  const customer = world.customer()
  const chat = customer.number
  const all = await world.receiver()
  await ok(world.api.post('/api/subscriptions', { url: all.url, instanceId: shop.id }))
  await customer.send(shop.phone, 'Hello')
  await customer.send(shop.phone, 'Hello')
  const regretted = await customer.send(shop.phone, 'My PIN is 1234')
  await shop.hook.waitFor('My PIN is 1234')
  await ok(shop.send(customer, 'Welcome'))
  const live = (await history(chat)).map(({ timestamp, direction, text }) => [
    timestamp,
    direction === 'inbound' ? 'Maria' : 'Shop',
    text,
  ])
  await customer.revoke(shop.phone, regretted)
  await until(async () => (await history(chat)).some(({ deletedAt }) => deletedAt))

  const whole = [['2024-03-15T08:00:00Z', 'Maria', 'Long ago'], ...live]
  t.match(await bring(chat, writeExport(whole), { self: 'Shop' }), { added: 1, duplicates: 4 })
  t.match(await bring(chat, writeExport(whole, { phone: 'android' })), { added: 0, duplicates: 5 })

  await customer.send(shop.phone, 'Last')
  await shop.hook.waitFor('Last')
  await all.waitFor((body) => body.data?.text === 'Last')
  t.notMatch(JSON.stringify([shop.hook.bodies, all.bodies]), /Long ago/)
  const [old] = await history(chat)
  t.match(await ok(shop.get('/messages?q=long+ago')), { count: 1, messages: [{ id: old.id }] }, 'search finds it')
  t.match(await shop.post(`/messages/${old.id}/forward`, { to: chat }), { body: { code: 'imported_message' } })
})

await t.test("a group's live messages are recognised under the names of an address book", async (t) => {
  const member = world.customer()
  const { jid } = world.sandbox.createGroup({ subject: 'Desk', members: [member.number, shop.phone] })
  await member.send(jid, 'Good morning')
  await member.send(jid, `Ask @${shop.phone}`)
  await shop.account.write(jid, 'Here')
  await until(async () => (await history(jid)).length === 3)
  const at = Object.fromEntries((await history(jid)).map(({ text, timestamp }) => [text.slice(0, 3), timestamp]))
  const chat = [
    [at.Goo, 'Joe (radio)', 'Good morning'],
    [at.Ask, 'Joe (radio)', 'Ask @\u2068Desk\u2069'],
    [at.Her, 'Desk', 'Here'],
    [at.Her, 'Joe (radio)', 'Never seen live'],
  ]
  t.match(await bring(jid, writeExport(chat)), { added: 1, duplicates: 3 })
  t.match(await bring(jid, writeExport(chat, { phone: 'android' }), { self: 'Desk' }), { added: 0 })
})

await t.test('the account is named with self, also afterwards, and a dry run stores nothing', async (t) => {
  const chat = world.number()
  const text = writeExport([CHAT[1], CHAT[5]])
  const authors = [{ name: 'Ana' }, { name: 'Desk', messages: 1 }]
  t.match(await bring(chat, text, { dryRun: true }), { added: 2, self: null, authors, warnings: [/self/] })
  t.match(await importInto(shop, { chat, self: 'Joe' }, text), { status: 400, body: { hint: /Ana, Desk/ } })
  t.same(await history(chat), [])
  await bring(chat, text)
  t.match(await bring(chat, text, { self: 'Desk' }), { added: 0, corrected: 1 })
  t.match(await history(chat), [
    { direction: 'inbound', from: chat },
    { direction: 'outbound', to: chat },
  ])
  const stranger = world.number()
  t.match(
    await bring(stranger, text.replace('Ana', `+${stranger}`)),
    { self: 'Desk' },
    'the one who is not the contact',
  )
})

await t.test('files come from the zip, also for messages that were imported without them', async (t) => {
  const chat = newGroup()
  const lines = (...bodies) => bodies.map((body, at) => `15/03/2024, 10:0${at} - Ana: ${body}\n`).join('')
  await bring(chat, lines('<Media omitted>', '<Media omitted>'))
  t.match(await history(chat), [{ type: 'placeholder' }, { type: 'placeholder' }])

  const text = lines('guión.txt (file attached)\nThe script', 'b.pdf (file attached)', 'gone.jpg (file attached)')
  const files = { 'WhatsApp Chat with Desk.txt': text, ['guión.txt'.normalize('NFD')]: 'Buenos días' }
  t.match(await bring(chat, zip({ ...files, 'b.pdf': { content: '%PDF-1.7 b', crc: 1 } })), {
    added: 1,
    files: { stored: 1, failed: 1, missing: 1 },
    warnings: [/^Line 3: b.pdf was left out.*damaged/],
  })
  t.match(await bring(chat, zip({ ...files, 'b.pdf': '%PDF-1.7 b' })), { added: 0, files: { stored: 1, failed: 0 } })
  const [script, pdf, gone] = await history(chat)
  t.match(script, { type: 'document', text: 'The script', fileName: 'guión.txt', mediaState: 'stored' })
  t.equal(await (await fetch(script.mediaUrl)).text(), 'Buenos días')
  t.match(pdf, { mimeType: 'application/pdf' })
  t.match(gone, { type: 'image', mediaUrl: null })
})

await t.test('a refused import stores nothing and leaves no file behind', async (t) => {
  const chat = newGroup()
  const good = writeExport(CHAT)
  const MB = 1024 * 1024
  for (const [file, query, status, error] of [
    [`${good}[31/02/2024, 10:00:00] Ana: hi`, {}, 400, /^Line 8 has the date/],
    ['01/02/2024, 10:00 - Ana: hi', {}, 400, /cannot be told apart.*dateOrder/],
    ['keyword,topic\nflu,Health', {}, 400, /^Line 1 does not begin with a date/],
    [undefined, {}, 400, /^Line 1 is empty/],
    [Buffer.alloc(8 * MB, 'x'), { timezone: 'Madrid' }, 400, /timezone "Madrid"/],
    [good, { chat: 'status@broadcast' }, 400, /contact or a group/],
    [zip({ '_chat.txt': good }).subarray(0, 100), {}, 400, /zip cannot be read/],
    [zip({ 'a.jpg': 'x' }), {}, 400, /no .txt/],
    [zip({ '_chat.txt': good, '../outside.txt': 'x' }), {}, 400, /invalid relative path/],
    [zip({ '_chat.txt': { content: good.repeat(1000), size: 1000 } }), {}, 400, /too many bytes/],
    [zip({ '_chat.txt': good, 'a.mp4': { content: 'x', size: 3000 * MB } }), {}, 413, /unpacked size.*2048 MB/],
    [zip({ '_chat.txt': { content: good, size: 65 * MB } }), {}, 413, /64 MB/],
  ]) {
    t.match(await importInto(shop, { chat, ...query }, file), { status, body: { error } })
  }
  t.same(await said(chat), [])
  t.same(
    readdirSync(world.dataDir, { recursive: true }).filter((name) => /transfer-|outside/.test(name)),
    [],
  )
})

await t.test('an import that is killed halfway is finished by a repeat', async (t) => {
  const crashing = await startWorld(t, { child: true, sandbox: world.sandbox })
  await ok(crashing.api.post('/api/instances', { id: 'desk' }))
  const desk = instanceClient(crashing.api, 'desk')
  const chat = newGroup()
  const start = Date.parse('2024-03-15T08:00:00Z')
  const text = writeExport(Array.from({ length: 8000 }, (_, index) => [start + index * 200, 'Ana', `${index % 7}`]))
  const cut = importInto(desk, { chat }, text).catch(() => 'cut')
  await until(async () => (await history(chat, desk)).length)
  await crashing.restart('SIGKILL')
  t.equal(await cut, 'cut')
  const { added, duplicates } = await ok(importInto(desk, { chat }, text))
  t.ok(added > 0 && duplicates > 0)
  t.equal(added + duplicates, 8000)
  t.match(await ok(desk.post('/topics/apply', {})), { examined: 8000 })
})
