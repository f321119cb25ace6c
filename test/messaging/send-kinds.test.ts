import { getBinaryNodeChild } from '@whiskeysockets/baileys'
import sharp from 'sharp'
import t from 'tap'
import { firstLink } from '../../src/records/media/link-preview.js'
import { ok } from '../support/client.js'
import { fileServer, mediaOnDisk, needsFfmpeg, pdf, picture, synthesise } from '../support/media-fixtures.js'
import { startShop } from '../support/sent-kinds.js'
import { until } from '../support/world.js'

const { world, sandbox, shop, customer, files, sent, heard, stored, arrival, shownOn, refusal } = await startShop(t)
const photo = await picture('png')
const mediaUrl = files.serve('/photo.png', photo)
const mediaBase64 = photo.toString('base64')
const refused = (body) => refusal(shop.send(customer, body))
const controls = ({ nativeFlowMessage }) =>
  nativeFlowMessage.buttons.map(({ name, buttonParamsJson }) => [name, JSON.parse(buttonParamsJson)])

await t.test('a sticker becomes a square WebP on a clear ground', async (t) => {
  const { id, message } = await sent({ messageType: 'sticker', mediaUrl })
  t.match(message.stickerMessage, { mimetype: 'image/webp', width: 512, height: 512, isAnimated: false })
  const image = sharp(await sandbox.media.fetch(message))
  t.match(await image.metadata(), { format: 'webp', width: 512, height: 512 })
  const alpha = await image.extractChannel('alpha').raw().toBuffer()
  t.same([alpha[0], alpha[256 * 512 + 256]], [0, 255])
  t.equal((await stored(id)).type, 'sticker')
  t.match(
    await refused({ messageType: 'sticker', mediaBase64: pdf().toString('base64') }),
    /mediaBase64 is not a picture/,
  )
})

await t.test('animations and video notes', needsFfmpeg, async (t) => {
  const gif = files.serve('/wave.gif', synthesise('wave.gif', 'testsrc=duration=1:size=65x49:rate=3'))
  const sticker = await sent({ messageType: 'sticker', mediaUrl: gif })
  t.equal(sticker.message.stickerMessage.isAnimated, true)
  t.match(await sharp(await sandbox.media.fetch(sticker.message)).metadata(), { pages: 3, width: 512, height: 512 })

  const loop = await sent({ messageType: 'gif', mediaUrl: gif, message: 'Hello' })
  t.match(loop.message.videoMessage, { gifPlayback: true, mimetype: 'video/mp4', caption: 'Hello', width: 66 })
  const film = await sandbox.media.fetch(loop.message)
  t.equal(film.toString('latin1', 4, 8), 'ftyp')
  t.match(await stored(loop.id), { type: 'video', details: { gif: true } })

  const note = await sent({ messageType: 'video_note', mediaUrl: files.serve('/note.mp4', film) })
  t.ok((await sandbox.media.fetch({ videoMessage: note.message.ptvMessage })).equals(film))
  t.match(await stored(note.id), { type: 'video', details: { videoNote: true } })
})

await t.test('view-once wraps a picture, and is refused for other kinds', async (t) => {
  const { id, message } = await sent({ messageType: 'image', mediaUrl, viewOnce: true })
  t.equal(message.viewOnceMessage.message.imageMessage.viewOnce, true)
  t.ok((await sandbox.media.fetch(message.viewOnceMessage.message)).equals(photo))
  t.match(await refusal(shop.post(`/messages/${id}/forward`, { to: customer.number })), /not_forwardable.*view-once/)
  t.match(await refused({ message: 'Secret', viewOnce: true }), /^400.*viewOnce/)
})

