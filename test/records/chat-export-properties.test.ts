import fc from 'fast-check'
import t from 'tap'
import { Refusal } from '../../src/platform/base/errors.js'
import { parseChatExport } from '../../src/records/chat-export/parse.js'
import { Zone } from '../../src/records/chat-export/zone.js'
import { LRM, SAVED } from '../support/chat-exports.js'

const zone = new Zone('UTC')
const FILE = 'my plan.pdf'
const parse = (bytes, dateOrder) => parseChatExport([bytes], { zone, dateOrder, inZip: (name) => name === FILE })

const LOCALES = `en-US en-GB en-CA en-IN es-ES es-MX pt-BR de fr fr-CA it nl sv da fi pl cs hu bg el tr ru uk he ar-EG
  ar-SA fa ur hi bn mr ne ta th my vi id sw zh-CN zh-TW zh-HK ja ko cy yo zu so is`.split(/\s+/)

const DIALECTS = {
  android: {
    heading: (stamp) => `${stamp} - Messages and calls are end-to-end encrypted.`,
    line: (stamp, author, text) => `${stamp} - ${author}: ${text}`,
    file: (word, caption) => `${FILE} (${word})\n${caption}`,
    notice: (stamp) => `${stamp} - Eve changed the subject to "Sale: today"`,
  },
  ios: {
    heading: (stamp) => `[${stamp}] Team: ${LRM}Messages and calls are end-to-end encrypted.`,
    line: (stamp, author, text) => `[${stamp}] ${author}: ${text}`,
    file: (word, caption) => `${caption} ${LRM}<${FILE} ${word}>`,
    notice: (stamp) => `[${stamp}] Team: ${LRM}Eve liittyi`,
  },
  web: {
    heading: () => 'Messages and calls are end-to-end encrypted.',
    line: (stamp, author, text) => `[${stamp}] ${author}: ${text}`,
    file: (_, caption) => `<document omitted> ${FILE}\n${caption}`,
    notice: (stamp) => `[${stamp}] - Eve changed settings: admins only`,
  },
}

const words = fc
  .array(fc.constantFrom('ok', 'señal', 'مرحبا', '你好', '👩‍🔬', 'end-to-end', 'Note:', '10:30', '-', '<b>', '(new)'), {
    minLength: 1,
    maxLength: 5,
  })
  .map((each) => each.join(' '))
const messages = fc.record({
  author: fc.constantFrom('Ana María', 'You', '+44 7700 900123', 'Tom 6" Nails', 'Joe "Desk', '李雷', 'محمد', '🙂'),
  text: fc.tuple(words, fc.array(fc.oneof(words, fc.constant('20/03/2049 10:00 - Check-up')), { maxLength: 2 })),
  minutesLater: fc.nat(5000),
  fileWord: fc.option(fc.constantFrom('eklendi', 'liite', '添付ファイル', 'file attached'), { freq: 2 }),
  noticeAfter: fc.boolean(),
})
const exports = fc
  .record({
    dialect: fc.constantFrom(...Object.keys(DIALECTS)),
    locale: fc.constantFrom(...LOCALES),
    hourCycle: fc.constantFrom('h12', 'h23'),
    saved: fc.constantFrom(...Object.keys(SAVED)),
    startDay: fc.nat(1400),
    chat: fc.array(messages, { minLength: 1, maxLength: 8 }),
  })
  .map(({ dialect, locale, hourCycle, saved, startDay, chat }) => {
    const timeStyle = dialect === 'android' ? 'short' : 'medium'
    const clock = new Intl.DateTimeFormat(locale, { dateStyle: 'short', timeStyle, hourCycle, timeZone: 'UTC' })
    const { heading, line, file, notice } = DIALECTS[dialect]
    let at = Date.UTC(2021, 0, 1 + startDay)
    const lines = [heading(clock.format(at))]
    const expected = chat.map(({ author, text: parts, minutesLater, fileWord, noticeAfter }) => {
      at += minutesLater * 60_000
      const text = fileWord ? parts[0] : parts.flat().join('\n')
      lines.push(line(clock.format(at), author, fileWord ? file(fileWord, text) : text))
      if (noticeAfter) lines.push(notice(clock.format(at)))
      return [at, author, text, fileWord ? FILE : undefined]
    })
    const order = clock.formatToParts(at).flatMap(({ type }) => (/^(day|month|year)$/.test(type) ? type[0] : []))
    // Without a byte-order mark, UTF-16 is only known by Latin text.
    const save = SAVED[saved.replace('without', 'with')]
    return { text: lines.join('\n'), save, expected, order: order.join('') }
  })

t.test('a generated export in any dialect reads back to its messages', async (t) => {
  const readsBack = fc.asyncProperty(exports, async ({ text, save, expected, order }) => {
    const { messages } = await parse(save(text)).catch((error) =>
      error.code === 'date_order_needed' ? parse(save(text), order) : Promise.reject(error),
    )
    const read = messages.map(({ at, author, text, attachment }) => [at, author, text, attachment?.entry])
    return JSON.stringify(read) === JSON.stringify(expected)
  })
  await t.resolves(fc.assert(readsBack, { seed: 17, numRuns: 600 }))
})

t.test('no input throws anything but a refusal, and no message is left without a time', async (t) => {
  const noise = fc.oneof(
    fc.string({ unit: 'binary', maxLength: 4 }),
    fc.constantFrom('\n', ': ', ' - ', '"', '<', '>', '0', '99', LRM, '\0', '\n[1/1/1, 0:00] '),
  )
  const damaged = fc.tuple(exports, fc.array(fc.tuple(fc.nat(), fc.nat(6), noise))).map(([{ text }, cuts]) => {
    let result = text
    for (const [place, length, put] of cuts) {
      const at = place % (result.length + 1)
      result = result.slice(0, at) + put + result.slice(at + length)
    }
    return result
  })
  const readOrRefused = fc.asyncProperty(fc.oneof(damaged, damaged, fc.uint8Array()), (input) =>
    parse(Buffer.from(input)).then(
      ({ messages }) => messages.every(({ at, author }) => Number.isFinite(at) && author),
      (error) => error instanceof Refusal && error.status === 400,
    ),
  )
  await t.resolves(fc.assert(readOrRefused, { seed: 17, numRuns: 1000 }))
})
