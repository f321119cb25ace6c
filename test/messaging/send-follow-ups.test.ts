import { getBinaryNodeChild, proto } from '@whiskeysockets/baileys'
import t from 'tap'
import { ok } from '../support/client.js'
import { picture } from '../support/media-fixtures.js'
import { startShop } from '../support/sent-kinds.js'
import { until } from '../support/world.js'

const { world, sandbox, shop, customer, files, sent, heard, stored, arrival, shownOn, refusal } = await startShop(t)
const photo = await picture('jpeg')
const mediaUrl = files.serve('/photo.jpg', photo)
const other = world.customer()
const to = customer.number
const { MESSAGE_EDIT, REVOKE } = proto.Message.ProtocolMessage.Type
const about = (id, verb, body = {}, headers = {}) => shop.post(`/messages/${id}/${verb}`, body, headers)
const raw = (message, more) => shop.post('/send/raw', { to, message, ...more })
const optOut = (phone) => ok(shop.post('/opt-outs', { phone: phone.number }))

await t.test('a quote carries the quoted message, on any kind', async (t) => {
  const quotedId = await heard('Is it in stock?')
  const { id, message } = await sent({ messageType: 'image', mediaUrl, quotedId })
  t.match(message.imageMessage.contextInfo, {
    stanzaId: quotedId,
    participant: customer.lid,
    quotedMessage: { extendedTextMessage: { text: 'Is it in stock?' } },
  })
  t.match((await stored(id)).details, { quotedId, quotedText: 'Is it in stock?' })
  const again = await sent({ message: 'This one', quotedId: id })
  t.notOk(again.message.extendedTextMessage.contextInfo.quotedMessage.imageMessage.contextInfo, 'quotes do not nest')
  for (const queue of [false, true]) {
    t.match(await refusal(shop.send(other, { message: 'x', quotedId, queue })), /^400 unknown_message/)
  }
})

await t.test('mentions name people in a group', async (t) => {
  const group = sandbox.createGroup({ subject: 'Regulars', members: [shop.phone, to] })
  const { message } = await sent({ message: `Hello @${to}`, mentions: [`+${to}`] }, group.jid)
  t.same(message.extendedTextMessage.contextInfo.mentionedJid, [customer.jid])
  t.match(await refusal(shop.send(group.jid, { message: 'x', mentions: [group.jid] })), /mentions\[0\]/)
})

await t.test("a forward is labelled unless it is the account's own, and has the current text", async (t) => {
  const theirs = await heard(await sandbox.media.put('image', photo, { caption: 'Broken' }))
  const { id, message } = await arrival(about(theirs, 'forward', { to: other.number }), other)
  t.match(message.imageMessage, { caption: 'Broken', contextInfo: { isForwarded: true, forwardingScore: 1 } })
  t.ok((await sandbox.media.fetch(message)).equals(photo))
  t.match(await stored(id), { type: 'image', text: 'Broken', to: other.number, details: { forwarded: true } })

  const ours = await sent('At 10')
  await arrival(about(ours.id, 'edit', { message: 'At 11' }))
  await until(async () => (await stored(ours.id)).text === 'At 11', 'the edit to be applied')
  const copy = await arrival(about(ours.id, 'forward', { to: other.number, queue: true }), other)
  t.match(copy.message.extendedTextMessage, { text: 'At 11', contextInfo: { isForwarded: null } })
  t.match(await refusal(about('NOSUCH', 'forward', { to })), /^404 message_not_found/)
})

