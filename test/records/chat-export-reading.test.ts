import t from 'tap'
import { parseString } from 'whatsapp-chat-parser'
import { parseChatExport } from '../../src/records/chat-export/parse.js'
import { Zone } from '../../src/records/chat-export/zone.js'
import { LRM, SAVED, writeExport } from '../support/chat-exports.js'

const parse = (file, { timezone = 'UTC', ...options } = {}) =>
  parseChatExport(Array.isArray(file) ? file : [Buffer.from(file)], { zone: new Zone(timezone), ...options })
const triples = ({ messages }) => messages.map(({ at, author, text }) => [new Date(at).toISOString(), author, text])
const times = async (file, options) => triples(await parse(file, options)).map(([at]) => at)

const CHAT = [
  ['2024-03-14T23:05:00.000Z', '', 'Messages and calls are end-to-end encrypted.'],
  ['2024-03-14T23:05:00.000Z', 'Ana María', 'Just after midnight: señal 👩‍🔬'],
  ['2024-03-15T08:04:00.000Z', '+44 7700 900123', 'Three lines\n\n15/03/2024 is in the third'],
  ['2024-03-15T09:00:00.000Z', '', 'Ana María changed the subject to "Desk: today"'],
  ['2024-03-15T11:30:00.000Z', 'Ana María', 'ok'],
  ['2024-03-15T11:30:00.000Z', 'Ana María', 'ok'],
  ['2024-03-16T15:45:00.000Z', 'Joe "Desk" Bloggs', 'Afternoon - 09:00 - 09:30'],
  ['2024-03-17T21:10:00.000Z', 'Ana María', 'Late'],
]
const SPOKEN = CHAT.filter(([, author]) => author)
const ZONE = { timezone: 'Europe/Madrid' }

t.test('a chat reads the same from either phone, in any locale and on either clock', async (t) => {
  const locales = `en-US en-GB en-CA en-IN en-ZA es-ES es-AR es-MX es-CO pt-BR pt-PT de fr fr-CA it nl sv nb da fi pl cs
    hu ro bg hr sr el tr ru uk he ar-EG ar-SA ar-MA fa ur hi bn mr ne ta th my vi id ms sw zh-CN zh-TW zh-HK ja ko`
  for (const locale of locales.split(/\s+/)) {
    const wrong = []
    for (const phone of ['ios', 'android']) {
      for (const hourCycle of ['h12', 'h23']) {
        const text = writeExport(CHAT, { phone, locale, hourCycle, timeZone: ZONE.timezone })
        const read = await parse(text, ZONE)
          .catch((error) =>
            // Where a short year comes first, asking is the right answer.
            error.code === 'date_order_needed' ? parse(text, { ...ZONE, dateOrder: 'ymd' }) : Promise.reject(error),
          )
          .then(triples, String)
        if (JSON.stringify(read) !== JSON.stringify(SPOKEN)) wrong.push([text.slice(0, 40), String(read).slice(0, 150)])
      }
    }
    t.same(wrong, [], locale)
  }
})

t.test('a chat reads the same however it was saved, and wherever the chunks end', async (t) => {
  const text = LRM + writeExport(CHAT, { locale: 'en-US', timeZone: ZONE.timezone })
  for (const [name, save] of Object.entries(SAVED)) {
    const bytes = save(text)
    t.same(triples(await parse(bytes, ZONE)), SPOKEN, name)
    const pieces = [bytes.subarray(0, 33), ...[...bytes.subarray(33)].map((byte) => Buffer.of(byte))]
    t.same(triples(await parse(pieces, ZONE)), SPOKEN, `${name}, a byte at a time`)
  }
})

t.test('odd spaces and direction marks lose no message', async (t) => {
  const text = '[15/03/2024, 10:00:00] Ana: one\n[15/03/2024, 10:01:00] Joe: two'
  for (const separator of [':\u00a0', ':\u202f', `: ${LRM}`, `${LRM}:\u200f `]) {
    const { messages } = await parse(text.replaceAll(': ', separator))
    t.same(
      messages.map(({ author, text }) => `${author} ${text}`),
      ['Ana one', 'Joe two'],
    )
  }
  t.same(triples(await parse(writeExport(CHAT.slice(0, 3)).replaceAll(LRM, ''))), SPOKEN.slice(0, 2))
})