await t.test('a base64 file is stored once, and not at all for a send that is refused', async (t) => {
  const report = pdf(2_000_000)
  const body = { messageType: 'document', mediaBase64: report.toString('base64'), fileName: 'q3.pdf' }
  await until(() => mediaOnDisk(world.dataDir).length === 0, 'the refused sticker to be deleted')
  const { id, message } = await arrival(shop.send(customer, body, { 'idempotency-key': 'report' }))
  t.match(message.documentMessage, { fileName: 'q3.pdf', mimetype: 'application/pdf' })
  t.ok((await sandbox.media.fetch(message)).equals(report))
  t.equal((await ok(shop.send(customer, body, { 'idempotency-key': 'report' }))).messageId, id)
  t.equal(mediaOnDisk(world.dataDir).length, 1)
  const kept = await stored(id)
  t.equal(kept.mediaState, 'stored')
  t.ok(Buffer.from(await (await fetch(kept.mediaUrl)).arrayBuffer()).equals(report))

  t.match(await refused({ ...body, fileName: undefined }), /fileName is required/)
  t.match(await refused({ ...body, mediaBase64: 'a*b' }), /mediaBase64 is not valid base64/)
  t.match(await refused({ messageType: 'image', mediaUrl, mediaBase64 }), /together with mediaUrl/)
})

await t.test('a queued base64 file is kept out of the stored request, and goes by either route', async (t) => {
  const body = { to: customer.number, messageType: 'image', mediaBase64: `data:image/png;base64,${mediaBase64}` }
  const { messageId } = await ok(shop.post('/send', { ...body, sendAt: new Date(Date.now() + 3_600_000) }))
  const { db } = world.gateway.services.store
  const { request } = await db.selectFrom('sends').select('request').where('id', '=', messageId).executeTakeFirst()
  t.notMatch(request, mediaBase64.slice(0, 40))
  await ok(shop.delete(`/queue/${messageId}`))
  const [{ message_id }] = await ok(world.api.post('/api/send', { ...body, queue: true }))
  t.ok((await sandbox.media.fetch((await shownOn(customer, message_id)).message)).equals(photo))
})

await t.test('an album arrives as a parent and its items in order, once under a key', async (t) => {
  const items = [{ mediaUrl, message: 'One' }, { mediaBase64, message: 'Two' }, { mediaUrl }]
  const post = () => shop.post('/send/album', { to: customer.number, items }, { 'idempotency-key': 'album' })
  const { status, body } = await post()
  t.equal(status, 202)
  await shownOn(customer, body.itemIds[2])
  const [parent, ...rest] = customer.inbox.slice(-4)
  t.same(
    [parent, ...rest].map(({ id }) => id),
    [body.messageId, ...body.itemIds],
  )
  t.match(parent.message.albumMessage, { expectedImageCount: 3, expectedVideoCount: 0 })
  t.same(
    rest.map(({ text }) => text),
    ['One', 'Two', undefined],
  )
  for (const { message } of rest) {
    t.match(message.messageContextInfo.messageAssociation, { associationType: 1, parentMessageKey: { id: parent.id } })
  }
  t.equal((await stored(body.itemIds[1])).details.albumId, parent.id)
  t.same((await post()).body, body)
})

await t.test('one bad item refuses a whole album, and cancelling an album fails its items', async (t) => {
  const to = customer.number
  const bad = shop.post('/send/album', { to, items: [{ mediaUrl }, { mediaUrl: 'ftp://example.com/a.png' }] })
  t.match(await refusal(bad), /^400.*items\[1\]\.mediaUrl/)
  await until(async () => (await ok(shop.get('/queue'))).count === 0, 'an empty queue')

  await ok(shop.post('/antiban-v2/pause'))
  const { messageId, itemIds } = await ok(shop.post('/send/album', { to, items: [{ mediaUrl }, { mediaUrl }] }))
  await ok(shop.delete(`/queue/${messageId}`))
  await ok(shop.post('/antiban-v2/resume'))
  for (const id of itemIds) t.equal((await until(async () => (await stored(id)).error)).code, 'album_not_sent')
})

