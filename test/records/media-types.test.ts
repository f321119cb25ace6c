import { writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import fc from 'fast-check'
import t from 'tap'
import { base64Chunks } from '../../src/records/media/base64.js'
import { blobName, mediaIdIn } from '../../src/records/media/file-store.js'
import { dispositionOf, servedType, sniff } from '../../src/records/media/file-types.js'
import { pdf, picture } from '../support/media-fixtures.js'

await t.test("a file's bytes decide its type, and the sender's claim only fills the gaps", async (t) => {
  const path = join(t.testdir(), 'file')
  const png = await picture('png')
  const office = Buffer.concat([Buffer.from('d0cf11e0a1b11ae1', 'hex'), Buffer.alloc(600)])
  const cases: [Buffer | string, { mimeType?: string; fileName?: string }, string, string][] = [
    [png, { mimeType: 'text/html', fileName: 'page.html' }, 'image/png', 'png'],
    [png, { mimeType: 'image/jpeg' }, 'image/png', 'png'],
    [pdf(), {}, 'application/pdf', 'pdf'],
    ['<script>1</script>', { mimeType: 'image/jpeg', fileName: 'cat.jpg' }, 'application/octet-stream', 'bin'],
    ['a,b\n1,2', { mimeType: 'application/octet-stream', fileName: 'Orders.CSV' }, 'text/csv', 'csv'],
    ['BMW,Audi\n1,2', { mimeType: 'text/csv; charset=utf-8' }, 'text/csv', 'csv'],
    [office, { fileName: 'sums.xls' }, 'application/vnd.ms-excel', 'xls'],
    ['hello', { mimeType: 'text/plain\r\nset-cookie: a=b', fileName: '../../x./y' }, 'application/octet-stream', 'bin'],
  ]
  for (const [content, claim, mimeType, extension] of cases) {
    await writeFile(path, content)
    t.same(await sniff(path, claim), { mimeType, extension }, JSON.stringify(claim))
  }
})

await t.test('only pictures, sound and video are shown in a browser', async (t) => {
  for (const type of ['image/png', 'video/mp4', 'audio/ogg; codecs=opus']) {
    t.same([dispositionOf(type), servedType(type)], ['inline', type])
  }
  for (const type of ['text/html', 'image/svg+xml', 'application/xml', 'text/javascript', 'video/x+xml']) {
    t.same([dispositionOf(type), servedType(type)], ['attachment', 'application/octet-stream'], type)
  }
  for (const type of ['application/pdf', 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet']) {
    t.same([dispositionOf(type), servedType(type)], ['attachment', type])
  }
})

await t.test('a name in the store is three plain segments, whatever the instance is called', async (t) => {
  const plain = fc.property(fc.string({ unit: 'binary' }), fc.constantFrom('', '..', '../'), (rest, start) => {
    const name = blobName(start + rest, 'image', 'med_1', 'jpg')
    return /^[\w-]+\/image\/med_1\.jpg$/.test(name) && mediaIdIn(name) === 'med_1'
  })
  t.doesNotThrow(() => fc.assert(plain, { seed: 1 }))
})

await t.test('base64 is decoded whole or refused', async (t) => {
  const decode = (text: string): Buffer => Buffer.concat([...base64Chunks(text, 'data')])
  const bytes = pdf(700_001)
  const text = bytes.toString('base64')
  const forms = [
    text,
    bytes.toString('base64url'),
    text.replace(/.{76}/g, '$&\r\n'),
    `data:application/pdf;base64,${text}`,
  ]
  for (const form of forms) t.ok(decode(form).equals(bytes))
  for (const bad of ['not base64!', 'QQ==QQ==', 'QUJDR']) t.throws(() => decode(bad), /data is not valid base64/)
})
