import t from 'tap'
import { importInto, LRM, zip } from '../support/chat-exports.js'
import { ok } from '../support/client.js'
import { startWorld } from '../support/world.js'

const world = await startWorld(t)
const shop = await world.link()
let groups = 0
const newGroup = () => `1203630000000${1000 + ++groups}@g.us`

async function bring(file, { chat = newGroup(), ...query } = {}) {
  const report = await ok(importInto(shop, { chat, ...query }, Array.isArray(file) ? file.join('\n') : file))
  const { messages } = await ok(shop.get(`/messages?chat=${chat}&order=asc&limit=200`))
  return { chat, report, messages, said: messages.map(({ senderName, text }) => `${senderName}: ${text}`) }
}

await t.test('an export of WhatsApp Web', async (t) => {
  const text = [
    'Messages and calls are end-to-end encrypted. Only people in this chat can read them.',
    '[3/15/24, 9:00:00 AM] Ana: Is it end-to-end encrypted?',
    '[3/15/24, 9:01:00 AM] You: Yes',
    '[3/15/24, 9:02:00 AM] - Ana changed settings: only admins can send',
    '[3/15/24, 9:03:00 AM] - [Call]',
    '[3/15/24, 9:04:00 AM] Ana: <album message>',
    '[3/15/24, 9:04:01 AM] Ana: <image omitted> The blue one\nin size 4',
    '[3/15/24, 9:05:00 AM] Ana: [Forwarded] <voice message omitted>',
    '[3/15/24, 9:06:00 AM] You: <document omitted> Price list.pdf',
    '[3/15/24, 9:07:00 PM] Ana: [Forwarded] Open on Sunday',
  ].join('\n')
  const { report, messages } = await bring(
    zip({ 'chat.txt': text, 'chat.md': '#', 'media/Price list.pdf': '%PDF-1.7' }),
  )
  t.match(report, { self: 'You', added: 6, skipped: 4, files: { stored: 1, missing: 2, leftOver: 0 } })
  t.same(report.warnings, [])
  t.same(report.skippedLines[1], { line: 4, text: '- Ana changed settings: only admins can send' })
  t.same(
    messages.map(({ direction, type, text }) => [direction, type, text ?? '']),
    [
      ['inbound', 'text', 'Is it end-to-end encrypted?'],
      ['outbound', 'text', 'Yes'],
      ['inbound', 'image', 'The blue one\nin size 4'],
      ['inbound', 'audio', ''],
      ['outbound', 'document', ''],
      ['inbound', 'text', 'Open on Sunday'],
    ],
  )
  const foreign = await bring([
    'Viestit on salattu.',
    '[15.3.2024 9.00.00] Ana: Hei',
    '[15.3.2024 9.01.00] - Ana muutti: x',
  ])
  t.same(foreign.said, ['Ana: Hei'])
  t.match(foreign.report.warnings, [/^Line 1 \("Viestit on salattu."\) stands above/])
})

await t.test('an odd name loses no message, and a notice with a colon is none', async (t) => {
  const names = ['Tom 6" Nails', 'Joe "Desk', '«Ana', '- Eve -', '🙂', 'Added Value Ltd', 'x'.repeat(120)]
  for (const stamp of ['15/03/2024, 10:00 -', '[15/03/2024, 10:00:00]']) {
    const lines = [
      ...names.map((name) => `${name}: hi`),
      'Joe "Desk: the 5" one',
      `${LRM}: unnamed`,
      'Eve cambió el asunto a "Sale: today"',
      'Eve changed the group description: new hours',
    ]
    const { said, report } = await bring(lines.map((line) => `${stamp} ${line}`))
    t.same(said, [...names.map((name) => `${name}: hi`), 'Joe "Desk: the 5" one', '(no name): unnamed'])
    t.equal(report.skipped, 2)
  }
  t.same((await bring(['[2024/3/15 02:28:37] Bob:Hi'])).said, ['Bob: Hi'])
})

await t.test('lines of a message that look stamped stay in it', async (t) => {
  for (const [first, ...inside] of [
    ['Your bookings:', '20/03/2024 10:00 - Check-up', '21/03/2024 11:10 - Cleaning with Ana'],
    ['Your bookings', '20/03/2024, 10:00 - Check-up', '21/03/2024, 11:00 - Cleaning'],
    ['Past visits:', '01/02/2024, 10:05 - Check-up', 'all was well'],
    ['Booked', '20/03/2024 10:00 - Check-up: Dr Lee'],
    ['Booked', '20/03/2024, 10:00 - Check-up: Dr Lee'],
    ['Next:', '20/03/2049, 10:00 - Check-up: Dr Lee'],
    ['From abroad:', '03/20/2024, 10:00 - Check-up'],
    ['Open', '20/03/2024, 25:00 - late'],
    ['They wrote', '13/03/2024, 09:00 - Eve: Is it ready?', '13/03/2024, 09:05 - Max: Soon'],
    ['You wrote', '13/03/24, 09:00 - Ana: Is it ready?'],
  ]) {
    const text = [first, ...inside].join('\n')
    for (const reply of [[], ['15/03/2024, 10:02 - Joe: Thanks']]) {
      // With nothing after it, such a line is just what a new member's message looks like.
      if (!reply.length && inside[0] === '20/03/2024, 10:00 - Check-up: Dr Lee') continue
      const { said, report } = await bring([`15/03/2024, 10:01 - Ana: ${text}`, ...reply], { self: 'Ana' })
      t.same(said, [`Ana: ${text}`, ...reply.map(() => 'Joe: Thanks')], text)
      t.match(report.warnings, [/^Line 2 .* part of the message above/])
    }
  }
})

