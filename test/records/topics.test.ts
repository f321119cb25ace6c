import t from 'tap'
import { Matcher } from '../../src/records/topics/matcher.js'
import { readRulesTable } from '../../src/records/topics/table.js'
import { importInto, SAVED, writeExport } from '../support/chat-exports.js'
import { ok } from '../support/client.js'
import { startWorld, until } from '../support/world.js'

const world = await startWorld(t)
const shop = await world.link()

const RULES = [
  { keyword: 'vacuna*', topics: ['Salud'] },
  { keyword: 'comedor escolar', topics: ['Educación', 'Salud'] },
  { keyword: 'maestría', topics: ['Educación'] },
]

await t.test('keywords match whole words, in any case and with or without accents', async (t) => {
  for (const [keyword, yes, no] of [
    ['educación', '¡EDUCACION!', 'coeducación'],
    ['sal', '*Sal* fina', 'salud'],
    ['vacuna*', 'Vacunación', 'vacuno'],
    ['centro de salud', 'el centro, el Centro\nde  Salud', 'centro de la salud'],
    ['covid-19', 'COVID 19', 'covid 190'],
    ['C++', 'en c++.', 'plan C'],
    ['straße', 'STRASSE', 'strass'],
    ['退款', '我要退款了', '退了款'],
    ['🔥', 'wow🔥🔥', 'wow'],
  ]) {
    const matcher = new Matcher([{ keyword, topics: ['T'] }])
    t.same([matcher.match(yes), matcher.match(no)], [['T'], []], keyword)
  }
})

const upload = (file, query = '') =>
  shop.post(`/topics/rules/import${query}`, Buffer.from(file), { 'content-type': 'application/x-www-form-urlencoded' })
const texts = async (query) => (await ok(shop.get(`/messages?order=asc&${query}`))).messages.map(({ text }) => text)

await t.test('a table gives the same rules in every form', async (t) => {
  const table = 'keyword,topic\nvacuna*,Salud\ncomedor escolar,Educación\ncomedor escolar,Salud\nmaestría,Educación\n'
  const forms = {
    ...Object.fromEntries(Object.entries(SAVED).map(([name, save]) => [name, save(table)])),
    'Windows-1252': Buffer.from(table, 'latin1'),
    semicolons: `sep=;\n${table.replaceAll(',', ';')}`,
    "Excel's Unicode text": SAVED['UTF-16LE with a mark'](table.replaceAll(',', '\t')),
    bars: table.replaceAll(',', ' | '),
    'quotes and spaces': table.replace(/[^,\n]+/g, ' "$&" '),
    'a title and empty rows': `Keywords, topics and more;;\n;;\n\n${table.replaceAll(',', ';').replaceAll('\n', ';\n;;\n')}`,
    'other columns, in Spanish':
      'Nº,Padre,Palabra clave,Nota\n1,Salud,vacuna*,\n2,"Educación; SALUD",comedor escolar,"dos\nlíneas"\n3,educacion,maestría',
    'empty rows by the thousand, above the header too': '\n'.repeat(99) + table + '\n \n,,\n"",""\n'.repeat(15_000),
    'a column for each topic':
      'Keyword\tTopic 1\tTopic 2\nvacuna*\t\tSalud\ncomedor\u00a0escolar\tEducación\tSalud\nmaestría\tEducación',
  }
  for (const [name, file] of Object.entries(forms)) {
    await ok(shop.put('/topics/rules', { rules: [] }))
    t.same((await upload(file)).body.rules, RULES, name)
  }
  t.same((await ok(shop.put('/topics/rules', { rules: RULES }))).rules, RULES, 'JSON')
})