await t.test("an edit changes a text or a caption, and only the account's own", async (t) => {
  const text = await sent('Tpyo')
  const edit = await arrival(about(text.id, 'edit', { message: 'Typo' }))
  t.match(edit.message.protocolMessage, {
    type: MESSAGE_EDIT,
    key: { id: text.id, fromMe: true },
    editedMessage: { extendedTextMessage: { text: 'Typo' } },
  })
  t.equal(edit.stanza.attrs.edit, '1')
  const image = await sent({ messageType: 'image', mediaUrl, message: 'Old' })
  const caption = await arrival(about(image.id, 'edit', { message: 'New' }))
  t.equal(caption.message.protocolMessage.editedMessage.imageMessage.caption, 'New')

  t.match(await refusal(about(await heard('Mine'), 'edit', { message: 'x' })), /^403 not_author/)
  const place = await sent({ messageType: 'location', latitude: 1, longitude: 1 })
  t.match(await refusal(about(place.id, 'edit', { message: 'x', queue: true })), /^400 not_editable/)
})

await t.test('an edit or deletion that phones would ignore is refused', async (t) => {
  const id = await shop.account.write(to, 'Long ago', { timestamp: Date.now() - 3 * 86_400_000 })
  await until(() => stored(id))
  t.match(await refusal(about(id, 'edit', { message: 'x' })), /^409 too_late.*15 minutes/)
  t.match(await refusal(about(id, 'revoke')), /^409 too_late.*2 days/)
})

await t.test('a deletion is marked as one on its resend too, and a key is bound to its message', async (t) => {
  const [first, second] = [await sent('Wrong chat'), await sent('Right chat')]
  const key = { 'idempotency-key': 'delete' }
  shop.account.loseSends(1)
  const { id, message, stanza } = await arrival(about(first.id, 'revoke', {}, key))
  t.match(message.protocolMessage, { type: REVOKE, key: { id: first.id, fromMe: true } })
  t.equal(stanza.attrs.edit, '7')
  t.equal((await ok(about(first.id, 'revoke', {}, key))).messageId, id)
  t.match(await refusal(about(second.id, 'revoke', {}, key)), /^422/)
  t.match(await refusal(about(await heard('Theirs'), 'revoke')), /^403 not_author/)
})

await t.test("an admin deletes a member's message, and a member cannot", async (t) => {
  const members = [shop.phone, to]
  const ours = sandbox.createGroup({ subject: 'Ours', members, owner: shop.phone })
  const theirs = sandbox.createGroup({ subject: 'Theirs', members, owner: to })
  const rude = await heard('Rude', ours.jid)
  const { message, stanza } = await arrival(about(rude, 'revoke'))
  t.match(message.protocolMessage.key, { id: rude, fromMe: false, remoteJid: ours.jid, participant: customer.lid })
  t.equal(stanza.attrs.edit, '8')
  t.match(await refusal(about(await heard('Fine', theirs.jid), 'revoke')), /^403 not_author/)
})

await t.test('pins and keeps, and undoing them', async (t) => {
  const id = await heard('Our address')
  const pin = await arrival(about(id, 'pin', { seconds: 86_400 }))
  t.match(pin.message, {
    pinInChatMessage: { type: 1, key: { id, fromMe: false } },
    messageContextInfo: { messageAddOnDurationInSecs: 86_400 },
  })
  t.equal(pin.stanza.attrs.edit, '2')
  t.equal((await arrival(about(id, 'pin', { on: false }))).message.pinInChatMessage.type, 2)
  t.match((await arrival(about(id, 'keep'))).message.keepInChatMessage, { keepType: 1, key: { id } })
  t.equal((await arrival(about(id, 'keep', { on: false }))).message.keepInChatMessage.keepType, 2)
})

await t.test('an id that two chats share needs the chat', async (t) => {
  for (const phone of [customer, other]) await phone.send(shop.phone, `From ${phone.number}`, { id: 'SHARED' })
  await until(async () => (await ok(shop.get('/messages'))).messages.filter(({ id }) => id === 'SHARED').length === 2)
  t.match(await refusal(about('SHARED', 'pin')), /^409 ambiguous_message/)
  t.ok((await arrival(about('SHARED', 'pin', { chat: other.number }), other)).message.pinInChatMessage)
})

