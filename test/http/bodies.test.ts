import { once } from 'node:events'
import { connect } from 'node:net'
import { text } from 'node:stream/consumers'
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib'
import t from 'tap'
import WebSocket from 'ws'
import { ok } from '../support/client.js'
import { KEY, startWorld, until } from '../support/world.js'

const world = await startWorld(t)
const shop = await world.link()
const customer = world.customer()
const to = customer.number

const FORM = 'application/x-www-form-urlencoded'
const JSON_TYPE = 'application/json'
const MULTIPART = 'multipart/form-data; boundary=cut'
const bytes = (body) => Buffer.from(body, 'latin1')
const utf16 = (body) => Buffer.from(body, 'utf16le')
const json = (message, more = {}) => JSON.stringify({ to, message, ...more })
const part = (name, value, head = '') =>
  `--cut\r\nContent-Disposition: form-data; name="${name}"${head}\r\n\r\n${value}\r\n`
const parts = (...all) => bytes(`${all.join('')}--cut--\r\n`)
const labelled = (charset) => `\r\nContent-Type: text/plain; charset=${charset}`

const post = (body, type?, coding?) =>
  shop.post('/send', Buffer.from(body), {
    ...(type && { 'content-type': type }),
    ...(coding && { 'content-encoding': coding }),
  })

async function arrived(sending) {
  const { messageId } = await ok(sending)
  return (await until(() => customer.inbox.find(({ id }) => id === messageId))).message
}
const textOf = (message) => message.conversation || message.extendedTextMessage.text

await t.test('a text reaches the customer as it was meant, however it was written', async (t) => {
  const meant = 'It’s 5 € señor'
  const windows = 'It\x92s 5 \x80 se\xf1or'
  const form = new URLSearchParams({ to, message: meant }).toString()
  const cases = {
    'a Latin-1 form': [`to=${to}&message=It%92s+5+%80+se%F1or`, `${FORM}; charset=ISO-8859-1`],
    'an unescaped form': [bytes(`to=${to}&message=${windows}`), `${FORM};charset="latin-1"`],
    'a UTF-8 form labelled Latin-1': [form, `${FORM}; charset=ISO-8859-1`],
    'a form with a mark': [`\uFEFF${form}`, FORM],
    'a UTF-16 form': [utf16(`\uFEFF${form}`), FORM],
    'a form with no label': [form],
    'a form labelled JSON': [form, JSON_TYPE],
    'Windows-1252 JSON': [bytes(json(windows)), `${JSON_TYPE}; charset=windows-1252`],
    'UTF-8 JSON labelled Latin-1': [json(meant), 'text/plain; charset=ISO-8859-1'],
    'UTF-8 JSON labelled UTF-16': [json(meant), `${JSON_TYPE}; charset=utf-16`],
    'UTF-16 with a mark, labelled UTF-8': [utf16(`\uFEFF${json(meant)}`), `${JSON_TYPE}; charset=utf-8`],
    'big-endian UTF-16 with no mark': [utf16(json(meant)).swap16(), JSON_TYPE],
    'a label that is no media type': [json(meant), 'json'],
    'a label set twice': [json(meant), `${JSON_TYPE}, ${JSON_TYPE}`],
    'JSON labelled multipart': [json(meant), 'multipart/form-data'],
    'JSON encoded twice': [JSON.stringify(json(meant)), JSON_TYPE],
    'escaped JSON': [encodeURIComponent(json(meant)), FORM],
    'JSON as the one field': [`payload=${encodeURIComponent(json(meant))}`, FORM],
    'multipart with a charset': [parts(part('to', to), part('message', windows, labelled('cp1252'))), MULTIPART],
    'multipart labelled JSON': [`${part('to', to)}${part('message', meant)}--cut--`, JSON_TYPE],
    gzip: [gzipSync(json(meant)), JSON_TYPE, 'gzip'],
    'gzip with no header': [gzipSync(form), FORM],
    deflate: [deflateSync(json(meant)), JSON_TYPE, 'deflate'],
    'raw deflate': [deflateRawSync(json(meant)), JSON_TYPE, 'deflate'],
    br: [brotliCompressSync(json(meant)), JSON_TYPE, 'br'],
    'a gzip header on a plain body': [json(meant), JSON_TYPE, 'gzip'],
    'a charset as the Content-Encoding': [json(meant), JSON_TYPE, 'UTF-8'],
  }
  for (const [name, request] of Object.entries(cases)) t.equal(textOf(await arrived(post(...request))), meant, name)
  t.equal(textOf(await arrived(post(`to=${to}&message=%C4%E0`, `${FORM}; charset=windows-1251`))), 'Да')
  t.equal(textOf(await arrived(post(`to=${to}&message=50% off&x[][y=1&message.y=2`, FORM))), '50% off')
  for (const literal of ['true', '{"a":[1]}', `${'['.repeat(40)}\\"`]) {
    t.equal(textOf(await arrived(post(json(literal), JSON_TYPE))), literal, 'a text stays a text')
  }
})

