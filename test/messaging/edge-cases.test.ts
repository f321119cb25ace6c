import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { iqError, StanzaError } from '../../src/sandbox/protocol/stanza.js'
import { ok } from '../support/client.js'
import { picture } from '../support/media-fixtures.js'
import { startShop } from '../support/sent-kinds.js'
import { gate, until } from '../support/world.js'

const { world, sandbox, shop, customer, files, heard, stored, shownOn, refusal } = await startShop(t)
const { account } = shop
const to = customer.number
const about = (id, verb, body = {}) => shop.post(`/messages/${id}/${verb}`, body)

/** Has WhatsApp answer every query of one namespace with an error, until the test ends. Gives those queries. */
function failQueries(t, xmlns, code) {
  const failed = []
  account.stall((iq) => {
    if (iq.attrs.xmlns !== xmlns) return false
    failed.push(iq)
    account.inject(iqError(iq, new StanzaError(code, 'not-now')))
    return true
  })
  t.teardown(() => account.stall(null))
  return failed
}

await t.test("WhatsApp's refusal of an action is passed on with its cause", async (t) => {
  const change = () => shop.put('/privacy', { readReceipts: 'none' })
  failQueries(t, 'privacy', 429)
  t.has(await change(), { status: 429, headers: { 'retry-after': '60' }, body: { code: 'whatsapp_rate_limited' } })
  failQueries(t, 'privacy', 503)
  t.match(await refusal(change()), /^503 whatsapp_unavailable: .*error 503/)
  failQueries(t, 'privacy', 406)
  t.match(await refusal(change()), /^400 whatsapp_refused: .*error 406/)
})

await t.test('a number whose look-up fails is not taken to be absent', async (t) => {
  const numbers = [world.customer().number]
  failQueries(t, 'usync', 500)
  t.match(await refusal(shop.post('/numbers/check', { numbers })), /^503 whatsapp_unavailable/)
  account.stall(null)
  t.has((await ok(shop.post('/numbers/check', { numbers }))).results, [{ exists: true, cached: false }])
})

await t.test('older history is not asked for in a chat with no stored message', async (t) => {
  const quiet = world.customer()
  const id = await heard('Gone soon', shop.phone, quiet)
  await until(async () => (await about(id, 'delete-for-me')).status === 200, 'the app-state key')
  t.match(await refusal(shop.post(`/chats/${quiet.number}/history`, {})), /^409 no_message_stored/)
  t.same(account.history.requests, [])
})

await t.test('a message that is queued, deleted or only a reaction cannot be acted on', async (t) => {
  const sendAt = new Date(Date.now() + 3_600_000).toISOString()
  const { messageId: queued } = await ok(shop.send(customer, { message: 'Later', sendAt }))
  t.match(await refusal(shop.put(`/messages/${queued}/star`, { starred: true })), /^409 message_not_sent/)
  t.match(await refusal(about(queued, 'forward', { to })), /^409 message_unusable: .* still in the queue/)
  await ok(shop.delete(`/queue/${queued}`))

  const id = await heard('Never mind')
  const reaction = await customer.react(shop.phone, id, '👍')
  await customer.revoke(shop.phone, id)
  await heard('After both')
  const quote = (quotedId) => refusal(shop.send(customer, { message: 'This', quotedId }))
  t.match(await quote(id), /^409 message_unusable: .* has been deleted/)
  t.match(await quote(reaction), /^409 message_unusable: .* is of type reaction/)
  t.same(customer.inbox, [])
})

await t.test('a send that cannot be made is refused with the reason, and nothing goes', async (t) => {
  const group = sandbox.createGroup({ subject: 'Regulars', members: [shop.phone, to] })
  const mediaUrl = files.serve('/photo.jpg', await picture('jpeg'))
  const button = { text: 'Both', url: 'https://example.com/', copyCode: 'SPRING' }
  const story = (style) => shop.post('/stories', { messageType: 'image', mediaUrl, audience: [to], ...style })
  const before = customer.inbox.length
  t.match(await refusal(shop.send('0@s.whatsapp.net', 'Hello')), /^400 unsupported_recipient: .*WhatsApp itself/)
  t.match(await refusal(shop.send(customer, { message: 'Pick', buttons: [button] })), /buttons\[0\] takes only one of/)
  t.match(await refusal(story({ backgroundColor: '#112233' })), /^400 .*backgroundColor applies to a text story only/)
  t.match(await refusal(story({ font: 1 })), /^400 .*font applies to a text story only/)
  t.match(
    await refusal(shop.post('/react', { to: group.jid, messageId: 'NOSUCH', emoji: '👍' })),
    /^400 unknown_message: .*its author is unknown/,
  )
  t.equal(customer.inbox.length, before)
})

