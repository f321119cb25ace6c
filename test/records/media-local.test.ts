import { request } from 'node:http'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import sharp from 'sharp'
import t from 'tap'
import { ok } from '../support/client.js'
import { fileServer, mediaOnDisk, pdf, picture } from '../support/media-fixtures.js'
import { KEY, startWorld, until } from '../support/world.js'

const world = await startWorld(t)
const { api, sandbox } = world
const shop = await world.link()
const customer = world.customer()
const files = await fileServer(t)
const png = await picture('png')
const MB = 1024 * 1024

const upload = (bytes, fields = {}, client = api) =>
  client.post('/api/upload', {
    data: Buffer.from(bytes).toString('base64'),
    mimeType: 'application/octet-stream',
    ...fields,
  })
function form(...entries) {
  const data = new FormData()
  for (const [name, value, fileName] of entries) {
    if (fileName) data.append(name, new Blob([value]), fileName)
    else data.append(name, value)
  }
  return data
}
const bytesOf = async (response) => Buffer.from(await response.arrayBuffer())
const refusal = async (responding) => {
  const { status, body } = await responding
  return `${status} ${body.code}`
}
const send = (mediaUrl, more = {}) => shop.send(customer, { messageType: 'document', mediaUrl, ...more })
async function delivered(responding) {
  const { messageId } = await ok(responding)
  const { message } = await until(() => customer.inbox.find(({ id }) => id === messageId), 'the phone to show it')
  return sandbox.media.fetch(message)
}

await t.test('a base64 upload is sniffed, stored under its instance and served without a key', async (t) => {
  t.hasStrict(await ok(api.get('/api/storage/status')), { enabled: true, provider: 'local', reachable: true })
  const body = await ok(upload(png, { mimeType: 'image/jpeg', fileName: '../photo.jpg', instanceId: shop.id }))
  t.match(body, { blobName: new RegExp(`^${shop.id}/uploads/\\w+\\.png$`), mimeType: 'image/png', size: png.length })
  const response = await fetch(body.url)
  t.ok(png.equals(await bytesOf(response)))
  t.match(Object.fromEntries(response.headers), { 'content-type': 'image/png', 'content-disposition': 'inline' })
})

await t.test('base64 of 30 MB is taken', async (t) => {
  const large = pdf(30 * MB)
  t.ok(large.equals(await bytesOf(await fetch((await ok(upload(large))).url))))
})

await t.test('a multipart upload takes its fields before or after the file', async (t) => {
  const report = pdf(3 * MB)
  const after = await ok(api.post('/api/upload', form(['file', report, 'report.bin'], ['instanceId', shop.id])))
  t.match(after, { blobName: new RegExp(`^${shop.id}/.*\\.pdf$`), size: report.length })
  t.ok(report.equals(await bytesOf(await fetch(after.url))))
  t.match(await ok(api.post('/api/upload', form(['fileName', 'a.csv'], ['file', 'a,b', 'blob']))), {
    mimeType: 'text/csv',
  })
})

await t.test('a bad upload is refused and leaves nothing behind', async (t) => {
  const before = mediaOnDisk(world.dataDir)
  const multipart = { 'content-type': 'multipart/form-data; boundary=x' }
  const cut = Buffer.from('--x\r\ncontent-disposition: form-data; name="file"; filename="a"\r\n\r\nhalf')
  const bad = [
    upload(png, { data: 'not base64!' }),
    upload(''),
    api.post('/api/upload', form(['instanceId', shop.id])),
    api.post('/api/upload', form(['file', 'a', 'a.txt'], ['file', 'b', 'b.txt'])),
    api.post('/api/upload', cut, multipart),
    api.post('/api/upload', cut, { 'content-type': 'multipart/form-data' }),
  ]
  for (const responding of bad) t.equal(await refusal(responding), '400 invalid_request')
  t.equal(await refusal(upload(png, { instanceId: 'wa_none' })), '404 instance_not_found')

  const headers = { ...multipart, 'x-api-key': KEY }
  const abandoned = request(`${world.url}/api/upload`, { method: 'POST', headers }).on('error', () => {})
  abandoned.write(cut)
  await until(() => mediaOnDisk(world.dataDir).length > before.length, 'the upload to begin')
  abandoned.destroy()
  await until(() => mediaOnDisk(world.dataDir).length === before.length, 'the half upload to be removed')
  t.same(mediaOnDisk(world.dataDir), before)
})

