import t from 'tap'
import { instanceClient, ok } from '../support/client.js'
import { operations } from '../support/spec-check.js'
import { accept, newPerson, tokenOf } from '../support/staff.js'
import { listen, newKey, newTenant } from '../support/tenancy.js'
import { startWorld, until } from '../support/world.js'

/** Opening a route to staff is a decision, so it is made here as well as in the spec. */
const FOR_STAFF = [
  ...['getMe', 'getOwnBranding', 'listTenantsAtQuota', 'listInbox', 'countInbox', 'listInboxNumbers', 'listAssignees'],
  ...['listChats', 'getChat', 'listMessages', 'getMessage', 'getOrder', 'getContact', 'getGroup', 'listCalls'],
  ...['sendMessage', 'react', 'editMessage', 'revokeMessage', 'cancelQueued', 'uploadMedia', 'fetchMessageMedia'],
  ...['markChatRead', 'markChatUnread', 'setHandoff', 'assignChat'],
]
const BY_PERSON = { 'x-by-person': 'true' }

const world = await startWorld(t)
const owner = await newTenant(world, { name: 'Clinic', maxMessagesPerMonth: 987654 })
const desk = await world.link({ api: owner.api, answer: ({ body }) => ({ reply: `Bot heard ${body.message}` }) })
const shop = await world.link({ api: owner.api })
await ok(shop.put('', { webhookUrl: '' }))
const ana = await newPerson(world, owner.api, { name: 'Ana', instanceIds: [desk.id] })
const ben = await newPerson(world, owner.api, { name: 'Ben', instanceIds: [desk.id, shop.id] })
const [anaDesk, benShop] = [instanceClient(ana.api, desk.id), instanceClient(ben.api, shop.id)]

const chatOf = async (number, { jid }) => (await ok(number.get(`/chats/${jid}`))).chat
const inbox = async ({ api }, query) => (await ok(api.get(`/api/inbox?${query}`))).chats.map(({ jid }) => jid)
const hand = (number, { jid }, active, headers = {}) => ok(number.post('/handoff', { phone: jid, active }, headers))
const archived = (number, text, status = /./) =>
  until(
    async () =>
      (await ok(number.get('/messages'))).messages.find((each) => each.text === text && status.test(each.status)),
    text,
  )

async function writes(customer, number, text) {
  await customer.send(number.phone, text)
  return archived(number, text)
}

/** A customer whom the bot has answered. */
async function served(text) {
  const customer = world.customer()
  await customer.send(desk.phone, text)
  await archived(desk, `Bot heard ${text}`, /sent|delivered|read/)
  return customer
}

