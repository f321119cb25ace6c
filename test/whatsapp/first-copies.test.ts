import { getBinaryNodeChild as child, getBinaryNodeChildren as children } from '@whiskeysockets/baileys'
import t from 'tap'
import { ok } from '../support/client.js'
import { pdf, picture } from '../support/media-fixtures.js'
import { linked, muteLibsignal, shown } from '../support/plain-baileys.js'
import { expectViolations } from '../support/strict.js'
import { gate, startWorld, until } from '../support/world.js'

const DAY = 24 * 60 * 60 * 1000
const world = await startWorld(t, { timings: { ackMs: 1500, prepareMs: 30_000 } })
const { sandbox } = world
const mediaBase64 = (await picture('png')).toString('base64')

const copiesOf = ({ account }, id) => account.stanzas.filter(({ tag, attrs }) => tag === 'message' && attrs.id === id)
const targetsOf = (stanza) => children(child(stanza, 'participants'), 'to')
const arrival = async (phone, responding) => shown(phone, (await ok(responding)).messageId)
const stored = async (shop, id) => (await ok(shop.get(`/messages/${id}`))).message
const reaches = (shop, id, status) => until(async () => (await stored(shop, id)).status === status, status, 60_000)
const story = (shop, viewer, body = { message: 'Open today' }) =>
  shop.post('/stories', { ...body, audience: [viewer.number] })
const asksKeysOf = (phone) => (iq) => children(child(iq, 'key'), 'user').some(({ attrs }) => attrs.jid === phone.lid)

async function heard(shop, phone, options = {}) {
  const id = await phone.send(shop.phone, 'Hello', options)
  await until(async () => (await shop.get(`/messages/${id}`)).status === 200, 'the message to be stored')
  return id
}

function failLidLookUps(account) {
  account.stall((iq) => {
    const matches = child(child(iq, 'usync'), 'query')?.content.every(({ tag }) => tag === 'lid')
    const content = [{ tag: 'error', attrs: { code: '500' } }]
    if (matches) account.inject({ tag: 'iq', attrs: { id: iq.attrs.id, type: 'error' }, content })
    return matches
  })
}

/** What a stanza says in the clear, in one line. */
function outside({ stanza }) {
  const { attrs } = child(stanza, 'enc') ?? child(targetsOf(stanza)[0], 'enc')
  const meta = Object.entries(child(stanza, 'meta')?.attrs ?? {}).map((pair) => pair.join('='))
  const edit = stanza.attrs.edit && `edit=${stanza.attrs.edit}`
  const said = [stanza.attrs.type, attrs.mediatype, edit, attrs['decrypt-fail'], ...meta, child(stanza, 'biz')?.tag]
  return said.filter(Boolean).join(' ')
}