await t.test('rules that cannot be read are refused, naming the line, and the old ones stay', async (t) => {
  const russian = Buffer.from('keyword;topic\nflu;Health\n\xe3\xf0\xe8\xef\xef;Health', 'latin1')
  for (const [file, error] of [
    ['\n15/03/2024, 10:00 - Ana: hi', /^Line 2 is not a header/],
    ['', /^Line 1 is empty/],
    ['Title\nkeyword,topic\n', /^Line 2 is a header with no rule/],
    ['Title\nkeyword,topic\n\n"a\nb",T\nflu,\n', /^Line 6 has no topic for the keyword "flu"/],
    ['keyword,topic\n,Health', /^Line 2 has no keyword/],
    ['keyword,topic\na,T\n"flu,Health\nb,T', /^Line 3 opens a quote/],
    ['keyword,topic\n---,T', /^Line 2 .* no letter/],
    [`keyword,topic\na,T${'\n'.repeat(60_000)}flu,`, /^Line 60002 has no topic/],
    [`keyword,topic\na${'\u0301\u0323'.repeat(200_000)},T`, /^Line 2 has a keyword of more than 100/],
    [`keyword,topic\na${',T'.repeat(5000)}`, /^Line 2 is beyond the limit of 200 topics/],
    ['PK\x03\x04', /workbook/],
    [russian, /^Line 3 is neither UTF-8 nor Windows-1252/],
    [Buffer.from('keyword,topic\nflu,Educaci\x97n', 'latin1'), /^Line 2 is neither/],
  ]) {
    t.match(await upload(file), { status: 400, body: { error } })
  }
  t.equal((await upload(Buffer.alloc(2_000_000, 'a'))).status, 413)
  t.match(await shop.put('/topics/rules', { rules: [RULES[0], { keyword: '*flu', topics: ['T'] }] }), {
    status: 400,
    body: { error: /^rules\[1\] .* only at the end/ },
  })
  t.same((await ok(shop.get('/topics/rules'))).rules, RULES)
  t.match((await upload(russian, '?encoding=windows-1251')).body.rules[1], { keyword: 'грипп' })
})

await t.test('other work gets its turns while a long table is read', async (t) => {
  const lines = ['keyword,topic', 'flu,Health,', ...Array(3000).fill('cold,Health')]
  await readRulesTable(lines.slice(0, 2))
  let turns = 0
  let next = setImmediate(function count() {
    turns++
    next = setImmediate(count)
  })
  t.equal((await readRulesTable(lines)).length, 3001)
  clearImmediate(next)
  t.ok(turns > 30, `${turns} turns`)
})

await t.test('messages carry their topics, and are filtered and counted by them', async (t) => {
  await ok(shop.put('/topics/rules', { rules: RULES }))
  await world.restart()
  await shop.connected()
  const events = await world.receiver()
  await ok(world.api.post('/api/subscriptions', { url: events.url, instanceId: shop.id }))
  const customer = world.customer()
  const chat = customer.number
  const past = [
    ['2024-03-15T08:00:00Z', 'Ana', 'Vacunas y paro'],
    ['2024-03-16T08:00:00Z', 'Ana', 'Paro docente'],
  ]
  await ok(importInto(shop, { chat }, writeExport(past)))

  const id = await customer.send(shop.phone, 'El COMEDOR escolar')
  t.same((await shop.hook.waitFor('El COMEDOR escolar')).topics, ['Educación', 'Salud'])
  t.same((await events.waitFor((body) => body.data?.id === id)).data.topics, ['Educación', 'Salud'])
  await ok(shop.send(customer, 'Hay vacunación'))
  t.same(await texts('topic=salud'), ['Vacunas y paro', 'El COMEDOR escolar', 'Hay vacunación'])
  t.same(await texts('topic=EDUCACION'), ['El COMEDOR escolar'])
  t.same(await texts(`topic=Salud&q=paro&chat=${chat}`), ['Vacunas y paro'])
  t.same(await texts('topic=Sal'), [])

  const counts = async (query = '') =>
    Object.fromEntries((await ok(shop.get(`/topics?${query}`))).topics.map(({ topic, count }) => [topic, count]))
  t.same(await counts(), { Salud: 3, Educación: 1 })
  t.same(await counts(`chat=${chat}&before=2025-01-01T00:00:00Z`), { Salud: 1, Educación: 0 })
  t.same(await counts(`chat=${world.number()}`), { Salud: 0, Educación: 0 })

  await customer.edit(shop.phone, id, 'Una maestria')
  await until(async () => (await texts('topic=Educación')).includes('Una maestria'))
  t.same(await counts(), { Salud: 2, Educación: 1 }, 'after an edit')
  await customer.revoke(shop.phone, id)
  await until(async () => (await counts()).Educación === 0)

  await ok(shop.put('/topics/rules', { rules: [{ keyword: 'paro', topics: ['Gremios'] }] }))
  t.same(await counts(), { Salud: 2, Gremios: 0 }, 'new rules leave the archive alone')
  t.match(await ok(shop.post('/topics/apply', { before: '2024-03-16T00:00:00Z' })), { examined: 1, changed: 1 })
  t.match(await ok(shop.post('/topics/apply')), { examined: 4, changed: 2 })
  t.same(await counts(), { Gremios: 2 })
})
