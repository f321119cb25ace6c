import { getBinaryNodeChild } from '@whiskeysockets/baileys'
import sharp from 'sharp'
import t from 'tap'
import { ok } from '../support/client.js'
import { fileServer, needsFfmpeg, pdf, picture, synthesise } from '../support/media-fixtures.js'
import { startWorld, until } from '../support/world.js'

const world = await startWorld(t)
const { sandbox } = world
const shop = await world.link()
const files = await fileServer(t)
const customer = world.customer()

async function arrival(responding, phone = customer) {
  const { result } = await ok(responding)
  return until(() => phone.inbox.find(({ id }) => id === result.messageId), 'the phone to show the message')
}
const sent = (body) => arrival(shop.send(customer, body))
const sentFile = async (messageType, path, content, more = {}) => {
  const { message } = await sent({ messageType, mediaUrl: files.serve(path, content), ...more })
  return { ...message[`${messageType}Message`], bytes: await sandbox.media.fetch(message) }
}
const answer = async (content) => {
  const id = await customer.send(shop.phone, content)
  return shop.hook.waitFor((body) => body.message_id === id)
}

await t.test('an image arrives unchanged, with its caption, size and a thumbnail', async (t) => {
  const photo = await picture('png')
  const image = await sentFile('image', '/photo.jpg', photo, { message: 'Our shop' })
  t.match(image, { caption: 'Our shop', mimetype: 'image/png', width: 320, height: 200 })
  t.ok(image.bytes.equals(photo))
  t.equal(Number(image.fileLength), photo.length)
  t.match(await sharp(image.jpegThumbnail).metadata(), { format: 'jpeg', width: 72, height: 45 })
})

await t.test('a WebP becomes a JPEG, and a photo taken sideways is measured upright', async (t) => {
  const converted = await sentFile('image', '/photo.webp', await picture('webp'))
  t.equal(converted.mimetype, 'image/jpeg')
  t.match(await sharp(converted.bytes).metadata(), { format: 'jpeg', width: 320 })
  const sideways = await sharp(await picture('jpeg'))
    .withMetadata({ orientation: 6 })
    .toBuffer()
  t.match(await sentFile('image', '/sideways', sideways), { width: 200, height: 320 })
})

await t.test('a document takes its name and type from the request, else from the URL and its bytes', async (t) => {
  const report = pdf(300_000)
  const named = await sentFile('document', '/a', report, {
    fileName: 'Été.pdf',
    mimeType: 'application/pdf',
    text: 'Q3',
  })
  t.match(named, { fileName: 'Été.pdf', mimetype: 'application/pdf', caption: 'Q3' })
  t.ok(named.bytes.equals(report))
  t.match(await sentFile('document', '/price%20list?v=2', report), {
    fileName: 'price list.pdf',
    mimetype: 'application/pdf',
  })
  t.match(await sentFile('document', '/orders.csv', 'a,b\n1,2'), { fileName: 'orders.csv', mimetype: 'text/csv' })
})

await t.test('a video arrives unchanged, with its length and first frame', needsFfmpeg, async (t) => {
  const film = synthesise('film.mp4', 'testsrc=duration=2:size=160x120:rate=5', '-pix_fmt', 'yuv420p')
  const video = await sentFile('video', '/film', film, { message: 'How to' })
  t.match(video, { mimetype: 'video/mp4', caption: 'How to', seconds: 2, width: 160, height: 120 })
  t.ok(video.bytes.equals(film))
  t.equal((await sharp(video.jpegThumbnail).metadata()).format, 'jpeg')
})