await t.test('each kind has its envelope, to a contact and in a group', async (t) => {
  const shop = await world.link()
  const customer = world.customer()
  const group = sandbox.createGroup({ subject: 'Regulars', members: [shop.phone, customer.number] })
  const wrapped = (wrapper, message) => ({ [wrapper]: { message } })
  for (const to of [customer.number, group.jid]) {
    const sent = async (body) => outside(await arrival(customer, shop.send(to, body)))
    const raw = async (message) => outside(await arrival(customer, shop.post('/send/raw', { to, message })))
    t.equal(await sent({ messageType: 'image', mediaBase64 }), 'media image')
    t.equal(await sent({ messageType: 'image', mediaBase64, viewOnce: true }), 'media image view_once=true')
    t.equal(
      await sent({ messageType: 'document', fileName: 'menu.pdf', mediaBase64: pdf().toString('base64') }),
      'media document',
    )
    t.equal(await sent({ messageType: 'location', latitude: 51.5, longitude: -0.1 }), 'media location')
    t.equal(await sent({ message: 'Tea?', buttons: [{ id: 'yes', text: 'Yes' }] }), 'text biz')
    t.equal(await raw({ pollCreationMessageV3: { name: 'Tea?' } }), 'poll polltype=creation')
    t.equal(await raw({ eventMessage: { name: 'Tasting' } }), 'event event_type=creation')
    t.equal(await raw({ listMessage: { title: 'Menu' } }), 'text biz')
    t.equal(await raw({ ptvMessage: { seconds: 2 } }), 'media ptv')
    t.equal(await raw({ extendedTextMessage: { text: 'a', title: 'A', matchedText: 'example.com' } }), 'media url')
    t.equal(await raw(wrapped('viewOnceMessageV2', { videoMessage: { seconds: 2 } })), 'media video view_once=true')
    const voice = wrapped('viewOnceMessageV2Extension', { audioMessage: { ptt: true } })
    t.equal(await raw(wrapped('ephemeralMessage', voice)), 'media ptt view_once=true')
    t.equal(await raw(wrapped('documentWithCaptionMessage', { documentMessage: { caption: 'a' } })), 'media document')
    t.equal(await raw(wrapped('lottieStickerMessage', { stickerMessage: { isLottie: true } })), 'media sticker')

    const text = await arrival(customer, shop.send(to, 'Open at nine'))
    t.equal(outside(text), 'text')
    t.ok(child(text.stanza, 'reporting'), 'a text can be reported')
    const after = async (responding) => outside(await shown(customer, (await ok(responding)).result.messageId))
    const path = `/messages/${text.id}`
    t.equal(await after(shop.post('/react', { to, messageId: text.id, emoji: '👍' })), 'reaction hide')
    t.equal(await after(shop.post('/react', { to, messageId: text.id, emoji: '' })), 'reaction edit=7 hide')
    t.equal(await after(shop.post(`${path}/pin`, {})), 'text edit=2 hide')
    t.equal(await after(shop.post(`${path}/edit`, { message: 'Open at ten' })), 'text edit=1 hide')
    t.equal(await after(shop.post(`${path}/revoke`)), 'text edit=7 hide')
  }
  const posted = await arrival(customer, story(shop, customer, { messageType: 'image', mediaBase64 }))
  t.equal(outside(posted), 'media image status_setting=allowlist')
})

await t.test('an account that wants LIDs gets them for every way of sending', async (t) => {
  const shop = await world.link({ answer: () => ({ reply: 'Welcome' }) })
  shop.account.wantLids()
  const [direct, queued, album, viewer, writer] = Array.from({ length: 5 }, world.customer)
  const { id, stanza } = await arrival(direct, shop.send(direct, 'Your order is ready'))
  t.match(stanza.attrs, { to: direct.lid, peer_recipient_pn: direct.jid })
  await reaches(shop, id, 'delivered')
  t.equal((await stored(shop, id)).chatJid, direct.jid, 'it is filed under the number')
  await arrival(direct, shop.post(`/messages/${id}/edit`, { message: 'Your order has left' }))
  await arrival(queued, shop.send(queued, { message: 'Later', queue: true }))
  await ok(shop.post('/send/album', { to: album.number, items: [{ mediaBase64 }, { mediaBase64 }] }))
  await until(() => album.inbox.length === 3, 'the album')
  await arrival(viewer, story(shop, viewer))
  await heard(shop, writer, { addressing: 'pn' })
  t.equal((await until(() => writer.inbox[0], 'the reply')).stanza.attrs.to, writer.lid)

  const late = world.customer()
  failLidLookUps(shop.account)
  t.equal((await arrival(late, shop.send(late, 'Hello'))).stanza.attrs.to, late.lid, 'the device list names it too')
})

