import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { readAbbreviations } from '../../examples/press-clippings/abbreviations.mjs'
import { readClipping } from '../../examples/press-clippings/clipping.mjs'
import { digestsOf } from '../../examples/press-clippings/reports.mjs'
import { publish } from '../../examples/press-clippings/wordpress.mjs'
import { importInto, LRM, SAVED, writeExport, zip } from '../support/chat-exports.js'
import { ok } from '../support/client.js'
import { spawnExample } from '../support/example.js'
import { startWordPress } from '../support/wordpress.js'
import { KEY, startWorld, until } from '../support/world.js'

const TABLE = 'examples/press-clippings/abbreviations.csv'
const LOGIN = { user: 'editor', password: 'abcd efgh ijkl mnop qrst uvwx' }
const timeZone = 'America/Argentina/Cordoba'

const world = await startWorld(t)
const desk = await world.link()
const reporter = world.customer()
const group = world.sandbox.createGroup({ subject: 'Prensa', members: [reporter.number, desk.phone] })
const wordpress = await startWordPress(t, LOGIN)

async function run(...args) {
  const env = {
    WAGATE_URL: world.url,
    WAGATE_API_KEY: KEY,
    WAGATE_INSTANCE: desk.id,
    CLIPPINGS_CHAT: group.jid,
    CLIPPINGS_TIMEZONE: timeZone,
    CLIPPINGS_ABBREVIATIONS: TABLE,
    CLIPPINGS_EDITS: join(world.dataDir, 'edits.json'),
    WORDPRESS_URL: wordpress.url,
    WORDPRESS_USER: LOGIN.user,
    WORDPRESS_PASSWORD: LOGIN.password,
  }
  const example = spawnExample(t, 'press-clippings/cli.mjs', env, args)
  return { code: await example.exited, output: example.output }
}

await ok(desk.post('/topics/rules/import', Buffer.from('palabra;padre\nsalud;Salud\nescuela*;Educación')))
const chat = [
  ['2024-03-15T12:04:30Z', 'Ana', 'C12.MED. 09:00 - 09:30 Nuevo centro de salud. https://example.com/nota'],
  ['2024-03-15T12:04:30Z', 'Joe', 'Salud en las escuelas https://www.diario.example.com/a'],
  ['2024-03-15T12:05:00Z', 'Ana', `IA.TXT ${LRM}<attached: 00000003-IA.TXT>`],
  ['2024-03-16T02:59:00Z', 'Ana', 'RN: corte de luz'],
  ['2024-03-16T03:00:00Z', 'Ana', 'Cierra una escuela'],
]
const exported = zip({ '_chat.txt': writeExport(chat, { timeZone }), '00000003-IA.TXT': '\ufeffBuenos días.\r\n' })
await ok(importInto(desk, { chat: group.jid, timezone: timeZone }, exported))
await reporter.send(group.jid, 'RN.MAÑ. Campaña de salud')
await until(async () => (await ok(desk.get('/messages?q=campana'))).count)

await t.test('outlet and programme come from the prefix, else the link, else an acronym', async (t) => {
  const nameOf = await readAbbreviations(TABLE)
  for (const [message, media, program, text, rest] of [
    ['*c12.med.* Hola', 'Canal 12', 'Mediodía', 'Hola'],
    ['LV3.XYZ.Hola (9.05 a 10.00 hs)', 'LV3', 'XYZ', 'Hola', { startTime: '09:05', endTime: '10:00' }],
    ['RN Hola www.example.com/a.', 'example.com', 'web', 'RN Hola .', { link: 'https://www.example.com/a' }],
    ['TN - Hola', 'TN', '*', 'Hola'],
    ['URGENTE: Hola', '*', '*', 'URGENTE: Hola'],
    ['Sr. Gómez. Subió 10.50 - 12.30%', '*', '*', 'Sr. Gómez. Subió 10.50 - 12.30%'],
  ]) {
    t.same(readClipping(message, nameOf), { media, program, text, link: '', startTime: '', endTime: '', ...rest })
  }
  const path = join(world.dataDir, 'table.csv')
  for (const save of [SAVED['UTF-16LE with a mark'], (text) => Buffer.from(text, 'latin1')]) {
    writeFileSync(path, save('Medios;\n;\nSigla;Nombre\nMED;Mediodía\n'))
    t.equal((await readAbbreviations(path))('med'), 'Mediodía')
  }
  writeFileSync(path, 'C12,Canal 12\nMED\n')
  await t.rejects(readAbbreviations(path), /line 2/)
})

await t.test('imported and live messages become items', async (t) => {
  const [first, ...others] = JSON.parse((await run('list', '--json')).output)
  t.same(first, {
    id_: '150324090430',
    sendDate: '15/3/24',
    sendTime: '9:04:30 AM',
    media: 'Canal 12',
    program: 'Mediodía',
    text: 'Nuevo centro de salud.',
    link: 'https://example.com/nota',
    startTime: '09:00',
    endTime: '09:30',
    resume: 'Buenos días.',
    topic: ['Salud'],
    topics: 'Salud',
    copy: false,
  })
  t.match(others, [
    { id_: '150324090430-2', media: 'El Diario', program: 'web', topics: 'Educación;Salud' },
    { media: 'Radio Norte', sendTime: '11:59:00 PM' },
    { sendDate: '16/3/24', sendTime: '12:00:00 AM' },
    { program: 'La Mañana, primera edición', topics: 'Salud' },
  ])
})