await t.test('a staff key is refused by every operation but those for its own chats', async (t) => {
  const customer = await served('for all to see')
  const { id: messageId } = await archived(desk, 'for all to see')
  const { secret } = await ok(desk.get('/webhook/secret'))
  const hidden = [desk.hook.url, secret, shop.id, '987654', 'webhookUrl', 'antiBan', 'behaviorSettings', 'pairingCode']
  const guarded = operations.filter(({ access }) => access !== 'open')
  const allowed = guarded.filter(({ staff }) => staff).map(({ operationId }) => operationId)
  t.strictSame(allowed.sort(), FOR_STAFF.toSorted())

  const call = ({ method, path }, instanceId) => {
    const ids = {
      instanceId,
      messageId,
      chatId: customer.jid,
      contactId: customer.jid,
      keyId: ana.id,
      tenantId: owner.id,
    }
    const url = path.replace(/\{(\w+)\}/g, (_match, name) => ids[name] ?? 'anything')
    return ana.api.call(method, url, method === 'GET' ? undefined : '{ not JSON')
  }
  for (const operation of guarded) {
    const { operationId: name, path } = operation
    const { status, body } = await call(operation, desk.id)
    if (FOR_STAFF.includes(name)) {
      t.match(status, /^(?:200|400|404)$/, name)
      t.strictSame(
        hidden.filter((mark) => JSON.stringify(body).includes(mark)),
        [],
        `${name} shows no setting`,
      )
    } else {
      const refusal = path.startsWith('/cloud/') ? { error: { code: 10, message: /staff key/ } } : { code: 'staff_key' }
      t.match({ status, body }, { status: 403, body: refusal }, name)
    }
    if (path.includes('{instanceId}'))
      t.equal((await call(operation, shop.id)).status, 404, `${name} on another number`)
  }
  t.match(await ana.api.post('/mcp', { jsonrpc: '2.0', id: 1, method: 'tools/list' }), { body: { code: 'staff_key' } })
  t.match(await ana.api.post('/api/upload', { data: 'eA==' }), { status: 400, body: { error: /instanceId/ } })
  t.equal((await ana.api.post('/api/upload', { data: 'eA==', instanceId: shop.id })).status, 404)
  for (const path of ['/api/inbox', '/api/inbox/counts']) {
    t.equal((await ana.api.get(`${path}?instanceId=${shop.id}`)).status, 404, path)
  }

  const { group } = await ok(desk.post('/groups', { subject: 'Patients', participants: [customer.number] }))
  await ok(desk.get(`/groups/${group.jid}/invite`))
  t.type((await ok(desk.get(`/groups/${group.jid}`))).group.inviteCode, 'string')
  t.equal((await ok(anaDesk.get(`/groups/${group.jid}`))).group.inviteCode, null)

  const elsewhere = world.customer()
  await writes(elsewhere, shop, 'not for Ana, replayed')
  const { frames, heard } = await listen(t, world, ana.apiKey, '?since=0')
  await heard('resumed')
  await writes(elsewhere, shop, 'not for Ana, live')
  await ok(desk.put('', { name: 'Front desk' }))
  await served('the last frame')
  await Promise.all(['for all to see', 'Front desk', 'the last frame'].map(heard))
  const shown = [...hidden, 'not for Ana', '"log"', 'connection.changed']
  t.strictSame(
    shown.filter((mark) => JSON.stringify(frames).includes(mark)),
    [],
    'the WebSocket shows as little',
  )
  await hand(shop, elsewhere, false)
})

await t.test('an invitation hands a key over once', async (t) => {
  const invite = (fields) => owner.api.post('/api/staff', { name: 'Cy', instanceIds: [desk.id], ...fields })
  const { key, invitation } = await ok(invite({}))
  t.match(key, { role: 'staff', instanceIds: [desk.id], prefix: /^$/, invitedUntil: invitation.expiresAt })
  t.equal((await world.as(tokenOf(invitation)).get('/api/me')).status, 401, 'the token is no key')
  const tries = await Promise.all([accept(world, invitation), accept(world, invitation)])
  t.strictSame(tries.map(({ status }) => status).sort(), [200, 410])
  const { apiKey } = tries.find(({ status }) => status === 200).body
  t.has(await ok(world.as(apiKey).get('/api/me')), { role: 'staff', name: 'Cy', instanceIds: [desk.id] })
  t.has((await ok(owner.api.get('/api/audit'))).entries[0], { action: 'acceptInvitation', actor: key.id })

  const again = async () => (await ok(owner.api.post(`/api/staff/${key.id}/invitation`))).invitation
  const [replaced, latest] = [await again(), await again()]
  const { closed } = await listen(t, world, apiKey)
  t.match(await accept(world, replaced), { status: 410, body: { code: 'invitation_invalid' } })
  const renewed = await ok(accept(world, latest))
  t.equal(await closed, 4409)
  t.equal((await world.as(apiKey).get('/api/me')).status, 401, 'the earlier secret has ended')
  t.equal((await ok(world.as(renewed.apiKey).get('/api/me'))).keyId, key.id)

  const stale = await again()
  await world.gateway.services.store.write(({ db }) =>
    db.updateTable('api_keys').set({ invited_until: Date.now() }).where('id', '=', key.id).execute(),
  )
  t.match(await accept(world, stale), { status: 410, body: { code: 'invitation_expired' } })
  const withdrawn = await again()
  await ok(owner.api.delete(`/api/keys/${key.id}`))
  t.equal((await accept(world, withdrawn)).status, 410)

  await ok(world.api.post('/api/instances', { id: 'foreign' }))
  const brief = await newKey(world, owner.api, { expiresAt: new Date(Date.now() + 3_600_000).toISOString() })
  for (const [refused, status, error] of [
    [invite({ name: ' ' }), 400, /name/],
    [invite({ instanceIds: [] }), 400, /instanceIds/],
    [invite({ instanceIds: [desk.id, 'foreign'] }), 404, /Instance/],
    [world.api.post('/api/staff', { name: 'Cy', instanceIds: [desk.id, 'foreign'] }), 400, /one tenant/],
    [world.api.put(`/api/staff/${ana.id}`, { instanceIds: ['foreign'] }), 400, /one tenant/],
    [(await newTenant(world)).api.post(`/api/staff/${ana.id}/invitation`), 404, /Staff key/],
    [owner.api.post(`/api/staff/${brief.id}/invitation`), 404, /Staff key/],
    [brief.api.post(`/api/staff/${ana.id}/invitation`), 403, /expiry/],
  ]) {
    t.match(await refused, { status, body: { error } }, String(error))
  }
})