await t.test('notices and late messages are not taken for such lines, and a doubt is reported', async (t) => {
  const { said, report } = await bring(
    [
      '15/03/2024, 10:00 - Ana: Look at this:',
      '15/03/2024, 10:00 - Ana added Joe',
      '15/03/2024, 14:00 - Ana: Here:',
      '15/03/2024, 14:01 - Joe: Nice',
      '15/03/2024, 11:00 - Max: Sent in a tunnel',
      '16/03/2024, 09:13 - Eve poistui',
      '20/03/2024, 09:00 - Ana: Remember this',
      '17/03/2024, 09:00 - Joe: Pasted or late',
      '21/03/2024, 09:00 - Ana: Bye',
    ],
    { self: 'Ana' },
  )
  t.equal(said.length, 7)
  t.match(report, {
    skipped: 2,
    warnings: [/^Line 8 .* may have been pasted/, /^Line 6 \("Eve poistui"\) has no author/],
  })
})

await t.test('a date with two readings is asked about, whatever a list in a message suggests', async (t) => {
  for (const lines of [
    ['03/04/2024, 10:00 - Ana: Booked', '20/04/2024, 10:00 - Check-up'],
    ['03/04/2024, 10:00 - Ana: Booked:', '20/04/2024, 10:00 - Check-up: Dr Lee'],
    ['24/03/15 10:00 - Ana: hi'],
  ]) {
    t.match(await importInto(shop, { chat: newGroup() }, lines.join('\n')), {
      status: 400,
      body: { code: 'date_order_needed', error: /dateOrder/ },
    })
  }
  const { report } = await bring(['12/1/24, 10:00 - Ana: hi', '1/2/24, 10:00 - Ana: hi'])
  t.match(report.warnings, [/order dmy.*dateOrder/])
})

await t.test('day periods, digits and calendars', async (t) => {
  for (const [stamp, time] of [
    ['2024/3/15 傍晚6:04', '18:04'],
    ['2024/3/15 半夜12:04', '00:04'],
    ['113/3/15 清晨6:04', '06:04'],
    ['۱۴۰۲/۱۲/۲۵، ۱۸:۰۴', '18:04'],
    ['15.3.2024, 6:04 e.h.', '18:04'],
  ]) {
    const { messages } = await bring([`${stamp} - Ana: hi`])
    t.equal(messages[0].timestamp, `2024-03-15T${time}:00.000Z`, stamp)
  }
})

await t.test('a first message may speak of encryption', async (t) => {
  for (const text of ['We offer end-to-end delivery', `${LRM}Is this end-to-end encrypted?`]) {
    t.same((await bring([`[15/03/2024, 10:00:00] Ana: ${text}`])).said, [`Ana: ${text.replace(LRM, '')}`])
  }
})

await t.test('a file is known by being in the zip, and one that no message names is reported', async (t) => {
  const bodies = [
    `${LRM}<x.jpg eklendi>`,
    `Katso ${LRM}<liite: my plan.pdf>`,
    `${LRM}<添付ファイル:y.jpg>`,
    'z.pdf（附件）',
    'DOC-20240315-WA0001. (liitetiedosto)',
    'please resend spare.pdf',
    '<absent.jpg is the name>',
  ]
  const names = [
    'old/x.jpg',
    'x.jpg',
    'my plan.pdf',
    'y.jpg',
    'z.pdf',
    'DOC-20240315-WA0001.',
    'spare.pdf',
    '.DS_Store',
  ]
  const { report, messages } = await bring(
    zip({
      '_chat.txt': bodies.map((body, at) => `[15.03.2024 10:00:0${at}] Ana: ${body}`).join('\n'),
      ...Object.fromEntries(names.map((name) => [name, `bytes of ${name}`])),
    }),
  )
  t.same(report.files, { stored: 5, missing: 0, failed: 0, leftOver: 2 })
  t.match(report.warnings, [/not stored: x.jpg \(another.*spare.pdf/])
  t.same(
    messages.map(({ text }) => text ?? ''),
    ['', 'Katso', '', '', '', ...bodies.slice(5)],
  )
  t.equal(await (await fetch(messages[0].mediaUrl)).text(), 'bytes of x.jpg')
})

await t.test('what an earlier import stored as text, or cut short, is mended and not doubled', async (t) => {
  const lines = ['15/03/2024, 10:00 - Ana: <x.jpg liitetty>', '15/03/2024, 10:00 - Ana: y.jpg (file attached)']
  const earlier = await bring([...lines, '15/03/2024, 10:01 - Ana: Bookings:'])
  t.equal(earlier.messages[0].type, 'text')
  const text = [...lines, '15/03/2024, 10:01 - Ana: Bookings:', '20/03/2024 10:00 - Check-up'].join('\n')
  const file = zip({ '_chat.txt': text, 'x.jpg': 'x', 'y.jpg': 'y' })
  const { chat, report, messages, said } = await bring(file, { chat: earlier.chat })
  t.match(report, { added: 0, duplicates: 3, corrected: 2, files: { stored: 2 } })
  t.same(said, ['Ana: ', 'Ana: ', 'Ana: Bookings:\n20/03/2024 10:00 - Check-up'])
  t.match(messages[0], { id: earlier.messages[0].id, type: 'image', mediaState: 'stored' })
  t.match(await ok(shop.get(`/messages?chat=${chat}&q=check-up`)), { count: 1 })
  t.match((await bring(file, { chat })).report, { added: 0, corrected: 0 })
})