t.test('whatsapp-chat-parser reads the forms that it knows in the same way', async (t) => {
  const { timeZone } = new Intl.DateTimeFormat().resolvedOptions()
  for (const phone of ['ios', 'android']) {
    for (const locale of ['en-US', 'en-GB', 'de', 'es-AR']) {
      const text = writeExport(SPOKEN, { phone, locale, timeZone }).trim()
      const theirs = parseString(text).map(({ date, author, message }) => [date.toISOString(), author, message])
      t.same(triples(await parse(text, { timezone: timeZone })), theirs, `${phone} ${locale}`)
    }
  }
})

t.test('stamps that phones write their own way', async (t) => {
  for (const [stamp, time] of [
    ['3/15/24, 9:04\u202fPM -', '21:04:00'],
    ['15/3/24, 12:04\u00a0a.\u00a0m. -', '00:04:00'],
    ['15.03.24, 9:04 nachm. -', '21:04:00'],
    ['15.03.24, 9:04 abends -', '21:04:00'],
    ['15/3/24 1:04 de la madrugada -', '01:04:00'],
    ['15/03/2024 à 21:04 -', '21:04:00'],
    ['15.3.2024 klo 21.04 -', '21:04:00'],
    ['2024/3/15 晚上9:04 -', '21:04:00'],
    ['2024년 3월 15일 오후 9:04 -', '21:04:00'],
    ['\u200f١٥\u200f/٣\u200f/٢٠٢٤، ٩:٠٤ م -', '21:04:00'],
    ['[21:04, 15/3/2024]', '21:04:00'],
    ['15/03/24 21:04:30:', '21:04:30'],
  ]) {
    t.same(triples(await parse(`${stamp} Ana: hi`)), [[`2024-03-15T${time}.000Z`, 'Ana', 'hi']], stamp)
  }
})

t.test('the order of day and month is found where the dates show it, and asked for where not', async (t) => {
  const chat = (...dates) => dates.map((date) => `${date}, 10:00 - Ana: hi`).join('\n')
  t.match(await parse(chat('1/2/24', '13/2/24')), { dateOrder: 'dmy' })
  t.match(await parse(chat('1/2/24', '1/13/24')), { dateOrder: 'mdy' })
  t.match(await parse(chat('12/1/24', '1/2/24')), { dateOrder: 'dmy' }, 'only one order runs forward')
  t.same(await times(chat('4/4/24')), ['2024-04-04T10:00:00.000Z'], 'both orders agree')
  await t.rejects(parse(chat('1/1/24', '1/2/24', '1/3/24')), {
    code: 'date_order_needed',
    message: /1\/2\/24 in line 2 may be 2024-02-01 or 2024-01-02.*dateOrder/,
  })
  await t.rejects(parse(chat('24/03/15', '24/03/16')), { code: 'date_order_needed', hint: /dateOrder=ymd/ })
  t.same(await times(chat('1/2/24'), { dateOrder: 'mdy' }), ['2024-01-02T10:00:00.000Z'])
  await t.rejects(parse(chat('1/2/24', '13/2/24'), { dateOrder: 'mdy' }), { message: /^Line 2 has the date 13\/2\/24/ })
})

t.test('times keep their order through changes of the clock', async (t) => {
  for (const [timeZone, start] of [
    ['Europe/Madrid', '2024-10-26T23:10Z'],
    ['Europe/Madrid', '2024-03-30T23:10Z'],
    ['America/Santiago', '2024-04-07T01:10Z'],
    ['Australia/Lord_Howe', '2024-04-06T13:10Z'],
    ['Asia/Kathmandu', '2024-04-16T17:10Z'],
  ]) {
    const chat = Array.from({ length: 12 }, (_, step) => [
      new Date(Date.parse(start) + step * 20 * 60_000).toISOString(),
      'Ana',
      'hi',
    ])
    const read = await parse(writeExport(chat, { timeZone }), { timezone: timeZone, dateOrder: 'dmy' })
    t.same(triples(read), chat, `${timeZone} from ${start}`)
  }
  t.same(await times('31/03/2024, 02:30 - Ana: skipped', ZONE), ['2024-03-31T01:30:00.000Z'])
})

