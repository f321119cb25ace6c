import { createHash } from 'node:crypto'
import { proto } from '@whiskeysockets/baileys'
import t from 'tap'
import { Agent, request } from 'undici'
import { DAY } from '../../src/platform/base/time.js'
import { pathOf } from '../../src/whatsapp/media-download.js'
import { ok } from '../support/client.js'
import { fileServer, pdf, picture } from '../support/media-fixtures.js'
import { muteLibsignal, PlainBaileys } from '../support/plain-baileys.js'
import { expectViolations, startWorld, until } from '../support/world.js'

const FOREVER = Number.POSITIVE_INFINITY
const world = await startWorld(t, { timings: { mediaStallMs: 1500 } })
const { sandbox } = world
const { media } = sandbox

const stored = (shop, id) => until(async () => (await shop.get(`/messages/${id}`)).status === 200, `message ${id}`)
const heard = async (shop, sending) => {
  const id = await sending
  return shop.hook.waitFor((body) => body.message_id === id)
}
const labels = async (shop) => (await ok(shop.get('/labels'))).labels.map(({ name }) => name)
const hasLabel = (shop, name) => until(async () => (await labels(shop)).includes(name), `the label ${name}`)
const heal = () => media.failDownloads(503, 0)

function addPast(account) {
  const [id] = account.history.add(world.number(), [{ content: 'from before', timestamp: Date.now() - DAY }])
  return id
}

/** Sends a chunk of history, and gives the id of a message in it. */
function pushPast(account) {
  const id = addPast(account)
  account.history.push()
  return id
}

const phone = world.number()
const account = sandbox.account(phone)
const customer = world.customer()
const first = addPast(account)
await account.setLabel('1', { name: 'Paid', color: 1 })
await account.setLabel('2', { name: 'Dropped', color: 2 })
await account.saveContact(customer.number, 'Ana Souza')
await account.saveContact('447700900900', 'Former contact')
await account.removeContact('447700900900')
media.cutDownloads(FOREVER)
const shop = await world.link({ phone })

await t.test('while every download is cut a new number chats, and its history and settings follow', async (t) => {
  await heard(shop, customer.send(phone, 'Are you there?'))
  await ok(shop.send(customer, 'Yes'))
  await until(
    () => /history could not/.test(world.gateway.output()) && /settings could not/.test(world.gateway.output()),
  )
  t.equal((await shop.get(`/messages/${first}`)).status, 404)
  t.same(await labels(shop), [])
  t.ok(account.history.unconfirmed > 0, 'the phone is not told that the history has come')
  heal()
  await stored(shop, first)
  await hasLabel(shop, 'Paid')
  await until(async () => JSON.stringify(await ok(shop.get(`/chats/${customer.number}`))).includes('Ana Souza'))
  await until(() => account.history.unconfirmed === 0)
  t.notMatch(JSON.stringify(await ok(shop.get('/contacts'))), /Former contact/)
  t.equal(account.logins, 1)
})

await t.test('a chunk of history and a patch each outlast any one fault of the host', async (t) => {
  const faults = {
    503: () => media.failDownloads(503),
    404: () => media.failDownloads(404),
    cut: () => media.cutDownloads(),
    stall: () => media.stallDownloads(),
    corrupt: () => media.corruptDownloads(),
    'no hosts': () => {
      media.failDownloads(500)
      media.failHostQueries(500, 2)
    },
  }
  for (const [name, strike] of Object.entries(faults)) {
    strike()
    await stored(shop, pushPast(account))
    await until(() => account.history.unconfirmed === 0)
    strike()
    await account.setLabel('3', { name, color: 3 })
    await hasLabel(shop, name)
  }
  t.same([account.logins, account.reuploadRequests], [1, 0])
})

await t.test('what was being downloaded is fetched after a dropped socket, and after /disconnect', async (t) => {
  const breaks = {
    drop: async () => {
      heal()
      account.drop()
    },
    disconnect: async () => {
      await ok(shop.post('/disconnect'))
      heal()
      await ok(shop.post('/connect'))
    },
  }
  for (const [name, interrupt] of Object.entries(breaks)) {
    media.stallDownloads(FOREVER)
    const id = pushPast(account)
    await account.setLabel('4', { name, color: 4 })
    await until(() => media.stalled === 2 && account.pending === 0, 'both downloads to hang, their stanzas answered')
    await interrupt()
    await stored(shop, id)
    await hasLabel(shop, name)
    await until(() => account.history.unconfirmed === 0 && media.stalled === 0)
  }
  t.equal(account.logins, 3)
})

await t.test('the phone is asked once to upload a chunk that is gone', async (t) => {
  media.failDownloads(410, 3)
  await stored(shop, pushPast(account))
  await until(() => account.history.unconfirmed === 0)
  t.equal(account.reuploadRequests, 1)
})

await t.test('history and settings inside their stanzas need no host', async (t) => {
  media.syncAsFiles = false
  media.failDownloads(503, FOREVER)
  t.teardown(() => {
    media.syncAsFiles = true
    heal()
  })
  await account.setLabel('5', { name: 'Inline', color: 5 })
  t.ok(await stored(shop, pushPast(account)))
  t.ok(await hasLabel(shop, 'Inline'))
})

