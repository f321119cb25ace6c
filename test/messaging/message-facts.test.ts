import { createCipheriv, hkdfSync, randomBytes } from 'node:crypto'
import { proto } from '@whiskeysockets/baileys'
import t from 'tap'
import { ok } from '../support/client.js'
import { pdf, picture } from '../support/media-fixtures.js'
import { startWorld, until } from '../support/world.js'

const world = await startWorld(t)
const { media } = world.sandbox
const shop = await world.link({ answer: ({ body }) => (body.message.endsWith('?') ? { reply: 'Yes' } : {}) })
const crm = await world.receiver()
await ok(world.api.post('/api/subscriptions', { url: crm.url }))
await ok(shop.put('/settings', { forwardGroups: true }))
const ann = world.customer()
const jpeg = await picture('jpeg')

const archived = async (id) => (await ok(shop.get(`/messages/${id}`))).message
const eventOf = (receiver, id) => receiver.waitFor(({ type, data }) => type === 'message.received' && data.id === id)
const text = (words, contextInfo) => ({ extendedTextMessage: { text: words, contextInfo } })
const fetched = async (url) => Buffer.from(await (await fetch(url)).arrayBuffer())

async function received(content, { from = ann, to = shop.phone, ...options } = {}) {
  const id = await from.send(to, content, options)
  return shop.hook.waitFor((body) => body.message_id === id)
}

/** The ids that the bot is called with for what `act` sends. A chat keeps its order, so a last text shows the end. */
async function turnsOf(act) {
  const before = shop.hook.bodies.length
  await act()
  await received('That is all')
  return shop.hook.bodies.slice(before, -1).map((body) => body.message_id)
}

const flow = (name, params) => ({ name, buttonParamsJson: JSON.stringify(params) })
const interactive = (...buttons) => ({ body: { text: 'Your parcel' }, nativeFlowMessage: { buttons } })
const url = 'https://example.com/track'
const ad = { ctwaClid: 'ARAk', sourceId: '1202', sourceType: 'ad', sourceUrl: url, title: 'Mugs', body: 'Half price' }
const channel = { newsletterJid: '120363000000000001@newsletter', newsletterName: 'News' }
const mug = { productId: '7', title: 'Mug', priceAmount1000: 7500, salePriceAmount1000: 5000, currencyCode: 'GBP' }
const bill = {
  reference_id: 'B7',
  currency: 'BRL',
  total_amount: { value: 1250, offset: 100 },
  order: { items: [{ name: 'Mug' }] },
}
const key = { id: 'EARLIER' }

