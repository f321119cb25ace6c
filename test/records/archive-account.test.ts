import t from 'tap'
import { DAY, HOUR, MINUTE } from '../../src/platform/base/time.js'
import { ok } from '../support/client.js'
import { Respond, startWorld, until } from '../support/world.js'

const world = await startWorld(t, { timings: { sweepMs: 300 } })
const { sandbox } = world
const get = (path, instance = shop) => ok(instance.get(path))
/** The body of a GET, once it is as `holds` wants it. */
const once = (path, holds) =>
  until(async () => {
    const { status, body } = await shop.get(path)
    return status === 200 && holds(body) && body
  }, `${path}: ${holds}`)
const stored = async (id) => (await once(`/messages/${await id}`, () => true)).message
const ids = (messages) => messages.map(({ id }) => id)

async function walk(path, name) {
  const all = []
  for (let cursor = ''; cursor !== null; ) {
    const page = await get(path + (cursor && `&cursor=${cursor}`))
    all.push(...page[name])
    cursor = page.nextCursor
  }
  return all
}

const phone = world.number()
const account = sandbox.account(phone)
const old = world.customer()
old.name = 'Zoë Müller'
const start = Math.floor((Date.now() - 10 * DAY) / DAY) * DAY
const past = account.history.add(
  old.number,
  // Pairs share a second, so that a cursor has ties to break.
  Array.from({ length: 230 }, (_, n) => ({
    content: `order ${n % 2 ? 'odd' : 'even'} n${n}x`,
    timestamp: start + Math.floor(n / 2) * MINUTE,
    from: n % 10 ? old.number : phone,
  })),
)
const leaflet = await sandbox.media.put('document', Buffer.from('leaflet'), { fileName: 'leaflet.txt' })
const [file] = account.history.add(old.number, [{ content: leaflet, timestamp: start + DAY }])
const shop = await world.link({ phone })

await t.test('history fills the archive, and sets nothing off', async (t) => {
  await once('/events?type=history.synced', ({ count }) => count === 1)
  t.equal((await walk('/messages?limit=200', 'messages')).length, 50)
  account.history.push()
  const { events } = await once('/events?type=history.synced', ({ count }) => count === 2)
  t.same(events[0].data, { added: 181, onDemand: false }, 'a second copy is not stored')
  const { chat } = await once(`/chats/${old.number}`, (body) => body.chat.name)
  t.match(chat, { name: 'Zoë Müller', unreadCount: 0, humanMode: false, lastMessage: { id: file, mediaState: null } })
  t.match(await stored(past[0]), { direction: 'outbound', origin: 'phone', status: 'delivered' })
  t.same(
    (await get('/events/types')).types.filter(({ type }) => type.startsWith('message')),
    [],
  )
  t.equal((await get('/deliveries')).count, 0)
  t.match((await get('/media')).totals, { files: 0, pending: 0 })
})

await t.test('history and search page through the same messages in time order, either way', async (t) => {
  const history = await walk('/messages?limit=7&type=text', 'messages')
  t.same(ids(history).sort(), past.toSorted())
  t.ok(history.every(({ timestamp }, at) => at === 0 || timestamp <= history[at - 1].timestamp))
  t.same(ids(await walk('/messages?limit=7&q=order', 'messages')), ids(history))
  t.same(ids(await walk('/messages?limit=33&q=order&order=asc', 'messages')), ids(history).reverse())
  t.same(ids(await walk('/messages?limit=33&type=text&order=asc', 'messages')), ids(history).reverse())

  const span = `since=${new Date(start).toISOString()}&before=${new Date(start + 3 * MINUTE).toISOString()}`
  for (const [query, expected] of [
    [span, past.slice(2, 6)],
    [`${span}&q=odd`, [past[3], past[5]]],
    [`sender=${phone}`, past.filter((_, n) => n % 10 === 0)],
    [`sender=${old.number}&q=n17x`, [past[17]]],
    [`sender=${old.number}&${span}&hasMedia=false`, past.slice(2, 6)],
    ['hasMedia=true', [file]],
    ['type=document', [file]],
    ['chat=447700900999&q=order', []],
  ]) {
    t.same(ids(await walk(`/messages?limit=9&${query}`, 'messages')).sort(), expected.toSorted(), query)
  }
  for (const path of ['/messages?cursor=nope', '/messages?sender=x', '/messages?before=soon', '/chats?cursor=nope']) {
    t.equal((await shop.get(path)).status, 400, path)
  }
})

