import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib'
import sharp from 'sharp'
import t from 'tap'
import { ok } from '../support/client.js'
import { heicOf, needsFfmpeg, picture, synthesise } from '../support/media-fixtures.js'
import { startShop } from '../support/sent-kinds.js'
import { newTenant } from '../support/tenancy.js'
import { until } from '../support/world.js'

const { world, sandbox, shop, customer, files, sent, stored, shownOn, refusal } = await startShop(t)
const PDF = Buffer.from(`%PDF-1.7\n${'1 0 obj\n<< /Type /Catalog >>\nendobj\n'.repeat(20)}trailer\n%%EOF\n`)
const SIGN_IN = '\n<!DOCTYPE html><html><form><input type="password"></form></html>'
const png = await picture('png')

let served = 0
const hosted = (content, headers = {}, name = 'file') =>
  files.route(`/${served++}/${name}`, (_request, response) => response.writeHead(200, headers).end(content))
const redirect = (name, location) =>
  files.route(`/${served++}/${name}`, (_request, response) => response.writeHead(302, { location }).end())
const half = (bytes) => bytes.subarray(0, Math.floor(bytes.length * 0.6))
const refused = (messageType, mediaUrl, more = {}) => refusal(shop.send(customer, { messageType, mediaUrl, ...more }))
async function got(messageType, mediaUrl, more = {}) {
  const { id, message } = await sent({ messageType, mediaUrl, ...more })
  return { id, ...message[`${messageType}Message`], bytes: await sandbox.media.fetch(message) }
}
const uploaded = async (content, fileName) => {
  const data = Buffer.from(content).toString('base64')
  return (await ok(world.api.post('/api/upload', { data, fileName, mimeType: 'application/octet-stream' }))).url
}

await t.test('what is not the document is refused, by URL, base64 and upload alike', async (t) => {
  const cases = [
    ['Invoice.pdf', '%PDF-1', /cut short/],
    ['Invoice.pdf', 'Denied', /should be application\/pdf/],
    ['Invoice.pdf', half(PDF), /cut short/],
    ['Invoice.pdf', SIGN_IN, /web page/],
    ['Invoice.pdf', gzipSync(PDF), /gzip/],
    ['Orders.csv', SIGN_IN, /web page/],
    ['Orders.csv', '{"error":"expired"}', /error message/],
    ['Orders.xls', '<?xml version="1.0"?>\n<Error><Code>AccessDenied</Code></Error>', /error message/],
    ['Offer.docx', `PK\x03\x04${'\0'.repeat(80)}`, /cut short|should be/],
    ['Plan.png', half(png), /cut short/],
    ['Plan.jpg', (await picture('jpeg')).subarray(0, -40), /cut short/],
  ]
  const before = customer.inbox.length
  for (const [fileName, content, cause] of cases) {
    const mediaBase64 = Buffer.from(content).toString('base64')
    const answers = [
      await refused('document', hosted(content, {}, fileName)),
      await refused('document', undefined, { mediaBase64, fileName }),
      await refused('document', await uploaded(content, fileName)),
    ]
    for (const answer of answers) t.match(answer, new RegExp(`^400 unsupported_media.*(?:${cause.source})`), fileName)
  }
  t.match(await refused('document', redirect('share', hosted(SIGN_IN, {}, 'login.html'))), /web page/)
  t.equal(customer.inbox.length, before)
})

await t.test('a packed answer is unpacked, within the limit on size', async (t) => {
  const packed = [
    ['gzip', gzipSync(PDF)],
    ['deflate', deflateSync(PDF)],
    ['deflate', deflateRawSync(PDF)],
    ['br', brotliCompressSync(PDF)],
    ['gzip, br', brotliCompressSync(gzipSync(PDF))],
    ['gzip', PDF],
    ['UTF-8', PDF],
  ]
  const as = (encoding, content, name = 'a.pdf') => hosted(content, { 'content-encoding': encoding }, name)
  for (const [encoding, content] of packed) t.same((await got('document', as(encoding, content))).bytes, PDF, encoding)
  t.same((await got('document', as('gzip', gzipSync(PDF), 'a.pdf.gz'))).bytes, gzipSync(PDF))
  t.match(await refused('document', as('gzip', half(gzipSync(PDF)))), /^400.*cannot be unpacked/)
  t.match(await refused('document', as('zstd', PDF)), /^400.*zstd/)
  t.match(await refused('image', as('gzip', gzipSync(Buffer.alloc(17 * 2 ** 20)))), /^400 media_too_large/)
})