await t.test("a file comes by its path from the server's hosts, whatever its url says", async (t) => {
  const other = await fileServer(t)
  const webp = await picture('webp')
  for (const url of [
    'https://web.whatsapp.invalid',
    other.serve('/x', webp).replace('http:', 'https:'),
    'junk',
    null,
  ]) {
    const { media_url } = await heard(shop, customer.send(phone, await media.put('sticker', webp, { url })))
    t.ok(webp.equals(Buffer.from(await (await fetch(media_url)).arrayBuffer())), `with ${url}`)
  }
  const urlOnly = await media.put('sticker', webp, { directPath: null })
  t.ok((await heard(shop, customer.send(phone, urlOnly))).media_url, "without a path, the url's is used")
  t.same(other.requests, [])
  t.equal(pathOf({ url: 'https://a.whatsapp.net', directPath: '/v/t62/a b.enc?ccb=11' }), '/v/t62/a%20b.enc?ccb=11')
  t.throws(() => pathOf({ url: 'https://web.whatsapp.net' }), /does not say where/)
})

await t.test(
  'downloads and uploads fall over to the next host, and a failed one is not asked first again',
  async (t) => {
    const failing = [await media.addHost('corrupt'), await media.addHost(503), await media.addHost('down')]
    t.teardown(() => {
      for (const host of failing) host.fault = undefined
    })
    const other = await world.link()
    const report = pdf()
    for (const round of [1, 2]) {
      const { media_url } = await heard(other, customer.send(other.phone, await media.put('document', report)))
      t.ok(media_url)
      t.same(
        failing.map(({ requests }) => requests),
        [1, 1, 1],
        `after file ${round}`,
      )
    }
    await ok(other.post('/disconnect'))
    await ok(other.post('/connect'))
    await other.connected()
    await ok(
      other.send(customer, { messageType: 'document', mediaBase64: report.toString('base64'), fileName: 'a.pdf' }),
    )
    await until(() => customer.inbox.at(-1)?.message.documentMessage)
    t.ok(report.equals(await media.fetch(customer.inbox.at(-1).message)))
    t.same(
      failing.map(({ requests }) => requests),
      [2, 2, 2],
    )
  },
)

await t.test(
  "a file for a channel takes the channels' path, and every copy of the post names its handle",
  async (t) => {
    const channel = sandbox.createChannel({ name: 'Offers', owner: phone, followers: [customer.number] })
    const files = { image: await picture('jpeg'), document: pdf(), sticker: await picture('webp', 512, 512) }
    for (const [type, bytes] of Object.entries(files)) {
      if (type === 'document') account.loseSends(1)
      const { messageId } = await ok(
        shop.send(channel.jid, { messageType: type, fileName: 'offer', mediaBase64: bytes.toString('base64') }),
      )
      const { stanza, message } = await until(() => customer.inbox.find(({ id }) => id === messageId))
      t.match(stanza, { attrs: { type: 'media', media_id: /^[\w-]{144}$/ }, content: [{ attrs: { mediatype: type } }] })
      t.notOk(Buffer.from(stanza.content[0].content).includes(stanza.attrs.media_id), 'the handle is not in the post')
      t.same(
        message[`${type}Message`].fileSha256,
        createHash('sha256')
          .update(await media.fetchPlain(message))
          .digest(),
      )
    }
  },
)

await t.test('the rules for files fire on a client that breaks them', async (t) => {
  muteLibsignal(t)
  const client = new PlainBaileys(sandbox)
  const dispatcher = new Agent({ connect: { ca: media.certificate } })
  t.teardown(() => Promise.all([client.close(), dispatcher.close()]))
  const owner = sandbox.account(world.number())
  addPast(owner)
  await owner.setLabel('1', { name: 'Paid', color: 1 })
  await client.link(owner)
  await until(
    () => owner.history.unconfirmed === 0 && client.socket.authState.creds.processedHistoryMessages.length === 2,
  )
  t.match(await client.socket.authState.keys.get('app-state-sync-version', ['regular']), { regular: { version: 1 } })
  const channel = sandbox.createChannel({ name: 'News', owner: owner.number })
  const broken = async (count) => {
    await until(() => sandbox.violations.length >= count)
    return expectViolations(sandbox).map(({ rule }) => rule)
  }
  await client.socket.sendMessage(channel.jid, { document: pdf(), mimetype: 'application/pdf' })
  t.same(await broken(2), ['channel-mediatype', 'channel-upload'])

  const { auth } = await client.socket.refreshMediaConn()
  const token = createHash('sha256').update('file').digest('base64url')
  const upload = (folder) =>
    request(`https://${media.host}/${folder}/${token}?auth=${auth}&token=${token}`, {
      method: 'POST',
      body: 'file',
      dispatcher,
    })
  t.equal((await upload('mms/picture')).statusCode, 404)
  t.same(await broken(1), ['upload-path'])

  const { direct_path: directPath } = await (await upload('newsletter/newsletter-image')).body.json()
  const content = proto.Message.encode({ imageMessage: { directPath } }).finish()
  await client.socket.sendNode({
    tag: 'message',
    attrs: { to: channel.jid, id: 'A1', type: 'media' },
    content: [{ tag: 'plaintext', attrs: { mediatype: 'image' }, content }],
  })
  t.same(await broken(1), ['channel-media-id'])
  t.same(channel.posts, [])

  await client.socket.sendNode({ tag: 'receipt', attrs: { id: 'A2', type: 'hist_sync', to: customer.jid } })
  t.same(await broken(1), ['history-receipt'])
})

await t.test('the faults of the media host can be set over HTTP', async (t) => {
  const set = async (body) => {
    const post = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) }
    return (await fetch(`${sandbox.url}/media/faults`, post)).status
  }
  t.equal(await set({ type: 'failDownloads' }), 400)
  t.equal(await set({ type: 'stallDownloads' }), 200)
  const id = pushPast(account)
  await until(() => media.stalled === 1)
  t.ok(await stored(shop, id))
})
