import t from 'tap'
import { isAutomated } from '../../src/platform/base/address.js'
import { ok } from '../support/client.js'
import { linked, muteLibsignal } from '../support/plain-baileys.js'
import { expectViolations } from '../support/strict.js'
import { startWorld, until } from '../support/world.js'

const answer = ({ body }) => (body.message?.startsWith('?') ? { reply: `Re: ${body.message}` } : {})
const world = await startWorld(t, { timings: { deafMs: 2400 } })
const shop = await world.link({ answer })
const { account } = shop
const { sandbox } = world

const node = (tag, attrs, content?) => ({ tag, attrs, content })
const settled = () => until(() => account.online && account.unconfirmed === 0, 'every stanza to be confirmed', 90_000)
const sent = (tag, id) => account.stanzas.filter((each) => each.tag === tag && each.attrs.id === id)
const attrsOf = (tag, id) => sent(tag, id).map(({ attrs }) => ({ ...attrs }))
const heard = (prefix) => shop.hook.bodies.map(({ message }) => message).filter((text) => text?.startsWith(prefix))
const rows = (id) => world.gateway.services.store.db.selectFrom('messages').selectAll().where('id', '=', id).execute()
const stored = (id) => until(async () => (await rows(id))[0], `message ${id} to be stored`)
const numbered = (prefix, count) => Array.from({ length: count }, (_, index) => `${prefix} ${index}`)

async function whileAway(pileUp, delivery = {}) {
  await settled()
  await ok(shop.post('/disconnect', {}))
  await until(() => !account.online)
  const before = { ...account.delivery }
  Object.assign(account.delivery, delivery)
  await pileUp()
  await ok(shop.post('/connect', {}))
  await settled()
  Object.assign(account.delivery, before)
}

/** Also shows that all that came before has had its turn with the bot. */
async function turn(sender, text, options?) {
  const id = await sender.send(shop.phone, `?${text}`, options)
  await until(() => sender.inbox.some((entry) => entry.text === `Re: ?${text}`), `the answer to ${text}`)
  return id
}

// BACKLOG=5000 tries a larger one.
const size = Number(process.env.BACKLOG ?? 1000)
await t.test(`a backlog of ${size} stanzas of every kind is pulled to its end, a batch at a time`, async (t) => {
  const customer = world.customer()
  const texts = numbered('Mixed', size / 5)
  const { logins } = account
  let from = 0
  await whileAway(async () => {
    for (const [index, text] of texts.entries()) {
      await customer.send(shop.phone, text)
      await customer.postStatus(shop.phone, 'A story')
      account.post(node('receipt', { from: customer.lid, id: `R${index}`, type: 'read', t: '1' }))
      account.post(node('notification', { from: customer.lid, id: `N${index}`, type: 'picture' }, [node('delete', {})]))
      customer.call(shop.phone)
    }
    from = account.stanzas.length
  })
  await turn(customer, 'Live')
  await until(() => heard('Mixed').length >= texts.length)
  t.same(heard('Mixed'), texts)
  t.equal(account.logins, logins + 1)
  let ahead = 5
  let most = 0
  for (const { tag, attrs, content } of account.stanzas.slice(from)) {
    if (tag === 'ib') ahead += Number(content[0].attrs.count ?? 0)
    else if (tag === 'ack' || (tag === 'receipt' && attrs.to !== 'status@broadcast')) ahead--
    most = Math.max(most, ahead)
  }
  t.ok(most >= 200 && most <= 500, `no more is asked for than can be handled: ${most}`)
})