await t.test("a person's numbers can change, and a deleted one does not come back with its id", async (t) => {
  await ok(owner.api.post('/api/instances', { id: 'pop-up' }))
  const dee = await newPerson(world, owner.api, { name: 'Dee', instanceIds: [desk.id], readOnly: true })
  t.match(await instanceClient(dee.api, desk.id).send(world.customer(), 'x'), { body: { code: 'read_only_key' } })
  const numbers = async () => (await ok(dee.api.get('/api/inbox/numbers'))).instances.map(({ id }) => id)
  const before = await listen(t, world, dee.apiKey)
  await ok(owner.api.put(`/api/staff/${dee.id}`, { instanceIds: ['pop-up'] }))
  t.equal(await before.closed, 4409)
  t.strictSame(await numbers(), ['pop-up'])

  const after = await listen(t, world, dee.apiKey)
  await ok(owner.api.delete('/api/instances/pop-up'))
  t.equal(await after.closed, 4409)
  await ok(owner.api.post('/api/instances', { id: 'pop-up' }))
  t.strictSame([await numbers(), await inbox(dee, '')], [[], []])
})

await t.test("a chat that is handed over waits through all that a program does, until a person's answer", async (t) => {
  const customer = await served('I need a person')
  t.has(await chatOf(desk, customer), { unreadCount: 0, waitingSince: null })
  await hand(desk, customer, true)
  const { waitingSince } = await chatOf(desk, customer)
  t.type(waitingSince, 'string')
  await ok(desk.send(customer, 'Someone will be with you'))
  await ok(desk.post(`/chats/${customer.jid}/read`))
  const { id: messageId } = await writes(customer, desk, 'Hello?')
  await ok(anaDesk.post('/react', { to: customer.number, messageId, emoji: '👀' }))
  await world.restart()
  await Promise.all([desk.connected(), shop.connected()])
  t.has(await chatOf(anaDesk, customer), { unreadCount: 2, waitingSince })
  await ok(anaDesk.post(`/chats/${customer.jid}/read`))
  t.has(await chatOf(anaDesk, customer), { unreadCount: 0, waitingSince }, 'reading is not answering')

  const answers = {
    staff: () => ok(anaDesk.send(customer, 'Ana here')),
    'help desk': () => ok(desk.send(customer, 'The help desk here', BY_PERSON)),
    phone: () => desk.account.write(customer.number, 'The phone here').then(() => archived(desk, 'The phone here')),
  }
  for (const [who, answer] of Object.entries(answers)) {
    await writes(customer, desk, `A question for the ${who}`)
    t.strictSame(await inbox(ana, 'filter=waiting'), [customer.jid])
    await answer()
    t.has(await chatOf(desk, customer), { unreadCount: 0, waitingSince: null }, who)
  }
  t.strictSame((await archived(desk, 'Ana here')).sentBy, { keyId: ana.id, name: 'Ana', person: true })
  t.has((await archived(desk, 'The help desk here')).sentBy, { person: true })
  t.match((await archived(desk, 'Someone will be with you')).sentBy, { keyId: /^key_/, person: false })
  for (const text of ['The phone here', 'Hello?']) t.equal((await archived(desk, text)).sentBy, null)
  t.match(await desk.send(customer, 'x', { 'x-by-person': 'Ana' }), { status: 400, body: { error: /X-By-Person/ } })
})

