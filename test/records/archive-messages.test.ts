import { randomBytes } from 'node:crypto'
import t from 'tap'
import { ok } from '../support/client.js'
import { startWorld, until } from '../support/world.js'

const world = await startWorld(t)
const { sandbox } = world
const shop = await world.link()
const own = shop.account.phone

const read = async (id) => (await shop.get(`/messages/${id}`)).body.message
const stored = (id, holds = (_message) => true) =>
  until(async () => {
    const message = await read(id)
    return message && holds(message) && message
  }, `message ${id}: ${holds}`)
const list = async (query) => (await ok(shop.get(`/messages?${new URLSearchParams(query)}`))).messages
const events = async (type, chat) =>
  (await ok(shop.get(`/events?type=${type}&chat=${chat}`))).events.map(({ data }) => data)
/** A chat is handled in order, so all that came before this is done. */
const settled = async (phone, to = shop.phone) => stored(await phone.send(to, 'marker'))
const secret = () => ({ messageContextInfo: { messageSecret: randomBytes(32) } })
const poll = (...options) => ({
  pollCreationMessageV3: { name: 'Which day?', options: options.map((optionName) => ({ optionName })) },
  ...secret(),
})

await t.test('every kind is stored with its details', async (t) => {
  const ann = world.customer()
  const reply = { name: 'quick_reply', buttonParamsJson: '{"id":"red","display_text":"Red"}' }
  const context = { isForwarded: true, mentionedJid: [own.lid] }
  for (const [content, expected] of [
    [
      poll('Mon', 'Tue'),
      { type: 'poll', text: 'Which day?', details: { poll: { options: ['Mon', 'Tue'] } }, votes: [] },
    ],
    [
      { eventMessage: { name: 'Tasting', startTime: 1_800_000_000 } },
      { type: 'event', details: { event: { startsAt: '2027-01-15T08:00:00.000Z' } } },
    ],
    [
      { productMessage: { product: { title: 'Mug', priceAmount1000: 7500, currencyCode: 'GBP' } } },
      { type: 'product', text: 'Mug', details: { product: { price: 7.5, currency: 'GBP' } } },
    ],
    [{ orderMessage: { orderId: '9', itemCount: 2 } }, { type: 'order', details: { order: { id: '9', items: 2 } } }],
    [{ requestPaymentMessage: { amount1000: 3000 } }, { type: 'payment', details: { payment: { amount: 3 } } }],
    [
      { groupInviteMessage: { groupJid: '1@g.us', inviteCode: 'abc' } },
      { type: 'group_invite', details: { invite: { code: 'abc' } } },
    ],
    [{ albumMessage: { expectedImageCount: 2 } }, { type: 'album', details: { album: { images: 2, videos: 0 } } }],
    [
      {
        interactiveMessage: {
          carouselMessage: { cards: [{ body: { text: 'Mug' }, nativeFlowMessage: { buttons: [reply] } }] },
        },
      },
      { type: 'carousel', details: { cards: [{ text: 'Mug', choices: [{ id: 'red' }] }] } },
    ],
    [{ videoMessage: { gifPlayback: true } }, { type: 'video', details: { gif: true } }],
    [{ ptvMessage: { seconds: 4 } }, { type: 'video', details: { videoNote: true } }],
    [{ liveLocationMessage: { degreesLatitude: 51 } }, { type: 'location', details: { live: true } }],
    [
      { extendedTextMessage: { text: 'see', matchedText: 'https://example.com', contextInfo: context } },
      { type: 'text', details: { forwarded: true, mentions: [own.jid], link: { url: 'https://example.com' } } },
    ],
  ]) {
    t.match(await stored(await ann.send(shop.phone, content)), expected, expected.type)
  }
})