await t.test("a tenant cannot upload under another's instance, and its files go with it", async (t) => {
  const { tenant } = await ok(api.post('/api/tenants', { name: 'Other' }))
  const { apiKey } = await ok(api.post('/api/keys', { tenantId: tenant.id, name: 'Uploads' }))
  t.equal(await refusal(upload(png, { instanceId: shop.id }, world.as(apiKey))), '404 instance_not_found')
  const { blobName } = await ok(upload(png, {}, world.as(apiKey)))
  t.ok(mediaOnDisk(world.dataDir).includes(blobName))
  await ok(api.delete(`/api/tenants/${tenant.id}`))
  await t.resolves(until(() => !mediaOnDisk(world.dataDir).includes(blobName), 'the file to be removed'))
})

await t.test('markup is never served as a page', async (t) => {
  for (const mimeType of ['text/html', 'image/svg+xml', 'application/javascript']) {
    const { headers } = await fetch((await ok(upload('<svg onload="1"></svg>', { mimeType }))).url)
    t.match(Object.fromEntries(headers), {
      'content-type': 'application/octet-stream',
      'content-disposition': 'attachment',
      'content-security-policy': /^sandbox;/,
      'x-content-type-options': 'nosniff',
    })
  }
})

await t.test('ranges and HEAD', async (t) => {
  const { url } = await ok(upload('0123456789', { mimeType: 'text/plain' }))
  const cases = [
    ['2-4', 206, 'bytes 2-4/10', '234'],
    ['7-', 206, 'bytes 7-9/10', '789'],
    ['-2', 206, 'bytes 8-9/10', '89'],
    ['8-99', 206, 'bytes 8-9/10', '89'],
    ['4-2', 200, null, '0123456789'],
    ['10-', 416, 'bytes */10', /range_not_satisfiable/],
  ]
  for (const [range, ...expected] of cases) {
    const response = await fetch(url, { headers: { range: `bytes=${range}` } })
    t.match([response.status, response.headers.get('content-range'), await response.text()], expected, range)
  }
  t.equal((await fetch(url, { method: 'HEAD' })).headers.get('content-length'), '10')
})

await t.test('a URL works only as it was signed, and only until it expires', async (t) => {
  const [one, other] = [await ok(upload('one')), await ok(upload('other'))]
  const altered = [
    one.url.split('?')[0],
    one.url.replace('expires=', 'expires=9'),
    one.url.replace(one.blobName, other.blobName),
  ]
  for (const url of altered) t.equal((await fetch(url)).status, 403)

  const now = Date.now
  Date.now = () => now() - 8 * 24 * 60 * 60_000
  const old = world.gateway.services.media.urlOf({ blob_name: one.blobName })
  Date.now = now
  t.match(await (await fetch(old)).json(), { code: 'media_url_expired' })
  t.equal(String(await delivered(send(old))), 'one', 'its own tenant can still send it')
})

await t.test('mediaUrl never reads a file of the server', async (t) => {
  const path = join(t.testdir({ 'private.txt': 'private' }), 'private.txt')
  const uploads = sandbox.media.uploads
  const redirect = files.route('/to-file', (_, response) =>
    response.writeHead(302, { location: pathToFileURL(path).href }).end(),
  )
  for (const url of [path, 'package.json', pathToFileURL(path).href, 'data:text/plain,hi']) {
    for (const queue of [false, true]) t.equal(await refusal(send(url, { queue })), '400 invalid_request', url)
  }
  t.equal(await refusal(send(redirect)), '400 invalid_request')
  t.equal(sandbox.media.uploads, uploads)
})

await t.test('redirects are followed, each through the address guard', async (t) => {
  const redirect = (path, location) => files.route(path, (_, response) => response.writeHead(302, { location }).end())
  t.ok(png.equals(await delivered(send(redirect('/moved', files.serve('/photo', png))))))
  t.equal(await refusal(send(redirect('/loop', '/loop'))), '400 url_refused')

  const unlisted = await fileServer(t, '127.0.0.2').catch(() => fileServer(t, '::1'))
  const secret = unlisted.serve('/secret', png)
  t.equal(await refusal(send(secret)), '400 address_not_allowed')
  t.equal(await refusal(send(secret, { queue: true })), '400 address_not_allowed')
  t.equal(await refusal(send(redirect('/away', secret))), '400 address_not_allowed')
  t.same(unlisted.requests, [])
})