await t.test("messages follow a chat's disappearing timer", async (t) => {
  const timer = async (ephemeralExpiration) => {
    await customer.send(shop.phone, { protocolMessage: { type: 3, ephemeralExpiration } })
    await heard('The timer has changed')
  }
  await timer(86_400)
  t.equal((await sent('Brief')).message.extendedTextMessage.contextInfo.expiration, 86_400)
  t.equal((await arrival(raw({ conversation: 'Raw' }))).message.extendedTextMessage.contextInfo.expiration, 86_400)
  await timer(0)
  t.notOk((await sent('Lasting')).message.extendedTextMessage.contextInfo)
  const group = sandbox.createGroup({ subject: 'Brief', members: [shop.phone, to], settings: { ephemeral: 604_800 } })
  t.equal((await sent('Hello', group.jid)).message.extendedTextMessage.contextInfo.expiration, 604_800)
})

await t.test('a story has its colour and font, and can be deleted', async (t) => {
  const story = { audience: [to, other.number], message: 'Open late', backgroundColor: '#1F6F5C', font: 6 }
  const { id, chat, message } = await arrival(shop.post('/stories', story))
  t.equal(chat, 'status@broadcast')
  t.match(message.extendedTextMessage, { text: 'Open late', backgroundArgb: 0xff1f6f5c, font: 6 })
  await shownOn(other, id)
  t.match(await refusal(about(id, 'revoke')), /audience is required/)
  t.equal((await arrival(about(id, 'revoke', { audience: [to] }))).message.protocolMessage.key.id, id)
  const crowd = Array.from({ length: 257 }, (_, n) => String(447700900100 + n))
  t.match(await refusal(shop.post('/stories', { ...story, audience: crowd })), /audience must have at most 256/)
})

await t.test('a story leaves out whoever opts out while it is queued, on its resend too', async (t) => {
  const leaver = world.customer()
  await ok(shop.post('/antiban-v2/pause'))
  const story = { audience: [leaver.number, to], messageType: 'image', mediaUrl, queue: true }
  const { messageId } = await ok(shop.post('/stories', story))
  await optOut(leaver)
  shop.account.loseAcks(1)
  customer.autoDeliver = false
  await ok(shop.post('/antiban-v2/resume'))
  const entry = await shownOn(customer, messageId)
  await until(() => entry.copies > 1, 'the resend')
  customer.autoDeliver = true
  t.ok((await sandbox.media.fetch(entry.message)).equals(photo))
  t.same([leaver.stories, leaver.inbox], [[], []])
  const nobody = await ok(shop.post('/stories', { audience: [leaver.number], message: 'Hi' }))
  t.match(nobody, { success: false, code: 'opt_out' })
})

await t.test('a channel gets text and files in the clear, and only from its owner', async (t) => {
  const channel = sandbox.createChannel({ name: 'News', owner: shop.phone, followers: [to] })
  t.match(await sent('We have moved', channel.jid), { chat: channel.jid, text: 'We have moved' })
  const { message } = await sent({ messageType: 'image', mediaUrl }, channel.jid)
  t.ok((await sandbox.media.fetchPlain(message)).equals(photo))
  t.notOk(message.imageMessage.mediaKey)
  t.match(
    await refusal(shop.send(channel.jid, { message: 'x', buttons: [{ text: 'a' }] })),
    /^400 unsupported_recipient/,
  )
  const foreign = sandbox.createChannel({ name: 'Other', owner: to })
  t.match(await ok(shop.send(foreign.jid, 'Hello')), { success: false, error: /403/ })
})

await t.test('a broadcast list is refused with the reason', async (t) => {
  t.match(
    await refusal(shop.send('1700000000@broadcast', 'Hi')),
    /^400 unsupported_recipient: A broadcast list.*Baileys/,
  )
  t.match((await shop.send('status@broadcast', 'Hi')).body.hint, /stories/)
})