await t.test("a sender's bad data holds up nothing", async (t) => {
  const ann = world.customer()
  const key = { id: await ann.send(shop.phone, poll('A')) }
  for (const content of [
    'nul \0 and a lone \ud800',
    'x'.repeat(60_000),
    { eventMessage: { name: 'Never', startTime: 2 ** 52, location: { degreesLatitude: Number.NaN } } },
    { locationMessage: { degreesLatitude: Number.POSITIVE_INFINITY } },
    { reactionMessage: { text: '👍' } },
    { reactionMessage: { text: '👍', key: { id: randomBytes(4000).toString('hex') } } },
    { pollUpdateMessage: { pollCreationMessageKey: key, vote: { encIv: randomBytes(3), encPayload: randomBytes(5) } } },
    { secretEncryptedMessage: { targetMessageKey: key } },
    { pinInChatMessage: { key, type: 1 }, messageContextInfo: { messageAddOnDurationInSecs: 2 ** 32 - 1 } },
  ]) {
    await ann.send(shop.phone, content)
  }
  await ann.send(shop.phone, 'from the far future', { timestamp: 9e17 })
  await settled(ann)
  t.equal((await list({ chat: ann.number })).length, 7)
  t.match(await read(key.id), { text: 'Which day?', editedAt: null })
  t.same((await read(key.id)).votes, [])
})

await t.test('reactions show on their message, the latest of each person, and nowhere else', async (t) => {
  const ann = world.customer()
  const id = await ann.send(shop.phone, 'Thanks')
  await stored(id)
  await ann.react(shop.phone, id, '👍')
  await ann.react(shop.phone, id, '❤️')
  await settled(ann)
  t.match((await ok(shop.get(`/chats/${ann.number}`))).chat, { unreadCount: 2 })
  await ok(shop.post('/react', { to: ann.number, messageId: id, emoji: '🙏' }))
  const said = ({ reactions }) => reactions.map(({ from, emoji }) => `${from} ${emoji}`)
  t.same(said(await read(id)), [`${ann.number} ❤️`, `${shop.phone} 🙏`])
  await ann.react(shop.phone, id, '')
  t.same(said(await stored(id, ({ reactions }) => reactions.length === 1)), [`${shop.phone} 🙏`])
  t.equal((await list({ chat: ann.number })).length, 2)
  t.equal((await list({ chat: ann.number, type: 'reaction' })).length, 4)
  t.equal((await ok(shop.get(`/chats/${ann.number}`))).chat.lastMessage.text, 'marker')
})

for (const keyedBy of ['lid', 'pn']) {
  await t.test(`votes, event answers and edits that are encrypted under the ${keyedBy} are read`, async (t) => {
    const ann = world.customer()
    const question = await shop.account.write(ann.number, poll('Mon', 'Tue', 'Wed'))
    const event = await ann.send(shop.phone, { eventMessage: { name: 'Tasting' }, ...secret() })
    const text = await ann.send(shop.phone, 'At nine', { withSecret: true })
    await ann.vote(shop.phone, question, ['Mon'], { keyedBy })
    await ann.vote(shop.phone, question, ['Tue', 'Wed'], { keyedBy })
    await own.respond(ann.number, event, 'maybe', { keyedBy })
    await ann.edit(shop.phone, text, 'At ten', { encrypted: true, keyedBy })
    await settled(ann)
    const { votes } = await read(question)
    t.same(
      votes.map(({ from, options }) => [from, options]),
      [[ann.number, ['Tue', 'Wed']]],
    )
    t.match((await read(event)).answers, [{ from: shop.phone, answer: 'maybe' }])
    t.match(await read(text), { text: 'At ten', editedAt: String })
    t.match(await events('message.vote', ann.number), [{ text: 'Tue, Wed' }, { details: { votes: ['Mon'] } }])
    t.match(await events('message.edited', ann.number), [{ text: 'At ten', details: { targetId: text } }])
  })
}

