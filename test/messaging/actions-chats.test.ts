import t from 'tap'
import { ok } from '../support/client.js'
import { startWorld, until } from '../support/world.js'

const world = await startWorld(t)
const shop = await world.link()
const { account } = shop
const refused = (status, code) => ({ status, body: { success: false, code } })
const stored = async (phone) => (await ok(shop.get(`/chats/${phone.number}`))).chat
const textsIn = async (phone) => (await ok(shop.get(`/messages?chat=${phone.number}`))).messages.map(({ text }) => text)
const readIds = (phone) => phone.receipts.filter(({ type }) => type === 'read').map(({ id }) => id)

/** A customer who has written these, with their chat on the account's phone and its path in the API. */
async function conversation(...texts) {
  const customer = world.customer()
  const ids = []
  for (const text of texts) ids.push(await customer.send(shop.phone, text))
  await shop.hook.waitFor((body) => body.message_id === ids.at(-1))
  return { customer, ids, onPhone: account.chat(customer.number), path: `/chats/${customer.number}` }
}

await until(async () => (await shop.post('/labels', { name: 'First' })).status === 201, 'the app-state key')

t.test('marking read sends receipts for the named messages, or for all that are unread', async (t) => {
  const { customer, ids, onPhone, path } = await conversation('one', 'two', 'three')
  t.match(await shop.post(`${path}/read`, { messageIds: [ids[0], 'NOPE'] }), refused(404, 'message_not_found'))
  t.match(await ok(shop.post(`${path}/read`, { messageIds: [ids[0]] })), { receipts: 1 })
  await until(() => readIds(customer).length)
  t.same(readIds(customer), [ids[0]])
  t.match(await stored(customer), { unreadCount: 2 })

  await ok(shop.post(`${path}/unread`))
  t.equal(onPhone.marked, 'unread')
  t.match(await stored(customer), { markedUnread: true })
  t.match(await ok(shop.post(`${path}/read`)), { receipts: 2 })
  t.same(readIds(customer).sort(), ids.toSorted())
  t.equal(onPhone.marked, 'read')
  t.match(await stored(customer), { unreadCount: 0, markedUnread: false })
})

t.test('with read receipts switched off, the sender is told nothing', async (t) => {
  const { customer, ids, path } = await conversation('private')
  await ok(shop.put('/privacy', { readReceipts: 'none' }))
  await ok(shop.post(`${path}/read`))
  await until(() => account.stanzas.some(({ attrs }) => attrs.id === ids[0] && attrs.type === 'read-self'))
  t.same(readIds(customer), [])
  await ok(shop.put('/privacy', { readReceipts: 'all' }))
})

t.test('pinning, archiving and muting reach the phone and the archive', async (t) => {
  const { customer, onPhone, path } = await conversation('hello')
  const typed = encodeURIComponent(`+44 ${customer.number.slice(2, 6)} ${customer.number.slice(6)}`)
  await ok(shop.put(`/chats/${typed}/pin`, { pinned: true }))
  t.same([onPhone.pinned, (await stored(customer)).pinned], [true, true])
  await ok(shop.put(`${path}/archive`, { archived: true }))
  await ok(shop.put(`${path}/mute`, { muted: true, seconds: 3600 }))
  t.match(onPhone, { archived: true, pinned: false })
  t.equal(Math.round((onPhone.mutedUntil - Date.now()) / 600_000), 6)
  t.match(await stored(customer), {
    archived: true,
    pinned: false,
    mutedUntil: new Date(onPhone.mutedUntil).toISOString(),
  })
  await ok(shop.put(`${path}/mute`, { muted: true }))
  t.equal(onPhone.mutedUntil, -1)
  await ok(shop.put(`${path}/mute`, { muted: false }))
  await ok(shop.put(`${path}/archive`, { archived: false }))
  t.same([onPhone.archived, onPhone.mutedUntil], [false, null])
  t.match(await stored(customer), { archived: false, muted: false })
  t.match(await shop.put(`/chats/${world.number()}/pin`, { pinned: true }), refused(404, 'chat_not_found'))
})

t.test('when the phone makes a change in the same moment, both changes hold on both sides', async (t) => {
  const [ours, theirs] = [await conversation('a'), await conversation('b')]
  account.stall((iq) => {
    if (iq.content?.[0]?.content?.[0]?.content?.[0]?.tag !== 'patch') return false
    account.stall(null)
    void theirs.onPhone.pin()
    return false
  })
  await ok(shop.put(`${ours.path}/pin`, { pinned: true }))
  t.same([ours.onPhone.pinned, theirs.onPhone.pinned], [true, true])
  await until(async () => (await stored(theirs.customer)).pinned)
})