await t.test('the file of an old message is fetched on request, described, downloaded and counted', async (t) => {
  t.equal((await shop.get(`/messages/${file}/media`)).status, 404)
  t.match((await shop.post(`/messages/${past[1]}/media`)).body, { code: 'no_file' })
  const { media } = await ok(shop.post(`/messages/${file}/media`))
  t.match(media, { state: 'stored', size: 7, fileName: 'leaflet.txt', messageId: file, chatJid: old.jid })
  t.match((await get(`/media/${media.id}`)).media, { size: 7 })
  t.equal((await get(`/messages/${file}/media`)).media.id, media.id)
  const response = await fetch(`${world.url}${shop.path}/media/${media.id}/download`, {
    headers: { 'x-api-key': world.env.API_KEY },
  })
  t.equal(await response.text(), 'leaflet')
  t.match((await get('/media')).totals, { files: 1, bytes: 7, byMimeType: [{ files: 1 }] })

  const { instanceId } = await ok(world.api.post('/api/onboard', { phone: world.number() }))
  t.equal((await world.api.get(`/api/instances/${instanceId}/media/${media.id}`)).status, 404)
})

await t.test('statistics total the archive and each day', async (t) => {
  const { stats } = await get('/stats?days=14')
  t.same(stats.messages, {
    total: 231,
    byType: [
      { type: 'text', count: 230 },
      { type: 'document', count: 1 },
    ],
  })
  t.equal(stats.traffic.length, 14)
  t.same(
    stats.traffic.find(({ inbound }) => inbound),
    { day: new Date(start).toISOString().slice(0, 10), inbound: 207, outbound: 23, failed: 0 },
  )
  t.match(stats, { chats: { total: 1, unread: 0 }, groups: 0, media: { bytes: 7 } })
})

await t.test('chats count what is unread and follow the phone', async (t) => {
  const [ann, bob] = [world.customer(), world.customer()]
  await stored(ann.send(phone, 'One'))
  await stored(bob.send(phone, 'Hello'))
  const id = (await stored(ann.send(phone, 'Two'))).id
  const order = async (query = '') => (await walk(`/chats?limit=1${query}`, 'chats')).map((chat) => chat.phone)
  t.same(await order(), [ann.number, bob.number, old.number])
  t.match(await get(`/chats/${ann.number}`), { chat: { unreadCount: 2 }, messages: [{ text: 'Two' }, { text: 'One' }] })
  await ok(shop.send(bob, 'Hi'))
  t.same(await order('&unread=true'), [ann.number], 'an answer leaves nothing unread')
  t.same(await order('&q=zoe+MULL'), [old.number])

  const chat = account.chat(ann.number)
  const end = Date.now() + HOUR
  account.setLabel('7', { name: 'Paid', color: 3 })
  for (const change of [
    () => chat.markRead(true),
    () => chat.archive(true),
    () => chat.pin(true),
    () => chat.mute(end),
    () => chat.star(id, true),
    () => chat.labelMessage(id, '7', true),
    () => chat.label('7', true),
  ]) {
    await change()
  }
  const changed = await once(
    `/chats/${ann.number}`,
    ({ chat }) => chat.labelIds.length && chat.muted && chat.pinned && chat.archived && !chat.unreadCount,
  )
  t.equal(changed.chat.mutedUntil, new Date(end).toISOString())
  t.same(ids((await once('/messages?starred=true', ({ count }) => count)).messages), [id])
  t.same((await stored(id)).labelIds, ['7'])
  t.same((await get('/labels')).labels, [{ id: '7', name: 'Paid', color: 3, chats: 1, messages: 1 }])
  for (const query of ['&label=7', '&archived=true', '&pinned=true']) t.same(await order(query), [ann.number], query)
  account.deleteLabel('7')
  await once('/labels', ({ count }) => count === 0)
  t.same(await order('&label=7'), [])
  t.equal((await shop.get('/chats/447700900999')).status, 404)

  await stored(bob.send(phone, 'More'))
  account.inject({ tag: 'receipt', attrs: { id: 'X', from: account.phone.lid, recipient: bob.lid, type: 'read-self' } })
  await once(`/chats/${bob.number}`, (body) => body.chat.unreadCount === 0)
})