await t.test('a document gets the name and type that were meant', async (t) => {
  const disposed = (value) => hosted(PDF, { 'content-disposition': value }, 'download.php?id=77')
  const PDF_TYPE = 'application/pdf'
  const cases = [
    [disposed('attachment; filename="Invoice 77.pdf"'), {}, 'Invoice 77.pdf'],
    [disposed(`attachment; filename="e.pdf"; filename*=UTF-8''%E2%82%AC.pdf`), {}, '€.pdf'],
    [disposed(Buffer.from('inline; filename="Счёт.pdf"').toString('latin1')), {}, 'Счёт.pdf'],
    [disposed('filename=../../a%20b.pdf'), {}, 'a b.pdf'],
    [disposed('attachment; filename=theirs.pdf'), { fileName: 'Invoice 2026.03' }, 'Invoice 2026.03.pdf'],
    [hosted(PDF, {}, 'download.php?id=77'), {}, 'download.pdf'],
    [redirect('Terms.pdf', hosted(PDF, {}, '8f3a2c')), {}, 'Terms.pdf'],
    [redirect('get.aspx', hosted(PDF, {}, 'Terms.pdf')), {}, 'Terms.pdf'],
    [hosted(PDF), { fileName: 'a.pdf', mimeType: 'application/octet-stream' }, 'a.pdf'],
    [hosted(`PK\x05\x06${'\0'.repeat(18)}`), { fileName: 'All.pdf' }, 'All.zip', 'application/zip'],
    [await uploaded(PDF, 'Menú.pdf'), {}, 'Menú.pdf'],
    [hosted(png), { fileName: 'Scan.pdf', mimeType: PDF_TYPE }, 'Scan.png', 'image/png'],
    [hosted('a,b', { 'content-type': 'application/force-download' }, 'a.csv'), {}, 'a.csv', 'text/csv'],
    [hosted('a,b', { 'content-type': 'text/csv' }, 'export.php'), {}, 'export.csv', 'text/csv'],
    [hosted(SIGN_IN), { fileName: 'page.html' }, 'page.html', 'text/html'],
    [hosted('<html><table></table></html>'), { fileName: 'a.xls' }, 'a.xls', 'application/vnd.ms-excel'],
  ]
  for (const [url, more, fileName, mimeType = PDF_TYPE] of cases) {
    const document = await got('document', url, more)
    t.same([document.fileName, document.mimetype], [fileName, mimeType])
    t.hasStrict((await stored(document.id)).details, { fileName, mimeType })
  }
})

await t.test('a preview reads on to the end of the head, up to 4 MB', async (t) => {
  const titleOf = async (bytes) => {
    const script = `<script>"</head>${'x'.repeat(bytes)}"</script>`
    const page = gzipSync(`<head><title>Plain</title>${script}<meta property="og:title" content="Café"></head>`)
    const url = hosted(page, { 'content-type': 'text/html', 'content-encoding': 'gzip' })
    return (await sent({ message: url, linkPreview: true })).message.extendedTextMessage.title
  }
  t.equal(await titleOf(700_000), 'Café')
  t.equal(await titleOf(4_400_000), 'Plain')
})

await t.test('text beside a kind without a caption follows it, once', async (t) => {
  const kinds = [
    { messageType: 'sticker', mediaUrl: hosted(png) },
    { messageType: 'location', latitude: 1, longitude: 2, queue: true },
    { messageType: 'contact', contactCard: { displayName: 'Desk', phoneNumber: '447700900999' } },
  ]
  for (const kind of kinds) {
    const before = customer.inbox.length
    const post = () =>
      ok(shop.send(customer, { ...kind, message: 'As promised' }, { 'idempotency-key': kind.messageType }))
    const { messageId, textMessageId } = (await post()).result
    t.match((await post()).result, { messageId, textMessageId })
    const next = await sent({ message: 'Next', queue: kind.queue })
    t.same(
      customer.inbox.slice(before).map(({ id }) => id),
      [messageId, textMessageId, next.id],
    )
    t.equal((await shownOn(customer, textMessageId)).text, 'As promised')
    t.same([(await stored(messageId)).text, (await stored(textMessageId)).text], ['', 'As promised'])
  }
  const broken = { messageType: 'audio', mediaUrl: hosted(SIGN_IN), message: 'Listen', queue: true }
  const { textMessageId } = (await ok(shop.send(customer, broken))).result
  t.match(await until(async () => (await stored(textMessageId)).error), { code: 'not_sent' })
})