await t.test(
  'messages that share a commit keep their order behind a file, and a second copy adds nothing',
  async (t) => {
    const customer = world.customer()
    await turn(customer, 'Known')
    const file = await sandbox.media.put('document', Buffer.from('An order'), { caption: 'Shared 1' })
    let id = ''
    await whileAway(async () => {
      const { pending } = account.device
      const post = t.capture(pending, 'post', pending.post)
      id = await customer.send(shop.phone, 'Shared 0')
      account.post(structuredClone(post.calls[0].args[0]))
      await customer.send(shop.phone, file)
      for (const text of ['Shared 2', 'Shared 3']) await customer.send(shop.phone, text)
    })
    await turn(customer, 'Live')
    t.same(heard('Shared'), numbered('Shared', 4))
    t.same(
      attrsOf('receipt', id).filter(({ type }) => type === 'retry'),
      [],
    )
  },
)

for (const [name, delivery, count] of [
  ['in short batches', { batchLimit: 7 }, 30],
  ['under a preview that counts too few', { previewCount: 0, batchLimit: 10 }, 30],
  ['under a preview that counts too many', { previewCount: 900 }, 3],
  ['from a server that pushes it all', { backlog: 'push' }, 130],
]) {
  await t.test(`a backlog arrives ${name}`, async (t) => {
    const customer = world.customer()
    const { logins } = account
    await whileAway(async () => {
      for (const text of numbered(name, count)) await customer.send(shop.phone, text)
    }, delivery)
    await turn(customer, 'Live')
    t.same(heard(name), numbered(name, count))
    t.equal(account.logins, logins + 1)
  })
}

for (const backlog of ['pull', 'push']) {
  await t.test(`a ${backlog}ed backlog that never ends costs one more login, and no message`, async (t) => {
    const customer = world.customer()
    const { logins } = account
    await whileAway(() => customer.send(shop.phone, `Endless ${backlog}`), { backlog, withholdEnd: 1 })
    await turn(customer, 'Held back')
    t.equal(account.logins, logins + 2)
    t.equal(heard(`Endless ${backlog}`).length, 1)
  })
}

for (const [storyTag, addressing] of [
  ['status', 'lid'],
  ['message', 'pn'],
]) {
  await t.test(`a story under the tag ${storyTag} that does not decrypt is acked plainly, and asked for`, async (t) => {
    const customer = world.customer()
    let id = ''
    await whileAway(
      async () => {
        id = await customer.postStatus(shop.phone, 'Spoiled', { corrupt: true, addressing })
      },
      { storyTag },
    )
    t.match(await stored(id), { chat: 'status@broadcast', sender: customer.jid, text: 'Spoiled' })
    t.match(attrsOf('ack', id)[0], { class: storyTag, to: 'status@broadcast', error: undefined })
    t.equal(sent('ack', id).length, storyTag === 'status' ? 2 : 1, 'one for each copy that wants one')
  })
}

await t.test('every stanza gets one answer, whatever its tag and shape', async (t) => {
  const { lid: from } = world.customer()
  const garbage = (type) => [node('enc', { v: '2', type }, Buffer.from('garbage'))]
  const cases = [
    [node('novelty', { from, type: 'x' }), '488'],
    [node('notification', { from, type: 'novelty' })],
    [node('notification', { from, type: 'account_sync' })],
    [node('notification', { from, type: 'devices' })],
    [node('notification', { from: '120363000000000001@g.us', participant: from, type: 'w:gp2' })],
    [node('receipt', { from, type: 'novelty' })],
    [node('receipt', { from, type: 'retry' })],
    [node('call', { from })],
    [node('status', { from: 'status@broadcast' })],
    [node('message', { from: '120363000000000001@g.us' }, garbage('skmsg')), '487'],
    [node('message', { from: '1@novelty' }, garbage('msg')), '487'],
    [node('message', { from, t: '1' }, garbage('novelty'))],
    [node('message', { from, t: '1' }, [node('verified_name', {}, Buffer.from([255]))]), '500'],
  ]
  for (const [index, [stanza]] of cases.entries())
    account.post({ ...stanza, attrs: { ...stanza.attrs, id: `O${index}` } })
  account.inject(node('iq', { from: '@s.whatsapp.net', id: 'Q', type: 'get', xmlns: 'novelty' }))
  await settled()
  await turn(world.customer(), 'Still there')
  t.same(
    cases.map((_, index) => attrsOf('ack', `O${index}`).map((ack) => [ack.class, ack.error])),
    cases.map(([{ tag }, error]) => [[tag, error]]),
  )
  t.match(attrsOf('iq', 'Q'), [{ type: 'error' }])
})

