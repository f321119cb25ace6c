import { randomBytes } from 'node:crypto'
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { ok } from '../support/client.js'
import { fileServer, mediaOnDisk, pdf } from '../support/media-fixtures.js'
import { startWorld, until } from '../support/world.js'

const world = await startWorld(t, { timings: { mediaHoldMs: 3000 } })
const { media } = world.sandbox
const shop = await world.link()
const customer = world.customer()
const report = pdf(200_000)

async function received(content, options) {
  const id = await customer.send(shop.phone, content, options)
  return shop.hook.waitFor((body) => body.message_id === id)
}
const document = (fields = {}, bytes = report) => media.put('document', bytes, { caption: 'Report', ...fields })
const holdsReport = async (url) => report.equals(Buffer.from(await (await fetch(url)).arrayBuffer()))
const withoutFile = (media_state) => ({ message: 'Report', media_type: 'document', media_url: null, media_state })

await t.test('a host that fails for a moment only delays the message, which keeps its place', async (t) => {
  media.failDownloads(503, 2)
  const id = await customer.send(shop.phone, await document())
  await received('Did you get it?')
  const [first, second] = shop.hook.bodies
  t.same([first.message_id, second.message], [id, 'Did you get it?'])
  t.ok(await holdsReport(first.media_url))
})

await t.test('an expired file is asked for once, and the message comes with it or without', async (t) => {
  const expired = async (reupload) => {
    const message = await document()
    media.expire(message, { reupload })
    return received(message)
  }
  t.ok(await holdsReport((await expired(true)).media_url))
  t.equal(shop.account.reuploadRequests, 1)
  t.hasStrict(await expired(false), withoutFile('failed'))
  t.equal(shop.account.reuploadRequests, 2)
  media.failDownloads(410, 2)
  t.hasStrict(await received(await document()), withoutFile('failed'), 'the new copy is gone too')
  t.equal(shop.account.reuploadRequests, 3)
})

await t.test('a file that fails its checks is not kept', async (t) => {
  const before = mediaOnDisk(world.dataDir)
  t.hasStrict(await received(await document({ fileSha256: randomBytes(32) })), withoutFile('failed'))
  t.hasStrict(await received(await document({ mediaKey: randomBytes(32) })), withoutFile('failed'))
  t.same(mediaOnDisk(world.dataDir), before)
})

await t.test('the host that a sender names is never asked', async (t) => {
  const other = await fileServer(t)
  const url = other.serve('/file.enc', report)
  for (const named of [url, url.replace('http:', 'https:')]) {
    t.hasStrict(await received(await document({ url: named, directPath: null })), withoutFile('failed'))
  }
  t.ok(await holdsReport((await received(await document({ url }))).media_url), "the path is tried on WhatsApp's host")
  t.same(other.requests, [])
})

await t.test('a page sent as a picture is served as a download', async (t) => {
  const { media_url, mime_type } = await received(await media.put('image', Buffer.from('<script>1</script>')))
  t.equal(mime_type, 'application/octet-stream')
  t.equal((await fetch(media_url)).headers.get('content-disposition'), 'attachment')
})

await t.test('files over the limit, whatever size they claim, or with downloads off, are skipped', async (t) => {
  const settings = (change) => ok(world.api.put('/api/system/settings', change))
  await settings({ maxMediaSizeMB: 1 })
  const large = pdf(1_200_000)
  t.hasStrict(await received(await document({}, large)), withoutFile('skipped'))
  t.hasStrict(await received(await document({ fileLength: 10 }, large)), withoutFile('skipped'))
  await settings({ downloadMedia: false })
  t.hasStrict(await received(await document()), withoutFile('skipped'))
  await settings({ downloadMedia: true })
})

await t.test('a message that comes twice stores one file', async (t) => {
  const before = mediaOnDisk(world.dataDir).length
  const message = await document()
  const { message_id: id } = await received(message)
  await customer.send(shop.phone, message, { id, addressing: 'pn' })
  await received('That was all')
  t.equal(mediaOnDisk(world.dataDir).length, before + 1)
})

await t.test('a restart while a message waits for its file delivers it once, with the file', async (t) => {
  const before = mediaOnDisk(world.dataDir).length
  media.failDownloads(503, Number.POSITIVE_INFINITY)
  const id = await customer.send(shop.phone, await document())
  const pending = world.gateway.services.store.db.selectFrom('media').select('id').where('state', '=', 'pending')
  await until(() => pending.executeTakeFirst(), 'the download to begin')
  await world.gateway.stop()
  media.failDownloads(503, 0)
  await world.start()
  await received('Still there?')
  const bodies = shop.hook.bodies.filter((body) => body.message_id === id)
  t.equal(bodies.length, 1)
  t.ok(await holdsReport(bodies[0].media_url))
  t.equal(mediaOnDisk(world.dataDir).length, before + 1)
})

await t.test('with the host down the message goes without its file, which follows after a restart', async (t) => {
  const events = await world.receiver()
  await ok(world.api.post('/api/subscriptions', { url: events.url, events: ['media.stored'] }))
  media.failDownloads(503, Number.POSITIVE_INFINITY)
  const body = await received(await document())
  t.hasStrict(body, withoutFile('pending'))

  await world.gateway.stop()
  const leftover = `.incomplete/${readdirSync(join(world.dataDir, 'media/.incomplete'))[0]}/transfer-old`
  mkdirSync(join(world.dataDir, `media/${leftover}`))
  writeFileSync(join(world.dataDir, `media/${leftover}/file`), 'half')
  media.failDownloads(503, 0)
  await world.start()
  const { data } = await events.waitFor(() => true)
  t.equal(data.messageId, body.message_id)
  t.ok(await holdsReport(data.mediaUrl))
  t.ok(await holdsReport((await shop.get(`/messages/${body.message_id}`)).body.message.mediaUrl))
  t.notOk(mediaOnDisk(world.dataDir).includes(`${leftover}/file`), 'leftovers are cleared')
})

await t.test("deleting an instance deletes its files and nobody else's", async (t) => {
  const upload = (instanceId) => ok(world.api.post('/api/upload', { data: 'aGk=', mimeType: 'text/plain', instanceId }))
  const [own, shared] = [await upload(shop.id), await upload()]
  const { media_url } = await received(await document())
  await ok(shop.delete())
  for (const url of [media_url, own.url]) t.equal((await fetch(url)).status, 404)
  await until(() => mediaOnDisk(world.dataDir).length === 1, 'the files to be removed')
  t.same(mediaOnDisk(world.dataDir), [shared.blobName])
})

await t.test('retention removes the files that are older than its limit', async (t) => {
  const { media: library } = world.gateway.services
  await library.expire(Date.now() - 60 * 60_000)
  t.equal(mediaOnDisk(world.dataDir).length, 1)
  await library.expire(Date.now() + 1)
  await t.resolves(until(() => !mediaOnDisk(world.dataDir).length, 'the file to be removed'))
})