const SAMPLES = {
  'an advertisement': [
    text('Hi', { externalAdReply: { ...ad, mediaType: 1 } }),
    { referral: { ...ad, mediaType: 'image' }, details: { referral: ad } },
  ],
  'an advertisement behind a picture': [
    await media.put('image', jpeg, { contextInfo: { externalAdReply: ad } }),
    { referral: ad },
  ],
  'a link that is no advertisement': [
    text('Hi', { entryPointConversionSource: 'click_to_chat_link', utm: { utmCampaign: 'spring' } }),
    { referral: null, details: { entryPoint: { source: 'click_to_chat_link', utmCampaign: 'spring' } } },
  ],
  "a template's link and number": [
    {
      templateMessage: {
        hydratedTemplate: {
          hydratedButtons: [
            { urlButton: { displayText: 'Track', url } },
            { callButton: { phoneNumber: '+447700900999' } },
          ],
        },
      },
    },
    { details: { choices: [{ text: 'Track', url }, { phoneNumber: '+447700900999' }] } },
  ],
  'link and copy buttons': [
    { interactiveMessage: interactive(flow('cta_url', { url }), flow('cta_copy', { copy_code: '4821' })) },
    { details: { choices: [{ url }, { copyCode: '4821' }] } },
  ],
  'a link beside a list': [
    {
      interactiveMessage: interactive(
        flow('single_select', { sections: [{ rows: [{ id: 'a', description: 'Soon' }] }] }),
        flow('cta_url', { url }),
      ),
    },
    { message_type: 'list', details: { choices: [{ id: 'a', description: 'Soon' }, { url }] } },
  ],
  'a link on a card': [
    { interactiveMessage: { carouselMessage: { cards: [interactive(flow('cta_url', { url }))] } } },
    { details: { cards: [{ choices: [{ url }] }] } },
  ],
  'a bill': [
    { interactiveMessage: interactive(flow('review_and_pay', bill)) },
    {
      details: {
        order: { id: 'B7', total: 12.5 },
        payment: { amount: 12.5, currency: 'BRL' },
        choices: [{ kind: 'review_and_pay', params: bill }],
      },
    },
  ],
  'a filled form': [
    {
      interactiveResponseMessage: {
        body: { text: 'Sent' },
        nativeFlowResponseMessage: { name: 'galaxy_message', paramsJson: '{"flow_token":"t1","size":"M"}' },
      },
    },
    { details: { form: { name: 'galaxy_message', values: { flow_token: 't1', size: 'M' } } } },
  ],
  'a product': [
    { productMessage: { product: { ...mug, productImage: (await media.put('image', jpeg)).imageMessage } } },
    { media_state: 'stored', details: { product: { id: '7', price: 7.5, salePrice: 5 } } },
  ],
  'a question about a product': [
    text('In blue', {
      stanzaId: 'P',
      participant: shop.account.lid,
      quotedMessage: { productMessage: { product: mug } },
    }),
    { details: { quotedFromMe: true, quotedProduct: { id: '7' } } },
  ],
  'an answer to a story': [
    text('Nice', { stanzaId: 'S', remoteJid: 'status@broadcast' }),
    { details: { quotedChat: 'status@broadcast' } },
  ],
  'a request for payment': [
    {
      requestPaymentMessage: {
        amount: { value: 950, offset: 100, currencyCode: 'INR' },
        noteMessage: { conversation: 'Lunch' },
      },
    },
    { message: 'Lunch', details: { payment: { status: 'requested', amount: 9.5, currency: 'INR' } } },
  ],
  'a payment': [
    { sendPaymentMessage: { requestMessageKey: key } },
    { details: { payment: { status: 'sent', requestId: key.id } } },
  ],
  'a declined payment': [
    { declinePaymentRequestMessage: { key } },
    { message_type: 'payment', details: { payment: { status: 'declined' } } },
  ],
  'a forward from a channel': [
    text('Read this', { isForwarded: true, forwardingScore: 127, forwardedNewsletterMessageInfo: channel }),
    { details: { forwardedOften: true, channel: { name: 'News' } } },
  ],
  'an invitation to a channel': [
    { newsletterAdminInviteMessage: channel },
    { message: '[Channel invite: News]', details: { channel: { role: 'admin' } } },
  ],
  'a scheduled call': [
    { scheduledCallCreationMessage: { title: 'Fitting', scheduledTimestampMs: 1_800_000_000_000 } },
    { message: 'Fitting', details: { event: { call: true, startsAt: '2027-01-15T08:00:00.000Z' } } },
  ],
  "a poll's results": [
    { pollResultSnapshotMessage: { name: 'Day', pollVotes: [{ optionName: 'Mon', optionVoteCount: 3 }] } },
    { details: { results: [{ option: 'Mon', votes: 3 }] } },
  ],
  'a sticker pack': [
    { stickerPackMessage: { name: 'Cats', stickers: [{}, {}] } },
    { details: { stickerPack: { name: 'Cats', stickers: 2 } } },
  ],
  'a comment': [
    { commentMessage: { message: { conversation: 'Agreed' }, targetMessageKey: key } },
    { message: 'Agreed', quoted_message_id: key.id },
  ],
  'a mention in a story': [
    { statusMentionMessage: { message: { protocolMessage: { type: 25, key } } } },
    { message_type: 'story_mention' },
  ],
  'a message that is kept from linked devices': [
    { placeholderMessage: { type: 0 } },
    { message_type: 'placeholder', missing: 'phone_only' },
  ],
}

await t.test('what a message carries is the same in the webhook, the event and the archive', async (t) => {
  for (const [name, [message, expected]] of Object.entries(SAMPLES)) {
    const body = await received(message)
    t.hasStrict(body, expected, name)
    const { data } = await eventOf(crm, body.message_id)
    t.strictSame([data.details, (await archived(body.message_id)).details], [body.details, body.details], name)
  }
})