await t.test("a message from the account's phone to its client that does not decrypt is asked for", async (t) => {
  const envelope = { from: account.lid, category: 'peer' }
  const id = account.phone.outgoing.send([account.device], envelope, { protocolMessage: {} }, { corrupt: true })
  await settled()
  t.match(attrsOf('receipt', id), [{ type: 'retry', category: 'peer' }, { type: 'peer_msg' }])
})

await t.test('the removal of a device does not overtake its messages', async (t) => {
  const customer = world.customer()
  const laptop = customer.linkDevice({ id: 7 })
  // After an answer the laptop's messages depend on the session that the notice deletes.
  await turn(laptop, 'From the laptop')
  await whileAway(async () => {
    for (const text of numbered('Laptop', 5)) await laptop.send(shop.phone, text)
    laptop.remove({ notify: false })
    // Named by LID, under which the session is filed.
    const removal = node('remove', {}, [node('device', { jid: laptop.lid })])
    account.post(node('notification', { from: customer.lid, id: 'Removal', type: 'devices' }, [removal]))
  })
  await turn(customer, 'From the phone')
  t.same(heard('Laptop'), numbered('Laptop', 5))
  t.notOk(customer.receipts.some(({ type }) => type === 'retry'))
})

await t.test('a reinstall keeps its place among messages, and receipts do not wait for them', async (t) => {
  const customer = world.customer()
  const texts = numbered('Installed', 60)
  await turn(customer, 'Before')
  const ids = []
  await whileAway(async () => {
    for (const [index, text] of texts.entries()) {
      if (index === 50) customer.reinstall()
      ids.push(await customer.send(shop.phone, text))
    }
    account.post(node('receipt', { from: customer.lid, id: 'Last', t: '1' }))
  })
  await turn(customer, 'After')
  t.same(heard('Installed'), texts)
  const notice = account.stanzas.findLast(({ tag, attrs }) => tag === 'ack' && attrs.type === 'encrypt').attrs.id
  const place = (id) => account.stanzas.findIndex(({ attrs }) => attrs.id === id)
  t.ok(place(ids[49]) < place(notice) && place(notice) < place(ids[50]))
  t.ok(place('Last') < place(ids[49]))
})

for (const addressing of ['lid', 'pn']) {
  const own = addressing === 'lid' ? account.lid : account.phone.jid

  await t.test(`what the owner writes is the account's own, addressed by ${addressing}`, async (t) => {
    const customer = world.customer()
    const direct = await account.write(customer.number, 'Own direct', { addressing })
    const list = await account.phone.broadcast([world.number()], 'Own broadcast', { addressing })
    const story = await account.phone.postStatus(shop.phone, 'Own story', { addressing })
    const question = await account.askAi('Own question', { addressing })
    await turn(world.customer(), 'After the owner')
    await settled()
    for (const id of [direct, list, story, question]) t.match(await stored(id), { direction: 'outbound' })
    t.same(heard('Own'), [])
    const recipient = addressing === 'lid' ? customer.lid : customer.jid
    t.same(attrsOf('receipt', direct), [{ id: direct, to: own, recipient, type: 'sender' }])
    t.match(attrsOf('receipt', list), [{ to: /@broadcast$/, participant: own, type: 'sender', recipient: undefined }])
    t.same(attrsOf('receipt', question), [{ id: question, to: own, recipient: '867051314767696@bot', type: 'sender' }])
    t.equal((await stored(question)).chat, '867051314767696@bot')
  })

  await t.test(`a customer's broadcast is a direct message, addressed by ${addressing}`, async (t) => {
    const customer = world.customer()
    const id = await customer.broadcast([shop.phone], '?To my list', { addressing })
    await until(() => customer.inbox.some(({ text }) => text === 'Re: ?To my list'))
    t.match(await stored(id), { chat: customer.jid, direction: 'inbound' })
  })

  await t.test(`a customer on the Cloud API is heard and answered, addressed by ${addressing}`, async (t) => {
    const customer = world.customer()
    const hosted = customer.linkDevice({ hosted: true })
    const id = await turn(hosted, 'Hosted', { addressing })
    await turn(hosted, 'Hosted again', { addressing })
    t.match(await stored(id), { chat: customer.jid, sender: customer.jid })
    t.match(attrsOf('receipt', id)[0], { to: addressing === 'lid' ? /:99@hosted\.lid$/ : /:99@hosted$/ })
    t.same(hosted.undecryptable, [])
    t.equal(customer.inbox.length, 2, 'the phone has the answers too')
  })
}

