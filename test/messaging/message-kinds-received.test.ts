import t from 'tap'
import { pdf, picture } from '../support/media-fixtures.js'
import { startWorld } from '../support/world.js'

// Baileys waits two seconds before it asks the phone for a message that came empty.
const world = await startWorld(t, { timings: { absentMs: 4000 } })
const { media } = world.sandbox
const shop = await world.link()
const customer = world.customer()

async function received(content, options) {
  const id = await customer.send(shop.phone, content, options)
  return shop.hook.waitFor((body) => body.message_id === id)
}
const details = async ({ message_id }) => (await shop.get(`/messages/${message_id}`)).body.message.details
const fetched = async (url) => Buffer.from(await (await fetch(url)).arrayBuffer())

const wrap = (field) => (message) => ({ [field]: { message } })
const WRAPPERS = {
  bare: (message) => message,
  disappearing: wrap('ephemeralMessage'),
  'view once': wrap('viewOnceMessage'),
  'view once, second form': wrap('viewOnceMessageV2'),
  'view once, third form': wrap('viewOnceMessageV2Extension'),
  'document with caption': wrap('documentWithCaptionMessage'),
  'part of an album': wrap('associatedChildMessage'),
  nested: (message) => wrap('ephemeralMessage')(wrap('viewOnceMessageV2')(message)),
}

const jpeg = await picture('jpeg')
const mp4 = Buffer.concat([Buffer.from('\0\0\0\x18ftypmp42\0\0\0\0mp42isom'), Buffer.alloc(100)])
const opus = Buffer.concat([Buffer.from('OggS'), Buffer.alloc(24), Buffer.from('OpusHead'), Buffer.alloc(100)])
const FILES = [
  ['image', jpeg, { caption: 'Look' }, { media_type: 'image', message: 'Look', mime_type: 'image/jpeg' }],
  ['video', mp4, {}, { media_type: 'video', message: '[Video]', mime_type: 'video/mp4' }],
  ['ptv', mp4, {}, { media_type: 'video', message: '[Video]' }],
  ['audio', opus, { ptt: true }, { media_type: 'audio', message: '[Voice Note]', mime_type: 'audio/ogg; codecs=opus' }],
  ['sticker', await picture('webp'), {}, { media_type: 'sticker', message: '[Sticker]', mime_type: 'image/webp' }],
  [
    'document',
    pdf(),
    { fileName: 'a.pdf' },
    { media_type: 'document', message: 'a.pdf', file_name: 'a.pdf', mime_type: 'application/pdf' },
  ],
]

const vcard = 'BEGIN:VCARD\nFN:Desk\nitem1.TEL:+44 7700 900999\nEND:VCARD'
const tap = (message_type, button_id, message) => ({ message_type, button_id, message, media_type: 'text' })
const PLAIN = [
  [{ conversation: 'Hello' }, { message: 'Hello', media_type: 'text', media_url: null }],
  [
    {
      extendedTextMessage: {
        text: 'This one',
        contextInfo: { stanzaId: 'A1', quotedMessage: { imageMessage: { caption: 'Red' } } },
      },
    },
    { message: 'This one', quoted_message: 'Red', quoted_message_id: 'A1' },
  ],
  [
    { locationMessage: { degreesLatitude: 51.5, degreesLongitude: 0, name: 'Home' } },
    { media_type: 'location', message: '[Location: Home]', latitude: 51.5, longitude: 0 },
  ],
  [
    { liveLocationMessage: { degreesLatitude: 1, degreesLongitude: 2 } },
    { media_type: 'location', latitude: 1, longitude: 2 },
  ],
  [
    { contactMessage: { displayName: 'Desk', vcard } },
    { media_type: 'contact', contacts: [{ displayName: 'Desk', phoneNumber: '447700900999', vcard }] },
  ],
  [
    {
      contactsArrayMessage: {
        contacts: [
          { displayName: 'A', vcard },
          { displayName: 'B', vcard },
        ],
      },
    },
    { message: '[Contact: A, B]' },
  ],
  [{ buttonsResponseMessage: { selectedButtonId: 'a', selectedDisplayText: 'A' } }, tap('button_reply', 'a', 'A')],
  [{ templateButtonReplyMessage: { selectedId: 'b', selectedDisplayText: 'B' } }, tap('button_reply', 'b', 'B')],
  [{ listResponseMessage: { title: 'C', singleSelectReply: { selectedRowId: 'c' } } }, tap('list_reply', 'c', 'C')],
  [
    { interactiveResponseMessage: { nativeFlowResponseMessage: { name: 'quick_reply', paramsJson: '{"id":"d"}' } } },
    tap('button_reply', 'd', 'd'),
  ],
  [
    { interactiveResponseMessage: { body: { text: 'E' }, nativeFlowResponseMessage: { paramsJson: '{broken' } } },
    tap('button_reply', null, 'E'),
  ],
  [{ bcallMessage: { sessionId: '1' } }, { message_type: 'unknown', message: '[Unsupported message: bcallMessage]' }],
]