t.test('what a phone writes in place of a message is told from what people write', async (t) => {
  const said = async (...bodies) => {
    const lines = ['Ana: first', ...bodies].map((body) => `[15/03/2024, 10:00:00] ${body}`)
    return (await parse(lines.join('\n'))).messages.slice(1)
  }
  t.same(
    await said(
      `Ana: ${LRM}This message was deleted.`,
      'Ana: Se eliminó este mensaje.',
      `Ana: ${LRM}Missed voice call. ${LRM}Tap to call back`,
      `Ana: ${LRM}Ana se unió con el enlace`,
    ),
    [],
  )
  for (const [body, expected] of [
    [`${LRM}<attached: 00000012-PHOTO-2024.jpg>`, { text: /^$/, attachment: { kind: 'image' } }],
    [`Look ${LRM}< pièce jointe : 00000013-clip.mp4 >`, { text: /^Look$/, attachment: { kind: 'video' } }],
    [`a b.pdf • ${LRM}3 pages ${LRM}<attached: 00000014-a b.pdf>`, { text: /^$/, attachment: { fileName: /^a b/ } }],
    [`IA.TXT ${LRM}<attached: 00000015-IA.TXT>`, { text: /^$/, attachment: { entry: '00000015-IA.TXT' } }],
    ['IMG-20240315-WA0001.jpg (liitetiedosto)\nLook', { text: /^Look$/, attachment: { kind: 'image' } }],
    ['IA.TXT (archivo adjunto)\nIA.TXT', { text: /^$/, attachment: { kind: 'document', entry: 'IA.TXT' } }],
    ['<Multimedia omitido>', { text: /^$/, attachment: Object }],
    [`${LRM}audio omitted`, { attachment: { kind: 'audio' } }],
    [`Fixed ${LRM}<This message was edited>`, { text: /^Fixed$/, edited: true }],
  ]) {
    t.match(await said(`Ana: ${body}`), [expected], body)
  }
  for (const text of [
    `${LRM}pasted with a mark`,
    'see example.com (the new one)',
    '<b>',
    'the image omitted',
    'Forwarded:\n14/03/2024, 09:00 - Joe: from another phone',
  ]) {
    const [message] = await said(`Ana: ${text}`)
    t.same([message?.text, message?.attachment], [text.replace(LRM, ''), undefined], text)
  }
})

t.test('a file that is no export is refused, naming the line', async (t) => {
  const good = '15/03/2024, 10:00 - Ana: hi\n'
  for (const [file, message] of [
    ['', /^Line 1 is empty/],
    ['\n\nDear Ana,\n', /^Line 3 does not begin with a date and time.*Dear Ana/],
    [`${good}more\n31/02/2024, 10:00 - Ana: hi`, /^Line 3 has the date 31\/02\/2024/],
    [`${good}16/03/2024, 25:61 - Ana: hi`, /^Line 2 has a time/],
    [`${good}16/03/2049, 10:00 - Ana: hi`, /^Line 2 .* in the future/],
    ['15/03/2024, 10:00 zz - Ana: hi', /^Line 1 has "zz"/],
    [Buffer.from(`${good}señal\nmore`, 'latin1'), /^Line 2 is not UTF-8/],
    [good.trim().repeat(2), /^Line 1 holds several messages/],
    [good + 'x'.repeat(200_000), /^Line 2 is longer/],
  ]) {
    await t.rejects(parse(file), { status: 400, message })
  }
  const legacy = await parse(Buffer.from(`${good}señal \x80`, 'latin1'), { encoding: 'windows-1252' })
  t.equal(legacy.messages[0].text, 'hi\nseñal €')
})