await t.test('the raw route sends the rarer kinds as they were given', async (t) => {
  const order = { orderId: '81', status: 'ACCEPTED', surface: 1, totalAmount1000: '24500', thumbnail: 'AQID' }
  const { id, message } = await arrival(raw({ orderMessage: order }))
  t.match(proto.Message.toObject(message, { enums: String, longs: String, bytes: String }), {
    orderMessage: { ...order, surface: 'CATALOG' },
  })
  t.match(await stored(id), { type: 'raw', details: { rawType: 'orderMessage' } })
  const live = { degreesLatitude: 51.5, degreesLongitude: -0.1, speedInMps: 1.1, sequenceNumber: 7 }
  t.equal(
    (await arrival(raw({ liveLocationMessage: live }, { queue: true }))).message.liveLocationMessage.degreesLatitude,
    51.5,
  )
  const request = { currencyCodeIso4217: 'GBP', amount1000: 5000, noteMessage: { conversation: 'Deposit' } }
  t.equal(
    Number((await arrival(raw({ requestPaymentMessage: request }))).message.requestPaymentMessage.amount1000),
    5000,
  )
  for (const kind of [{ shopStorefrontMessage: { id: 'a', surface: 'WA' } }, { collectionMessage: { id: 'b' } }]) {
    const entry = await arrival(raw({ interactiveMessage: { body: { text: 'Browse' }, ...kind } }))
    t.ok(entry.message.interactiveMessage[Object.keys(kind)[0]].id)
  }
  const buttons = [{ name: 'review_and_pay', buttonParamsJson: '{}' }]
  const { stanza } = await arrival(raw({ interactiveMessage: { nativeFlowMessage: { buttons } } }))
  t.match(getBinaryNodeChild(stanza, 'biz').attrs, { native_flow_name: 'order_details' })
})

await t.test('the raw route says what is wrong with a message', async (t) => {
  const cases = [
    [
      { orderMessage: { orderID: '1', contextInfo: { nope: 1 } } },
      /unknown_fields.*orderMessage.orderID, .*contextInfo.nope/,
    ],
    [{ faxMessage: {} }, /unknown_fields.*message.faxMessage/],
    [{ listMessage: { sections: [{ rows: [{ id: 'a' }] }] } }, /sections\[0\].rows\[0\].id/],
    [{ orderMessage: { itemCount: 'two', status: 'LOST', orderId: 81 } }, /type at .*itemCount, .*status, .*orderId/],
    [{ orderMessage: { thumbnail: '***' } }, /does not fit/],
    [{ orderMessage: 'yes' }, /object expected/],
    [{}, /exactly one kind/],
    [{ conversation: 'a', orderMessage: {} }, /exactly one kind/],
    [{ conversation: 'a'.repeat(70_000) }, /larger than the limit/],
    [{ protocolMessage: { type: 0 } }, /forbidden_message/],
    [{ ephemeralMessage: { message: { protocolMessage: {} } } }, /forbidden_message/],
    [{ conversation: 'a', senderKeyDistributionMessage: {} }, /forbidden_message/],
  ]
  for (const [message, expected] of cases) t.match(await refusal(raw(message)), new RegExp(`^400 .*${expected.source}`))
})

await t.test('every route passes the gate', async (t) => {
  const { id } = await sent('Before')
  const calls = () => [
    raw({ conversation: 'x' }),
    about(id, 'forward', { to }),
    about(id, 'edit', { message: 'x' }),
    ...['revoke', 'pin', 'keep'].map((verb) => about(id, verb)),
  ]
  const codes = async (all) => (await Promise.all(all)).map(({ body }) => body.code)
  await ok(shop.post('/antiban-v2/pause'))
  t.same(await codes([...calls(), shop.post('/stories', { audience: [to], message: 'x' })]), Array(7).fill('paused'))
  await ok(shop.post('/antiban-v2/resume'))
  await optOut(customer)
  t.same(await codes(calls()), Array(6).fill('opt_out'))
  const { messageId, itemIds } = await ok(shop.post('/send/album', { to, items: [{ mediaUrl }, { mediaUrl }] }))
  for (const each of [messageId, ...itemIds])
    t.equal((await until(async () => (await stored(each)).error)).code, 'opt_out')
  t.equal(customer.inbox.at(-1).id, id)
})