await t.test('conversions', needsFfmpeg, async (t) => {
  const PICTURE = 'testsrc=duration=1:size=64x64:rate=5'
  const film = (name, ...options) => synthesise(name, `${PICTURE}[out0];sine=duration=1[out1]`, ...options)
  const plain = film('a.mp4', '-pix_fmt', 'yuv420p', '-movflags', '+faststart')
  const full = film('a.mp4', '-pix_fmt', 'yuv444p')
  const webm = film('a.webm', '-c:v', 'libvpx')
  const hevc = synthesise(
    'a.mp4',
    PICTURE,
    ...'-frames:v 1 -pix_fmt yuv420p -c:v libx265 -x265-params log-level=none'.split(' '),
  )
  const soundOnly = synthesise('a.mp4', 'sine=duration=1')
  const late = synthesise('a.ogg', 'sine=duration=3', '-c:a', 'libopus', '-output_ts_offset', '600')
  const heic = heicOf(hevc)

  await t.test('a video that phones cannot play becomes H.264 and AAC', async (t) => {
    t.same((await got('video', hosted(plain))).bytes, plain)
    const proRes = film('a.mov', '-c:v', 'prores', '-c:a', 'pcm_s16le')
    for (const [name, source] of Object.entries({ full, webm, hevc, proRes })) {
      const { bytes, ...video } = await got('video', hosted(source))
      t.match(video, { mimetype: 'video/mp4', width: 64, seconds: 1 }, name)
      t.same([bytes[bytes.indexOf('avcC') + 5], bytes.includes('mp4a')], [100, source !== hevc], name)
    }
  })

  await t.test('a recording that is cut short, or a video without a picture, is refused', async (t) => {
    for (const source of [plain.subarray(0, -200), half(full), half(webm)]) {
      t.match(await refused('video', hosted(source)), /^400 unsupported_media.*cut short/)
    }
    t.match(await refused('video', hosted(soundOnly)), /^400.*sound only/)
    for (const source of [half(late), half(soundOnly), half(synthesise('a.mp3', 'sine=duration=8'))]) {
      t.match(await refused('audio', hosted(source)), /^400 unsupported_media.*cut short/)
    }
  })

  await t.test('an Ogg that starts at an offset has its true length, and its text follows', async (t) => {
    const note = await got('audio', hosted(late), { message: 'Listen' })
    t.equal(note.seconds, 3)
    t.equal((await stored(note.id)).text, '')
    await t.resolves(until(() => customer.inbox.at(-1).text === 'Listen', 'the text'))
  })

  await t.test('the text beside a voice story follows as a story', async (t) => {
    const body = { audience: [customer.number], messageType: 'audio', mediaUrl: hosted(late), message: 'News' }
    const { textMessageId } = (await ok(shop.post('/stories', body))).result
    t.equal((await shownOn(customer, textMessageId)).text, 'News')
  })

  await t.test('a video filmed upright stays upright', async (t) => {
    const sideways = synthesise('a.mov', 'testsrc=duration=0.2:size=96x64:rate=5', '-pix_fmt', 'yuv444p')
    // A quarter turn, in the matrix of the track's header.
    Buffer.from('000000000001000000000000ffff000000000000', 'hex').copy(sideways, sideways.indexOf('tkhd') + 44)
    t.match(await got('video', hosted(sideways)), { width: 64, height: 96 })
  })

  await t.test('HEIC, BMP and CMYK become pictures that phones show', async (t) => {
    const cmyk = await sharp(png).resize(64).toColourspace('cmyk').jpeg().toBuffer()
    for (const source of [heic, synthesise('a.bmp', PICTURE, '-frames:v', '1'), cmyk]) {
      const { bytes } = await got('image', hosted(source))
      t.match(await sharp(bytes).metadata(), { format: /jpeg|png/, width: 64, space: 'srgb' })
    }
    t.match(await refused('image', hosted(half(heic))), /^400 unsupported_media/)
  })

  await t.test("one tenant's conversions do not hold up another's", async (t) => {
    const folder = t.testdir()
    const [program, begun, release] = ['ffmpeg', 'begun', 'release'].map((name) => join(folder, name))
    const stall = `echo "$(ulimit -d)" >> '${begun}'; until [ -e '${release}' ]; do sleep 0.05; done`
    const script = `#!/bin/sh\ncase "$*" in *libx264*-c:a\\ aac*) ${stall};; esac\nexec ffmpeg "$@"\n`
    writeFileSync(program, script, { mode: 0o755 })
    await world.restart('SIGTERM', { FFMPEG_PATH: program })
    await shop.connected()
    const other = await world.link({ api: (await newTenant(world)).api })
    const slow = [1, 2, 3].map(() => got('video', hosted(webm)))
    await until(() => existsSync(begun), 'a conversion to begin')
    t.match(await ok(other.send(customer, { messageType: 'video', mediaUrl: hosted(full) })), { status: 'sent' })
    t.match(readFileSync(begun, 'utf8'), process.platform === 'linux' ? /^1572864\n$/ : /^\w+\n$/, 'one, limited')
    writeFileSync(release, '')
    await Promise.all(slow)
  })

  await t.test('without ffmpeg, what phones play still goes and the rest says why not', async (t) => {
    await world.restart('SIGTERM', { FFMPEG_PATH: join(world.dataDir, 'no-ffmpeg') })
    await shop.connected()
    t.same((await got('video', hosted(plain))).bytes, plain)
    t.equal((await got('audio', hosted(late))).seconds, 3)
    t.equal((await got('image', hosted(heic))).mimetype, 'image/jpeg')
    for (const source of [full, webm, hevc]) t.match(await refused('video', hosted(source)), /^400 ffmpeg_missing/)
    t.match(await refused('video', hosted(half(full))), /cut short/)
    t.match(await refused('video', hosted(soundOnly)), /sound only/)
  })
})