await t.test('buttons arrive from brackets, dots and JSON in a field', async (t) => {
  const buttons = [
    { id: 'a', text: 'Yes' },
    { id: 'b', text: 'No' },
  ]
  const start = `to=${to}&message=Pick`
  const cases = [
    [`${start}&buttons[0][id]=a&buttons[0][text]=Yes&buttons[1][id]=b&buttons[1][text]=No`, FORM],
    [`${start}&buttons%5B10%5D.id=b&buttons[10].text=No&buttons.9.id=a&buttons.9.text=Yes`, FORM],
    [`${start}&buttons=${JSON.stringify(buttons)}`, FORM],
    [start + buttons.map((button) => `&buttons[]=${JSON.stringify(button)}`).join(''), FORM],
    [json('Pick', { buttons: JSON.stringify(buttons) }), JSON_TYPE],
    [parts(part('to', to), part('message', 'Pick'), part('buttons', JSON.stringify(buttons))), MULTIPART],
  ]
  for (const request of cases) {
    const shown = (await arrived(post(...request))).interactiveMessage.nativeFlowMessage.buttons
    const read = shown.map((button) => JSON.parse(button.buttonParamsJson))
    t.strictSame(
      read.map(({ id, display_text }) => ({ id, text: display_text })),
      buttons,
      String(request[0]),
    )
  }
})

await t.test('booleans and numbers may be strings', async (t) => {
  const queued = post(json('Later', { queue: 'true' }), JSON_TYPE)
  t.has(await queued, { status: 202, body: { status: 'queued' } })
  t.equal(textOf(await arrived(queued)), 'Later')
  for (const queue of ['False', '0', '']) t.has(await ok(post(json('Now', { queue }), JSON_TYPE)), { status: 'sent' })
  const place = await arrived(shop.send(customer, { messageType: 'location', latitude: '51.5', longitude: '-0.12' }))
  t.has(place.locationMessage, { degreesLatitude: 51.5, degreesLongitude: -0.12 })
})