await t.test("an invoice's file is fetched", async (t) => {
  const bytes = pdf()
  const { mediaKey, directPath, fileSha256 } = (await media.put('document', bytes)).documentMessage
  const attachment = {
    attachmentMediaKey: mediaKey,
    attachmentDirectPath: directPath,
    attachmentFileSha256: fileSha256,
  }
  const body = await received({ invoiceMessage: { note: 'March', attachmentType: 1, ...attachment } })
  t.hasStrict(body, { message: 'March', media_type: 'document', details: { payment: { status: 'invoiced' } } })
  t.ok(bytes.equals(await fetched(body.media_url)))
})

await t.test('a mention of the account is known in every form', async (t) => {
  const group = world.sandbox.createGroup({ subject: 'Street', members: [shop.phone, ann.number] })
  const own = shop.account.phone.jid
  const inGroup = (context) => received(text('Look', context), { to: group.jid })
  t.hasStrict(await inGroup({ mentionedJid: [shop.account.lid] }), { mentions: [own], mentioned_me: true }, 'by LID')
  t.hasStrict(await inGroup({ mentionedJid: [own] }), { mentions: [own], mentioned_me: true }, 'by number')
  t.hasStrict(await inGroup({ nonJidMentions: 1 }), { mentioned_me: true, details: { mentionsAll: true } })
  t.hasStrict(await inGroup({ groupMentions: [{ groupJid: group.jid, groupSubject: 'Street' }] }), {
    mentioned_me: true,
    details: { groupMentions: [{ groupJid: group.jid, groupName: 'Street' }] },
  })
  const others = await inGroup({ mentionedJid: [ann.jid], groupMentions: [{ groupJid: '120363000000000009@g.us' }] })
  t.hasStrict(others, { mentions: [ann.jid], mentioned_me: false })

  await ann.edit(group.jid, others.message_id, text('Look, you', { mentionedJid: [shop.account.lid] }))
  t.ok(await until(async () => (await archived(others.message_id)).details.mentionedMe), 'by an edit')
})

await t.test("a comment on a community's announcement is opened with the announcement's secret", async (t) => {
  const group = world.sandbox.createGroup({ subject: 'Notices', members: [shop.phone, ann.number] })
  const messageSecret = randomBytes(32)
  const { message_id: id } = await received(
    { conversation: 'Fair', messageContextInfo: { messageSecret } },
    { to: group.jid },
  )
  const encIv = randomBytes(12)
  const derived = hkdfSync('sha256', messageSecret, '', `${id}${ann.lid}${ann.lid}Enc Comment`, 32)
  const cipher = createCipheriv('aes-256-gcm', Buffer.from(derived), encIv)
  const plain = proto.Message.encode({ conversation: 'At noon' }).finish()
  const encPayload = Buffer.concat([cipher.update(plain), cipher.final(), cipher.getAuthTag()])
  const commentOn = (id) =>
    received({ encCommentMessage: { targetMessageKey: { id }, encIv, encPayload } }, { to: group.jid })
  t.hasStrict(await commentOn(id), { message: 'At noon', message_type: 'text', quoted_message_id: id })
  t.hasStrict(await commentOn('UNSEEN'), { message_type: 'placeholder', missing: 'phone_only' })
})

await t.test('replies follow a timer that only the messages tell of', async (t) => {
  const bob = world.customer()
  async function timerOfReply(content) {
    const before = bob.inbox.length
    await bob.send(shop.phone, content)
    const { message } = await until(() => bob.inbox.slice(before).find((entry) => entry.text === 'Yes'))
    return message.extendedTextMessage?.contextInfo?.expiration ?? 0
  }
  const longAgo = Math.floor(Date.now() / 1000) - 1000
  const week = { expiration: 604_800, ephemeralSettingTimestamp: longAgo }
  t.equal(await timerOfReply(text('Open?', { expiration: 86_400 })), 86_400)
  t.ok(await crm.waitFor(({ type, data }) => type === 'chat.changed' && data.disappearingSeconds === 86_400))
  t.equal(await timerOfReply({ ephemeralMessage: { message: text('Today?', week) } }), 604_800)
  t.equal(await timerOfReply('And tomorrow?'), 604_800, 'a message that says nothing of it leaves it')
  t.equal(await timerOfReply(text('Late?', { ephemeralSettingTimestamp: longAgo + 10 })), 0, 'switched off')
  t.equal(await timerOfReply(text('Early?', week)), 0, 'an older setting does not come back')

  await ok(shop.put(`/chats/${bob.number}/disappearing`, { seconds: 86_400 }))
  t.equal(
    await timerOfReply(text('Sure?', { ...week, ephemeralSettingTimestamp: longAgo + 20 })),
    86_400,
    "nor undo the account's",
  )
})