await t.test('items are counted over the days of the desk', async (t) => {
  t.same(JSON.parse((await run('stats', '--json', '--from', '2024-03-15', '--until', '2024-03-15')).output), {
    total: 3,
    outlets: { 'Canal 12': 1, 'El Diario': 1, 'Radio Norte': 1 },
    topics: { Salud: 2, Educación: 1, '(none)': 1 },
    topicsByOutlet: {
      'Canal 12': { Salud: 1 },
      'El Diario': { Salud: 1, Educación: 1 },
      'Radio Norte': { '(none)': 1 },
    },
  })
  t.match(await run('stats', '--from', '15/3/24'), { code: 1, output: /--from must be a day/ })
})

await t.test('each item gets one post, however a run ends, and an edit updates it', async (t) => {
  for (let count = 0; count < 205; count++) wordpress.add({ status: 'publish', slug: `other-${count}` })
  const adopted = wordpress.add({ status: 'publish', slug: 'from-another-desk', acf: { id_: '160324000000' } })
  wordpress.dropsAnswer = true
  t.match(await run('publish'), { code: 1, output: /did not answer/ })
  wordpress.dropsAnswer = false
  t.match(await run('publish'), { code: 0, output: /^3 created, 1 updated, 1 unchanged/ })
  const [first, second, third] = wordpress.posts.slice(206)
  t.match(first, { status: 'draft', date_gmt: '2024-03-15T12:04:30', acf: { resume: 'Buenos días.', topics: 'Salud' } })
  t.match(adopted, { status: 'publish', slug: 'from-another-desk', acf: { text: 'Cierra una escuela' } })

  wordpress.trash(third)
  second.status = 'publish'
  t.match(await run('edit', '150324090430-2', '--summary', 'Salud & <escuelas>', '--featured', 'yes'), { code: 0 })
  const { writes } = wordpress
  t.match(await run('publish'), { output: /^0 created, 1 updated, 3 unchanged, 1 left in the trash/ })
  t.same([wordpress.writes - writes, wordpress.posts.length], [1, 210])
  t.match(second, { title: 'Salud &amp; &lt;escuelas&gt;', status: 'publish', acf: { destacada: true } })
})

await t.test('a site that is set up wrongly is named as such', async (t) => {
  const other = await startWordPress(t, LOGIN)
  const site = { ...LOGIN, url: other.url, status: 'draft' }
  const message = { id: 'A', chatJid: group.jid, timestamp: '2024-03-15T12:04:30.000Z' }
  const clippings = [{ message, item: { id_: '150324090430', text: 'Hola', link: '' } }]
  await t.rejects(publish({ ...site, password: 'wrong' }, clippings), /application password/)
  other.showsFields = false
  await t.rejects(publish(site, clippings), /Show in REST API/)
  other.showsFields = true
  t.match(await publish(site, clippings), { created: 0, updated: 1 })
})

await t.test('a digest has featured items first, and is sent once', async (t) => {
  const args = ['digest', '--topic', 'salud', '--until', '2024-03-15']
  const digest = [
    '*Salud* (2024-03-15)',
    '⭐ *El Diario, web*\nSalud & <escuelas>\nhttps://www.diario.example.com/a',
    '*Canal 12, Mediodía* 09:00-09:30\nNuevo centro de salud.\nhttps://example.com/nota',
  ].join('\n\n')
  t.equal((await run(...args)).output.trim(), digest)
  const reader = world.customer()
  const sent = await run(...args, '--to', reader.number)
  t.same(await run(...args, '--to', reader.number), { ...sent, code: 0 })
  await until(() => reader.inbox.length)
  t.same(
    reader.inbox.map(({ text }) => text),
    [digest],
  )
  const many = Array.from({ length: 9 }, () => ({ topic: ['T'], media: '*', program: '*', text: 'x'.repeat(900) }))
  t.equal(digestsOf(many, 'today')[0].parts.length, 3, 'a long one is split between items')
})

await t.test('a post that WordPress refuses is skipped and named, and text stays text', async (t) => {
  const site = await startWordPress(t, LOGIN)
  const clippings = ['0', 'C:\\news\\ [audio src="a.mp3"]'].map((text, at) => ({
    message: { chatJid: group.jid, id: `m${at}`, timestamp: '2024-03-15T12:00:00Z' },
    item: { id_: `i${at}`, text, link: '' },
  }))
  const publishing = () => publish({ ...LOGIN, url: site.url, status: 'draft' }, clippings)
  t.match(await publishing(), { created: 1, skipped: [/^i0: .*empty/] })
  t.equal(site.posts[0].acf.text, clippings[1].item.text)
  t.equal(site.posts[0].content, 'C:&#092;news&#092; &#091;audio src="a.mp3"&#093;')
  t.match(await publishing(), { created: 0, updated: 0, unchanged: 1 })
})

await t.test('a table is read by its own separator and its own order of columns', async (t) => {
  const path = join(world.dataDir, 'order.csv')
  for (const table of [
    'sigla;nombre\r\nMAÑ;La Mañana, primera\r\n',
    'MAÑ;La Mañana, primera',
    'name,abbreviation\n"La Mañana, primera",MAÑ\n',
    'sep=;\nId;Nombre;Sigla\n1;La Mañana, primera;MAÑ',
    'La Mañana, primera\tMAÑ\nCanal 12\tC12',
  ]) {
    writeFileSync(path, table)
    t.equal((await readAbbreviations(path))('mañ'), 'La Mañana, primera', table)
  }
  writeFileSync(path, 'abbreviation,name\nMAÑ,La Mañana, primera')
  await t.rejects(readAbbreviations(path), /line 2 has too many cells/)
})