await t.test('what cannot be read is refused with its cause, and nothing is sent', async (t) => {
  const before = customer.inbox.length
  const start = `to=${to}&message=`
  const keys = Object.fromEntries(Array.from({ length: 1001 }, (_, at) => [`k${at}`, 0]))
  const cases = [
    [400, /^message is not UTF-8 text/, `${start}Ol%E1`, FORM],
    [400, /^message is not UTF-8 text/, parts(part('to', to), part('message', 'Ol\xe1')), MULTIPART],
    [400, /charset cp850/, json('x'), `${JSON_TYPE}; charset=cp850`],
    [400, /UTF-32/, bytes('\xff\xfe\0\0{\0\0\0}\0\0\0'), JSON_TYPE],
    [400, /%uXXXX/, `${start}It%u2019s`, FORM],
    [400, /cut short by an &/, `${start}Salt & pepper`, FORM],
    [400, /must number its item/, `${start}x&buttons[][text]=a`, FORM],
    [400, /^buttons is given both/, `${start}x&buttons=a&buttons[0][text]=a`, FORM],
    [400, /^buttons is not valid JSON/, `${start}x&buttons=[{"text":`, FORM],
    [400, /inside single quotes/, `'{to:${to},message:x}'`, FORM],
    [400, /^buttons\[0\] was flattened/, json('x', { buttons: ['@{id=a; text=Yes}'] })],
    [400, /^latitude must be a number/, json('x', { latitude: '51,5' })],
    [400, /^to has more digits/, '{"to":120363000000000001,"message":"x"}'],
    [400, /before its last boundary/, part('to', to), MULTIPART],
    [415, /^mediaUrl is a file/, parts(part('mediaUrl', 'x', '; filename="a.txt"')), MULTIPART],
    [400, /unpacked as gzip/, gzipSync(json('x')).subarray(0, 20), JSON_TYPE, 'gzip'],
    [415, /not zstd/, bytes('\x28\xb5\x2f\xfd'), JSON_TYPE, 'zstd'],
    [413, /^Unpacked, .* 25165824 bytes/, gzipSync(Buffer.alloc(25 << 20, ' ')), JSON_TYPE, 'gzip'],
    // These are left unclosed, so a refusal that names the limit shows that they were never parsed.
    [400, /^a is nested deeper/, `{"a":${'['.repeat(2 << 20)}`],
    [400, /100000 values/, `{"a":[${'0,'.repeat(100_000)}`],
    [400, /1000 keys/, JSON.stringify(keys).slice(0, -1)],
    [400, /key longer/, `{"${'k'.repeat(1025)}":`],
    [400, /^buttons is nested deeper/, `buttons=${'['.repeat(17)}`, FORM],
    [400, /^buttons is nested deeper/, `buttons${'[0]'.repeat(16)}=x`, FORM],
    [400, /100000 values/, `buttons[]={"a":[${'0,'.repeat(60_000)}0]}&`.repeat(2), FORM],
    [400, /JSON inside fields/, `buttons=[${'+'.repeat(1 << 20)}]`, FORM],
    [400, /5000 fields/, 'a=1&'.repeat(5001), FORM],
    [400, /5000 fields/, parts(part('a', '1').repeat(5001)), MULTIPART],
  ]
  for (const [status, error, ...request] of cases) {
    t.match(await post(...request), { status, body: { error } }, String(error))
  }
  await arrived(post(json('The only one')))
  t.equal(customer.inbox.length, before + 1)
})

await t.test("an upload's fields may be in any charset, and a packed file is refused", async (t) => {
  const file = part('file', 'a;b', '; filename="caf\xe9.csv"')
  const upload = (body, more = {}) => world.api.post('/api/upload', body, { 'content-type': MULTIPART, ...more })
  const id = utf16(shop.id).toString('latin1')
  t.has(await ok(upload(parts(file, part('instanceId', id, labelled('utf-16le'))))), { mimeType: 'text/csv' })
  t.match(await upload(parts(file, part('instanceId', id))), { status: 400, body: { error: /^instanceId .* NUL/ } })
  t.match(await upload(gzipSync(parts(file)), { 'content-encoding': 'gzip' }), { status: 415 })
})

await t.test('MCP and the WebSocket have the same limits', async (t) => {
  t.match((await world.api.post('/mcp', '['.repeat(17))).body.error, /nested deeper/)
  const batch = Array.from({ length: 21 }, (_, id) => ({ jsonrpc: '2.0', id, method: 'tools/list' }))
  t.match((await world.api.post('/mcp', batch)).body.error, /limit of 20 messages/)

  const socket = new WebSocket(`${world.url.replace('http', 'ws')}/ws`)
  t.teardown(() => socket.terminate())
  const frames = []
  socket.on('message', (frame) => frames.push(JSON.parse(frame)))
  await once(socket, 'open')
  socket.send('['.repeat(16_000))
  t.match((await until(() => frames.find(({ type }) => type === 'error'))).data.error, /^The frame is nested deeper/)
})

await t.test('a client that writes a whole oversize body before it reads gets the 413', async (t) => {
  const chunk = `100000\r\n${' '.repeat(0x100000)}\r\n`
  for (const connection of ['keep-alive', 'close']) {
    const socket = connect(Number(new URL(world.url).port), '127.0.0.1').pause()
    const head = `Host: gateway\r\nX-API-Key: ${KEY}\r\nConnection: ${connection}\r\nTransfer-Encoding: chunked`
    await new Promise((resolve, reject) => {
      socket.on('error', reject)
      socket.write(`PUT ${shop.path} HTTP/1.1\r\n${head}\r\n\r\n${chunk.repeat(24)}0\r\n\r\n`, resolve)
    })
    t.match(await text(socket), /^HTTP\/1.1 413 .*body_too_large/s, connection)
  }
})