await t.test('a person who steps in silences the bot, and leaves nobody waiting', async (t) => {
  const [first, second] = [await served('one'), await served('two')]
  await hand(anaDesk, first, true)
  await ok(anaDesk.send(second, 'Let me help'))
  for (const each of [first, second]) {
    t.has(await chatOf(desk, each), { humanMode: true, unreadCount: 0, waitingSince: null })
  }
})

await t.test('the inbox spans numbers, filters, counts and pages, and a chat can be assigned', async (t) => {
  const [early, late] = [world.customer(), await served('later')]
  await writes(early, shop, 'There is no bot here')
  const { frames, heard } = await listen(t, world, ben.apiKey)
  const assign = (number, { jid }, keyId) => number.put(`/chats/${jid}/assignee`, { keyId })
  await ok(assign(desk, late, ben.id))
  await heard('chat.assigned')
  const assignee = { keyId: ben.id, name: 'Ben' }
  t.has(frames.find(({ type }) => type === 'chat.assigned').data, { chatJid: late.jid, assignee })
  t.has(await chatOf(anaDesk, late), { humanMode: true, assignee })
  t.strictSame((await ok(anaDesk.get('/staff'))).staff, [{ keyId: ana.id, name: 'Ana' }, assignee])
  t.match(await assign(benShop, early, ana.id), { status: 400, body: { error: /answers on this number/ } })

  t.strictSame(await inbox(ben, 'filter=waiting'), [early.jid, late.jid], 'the longest wait first')
  t.strictSame(await inbox(ana, 'filter=waiting'), [late.jid])
  t.strictSame([await inbox(ben, 'filter=mine'), await inbox(ana, 'filter=mine')], [[late.jid], []])
  t.strictSame(await inbox(ana, 'filter=unread'), [late.jid])
  t.strictSame(await inbox(owner, `q=${early.number}`), [early.jid])
  t.strictSame(await inbox(world, `tenantId=default`), [])
  const counts = await ok(ben.api.get('/api/inbox/counts'))
  t.has(counts, { waiting: 2, mine: 1, unread: 3 })
  t.strictSame(
    counts.instances.find(({ id }) => id === shop.id),
    { id: shop.id, waiting: 1, mine: 0, unread: 2 },
  )
  for (const query of ['filter=waiting', 'q=']) {
    const walked = []
    for (let cursor = ''; cursor !== null; ) {
      const page = await ok(ben.api.get(`/api/inbox?${query}&limit=1${cursor && `&cursor=${cursor}`}`))
      walked.push(page.chats[0].jid)
      cursor = page.nextCursor
    }
    t.strictSame(walked, await inbox(ben, query), query)
  }

  await ok(assign(anaDesk, late, null))
  t.has(await chatOf(desk, late), { humanMode: true, assignee: null })
  await ok(assign(anaDesk, late, ana.id))
  await hand(anaDesk, late, false)
  await hand(benShop, early, false)
  t.strictSame([await inbox(ben, 'filter=waiting'), await inbox(ana, 'filter=mine')], [[], []])
  await ok(assign(benShop, early, ben.id))
  await ok(owner.api.delete(`/api/keys/${ben.id}`))
  t.match(await chatOf(shop, early), { assignee: null, waitingSince: String }, "a leaver's chat is anyone's again")
})