await t.test('a poll has its secret and meta node', async (t) => {
  const options = ['Friday', 'Saturday']
  const { id, message, stanza } = await sent({ message: 'Which day?', poll: { options } })
  t.match(message.pollCreationMessageV3, {
    name: 'Which day?',
    selectableOptionsCount: 1,
    options: options.map((optionName) => ({ optionName })),
  })
  t.equal(message.messageContextInfo.messageSecret.length, 32)
  t.match(getBinaryNodeChild(stanza, 'meta').attrs, { polltype: 'creation' })
  t.match(await stored(id), { type: 'poll', text: 'Which day?', details: { poll: { options, selectable: 1 } } })
  const any = await sent({ message: 'Which days?', poll: { options, selectable: 0 } })
  t.equal(any.message.pollCreationMessage.selectableOptionsCount, 0)
  t.match(await refused({ message: '?', poll: { options: ['a', 'a'] } }), /"a" twice/)
  t.match(await refused({ message: '?', poll: { options, selectable: 3 } }), /poll.selectable/)
})

await t.test('an event has its times, place and meta node', async (t) => {
  const event = { startsAt: '2027-03-04T19:00:00+01:00', endsAt: '2027-03-04T20:00:00Z', description: 'Six wines' }
  const { id, message, stanza } = await sent({ message: 'Tasting', event, locationName: 'Cellar' })
  const { startTime, endTime } = message.eventMessage
  t.match(message.eventMessage, { name: 'Tasting', description: 'Six wines', location: { name: 'Cellar' } })
  t.same([Number(startTime), endTime - startTime], [Date.UTC(2027, 2, 4, 18) / 1000, 7200])
  t.match(getBinaryNodeChild(stanza, 'meta').attrs, { event_type: 'creation' })
  t.equal((await stored(id)).details.event.startsAt, '2027-03-04T18:00:00.000Z')
  t.match(await refused({ message: 'x', event: { ...event, endsAt: event.startsAt } }), /event.endsAt/)
})

await t.test('several contacts, a product and a group invite', async (t) => {
  const contactCards = [998, 999].map((n) => ({ displayName: `Desk ${n}`, phoneNumber: `447700900${n}` }))
  t.match((await sent({ contactCards })).message.contactsArrayMessage.contacts, [
    { displayName: 'Desk 998', vcard: /waid=447700900998/ },
    { displayName: 'Desk 999', vcard: /waid=447700900999/ },
  ])

  const stool = { id: '81', title: 'Stool', price: 19.99, currency: 'GBP' }
  const { productMessage } = (await sent({ product: stool, mediaUrl, message: 'Back in stock' })).message
  t.match(productMessage, { body: 'Back in stock', businessOwnerJid: `${shop.phone}@s.whatsapp.net` })
  t.match(productMessage.product, { productId: '81', title: 'Stool', currencyCode: 'GBP' })
  t.equal(Number(productMessage.product.priceAmount1000), 19_990)
  t.ok((await sandbox.media.fetch({ imageMessage: productMessage.product.productImage })).equals(photo))
  t.match(await refused({ product: { title: 'Stool', price: 1 }, mediaUrl }), /product.currency is required/)

  const invite = {
    groupJid: '120363000000000001@g.us',
    groupName: 'Regulars',
    code: 'AbC',
    expiresAt: '2027-01-01T00:00:00Z',
  }
  const { groupInviteMessage } = (await sent({ invite, message: 'Join us' })).message
  t.match(groupInviteMessage, {
    groupJid: invite.groupJid,
    groupName: 'Regulars',
    inviteCode: 'AbC',
    caption: 'Join us',
  })
  t.equal(Number(groupInviteMessage.inviteExpiration), Date.UTC(2027, 0) / 1000)
  t.match(await refused({ invite: { ...invite, groupJid: customer.number } }), /invite.groupJid/)
})

const ACTIONS = [
  { text: 'Track', url: 'https://example.com/81' },
  { text: 'Call', phoneNumber: '+44 7700 900999' },
  { text: 'Copy', copyCode: 'SPRING' },
]
const CARDS = [
  { title: 'Stool', text: 'Oak', mediaUrl, buttons: [{ id: 'stool', text: 'Order' }, ACTIONS[0]] },
  { text: 'Bench', mediaBase64, buttons: [{ text: 'Order' }] },
]