await t.test('a URL that gives no usable file is a 400 that says why', async (t) => {
  const page = files.serve('/page.jpg', '<html>Sign in</html>', 'image/jpeg')
  for (const messageType of ['image', 'video', 'audio'])
    t.equal(await refusal(send(page, { messageType })), '400 unsupported_media')
  t.equal(
    await refusal(send(files.serve('/cut.png', png.subarray(0, 60)), { messageType: 'image' })),
    '400 unsupported_media',
  )
  t.equal(await refusal(send(files.serve('/empty', ''))), '400 invalid_request')
  t.equal(await refusal(send(`${files.origin}/missing`)), '400 url_refused')
  const broken = files.route('/broken', (_, response) =>
    response.writeHead(200, { 'content-length': 99 }).write('half', () => response.destroy()),
  )
  t.equal(await refusal(send(broken)), '400 url_unreachable')
})

await t.test('a queued send outlasts a failure of its URL and of the upload to WhatsApp', async (t) => {
  let tries = 0
  const flaky = files.route('/flaky', (_, response) =>
    ++tries === 1 ? response.writeHead(503).end() : response.end(png),
  )
  sandbox.media.failUploads(500, 1)
  t.ok(png.equals(await delivered(send(flaky, { queue: true }))))
  t.equal(tries, 3)
})

await t.test('files over a limit are refused without being read to their end', async (t) => {
  const announcing = (megabytes) =>
    files.route(`/${megabytes}`, (_, response) =>
      response.writeHead(200, { 'content-length': megabytes * MB }).write('x'),
    )
  t.match((await send(announcing(17), { messageType: 'image' })).body, { code: 'media_too_large', error: /16 MB/ })
  await ok(api.put('/api/system/settings', { maxMediaSizeMB: 1 }))
  t.match((await send(announcing(2))).body, { code: 'media_too_large', error: /1 MB/ })
  const unending = files.route('/unending', (_, response) => response.write(Buffer.alloc(2 * MB)))
  t.equal(await refusal(send(unending)), '400 media_too_large')
  t.equal(await refusal(upload(pdf(MB))), '413 media_too_large')
  for (const size of [MB, 20 * MB]) {
    t.equal(await refusal(api.post('/api/upload', form(['file', pdf(size), 'a.pdf']))), '413 media_too_large')
  }
  t.same(
    mediaOnDisk(world.dataDir).filter((name) => name.startsWith('.')),
    [],
    'no temporary file is left',
  )
})

await t.test('an upload works as mediaUrl and as a profile picture with no private host allowed', async (t) => {
  const { url } = await ok(upload(png))
  await world.restart('SIGTERM', { OUTBOUND_ALLOW_HOSTS: '' })
  await shop.connected()
  t.ok(png.equals(await delivered(send(url, { messageType: 'image' }))))
  t.ok(png.equals(await delivered(send(url, { queue: true }))))
  t.equal(await refusal(send(url.replace('signature=', 'signature=x'))), '400 address_not_allowed')
  await ok(shop.put('/profile/picture', { imageUrl: url }))
  t.match(await sharp(shop.account.profile.picture).metadata(), { format: 'jpeg', width: 640, height: 640 })
})

await t.test('with storage off uploads are 503, and files are still sent and messages received', async (t) => {
  await world.restart('SIGTERM', { MEDIA_STORAGE: 'off', OUTBOUND_ALLOW_HOSTS: '127.0.0.1' })
  await shop.connected()
  t.hasStrict(await ok(api.get('/api/storage/status')), { enabled: false })
  t.equal(await refusal(upload(png)), '503 storage_off')
  t.ok(png.equals(await delivered(send(files.serve('/photo', png)))))
  await customer.send(shop.phone, await sandbox.media.put('image', png))
  t.hasStrict(await shop.hook.waitFor('[Image]'), { media_url: null, media_state: 'skipped' })
})