await t.test('a file that belongs to another message is no turn, whichever comes first', async (t) => {
  const { AssociationType } = proto.MessageAssociation
  const sharper = await picture('png')
  const file = await media.put('image', sharper)
  const rider = (type, id) => ({
    messageContextInfo: { messageAssociation: { associationType: AssociationType[type], parentMessageKey: { id } } },
  })
  const CHILDREN = [
    ['hd', (id) => ({ associatedChildMessage: { message: file }, ...rider('HD_IMAGE_DUAL_UPLOAD', id) })],
    ['hd', (id) => ({ associatedChildMessage: { message: { ...file, ...rider('HD_VIDEO_DUAL_UPLOAD', id) } } })],
    ['motion', (id) => ({ ...file, ...rider('MOTION_PHOTO', id) })],
    ['poll_option', (id) => ({ pollCreationOptionImageMessage: { message: file }, ...rider('MEDIA_POLL', id) })],
  ]
  for (const [at, [role, child]] of CHILDREN.entries()) {
    for (const order of ['after', 'before']) {
      const id = `PARENT${at}${order}`
      const parent = await media.put('image', jpeg, { contextInfo: { pairedMediaType: 3 } })
      const turns = await turnsOf(async () => {
        if (order === 'before') await ann.send(shop.phone, child(id))
        await ann.send(shop.phone, parent, { id })
        if (order === 'after') await ann.send(shop.phone, child(id))
      })
      t.strictSame(turns, [id], `${role}, ${order} its parent`)
      const { parts } = await archived(id)
      t.strictSame(
        parts.map((part) => part.role),
        [role],
      )
      t.ok(sharper.equals(await fetched(parts[0].mediaUrl)))
    }
  }

  const [{ mediaUrl }] = (await archived('PARENT0after')).parts
  await turnsOf(() => ann.revoke(shop.phone, 'PARENT0after'))
  t.equal((await archived('PARENT0after')).parts, undefined)
  t.ok(await until(async () => (await fetch(mediaUrl)).status === 404), 'a deletion takes the parts too')

  const items = []
  const turns = await turnsOf(async () => {
    const item = async () => ({
      associatedChildMessage: { message: await media.put('image', jpeg) },
      ...rider('MEDIA_ALBUM', 'ALBUM'),
    })
    items.push(await ann.send(shop.phone, await item()))
    await ann.send(shop.phone, { albumMessage: { expectedImageCount: 2 } }, { id: 'ALBUM' })
    items.push(await ann.send(shop.phone, await item()))
    await ann.send(shop.phone, CHILDREN[0][1](items[1]))
  })
  t.strictSame(turns, items, 'an album is its pictures and nothing more')
})

await t.test('housekeeping is no turn', async (t) => {
  const chores = [
    { call: { callKey: Buffer.alloc(32) } },
    { callLogMesssage: { isVideo: true } },
    { messageHistoryNotice: {} },
    { limitSharingMessage: { message: { protocolMessage: { type: 27, key } } } },
  ]
  const turns = await turnsOf(async () => {
    for (const chore of chores) await ann.send(shop.phone, chore)
  })
  t.strictSame(turns, [])
})