await t.test('contacts have their names, blocks and presence', async (t) => {
  const ann = world.customer()
  account.saveContact(ann.number, 'Anaïs (florist)')
  await once('/contacts?q=anais&saved=true', ({ count }) => count === 1)
  t.same((await get(`/chats?q=${ann.number}`)).chats, [], 'a contact is not yet a chat')
  await stored(ann.send(phone, 'Hello'))
  account.inject({ tag: 'presence', attrs: { from: ann.lid, type: 'unavailable', last: '1700000000' } })
  account.inject({ tag: 'chatstate', attrs: { from: ann.lid }, content: [{ tag: 'composing', attrs: {} }] })
  const { presence } = await once(`/presence?contact=${ann.number}`, ({ count }) => count === 2)
  t.match(presence, [{ state: 'composing' }, { state: 'unavailable', lastSeen: '2023-11-14T22:13:20.000Z' }])
  account.phone.block(ann.number)
  const { contact } = await once(`/contacts/${ann.lid}`, (body) => body.contact.blocked)
  t.match(contact, { phone: ann.number, lid: ann.lid, name: 'Anaïs (florist)', presence: { state: 'composing' } })
  t.same(await walk('/contacts?limit=1', 'contacts'), (await get('/contacts')).contacts)
})

await t.test('a group is asked about once, and then follows its notifications', async (t) => {
  const [ann, bob, eve] = [world.customer(), world.customer(), world.customer()]
  const group = sandbox.createGroup({ subject: 'Café', owner: ann.number, members: [ann.number, bob.number, phone] })
  const path = `/groups/${group.jid}`
  const id = await bob.send(group.jid, 'Morning')
  t.match((await once(path, () => true)).group, { subject: 'Café', owner: ann.number, role: 'member', memberCount: 3 })
  t.same(ids((await get(`/messages?sender=${bob.number}`)).messages), [id])
  group.add(eve.number)
  group.remove(bob.number)
  group.promote(phone)
  group.setDescription('Regulars')
  group.configure({ announce: true, ephemeral: 86_400 })
  group.setSubject('Café Noir')
  const { group: now } = await once(
    path,
    (body) => body.group.subject === 'Café Noir' && body.group.disappearingSeconds,
  )
  t.match(now, { description: 'Regulars', onlyAdminsSend: true, role: 'admin', disappearingSeconds: 86_400 })
  t.same(
    now.members.map((member) => `${member.phone} ${member.role}`),
    [`${phone} admin`, `${ann.number} owner`, `${eve.number} member`],
  )
  t.equal(group.metadataQueries, 1)
  t.match((await get('/events?type=group.members')).events.at(-1).data, { action: 'add', members: [eve.number] })
  t.match((await get('/groups?q=cafe')).groups, [{ jid: group.jid }])
  t.match((await get('/chats?kind=group')).chats, [{ name: 'Café Noir', unreadCount: 1 }])

  group.configure({ joinApproval: true })
  group.join(bob.number)
  t.match((await once('/events?type=group.join_request', ({ count }) => count)).events[0].data, { from: bob.number })
  group.remove(phone)
  await once('/groups', ({ count }) => count === 0)
  t.match((await get('/groups?left=true')).groups, [{ role: null }])
  const fresh = sandbox.createGroup({ subject: 'New', owner: ann.number, members: [ann.number, phone], notify: true })
  await once(`/groups/${fresh.jid}`, (body) => body.group.memberCount === 2)
  t.equal(fresh.metadataQueries, 0)
})

await t.test('calls are logged, and rejected when the setting says so', async (t) => {
  const ann = world.customer()
  const answered = ann.call(phone, { video: true })
  answered.answer()
  answered.hangUp()
  ann.call(phone).timeOut()
  await once('/calls?status=missed', ({ count }) => count)
  await ok(shop.put('/settings', { rejectCalls: true }))
  const unwanted = ann.call(phone)
  await until(() => unwanted.state === 'rejected')
  const { calls } = await once(`/calls?chat=${ann.number}`, (body) => body.count === 3 && body.calls[0].endedAt)
  t.match(calls, [
    { status: 'rejected' },
    { status: 'missed', video: false },
    { status: 'ended', video: true, from: ann.number, seconds: Number },
  ])
})