for (const [name, wrapped] of Object.entries(WRAPPERS)) {
  await t.test(`every kind is read: ${name}`, async (t) => {
    for (const [kind, bytes, fields, expected] of FILES) {
      const body = await received(wrapped(await media.put(kind, bytes, fields)))
      t.hasStrict(body, { ...expected, media_state: 'stored' }, kind)
      t.ok(bytes.equals(await fetched(body.media_url)), `the ${kind} file`)
    }
    for (const [message, expected] of PLAIN)
      t.hasStrict(await received(wrapped(message)), expected, Object.keys(message)[0])
  })
}

await t.test('a view-once wrapper is noted', async (t) => {
  t.equal((await details(await received(WRAPPERS.nested(await media.put('image', jpeg))))).viewOnce, true)
  t.equal((await details(await received(WRAPPERS.disappearing(await media.put('image', jpeg))))).viewOnce, undefined)
})

await t.test("a business's templates and menus give their text, choices and file", async (t) => {
  const choices = [{ id: 'y', text: 'Yes' }]
  const hydratedTemplate = {
    hydratedContentText: 'Ready?',
    hydratedButtons: [{ quickReplyButton: { id: 'y', displayText: 'Yes' } }],
  }
  const flow = (name, params) => ({
    body: { text: 'Ready?' },
    nativeFlowMessage: { buttons: [{ name, buttonParamsJson: JSON.stringify(params) }] },
  })
  const menus = [
    ['buttons', { templateMessage: { hydratedTemplate } }],
    ['buttons', { highlyStructuredMessage: { hydratedHsm: { hydratedFourRowTemplate: hydratedTemplate } } }],
    [
      'buttons',
      { templateMessage: { interactiveMessageTemplate: flow('quick_reply', { id: 'y', display_text: 'Yes' }) } },
    ],
    [
      'buttons',
      { buttonsMessage: { contentText: 'Ready?', buttons: [{ buttonId: 'y', buttonText: { displayText: 'Yes' } }] } },
    ],
    ['list', { listMessage: { description: 'Ready?', sections: [{ rows: [{ rowId: 'y', title: 'Yes' }] }] } }],
    [
      'list',
      WRAPPERS['view once']({
        interactiveMessage: flow('single_select', { sections: [{ rows: [{ id: 'y', title: 'Yes' }] }] }),
      }),
    ],
  ]
  for (const [type, message] of menus) {
    const body = await received(message)
    t.hasStrict(body, { message: 'Ready?', message_type: type }, Object.keys(message)[0])
    t.same((await details(body)).choices, choices)
  }
  const ticket = pdf()
  const header = await media.put('document', ticket, { fileName: 'ticket.pdf' })
  const body = await received({ templateMessage: { hydratedTemplate: { ...hydratedTemplate, ...header } } })
  t.hasStrict(body, { message: 'Ready?', media_type: 'document', file_name: 'ticket.pdf' })
  t.ok(ticket.equals(await fetched(body.media_url)))
})

await t.test('a message with no field that the gateway knows is delivered as unknown', async (t) => {
  const body = await received({ messageContextInfo: { messageSecret: Buffer.alloc(32, 1) } })
  t.hasStrict(body, { message_type: 'unknown', message: '[Unsupported message: unrecognised]' })
})

await t.test('a message that comes without content is delivered once', async (t) => {
  const resent = await received('I saw your ad', { omitEnc: 'resend' })
  t.hasStrict(resent, { message: 'I saw your ad', missing: null })
  const viewOnce = await received('secret', { viewOnceUnavailable: true })
  t.hasStrict(viewOnce, { message_type: 'placeholder', missing: 'view_once', message: '[View once message]' })
  const lost = await received('I saw your ad too', { omitEnc: 'never' })
  t.hasStrict(lost, { message_type: 'placeholder', missing: 'absent' })
  await received('Anyone there?')
  for (const { message_id } of [resent, viewOnce, lost]) {
    t.equal(shop.hook.bodies.filter((body) => body.message_id === message_id).length, 1)
  }
})