await t.test('URL, call and copy buttons', async (t) => {
  const { message } = await sent({ message: 'Shipped', buttons: ACTIONS })
  t.same(controls(message.interactiveMessage), [
    ['cta_url', { display_text: 'Track', url: ACTIONS[0].url, merchant_url: ACTIONS[0].url }],
    ['cta_call', { display_text: 'Call', phone_number: '+447700900999' }],
    ['cta_copy', { display_text: 'Copy', copy_code: 'SPRING' }],
  ])
  t.match(await refused({ message: 'x', buttons: [ACTIONS[0], { text: 'Yes' }] }), /either reply buttons/)
  t.match(await refused({ message: 'x', buttons: [{ text: 'Go', url: 'example.com' }] }), /buttons\[0\]\.url/)
})

await t.test('a carousel has a picture on each card, and a tap gives the id', async (t) => {
  const { id, message, stanza } = await sent({ message: 'New', cards: CARDS })
  const { cards } = message.interactiveMessage.carouselMessage
  t.match(cards, [
    { header: { title: 'Stool', hasMediaAttachment: true }, body: { text: 'Oak' } },
    { body: { text: 'Bench' } },
  ])
  for (const { header } of cards) t.ok((await sandbox.media.fetch({ imageMessage: header.imageMessage })).equals(photo))
  t.ok(getBinaryNodeChild(stanza, 'biz'))
  const tap = await customer.tap(shop.phone, id, 'card_2_button_1')
  t.equal((await shop.hook.waitFor((body) => body.message_id === tap)).button_id, 'card_2_button_1')
  const broken = [CARDS[0], { ...CARDS[1], mediaBase64: undefined, mediaUrl: files.serve('/a.pdf', pdf()) }]
  t.match(await refused({ message: 'New', cards: broken }), /cards\[1\]\.mediaUrl is not a picture/)
})

await t.test('in text mode action buttons are spelled out and cards are numbered', async (t) => {
  await ok(shop.put('/settings', { interactiveMode: 'text' }))
  const { text } = await sent({ message: 'New', cards: CARDS })
  t.equal(text, 'New\n\n*Stool*\nOak\n1. Order\nTrack: https://example.com/81\n\nBench\n2. Order')
  t.equal((await stored(await heard('2'))).details.choiceId, 'card_2_button_1')
  await ok(shop.put('/settings', { interactiveMode: 'native' }))
})

await t.test('link previews', async (t) => {
  const head =
    '<title>Plain</title><meta content="Fish &amp; chips" property="og:title"><meta name=description content=Daily>'
  const page = files.serve('/menu', `<head>${head}<meta property="og:image" content="/photo.png"></head>`, 'text/html')
  const previewOf = async (url) =>
    (await sent({ message: `See ${url}.`, linkPreview: true })).message.extendedTextMessage

  await sent({ message: `See ${page}` })
  t.notOk(files.requests.includes('/menu'), 'nothing is fetched unless asked for')
  const preview = await previewOf(page)
  t.match(preview, { matchedText: page, title: 'Fish & chips', description: 'Daily' })
  t.match(await sharp(preview.jpegThumbnail).metadata(), { format: 'jpeg', width: 192 })
  t.match((await stored(customer.inbox.at(-1).id)).details.link, { url: page, title: 'Fish & chips' })

  const endless = files.route('/endless', (_request, response) => {
    response.setHeader('content-type', 'text/html').write(`<title>Long</title>${' '.repeat(4_400_000)}`)
  })
  t.equal((await previewOf(endless)).title, 'Long', 'only the start of a page is read')
  const forbidden = await fileServer(t, '127.0.0.2')
  const silent = files.route('/silent', () => {})
  for (const url of [`${files.origin}/missing`, silent, forbidden.serve('/menu', head, 'text/html')]) {
    const { text, title } = await previewOf(url)
    t.same([text, title], [`See ${url}.`, null])
  }
  t.same(forbidden.requests, [])

  t.equal(firstLink('(at *https://example.com/a?b=1*)'), 'https://example.com/a?b=1')
  t.equal(firstLink('https://example.com/Oak_(tree), yes'), 'https://example.com/Oak_(tree)')
})