await t.test('stories have a list of their own', async (t) => {
  const ann = world.customer()
  await ann.postStatus(phone, { extendedTextMessage: { text: 'On holiday', backgroundArgb: 0xff112233 } })
  const { stories } = await once(`/stories?sender=${ann.number}`, ({ count }) => count)
  t.match(stories, [{ text: 'On holiday', details: { story: { backgroundColor: '#112233' } } }])
  t.equal((await get('/stories?q=holiday')).count, 1)
  t.equal((await get('/messages?q=holiday')).count, 0)
  t.equal((await get('/events?type=story.posted')).count, 1)
})

await t.test('erasing a contact leaves their opt-out, and everyone else', async (t) => {
  const [ann, bob] = [world.customer(), world.customer()]
  ann.name = 'Wilhelmina'
  await ok(shop.put('/settings', { forwardGroups: true }))
  const group = sandbox.createGroup({ subject: 'Club', owner: bob.number, members: [ann.number, bob.number, phone] })
  const { mediaUrl } = await stored(
    ann.send(phone, await sandbox.media.put('document', Buffer.from('x'), { caption: 'xylophone' })),
  )
  await ok(shop.send(ann, 'Your xylophone is ready'))
  await ok(shop.post('/opt-outs', { phone: ann.number }))
  ann.call(phone)
  await once(`/calls?chat=${ann.number}&status=rejected`, ({ count }) => count)
  const refusing = await world.receiver(({ body }) => new Respond(body.message.includes('xylophone') ? 500 : 200))
  await ok(shop.put('/webhook', { webhookUrl: refusing.url }))
  const said = (await stored(ann.send(group.jid, 'I play the xylophone'))).id
  const reply = (await stored(bob.reply(group.jid, said, 'Lovely'))).id
  await once(`/groups/${group.jid}`, () => true)

  const { erased } = await ok(shop.delete(`/contacts/${ann.number}/data`))
  t.equal(erased.messages, 3)
  const { db } = world.gateway.services.store
  const holding = []
  for (const { name } of await db.introspection.getTables()) {
    // Keys of the encrypted session, the gate's count of the last day, and the record of who asked for the erasure.
    if (['signal_keys', 'send_ledger', 'audit'].includes(name)) continue
    // It cannot be listed; the tables behind it can.
    if (name === 'message_search') continue
    const rows = await db.selectFrom(name).selectAll().execute()
    const text = rows.map((row) => Object.values(row).join(' ')).join(' ')
    if (new RegExp(`ylophon|wilhelmina|${ann.number}|${ann.lid.split('@')[0]}`, 'i').test(text)) holding.push(name)
  }
  t.same(holding.sort(), ['lid_map', 'opt_outs'])
  t.equal((await get('/messages?q=xylophone')).count, 0)
  t.equal((await fetch(mediaUrl)).status, 404)
  t.match(await stored(reply), { text: 'Lovely' })
  await bob.send(group.jid, 'Anyone there?')
  await once('/deliveries?state=pending', ({ count }) => count === 0)
  t.match((await shop.send(ann, 'Come back')).body, { result: { sent: false } })
  for (const who of [phone, group.jid]) t.equal((await shop.delete(`/contacts/${who}/data`)).status, 400)
})

await t.test('retention prunes old messages from search too, and the event log can be pruned by hand', async (t) => {
  const { store } = world.gateway.services
  await store.write(({ db }) =>
    db
      .updateTable('presences')
      .set({ at: Date.now() - 8 * DAY })
      .execute(),
  )
  await ok(world.api.put('/api/system/settings', { retention: { messagesDays: 2 } }))
  await once(`/messages?chat=${old.number}`, ({ count }) => count === 0)
  await once('/presence', ({ count }) => count === 0)
  t.same([(await get('/messages?q=order')).count, (await get('/messages?q=lovely')).count], [0, 1])
  t.equal((await ok(shop.delete('/events?olderThanDays=1'))).removed, 0)
  t.ok((await ok(shop.delete('/events?olderThanDays=0'))).removed > 10)
  t.equal((await get('/events?type=history.synced')).count, 0)
})