t.test('starring, deleting for this account, clearing and deleting a chat', async (t) => {
  const { customer, ids, onPhone, path } = await conversation('keep', 'drop')
  const bystander = await conversation('untouched')
  await ok(shop.put(`/messages/${ids[0]}/star`, { starred: true }))
  t.same([...onPhone.starred], [ids[0]])
  t.match(await ok(shop.get(`/messages/${ids[0]}`)), { message: { starred: true } })
  await ok(shop.put(`/messages/${ids[0]}/star`, { starred: false }))
  t.equal(onPhone.starred.size, 0)
  t.match(await shop.put('/messages/NOPE/star', { starred: true }), refused(404, 'message_not_found'))

  await ok(shop.post(`/messages/${ids[1]}/delete-for-me`))
  t.same([...onPhone.deletedMessages], [ids[1]])
  t.same(await textsIn(customer), ['keep'])
  await ok(shop.post(`${path}/clear`))
  t.match(onPhone, { cleared: true, deleted: false })
  t.same(await textsIn(customer), [])

  const listed = async () => (await ok(shop.get('/chats'))).chats.some(({ phone }) => phone === customer.number)
  t.ok(await listed())
  await ok(shop.delete(path))
  t.same([onPhone.deleted, await listed()], [true, false])
  t.same(await textsIn(bystander.customer), ['untouched'])
  t.same(customer.inbox, [], 'the customer is sent nothing')
})

t.test('labels are made, changed, put on chats and messages, and deleted', async (t) => {
  const { customer, ids, onPhone, path } = await conversation('paid today')
  const { id } = (await ok(shop.post('/labels', { name: 'Paid', color: 2 }))).label
  await ok(shop.put(`/labels/${id}`, { name: 'Settled' }))
  t.same(account.labels.get(id), { name: 'Settled', color: 2 })
  for (const target of [path, `/messages/${ids[0]}`]) await ok(shop.put(`${target}/labels/${id}`))
  t.same([[...onPhone.labels], [...onPhone.messageLabels.get(ids[0])]], [[id], [id]])
  const label = async () => (await ok(shop.get('/labels'))).labels.find((each) => each.id === id)
  t.match(await label(), { name: 'Settled', chats: 1, messages: 1 })
  for (const target of [path, `/messages/${ids[0]}`]) await ok(shop.delete(`${target}/labels/${id}`))
  t.same([onPhone.labels.size, onPhone.messageLabels.get(ids[0]).size, (await stored(customer)).labelIds], [0, 0, []])
  await ok(shop.delete(`/labels/${id}`))
  t.same([account.labels.get(id), await label()], [undefined, undefined])
  t.match(await shop.put(`${path}/labels/${id}`), refused(404, 'label_not_found'))
})

t.test("a direct chat's timer is a message, which a pause and an opt-out stop, as they stop typing", async (t) => {
  const { customer, path } = await conversation('hello')
  const attempts = async () => [
    await shop.put(`${path}/disappearing`, { seconds: 86400 }),
    await shop.post('/presence', { type: 'composing', chat: customer.number }),
  ]
  await ok(shop.post('/antiban-v2/pause'))
  t.match(await attempts(), [refused(429, 'paused'), refused(429, 'paused')])
  await ok(shop.post('/antiban-v2/resume'))
  await ok(shop.post('/opt-outs', { phone: customer.number }))
  t.match(await attempts(), [refused(403, 'opt_out'), refused(403, 'opt_out')])
  await ok(shop.delete(`/opt-outs/${customer.number}`))
  t.match(await shop.put(`${path}/disappearing`, { seconds: 5 }), refused(400, 'invalid_request'))
  account.refuseSends(479)
  t.match(await shop.put(`${path}/disappearing`, { seconds: 86400 }), refused(400, 'whatsapp_refused'))
  t.same([customer.inbox, customer.chatStates, (await stored(customer)).disappearingSeconds], [[], [], 0])

  await ok(shop.put(`${path}/disappearing`, { seconds: 604800 }))
  const { message } = await until(() => customer.inbox[0])
  t.equal(message.ephemeralMessage.message.protocolMessage.ephemeralExpiration, 604800)
  t.match(await stored(customer), { disappearingSeconds: 604800 })
})