await t.test('an account that refuses LIDs gets numbers from then on, until it is linked anew', async (t) => {
  const shop = await world.link()
  const customer = world.customer()
  const addressed = async (responding) => copiesOf(shop, (await ok(responding)).messageId).map(({ attrs }) => attrs.to)

  shop.account.refuseSends(400, 2)
  t.match((await shop.send(customer, 'Malformed')).body, { status: 'failed', code: 'refused' })
  t.same(await addressed(shop.send(customer, 'One')), [customer.lid], 'a message refused both ways changes nothing')

  shop.account.refuseLids()
  t.same(await addressed(shop.send(customer, 'Two')), [customer.lid, customer.jid])
  await world.restart()
  await shop.connected()
  await heard(shop, customer)
  t.same(await addressed(shop.send(customer, 'Three')), [customer.jid])
  t.equal((await addressed(story(shop, customer))).length, 1)
  await until(() => customer.inbox.length === 4, 'all four')
  t.same(
    customer.inbox.map(({ text, copies }) => `${text} ${copies}`),
    ['One 1', 'Two 1', 'Three 1', 'Open today 1'],
  )

  shop.account.wantLids(479)
  t.same(await addressed(shop.send(customer, 'Four')), [customer.jid, customer.lid], 'it may move to LIDs later')
  shop.account.refuseLids()
  t.equal((await addressed(story(shop, customer))).length, 2, 'a story finds out too')

  await ok(shop.post('/clear-auth'))
  await shop.account.typeCode((await ok(world.api.post('/api/onboard', { phone: shop.phone }))).pairingCode)
  await shop.connected()
  shop.account.acceptAnyAddress()
  t.same(await addressed(shop.send(customer, 'Five')), [customer.lid])
})

await t.test('privacy tokens are shown, kept over a restart, and issued once a week', async (t) => {
  const shop = await world.link()
  const { tokens } = shop.account
  tokens.required = true
  const [regular, stranger, lapsed, early] = Array.from({ length: 4 }, world.customer)
  const tokenTo = async (phone) => {
    const { stanza } = await arrival(phone, shop.send(phone, 'Hello'))
    return (child(stanza, 'tctoken') ?? child(stanza, 'cstoken')).tag
  }
  await until(() => shop.account.stanzas.some(({ attrs }) => attrs.type === 'hist_sync'), 'the history')
  tokens.grant(lapsed.number, { at: Date.now() - 29 * DAY })
  // While the look-up gives no LID, a token is filed under the number.
  failLidLookUps(shop.account)
  tokens.grant(early.number, { addressing: 'pn' })
  await heard(shop, regular)
  await until(() => shop.account.stanzas.filter(({ attrs }) => attrs.type === 'privacy_token').length === 3, 'acks')
  shop.account.stall(null)

  for (const round of [1, 2]) {
    t.equal(await tokenTo(regular), 'tctoken')
    t.equal(await tokenTo(early), 'tctoken')
    t.equal(await tokenTo(stranger), 'cstoken')
    t.equal(await tokenTo(lapsed), 'cstoken')
    t.equal(await tokenTo(regular), 'tctoken')
    if (round === 1) await world.restart().then(shop.connected)
  }
  shop.account.refuseSends(463)
  t.match((await shop.send(regular, 'Refused')).body, { code: 'restricted' })
  t.equal(await tokenTo(regular), 'tctoken')
  t.same(tokens.issued, [regular.number, early.number, stranger.number, lapsed.number])
})

await t.test('a send to a group of 500 is queued while its keys are slow, and other chats go on', async (t) => {
  const shop = await world.link()
  const members = Array.from({ length: 499 }, (_, at) => sandbox.phone(String(447700900500 + at)))
  const group = sandbox.createGroup({ subject: 'Club', members: [shop.phone, ...members.map(({ number }) => number)] })
  const keys = gate()
  shop.account.slow(asksKeysOf(members[0]), keys.opened)

  const headers = { 'idempotency-key': 'club-night' }
  const first = await shop.send(group.jid, 'Club night', headers)
  t.match(first, { status: 200, body: { success: true, status: 'queued', result: { sent: false } } })
  const id = first.body.messageId
  t.match((await shop.send(group.jid, 'Club night', headers)).body, { status: 'queued', messageId: id })
  const second = await ok(shop.send(group.jid, 'Bring a friend'))
  const customer = world.customer()
  await heard(shop, customer)
  t.match(await ok(shop.send(customer, 'At once')), { result: { sent: true, confirmed: true } })
  t.same(copiesOf(shop, id), [])

  keys.open()
  await until(() => members.every(({ inbox }) => inbox.length === 2), 'every member to have both', 90_000)
  t.same(
    members.at(-1).inbox.map((entry) => entry.id),
    [id, second.messageId],
  )
  t.equal(shop.account.stanzas.filter(asksKeysOf(members[0])).length, 1)
  t.equal(shop.account.logins, 1)
  t.equal(targetsOf(copiesOf(shop, id)[0]).length, 500)
  t.match((await shop.send(group.jid, 'Club night', headers)).body, { status: 'sent', messageId: id })
})