await t.test('a hosted device beside a laptop spoils neither the direct chat nor a group', async (t) => {
  const customer = world.customer()
  const hosted = customer.linkDevice({ hosted: true })
  const laptop = customer.linkDevice({ id: 3 })
  await turn(hosted, 'Three devices')
  const group = sandbox.createGroup({ subject: 'Hosted', members: [shop.phone, customer.number] })
  await ok(shop.post('/send', { to: group.jid, message: 'To the group' }))
  await until(() => laptop.inbox.length === 2 && customer.inbox.length === 2)
  t.same(
    [customer, laptop, hosted].flatMap(({ undecryptable }) => undecryptable),
    [],
  )
  const targets = laptop.inbox[0].stanza.content.find(({ tag }) => tag === 'participants').content
  t.ok(
    targets.some(({ attrs }) => attrs.jid === laptop.lid),
    'the laptop is not taken for a hosted device',
  )
  t.equal(hosted.inbox.length, 1, 'the Cloud API takes no part in groups')
})

await t.test('WhatsApp and its AIs reach no bot, get no reply and start no handoff', async (t) => {
  const from = account.stanzas.length
  const ids = [
    await account.notice('?Automated notice'),
    await sandbox.phone('16505361212').send(shop.phone, '?Automated official'),
    await sandbox.phone('13135550002').send(shop.phone, '?Automated AI', { addressing: 'pn' }),
    await account.askAi('?Automated question', { bot: '13135550002@s.whatsapp.net' }),
    await account.askAi('?Automated question'),
  ]
  const customer = world.customer()
  await turn(customer, 'A customer')
  await settled()
  for (const id of ids) await stored(id)
  t.same(heard('?Automated'), [])
  const since = account.stanzas.slice(from)
  t.equal(since.filter(({ tag }) => tag === 'message').length, 1, 'only the customer is answered')
  t.equal(since.filter(({ attrs }) => attrs.error === '495').length, 2, 'each sealed answer is declined')
  const handoffs = await world.gateway.services.store.db.selectFrom('handoffs').select('chat').execute()
  t.notOk(handoffs.some(({ chat }) => isAutomated(chat)))

  const { messages } = await ok(shop.get('/messages?chat=0@s.whatsapp.net'))
  t.match(messages, [{ text: '?Automated notice' }], 'the owner can read a notice')
  t.match(await shop.send({ number: '13135550002' }, 'Hello'), { status: 400, body: { code: 'unsupported_recipient' } })
})

await t.test('the gateway has broken no rule', async (t) => t.same(expectViolations(sandbox), []))