await t.test('audio', needsFfmpeg, async (t) => {
  const mp3 = synthesise('rise.mp3', 'sine=duration=3,afade=in:d=3', '-ac', '2')
  const opus = synthesise('tone.ogg', 'sine=duration=2', '-c:a', 'libopus')
  const OPUS = 'audio/ogg; codecs=opus'

  await t.test('a stereo MP3 becomes a mono Ogg/Opus voice note with its length and waveform', async (t) => {
    const note = await sentFile('audio', '/rise.mp3', mp3)
    t.match(note, { ptt: true, mimetype: OPUS, seconds: 3 })
    t.same(
      [note.bytes.toString('latin1', 0, 4), note.bytes.toString('latin1', 28, 36), note.bytes[37]],
      ['OggS', 'OpusHead', 1],
    )
    t.equal(note.waveform.length, 64)
    t.ok(
      note.waveform[2] < 15 && note.waveform[32] > 35 && note.waveform[32] < 65 && note.waveform[61] > 85,
      'it rises',
    )
  })

  await t.test('with ptt off an MP3 goes as it is, and a WAV as Opus', async (t) => {
    const song = await sentFile('audio', '/rise.mp3', mp3, { ptt: false })
    t.match(song, { ptt: false, mimetype: 'audio/mpeg', seconds: 3 })
    t.ok(song.bytes.equals(mp3))
    const wav = synthesise('tone.wav', 'sine=duration=1')
    t.match(await sentFile('audio', '/tone.wav', wav, { ptt: false }), { ptt: false, mimetype: OPUS, seconds: 1 })
  })

  await t.test('a playlist is refused, and what it names is not fetched', async (t) => {
    const list = `#EXTM3U\n#EXT-X-TARGETDURATION:3\n#EXTINF:3,\n${files.serve('/part.mp3', mp3)}\n#EXT-X-ENDLIST\n`
    const { status, body } = await shop.send(customer, {
      messageType: 'audio',
      mediaUrl: files.serve('/list.m3u8', list),
    })
    t.same([status, body.code], [400, 'unsupported_media'])
    t.notOk(files.requests.includes('/part.mp3'))
  })

  await t.test('without ffmpeg Ogg/Opus still goes, and anything else says what to install', async (t) => {
    await world.restart('SIGTERM', { FFMPEG_PATH: `${world.dataDir}/no-ffmpeg` })
    await shop.connected()
    const note = await sentFile('audio', '/tone.ogg', opus)
    t.match(note, { ptt: true, mimetype: OPUS, seconds: 2 })
    t.ok(note.bytes.equals(opus))
    const { status, body } = await shop.send(customer, {
      messageType: 'audio',
      mediaUrl: files.serve('/rise.mp3', mp3),
    })
    t.equal(status, 400)
    t.match(body, { code: 'ffmpeg_missing', hint: /Install ffmpeg/ })
    t.match(await sentFile('audio', '/rise.mp3', mp3, { ptt: false }), { mimetype: 'audio/mpeg' })
  })
})

await t.test('a location and a contact card', async (t) => {
  const place = { latitude: 51.5, longitude: 0, locationName: 'Shop', locationAddress: '1 High St' }
  const pin = await sent({ messageType: 'location', ...place })
  t.match(pin.message.locationMessage, {
    degreesLatitude: 51.5,
    degreesLongitude: 0,
    name: 'Shop',
    address: '1 High St',
  })
  const card = await sent({
    messageType: 'contact',
    contactCard: { displayName: 'Desk', phoneNumber: '+44 7700 900999' },
  })
  t.match(card.message.contactMessage, { displayName: 'Desk', vcard: /FN:Desk\nTEL.*waid=447700900999:/ })
})

await t.test('reactions go by both routes, and a missing emoji removes one', async (t) => {
  const { message_id: theirs } = await answer('Thanks')
  const { id: ours } = await sent({ message: 'Welcome' })
  const to = customer.number
  const reaction = async (responding) => (await arrival(responding)).message.reactionMessage
  t.match(await reaction(shop.post('/react', { to, messageId: theirs, emoji: '👍' })), {
    text: '👍',
    key: { id: theirs, fromMe: false },
  })
  const viaAny = world.api.post('/api/react', { from_phone: shop.phone, to_phone: to, messageId: ours, emoji: '🎉' })
  t.match(await reaction(viaAny), { text: '🎉', key: { id: ours, fromMe: true } })
  t.equal((await reaction(shop.post('/react', { to, messageId: theirs }))).text, '')
})