await t.test('a send whose queries stay unanswered is finished later, once, on the same socket', async (t) => {
  const world = await startWorld(t, { timings: { prepareMs: 150 } })
  const shop = await world.link()
  const customer = world.customer()
  const keys = gate()
  shop.account.slow(asksKeysOf(customer), keys.opened)
  const { messageId, status } = await ok(shop.send(customer, 'Sooner or later'))
  t.equal(status, 'queued')
  await until(() => shop.account.stanzas.filter(asksKeysOf(customer)).length >= 4, 'more tries')
  keys.open()
  await reaches(shop, messageId, 'delivered')
  t.equal(copiesOf(shop, messageId).length, 1)
  t.equal(shop.account.logins, 1)
})

await t.test('the strict sandbox lists each fault of a first copy', async (t) => {
  muteLibsignal(t)
  const { sandbox, account, customer, client } = await linked(t, { strict: true })
  const { socket } = client
  const node = (tag, attrs = {}, content = undefined) => ({ tag, attrs, content })
  const broken = async () => {
    await until(() => sandbox.violations.length, 'a violation')
    return expectViolations(sandbox).map(({ rule }) => rule)
  }
  const relayed = (message, options = {}) => socket.relayMessage(customer.jid, message, options).then(broken)
  const text = { conversation: 'Hello' }
  const key = { remoteJid: customer.jid, fromMe: true, id: 'A' }
  await shown(customer, await socket.relayMessage(customer.jid, text, {}))
  expectViolations(sandbox)

  t.same(await relayed({ viewOnceMessage: { message: { imageMessage: { viewOnce: true } } } }), ['mediatype'])
  t.equal(customer.inbox.length, 1, 'a file without its mediatype is not shown')
  t.same(await relayed(text, { additionalAttributes: { type: 'media' } }), ['message-type'])
  t.same(await relayed({ protocolMessage: { type: 0, key } }), ['edit'])
  const edit = { protocolMessage: { type: 14, key, editedMessage: text } }
  t.same(await relayed(edit, { additionalAttributes: { edit: '1' } }), ['decrypt-fail'])
  t.same(await relayed({ pollCreationMessage: { name: 'Tea?' } }), ['meta'])
  t.same(await relayed({ buttonsMessage: { contentText: 'Tea?' } }), ['biz'])
  t.same(await relayed({ listMessage: { title: 'Menu' } }, { additionalNodes: [node('biz')] }), ['biz'])
  t.same(await relayed(text, { additionalNodes: [node('enc', { type: 'skmsg' })] }), ['enc-participants'])
  t.same(await relayed(text, { additionalAttributes: { to: customer.lid, peer_recipient_pn: customer.jid } }), [
    'address-form',
  ])
  t.same(await relayed(text, { additionalNodes: [node('tctoken', {}, Buffer.alloc(12))] }), ['privacy-token'])
  const [{ content }] = account.stanzas.filter(({ tag, attrs }) => tag === 'message' && attrs.to === customer.jid)
  await socket.sendNode(node('message', { id: 'B', to: customer.lid, type: 'text' }, content))
  t.same(await broken(), ['address-form'])

  const refusal = async (to) => {
    const id = await socket.relayMessage(to, text, {})
    const { update } = await until(() => client.updates.find(({ key }) => key.id === id), 'the refusal')
    return update.messageStubParameters?.[0]
  }
  account.wantLids(479)
  t.equal(await refusal(customer.jid), '479')
  account.tokens.required = true
  t.equal(await refusal(customer.lid), '463')
})