await t.test('the strict sandbox, with plain Baileys', async (t) => {
  muteLibsignal(t)
  const { sandbox, account, customer, client } = await linked(t, { strict: true })
  await until(() => account.unconfirmed === 0)
  const deafen = () => {
    for (const tag of ['message', 'receipt', 'notification']) client.socket.ws.removeAllListeners(`CB:${tag}`)
  }
  async function say(tag, attrs) {
    await client.socket.sendNode(node(tag, Object.fromEntries(Object.entries(attrs).filter(([, value]) => value))))
    await client.roundTrip()
    return expectViolations(sandbox).map(({ rule }) => rule)
  }

  await t.test('lists a wrong ack or receipt, and keeps the stanza until a right one comes', async (t) => {
    deafen()
    const [group, other] = ['120363000000000001@g.us', '1@lid']
    const inGroup = node('message', { from: group, participant: customer.lid, type: 'text' })
    const own = node('message', { from: account.lid, recipient: customer.lid })
    const read = node('receipt', { from: customer.lid, type: 'read' })
    const story = node('status', { from: 'status@broadcast', participant: customer.lid })
    for (const [rule, stanza, mistake] of [
      ['ack-class', story, { class: 'message' }],
      ['ack-to', read, { to: customer.jid }],
      ['ack-participant', inGroup, { participant: undefined }],
      ['ack-recipient', own, { recipient: other }],
      ['ack-type', read, { type: undefined }],
      ['ack-from', inGroup, { from: other }],
      ['story-nack', story, { error: '500' }],
      ['receipt-to', own, { to: customer.lid }],
      ['receipt-participant', inGroup, { participant: other }],
      ['receipt-recipient', own, { type: 'sender', recipient: undefined }],
      ['receipt-type', own, { type: 'inactive' }],
      ['receipt-type', inGroup, { type: 'peer_msg' }],
      ['receipt-category', own, { type: 'retry', category: 'peer' }],
      ['receipt-from', own, { from: other }],
      ['receipt-participant', inGroup, { type: 'read', participant: undefined }],
    ]) {
      const { from: to, type, ...route } = stanza.attrs
      const tag = rule.startsWith('receipt') ? 'receipt' : 'ack'
      const right = { id: 'X', to, ...route, ...(tag === 'ack' && { class: stanza.tag, type }) }
      account.post({ ...stanza, attrs: { ...stanza.attrs, id: 'X' } })
      t.same([await say(tag, { ...right, ...mistake }), account.unconfirmed], [[rule], 1], rule)
      t.same([await say(tag, right), account.unconfirmed], [[], 0])
    }
  })

  await t.test('delivers a story again that Baileys leaves unanswered', async (t) => {
    await customer.postStatus(account.number, 'A story')
    await client.disconnect()
    await client.connect()
    const stories = client.listen('status')
    t.match(await until(() => stories[0]), { attrs: { offline: '1' } })
    const { id, participant } = stories[0].attrs
    await say('ack', { id, participant, to: 'status@broadcast', class: 'status' })
  })

  await t.test('gives a client that asks once 105 stanzas, and nothing live', async (t) => {
    await client.disconnect()
    for (const index of Array(130).keys()) account.post(node('receipt', { from: customer.lid, id: `R${index}` }))
    await client.logIn()
    await customer.send(account.number, 'Live')
    await until(() => account.unconfirmed <= 26)
    await client.roundTrip()
    t.equal(account.unconfirmed, 26)
  })
})

await t.test('the habits of delivery and a notice can be had over HTTP', async (t) => {
  const post = (path, body) =>
    fetch(`${sandbox.url}/accounts/${shop.phone}/${path}`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
    })
  t.equal((await post('delivery', { backlog: 'later' })).status, 400)
  await post('delivery', { batchLimit: 20, previewCount: null })
  t.match(account.delivery, { backlog: 'pull', batchLimit: 20, previewCount: null })
  const { id } = await (await post('notice', { text: 'Over HTTP' })).json()
  t.match(await stored(id), { chat: '0@s.whatsapp.net', text: 'Over HTTP' })
})