await t.test("an order's lines are fetched from WhatsApp", async (t) => {
  const lines = [
    { productId: '7', name: 'Mug', quantity: 2, price: 7.5, variant: 'Blue', imageUrl: 'https://example.com/mug.jpg' },
    { productId: '8', name: 'Engraving', quantity: 1 },
  ]
  const { orderMessage } = shop.account.orders.place({ currency: 'GBP', lines })
  const body = await received({ ephemeralMessage: { message: { orderMessage } } })
  t.hasStrict(body.details.order, { id: orderMessage.orderId, items: 3, total: 15, currency: 'GBP' })
  t.strictSame((await ok(shop.get(`/messages/${body.message_id}/order`))).order, {
    id: orderMessage.orderId,
    subtotal: 15,
    total: 15,
    currency: 'GBP',
    lines: [
      { ...lines[0], currency: 'GBP' },
      { ...lines[1], price: null, currency: null, variant: null, imageUrl: null },
    ],
  })
  for (const [message, status, code] of [
    ['No order', 400, 'not_an_order'],
    [{ orderMessage: { orderId: '1' } }, 400, 'not_an_order'],
    [{ orderMessage: { ...orderMessage, orderId: '1' } }, 404, 'order_not_found'],
    [{ orderMessage: { ...orderMessage, token: 'AAAA' } }, 400, 'whatsapp_refused'],
  ]) {
    t.has(await shop.get(`/messages/${(await received(message)).message_id}/order`), { status, body: { code } })
  }
})

await t.test('the whole message goes only to those who ask, and without its keys', async (t) => {
  t.notOk('raw' in (await received('Plain')))
  const whole = await world.receiver()
  const { subscription } = await ok(world.api.post('/api/subscriptions', { url: whole.url, includeRaw: true }))
  t.equal(subscription.includeRaw, true)
  await ok(shop.put('/settings', { webhookIncludeRaw: true }))

  const quotedMessage = { viewOnceMessageV2: { message: await media.put('image', jpeg, { caption: 'Quoted' }) } }
  const photo = await media.put('image', jpeg, {
    accessibilityLabel: 'A mug',
    contextInfo: { quotedMessage, ephemeralSharedSecret: Buffer.alloc(32, 1) },
  })
  const upload = { photo: [{ file_name: 'id.jpg', media_key: 'HIDDEN', encryption_metadata: { hmac_key: 'HIDDEN' } }] }
  const bodies = [
    await received(photo, { withSecret: true }),
    await received({ orderMessage: { orderId: '5', token: 'HIDDEN', status: 1, totalAmount1000: 1500 } }),
    await received({
      interactiveResponseMessage: { nativeFlowResponseMessage: { paramsJson: JSON.stringify(upload) } },
    }),
  ]
  t.hasStrict(bodies[0].raw.imageMessage, {
    accessibilityLabel: 'A mug',
    contextInfo: { quotedMessage: { viewOnceMessageV2: { message: { imageMessage: { caption: 'Quoted' } } } } },
  })
  t.strictSame(bodies[1].raw, { orderMessage: { orderId: '5', status: 'INQUIRY', totalAmount1000: '1500' } })
  t.match(JSON.stringify(bodies[2].raw), 'id.jpg')
  for (const body of bodies) {
    t.notMatch(JSON.stringify(body), /mediaKey|secret|HIDDEN/i)
    t.strictSame((await eventOf(whole, body.message_id)).data.raw, body.raw)
    t.notOk('raw' in (await eventOf(crm, body.message_id)).data)
  }
  await ok(shop.send(ann, 'From us'))
  t.match(JSON.stringify((await whole.waitFor(({ type }) => type === 'message.sent')).data.raw), 'From us')
})

await t.test('erasing a contact takes their words out of the whole messages that quote them', async (t) => {
  const carl = world.customer()
  const group = world.sandbox.createGroup({ subject: 'Club', members: [shop.phone, ann.number, carl.number] })
  const { message_id: stanzaId } = await received('My diagnosis', { from: carl, to: group.jid })
  await received(text('Sorry to hear', { stanzaId, quotedMessage: { conversation: 'My diagnosis' } }), {
    to: group.jid,
  })
  const stored = async () =>
    JSON.stringify(await world.gateway.services.store.db.selectFrom('deliveries').select('payload').execute())
  t.match(await stored(), 'My diagnosis')
  await ok(shop.delete(`/contacts/${carl.number}/data`))
  t.notMatch(await stored(), 'My diagnosis')
})