await t.test('neither a channel post nor a message whose content never came is forwarded', async (t) => {
  const channel = sandbox.createChannel({ name: 'News', owner: to, followers: [shop.phone] })
  const post = await channel.post('We have moved')
  const hidden = await customer.send(shop.phone, 'Once only', { viewOnceUnavailable: true })
  for (const id of [post, hidden]) await until(() => stored(id))
  t.match(await refusal(about(post, 'forward', { to })), /^400 not_forwardable: A channel post/)
  t.match(await refusal(about(hidden, 'forward', { to })), /^400 not_forwardable/)
})

await t.test('a send to a group that the account is not in fails for good', async (t) => {
  const foreign = sandbox.createGroup({ subject: 'Private', members: [to] })
  const { messageId } = await ok(shop.send(foreign.jid, { message: 'Hello', queue: true }))
  await until(async () => (await stored(messageId)).status === 'failed')
  t.has(await stored(messageId), { error: { code: 'not_sent' } })
})

await t.test("a send that WhatsApp's error holds up goes later, once", async (t) => {
  const newcomer = world.customer()
  const failed = failQueries(t, 'encrypt', 500)
  const held = await ok(shop.send(newcomer, { message: 'In the end', queue: true }))
  await until(() => failed.length)
  account.stall(null)
  await shownOn(newcomer, held.messageId)
  t.equal(newcomer.inbox.length, 1)
})

await t.test('a repeat of a send that has yet to reach the wire says so, and makes no second message', async (t) => {
  const newcomer = world.customer()
  const keys = gate()
  account.slow(({ attrs }) => attrs.xmlns === 'encrypt', keys.opened)
  const send = () => ok(shop.send(newcomer, 'Slow', { 'idempotency-key': 'slow' }))
  const { messageId } = await send()
  t.has(await send(), { messageId, status: 'queued' })
  account.slow(null)
  keys.open()
  await shownOn(newcomer, messageId)
  await until(async () => (await send()).status === 'sent')
  t.equal(newcomer.inbox.length, 1)
})

await t.test('a message is sent although its contact cannot be saved', async (t) => {
  const newcomer = world.customer()
  const failed = failQueries(t, 'w:sync:app:state', 500)
  const { messageId } = await ok(shop.send(newcomer, { message: 'Welcome', contactName: 'New customer' }))
  await until(() => failed.length)
  await until(async () => (await stored(messageId)).status === 'delivered')
  t.has(newcomer.inbox, [{ text: 'Welcome' }])
  t.notOk(account.savedContacts.has(newcomer.number))
})

await t.test('a new idle time gives the bot back every chat that is past it', async (t) => {
  const handedOff = async () => (await ok(shop.get('/handoff'))).chats.length
  await ok(shop.post('/handoff', { phone: to, active: true }))
  t.equal(await handedOff(), 1)
  const anHourAgo = Date.now() - 3_600_000
  await world.gateway.services.store.write(({ db }) =>
    db.updateTable('handoffs').set({ active_at: anHourAgo }).execute(),
  )
  await ok(shop.put('/handoff/settings', { idleResumeMinutes: 30 }))
  await until(async () => (await handedOff()) === 0)
})

await t.test('behaviour of the wrong shape in instances.json is named, and changes nothing', async (t) => {
  const file = join(world.dataDir, 'instances.json')
  const { behaviorSettings: before } = await ok(shop.put('/behavior', {}))
  const [row] = JSON.parse(readFileSync(file, 'utf8'))
  for (const [behaviorSettings, reason] of [
    [['bot-native'], 'behaviorSettings must be an object'],
    ['bot-native', 'behaviorSettings must be an object'],
    [{ behaviorProfile: 'loud' }, 'behaviorProfile must be one of'],
  ]) {
    writeFileSync(file, JSON.stringify([{ ...row, behaviorSettings }]))
    const { results } = await ok(world.api.post('/api/system/reload-behavior-from-disk'))
    t.match(results, [{ id: shop.id, ok: false, reason }])
  }
  t.same((await ok(shop.get('/behavior'))).behaviorSettings, before)
})