await t.test('an annotation that overtakes its message is applied when the message comes', async (t) => {
  const ann = world.customer()
  const [question, text, regret] = [poll('Yes', 'No'), { conversation: 'Tuesday', ...secret() }, 'my password']
  // On the phone, where they can be answered, and not yet delivered.
  const ids = shop.account.history.add(
    ann.number,
    [question, text, regret].map((content) => ({ content, timestamp: Date.now() })),
  )
  await ann.vote(shop.phone, ids[0], ['No'])
  await ann.react(shop.phone, ids[1], '🙂')
  await ann.edit(shop.phone, ids[1], 'Thursday', { encrypted: true })
  await ann.revoke(shop.phone, ids[2])
  await settled(ann)
  t.same(await events('message.vote', ann.number), [], 'a vote is not announced while it cannot be read')
  for (const [at, content] of [question, text, regret].entries()) await ann.send(shop.phone, content, { id: ids[at] })
  await settled(ann)
  t.match(await read(ids[0]), { votes: [{ options: ['No'] }] })
  t.match(await read(ids[1]), { text: 'Thursday', reactions: [{ emoji: '🙂' }] })
  t.match(await read(ids[2]), { text: /^$/, deletedAt: String })
  t.match(await events('message.vote', ann.number), [{ text: 'No' }])
  t.notMatch(JSON.stringify(await events('message.received', ann.number)), 'my password')
})

await t.test(
  'a delete erases text, edits, bytes, file and search terms, and a second copy restores nothing',
  async (t) => {
    const ann = world.customer()
    const picture = await sandbox.media.put('document', Buffer.from('scan'), { caption: 'passport scan' })
    const id = await ann.send(shop.phone, picture)
    const { mediaUrl } = await stored(id, (message) => message.mediaUrl)
    await ann.edit(shop.phone, id, 'passport renewed')
    await stored(id, ({ editedAt }) => editedAt)
    t.same([(await list({ q: 'renewed' })).length, (await list({ q: 'scan' })).length], [1, 0])
    await ann.revoke(shop.phone, id)
    await ann.send(shop.phone, picture, { id })
    await settled(ann)
    t.match(await read(id), { text: /^$/, mediaUrl: null, deletedAt: String })
    t.same(await list({ q: 'passport' }), [])
    t.equal((await fetch(mediaUrl)).status, 404)
    const rows = await world.gateway.services.store.db.selectFrom('messages').selectAll().execute()
    t.notOk(rows.some((row) => `${row.text} ${row.details} ${row.terms} ${row.raw}`.includes('passport')))
    t.equal((await ok(shop.get('/media'))).totals.files, 0)
  },
)

await t.test('only the author edits a message, and only the author or an admin deletes it', async (t) => {
  const [ann, bob, boss] = [world.customer(), world.customer(), world.customer()]
  const ours = (await ok(shop.send(ann, 'We owe you nothing'))).result.messageId
  await until(() => ann.inbox.length)
  await ann.edit(shop.phone, ours, 'We owe you everything')
  await ann.revoke(shop.phone, ours)
  await settled(ann)
  t.match(await read(ours), { text: 'We owe you nothing', editedAt: null, deletedAt: null })
  t.same([...(await events('message.edited', ann.number)), ...(await events('message.deleted', ann.number))], [])

  const members = [ann.number, bob.number, boss.number, shop.phone]
  const { jid } = sandbox.createGroup({ subject: 'Club', members, admins: [boss.number], owner: boss.number })
  const id = await ann.send(jid, 'Rude word')
  await bob.revoke(jid, id)
  await boss.edit(jid, id, 'Polite word')
  await settled(bob, jid)
  t.match(await read(id), { text: 'Rude word', deletedAt: null })
  await boss.revoke(jid, id)
  t.match(await stored(id, ({ deletedAt }) => deletedAt), { text: /^$/ })
  t.match(await events('message.deleted', jid), [{ from: boss.number }])
})