await t.test('what one instance sends, another reads as the same kind', async (t) => {
  const reader = await world.link()
  const to = reader.phone
  const readAs = async (id) => await until(async () => (await reader.get(`/messages/${id}`)).body.message)
  const read = async (path, body) => readAs((await ok(shop.post(path, { to, ...body }))).messageId)
  const film = needsFfmpeg.skip
    ? undefined
    : files.serve('/film.mp4', synthesise('a.mp4', 'testsrc=duration=1:size=32x32'))
  const page = files.serve('/page', '<title>Menu</title>', 'text/html')
  const { id } = await read('/send', { message: 'First' })
  const invite = { groupJid: '120363000000000001@g.us', groupName: 'Regulars', code: 'AbC' }
  const kinds = [
    ['/send', { message: page, linkPreview: true }, 'text', { link: { title: 'Menu' } }],
    [
      '/send',
      { message: `@${to}`, quotedId: id, mentions: [to] },
      'text',
      { quotedId: id, mentions: [new RegExp(to)] },
    ],
    [`/messages/${await heard('Pass it on')}/forward`, {}, 'text', { forwarded: true }],
    ['/send', { messageType: 'sticker', mediaUrl }, 'sticker'],
    film && ['/send', { messageType: 'gif', mediaUrl: film }, 'video', { gif: true }],
    film && ['/send', { messageType: 'video_note', mediaUrl: film }, 'video', { videoNote: true }],
    ['/send', { message: 'Day?', poll: { options: ['a', 'b'] } }, 'poll', { poll: { options: ['a', 'b'] } }],
    [
      '/send',
      { message: 'Fair', event: { startsAt: '2027-03-04T18:00:00Z' } },
      'event',
      { event: { startsAt: /T18/ } },
    ],
    [
      '/send',
      { product: { title: 'Stool', price: 2.5, currency: 'GBP' }, mediaUrl },
      'product',
      { product: { price: 2.5 } },
    ],
    ['/send', { invite }, 'group_invite', { invite }],
    ['/send', { message: 'Shipped', buttons: ACTIONS }, 'buttons'],
    ['/send', { message: 'New', cards: CARDS }, 'carousel', { cards: [{ title: 'Stool' }, { text: 'Bench' }] }],
    ['/send/raw', { message: { orderMessage: { orderId: '81' } } }, 'order', { order: { id: '81' } }],
    ['/send/raw', { message: { requestPaymentMessage: { amount1000: 5000 } } }, 'payment', { payment: { amount: 5 } }],
    [
      '/send/raw',
      { message: { liveLocationMessage: { degreesLatitude: 1, degreesLongitude: 2 } } },
      'location',
      { live: true },
    ],
    [`/messages/${id}/pin`, {}, 'pin', { targetId: id, on: true }],
    [`/messages/${id}/keep`, {}, 'keep', { targetId: id, on: true }],
    [`/messages/${id}/edit`, { message: 'Second' }, 'edit', { targetId: id }],
    [`/messages/${id}/revoke`, {}, 'delete', { targetId: id }],
    [
      '/stories',
      { audience: [to], message: 'Open', backgroundColor: '#1f6f5c' },
      'text',
      { story: { backgroundColor: '#1f6f5c' } },
    ],
  ]
  for (const [path, body, type, details = {}] of kinds.filter(Boolean)) {
    const message = await read(path, body)
    t.equal(message.type, type)
    t.match(message.details, details)
  }
  const { messageId, itemIds } = await ok(shop.post('/send/album', { to, items: [{ mediaUrl }, { mediaUrl }] }))
  t.match(await readAs(itemIds[1]), { type: 'image', details: { albumId: messageId } })
  t.match(await readAs(messageId), { type: 'album', details: { album: { images: 2 } } })
  const channel = sandbox.createChannel({ name: 'News', owner: shop.phone, followers: [to] })
  t.match(await read('/send', { to: channel.jid, message: 'Moved' }), { chatJid: channel.jid, text: 'Moved' })
})

await t.test('with storage off, base64 is refused with the reason', async (t) => {
  await world.restart('SIGTERM', { MEDIA_STORAGE: 'off' })
  await shop.connected()
  t.match(await refused({ messageType: 'image', mediaBase64 }), /^400 storage_off: mediaBase64 needs media storage/)
})