const BUTTONS = {
  message: 'Confirm?',
  footer: 'Shop',
  buttons: [
    { id: 'yes', text: 'Yes' },
    { id: 'no', text: 'No' },
  ],
}
const rows = [
  { id: 'cut', title: 'Cut', description: '30 min' },
  { id: 'dye', title: 'Dye' },
]
const LIST = { message: 'Pick one', title: 'Services', buttonText: 'Open', sections: [{ title: 'Hair', rows }] }
const controls = ({ message }) =>
  message.interactiveMessage.nativeFlowMessage.buttons.map((button) => [
    button.name,
    JSON.parse(button.buttonParamsJson),
  ])
const extraNodes = ({ stanza }) => stanza.content.map(({ tag }) => tag).filter((tag) => tag === 'biz' || tag === 'bot')

await t.test('buttons are an unwrapped native flow with its nodes, and a tap gives the id', async (t) => {
  const entry = await sent(BUTTONS)
  t.match(entry.message.interactiveMessage, { body: { text: 'Confirm?' }, footer: { text: 'Shop' } })
  t.same(controls(entry), [
    ['quick_reply', { display_text: 'Yes', id: 'yes' }],
    ['quick_reply', { display_text: 'No', id: 'no' }],
  ])
  t.same(extraNodes(entry), ['biz', 'bot'])
  t.match(getBinaryNodeChild(entry.stanza, 'biz').content, [
    {
      tag: 'interactive',
      attrs: { type: 'native_flow', v: '1' },
      content: [{ tag: 'native_flow', attrs: { v: '9', name: 'mixed' } }],
    },
  ])
  const tap = { selectedId: 'no', selectedDisplayText: 'No', contextInfo: { stanzaId: entry.id } }
  t.match(await answer({ templateButtonReplyMessage: tap }), {
    message: 'No',
    button_id: 'no',
    quoted_message_id: entry.id,
  })
})

await t.test('a list is a single-select flow, and a pick gives the row id', async (t) => {
  const entry = await sent(LIST)
  t.equal(entry.message.interactiveMessage.header.title, 'Services')
  t.same(controls(entry), [['single_select', { title: 'Open', sections: LIST.sections }]])
  t.same(extraNodes(entry), ['biz', 'bot'])
  const pick = {
    body: { text: 'Dye' },
    nativeFlowResponseMessage: { name: 'menu_options', paramsJson: '{"id":"dye"}' },
  }
  t.match(await answer({ interactiveResponseMessage: pick }), {
    message: 'Dye',
    button_id: 'dye',
    message_type: 'list_reply',
  })
})

await t.test('buttons in a group go without the bot node', async (t) => {
  const group = sandbox.createGroup({ subject: 'Regulars', members: [shop.phone, customer.number] })
  t.same(extraNodes(await arrival(shop.send(group.jid, BUTTONS))), ['biz'])
})

await t.test('in text mode menus are numbered, and a number comes back as the id', async (t) => {
  await ok(shop.put('/settings', { interactiveMode: 'text' }))
  const buttons = await sent(BUTTONS)
  t.equal(buttons.text, 'Confirm?\n\n1. Yes\n2. No\n\nShop')
  t.same(extraNodes(buttons), [])
  t.match(await answer('7'), { message: '7', button_id: null })
  t.match(await answer('2'), { message: 'No', button_id: 'no', message_type: 'button_reply' })
  t.match(await answer('1'), { message: '1', button_id: null }, 'a menu is answered once')
  t.match((await sent(LIST)).text, '*Hair*\n1. Cut - 30 min\n2. Dye')
  t.match(await answer(' 1. '), { message: 'Cut', button_id: 'cut', message_type: 'list_reply' })
})