await t.test('pins and keeps show on their message until they are undone', async (t) => {
  const ann = world.customer()
  const key = { id: await ann.send(shop.phone, 'Opening hours') }
  await ann.send(shop.phone, {
    pinInChatMessage: { key, type: 1 },
    messageContextInfo: { messageAddOnDurationInSecs: 60 },
  })
  await ann.send(shop.phone, { keepInChatMessage: { key, keepType: 1 } })
  const { pinnedUntil } = await stored(key.id, ({ kept }) => kept)
  t.ok(Date.parse(pinnedUntil) > Date.now() && Date.parse(pinnedUntil) <= Date.now() + 60_000)
  await ann.send(shop.phone, { pinInChatMessage: { key, type: 2 } })
  t.match(await stored(key.id, (message) => !message.pinnedUntil), { kept: true })
})

await t.test('receipts keep the time of each step', async (t) => {
  const ann = world.customer()
  const id = (await ok(shop.send(ann, 'Ready'))).result.messageId
  await until(() => ann.inbox.length)
  await ann.deliver(shop.phone, id)
  await ann.read(shop.phone, id)
  const { receipts } = await stored(id, ({ status }) => status === 'read')
  t.match(receipts, [{ recipient: ann.number, deliveredAt: String, readAt: String, playedAt: null }])
})

await t.test('search', async (t) => {
  const ann = world.customer()
  const texts = {
    french: 'Une CRÈME brûlée, s’il vous plaît',
    german: 'Große Straße 12',
    greek: 'Καλημέρα κόσμος',
    chinese: '我想订两张去北京的火车票',
    japanese: '明日の予約をキャンセルしたいです',
    thai: 'ขอบคุณสำหรับการสั่งซื้อ',
    korean: '내일 예약을 취소하고 싶어요',
    arabic: 'مَرْحَبًا بكم',
    syntax: 'tea OR "coffee" NEAR(cake) 100% col:val 🎂',
  }
  for (const text of Object.values(texts)) await ann.send(shop.phone, text)
  await stored(await ann.send(shop.phone, { documentMessage: { fileName: 'Quarterly-report.pdf' } }))
  const names = (messages) =>
    messages.map(({ text }) => Object.keys(texts).find((name) => texts[name] === text) ?? 'file')
  for (const [expected, ...queries] of [
    [['french'], 'creme', 'BRULEE', 'plaît crème', 'brul', 'cre\u0300me'],
    [['german'], 'strasse', 'GROSSE 12', 'ｇｒｏ'],
    [['greek'], 'καλημερα', 'ΚΟΣΜΟΣ'],
    [['chinese'], '票', '北京', '去北京的火车', '火车 北京'],
    [['japanese'], 'キャンセル', 'ｷｬﾝｾﾙ', '予約'],
    [['thai'], 'ซื้อ', 'สำหรับ', 'ข', 'คุ'],
    [['korean'], '예약', '취소'],
    [['arabic'], 'مرحبا'],
    [['syntax'], 'tea OR', '"coffee', 'NEAR(cake', 'col:val', '100%', '-tea', "tea'", '🎂'],
    [['file'], 'quarterly'],
    [[], 'tea OR creme', '*', '"', '%', '_', '京北', 'reme', 'NOT tea', "' | !", '\\'],
  ]) {
    for (const q of queries) t.same(names(await list({ q })), expected, JSON.stringify(q))
  }

  const other = await world.link()
  const id = await ann.send(other.phone, 'crème fraîche')
  await until(async () => (await other.get(`/messages/${id}`)).status === 200)
  t.same(await list({ q: 'fraiche' }), [], "another instance's messages are not found")
  t.equal((await ok(other.get('/messages?q=creme'))).count, 1)
})

await t.test('a chat that was filed under a LID is found under the number once that is known', async (t) => {
  const ann = world.customer()
  const id = await ann.send(shop.phone, 'incognito', { addressing: 'lid-only' })
  await stored(id)
  t.equal((await list({ q: 'incognito', chat: ann.lid })).length, 1)
  await settled(ann)
  t.match(await list({ q: 'incognito', chat: ann.number }), [{ id, from: ann.number }])
  t.match((await ok(shop.get(`/chats?q=${ann.number}`))).chats, [{ unreadCount: 2 }])
})