t.test('presence is shown on request, outlasts a send, and brings that of a contact who is followed', async (t) => {
  const { customer } = await conversation('hello')
  const showing = (type) => until(() => account.presences.at(-1)?.type === type, type)
  for (const type of ['composing', 'recording', 'paused'])
    await ok(shop.post('/presence', { type, chat: customer.number }))
  await until(() => customer.chatStates.length === 3)
  t.match(customer.chatStates, [{ state: 'composing' }, { state: 'recording' }, { state: 'paused' }])
  t.match(await shop.post('/presence', { type: 'composing' }), { status: 400, body: { error: /chat is required/ } })

  const subscribe = () => ok(shop.post(`/contacts/${customer.number}/presence/subscribe`))
  await ok(shop.post('/presence', { type: 'unavailable' }))
  await ok(shop.send(customer, 'sent while offline'))
  t.equal(account.presences.at(-1).type, 'unavailable')
  t.match(await subscribe(), { receiving: false })

  await ok(
    shop.put('/behavior', { behaviorProfile: 'notification-balanced', typingSimulation: false, delayEnabled: false }),
  )
  await ok(shop.post('/presence', { type: 'available', minutes: 1 }))
  await ok(shop.send(customer, 'sent while online'))
  t.match(await subscribe(), { receiving: true })
  t.same(account.presenceSubscriptions, [customer.number])
  customer.setPresence('available')
  await until(async () =>
    /"available"/.test(JSON.stringify(await ok(shop.get(`/presence?contact=${customer.number}`)))),
  )

  await ok(shop.put('/behavior', { behaviorProfile: 'notification-max' }))
  await showing('unavailable')
  t.match(await shop.post('/presence', { type: 'available' }), refused(409, 'behavior_profile'))
})

t.test('a ringing call is rejected once', async (t) => {
  const call = world.customer().call(shop.phone)
  const status = async () => (await ok(shop.get('/calls'))).calls.find(({ id }) => id === call.id)?.status
  await until(status)
  await ok(shop.post(`/calls/${call.id}/reject`))
  t.same([call.state, await status()], ['rejected', 'rejected'])
  t.match(await shop.post(`/calls/${call.id}/reject`), refused(409, 'call_not_ringing'))
  t.match(await shop.post('/calls/NOPE/reject'), refused(404, 'call_not_found'))
})

t.test('older history is fetched a stretch at a time', async (t) => {
  const { customer, ids, path } = await conversation('today')
  const old = ['first', 'second', 'third'].map((content, day) => ({ content, timestamp: Date.UTC(2025, 0, day + 1) }))
  const oldIds = account.history.add(customer.number, old)
  t.match(await shop.post(`${path}/history`, { count: 2 }), { status: 202, body: { beforeMessageId: ids[0] } })
  await until(async () => (await textsIn(customer)).length === 3)
  t.match(await ok(shop.post(`${path}/history`)), { beforeMessageId: oldIds[1] })
  await until(async () => (await textsIn(customer)).length === 4)
  t.same(await textsIn(customer), ['today', 'third', 'second', 'first'])
})

t.test('a change that cannot be made says why, and stores nothing', async (t) => {
  const phone = world.number()
  world.sandbox.account(phone).holdAppStateKey = true
  const fresh = await world.link({ phone })
  const customer = world.customer()
  await customer.send(phone, 'hello')
  await fresh.hook.waitFor('hello')
  const pin = () => fresh.put(`/chats/${customer.number}/pin`, { pinned: true })
  t.match(await pin(), { ...refused(409, 'phone_not_synced'), headers: { 'retry-after': '10' } })
  t.match(await ok(fresh.post(`/chats/${customer.number}/read`)), { receipts: 1 }, 'receipts need no key')

  fresh.account.stall(({ attrs }) => attrs.xmlns === 'blocklist')
  t.match(await fresh.get('/blocklist'), { status: 503, body: { code: 'whatsapp_unavailable', error: /within 6 s/ } })
  fresh.account.stall(({ attrs }) => attrs.xmlns === 'blocklist' && !fresh.account.drop())
  t.match(await fresh.get('/blocklist'), { status: 503, body: { error: /connection ended/ } })
  await ok(fresh.post('/disconnect'))
  t.match(await pin(), refused(400, 'not_connected'))
  t.match(await ok(fresh.get(`/chats/${customer.number}`)), { chat: { pinned: false } })
})
