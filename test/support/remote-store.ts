import { ok } from './client.js'
import { mediaOnDisk, pdf, picture } from './media-fixtures.js'
import { startWorld, until } from './world.js'

/**
 * What every store on another server must do. The store is named `shop-media` and is down until `start()`.
 * `blobs()` lists its names, and `urlsBegin(world)` is the start of a file's URL. Gives the world.
 */
export async function checkRemoteStore(t, { provider, env, start, blobs, urlsBegin }) {
  const world = await startWorld(t, { env, timings: { mediaHoldMs: 3000 } })
  const { api, sandbox } = world
  const shop = await world.link()
  const customer = world.customer()
  const report = pdf(500_000)

  const upload = (bytes, fields) =>
    api.post('/api/upload', { data: Buffer.from(bytes).toString('base64'), mimeType: 'image/png', ...fields })
  const fetched = async (url, headers = {}) => Buffer.from(await (await fetch(url, { headers })).arrayBuffer())
  async function received(content) {
    const id = await customer.send(shop.phone, content)
    return shop.hook.waitFor((body) => body.message_id === id)
  }

  await t.test(
    'with the store down the gateway runs, and a message gets its file once the store is back',
    async (t) => {
      t.match(await ok(api.get('/api/storage/status')), {
        enabled: true,
        provider,
        reachable: false,
        error: /ECONNREFUSED/,
      })
      t.match(await upload('hi'), { status: 502, body: { code: 'storage_unavailable' } })
      const body = await received(await sandbox.media.put('document', report))
      t.hasStrict(body, { media_url: null, media_state: 'pending' })

      await start()
      const url = await until(
        async () => (await shop.get(`/messages/${body.message_id}`)).body.message.mediaUrl,
        'the file',
      )
      t.ok(report.equals(await fetched(url)))
      t.hasStrict(await ok(api.get('/api/storage/status')), { container: 'shop-media', reachable: true })
      t.equal((await blobs()).length, 1)
    },
  )

  await t.test('an incoming file goes to a private store, behind a URL that only reads', async (t) => {
    const photo = await picture('jpeg')
    const { media_url: url } = await received(await sandbox.media.put('image', photo))
    t.ok(url.startsWith(`${urlsBegin(world)}/${shop.id}/image/`))
    t.ok(photo.equals(await fetched(url)))
    t.equal((await fetch(url)).headers.get('content-type'), 'image/jpeg')
    t.equal((await fetch(url.split('?')[0])).status, 403)
    t.match((await fetch(url, { method: 'DELETE' })).status, /^40[35]$/)
    t.ok(photo.subarray(2, 6).equals(await fetched(url, { range: 'bytes=2-5' })))
    t.same(mediaOnDisk(world.dataDir), [])
  })

  await t.test('markup is stored as a download', async (t) => {
    const { headers } = await fetch((await ok(upload('<p>hi</p>', { mimeType: 'text/html' }))).url)
    t.same(
      [headers.get('content-type'), headers.get('content-disposition')],
      ['application/octet-stream', 'attachment'],
    )
  })

  await t.test("an upload's URL works as mediaUrl although the store's address is private", async (t) => {
    const { url } = await ok(upload(report, { instanceId: shop.id }))
    await world.restart('SIGTERM', { OUTBOUND_ALLOW_HOSTS: '' })
    await shop.connected()
    await ok(shop.send(customer, { messageType: 'document', mediaUrl: url }))
    t.ok(report.equals(await sandbox.media.fetch((await until(() => customer.inbox[0])).message)))
    const forged = await shop.send(customer, {
      messageType: 'document',
      mediaUrl: url.replace(/(sig|signature)=/, '$&x'),
    })
    t.equal(forged.body.code, 'address_not_allowed')
  })

  await t.test("a deleted instance's files go, also when the store was out of reach until a restart", async (t) => {
    await world.restart('SIGTERM', { MEDIA_STORAGE: 'off' })
    await ok(shop.delete())
    t.equal((await blobs()).length, 4)
    await world.restart('SIGTERM', { MEDIA_STORAGE: provider })
    await until(async () => (await blobs()).length === 1, 'the blobs to be removed')
    t.match(await blobs(), [/^shared\/uploads\//])
  })

  return world
}
