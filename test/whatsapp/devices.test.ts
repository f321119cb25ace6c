import { getBinaryNodeChild, getBinaryNodeChildren } from '@whiskeysockets/baileys'
import t from 'tap'
import { DAY } from '../../src/platform/base/time.js'
import { ok } from '../support/client.js'
import { linked, muteLibsignal } from '../support/plain-baileys.js'
import { expectViolations, startWorld, until } from '../support/world.js'

const world = await startWorld(t, { timings: { sweepMs: 300 }, env: { LOG_LEVEL: 'debug' } })
const { sandbox } = world
const shop = await world.link()
const { account } = shop
const ownLaptop = account.phone.linkDevice()

const shown = (device, id) =>
  until(
    () => [...device.inbox, ...(device.sentByClient ?? [])].find((entry) => entry.id === id),
    `${device.jid} to show ${id}`,
  )
const idOf = async (responding) => {
  const { result, messageId } = await ok(responding)
  return result?.messageId ?? messageId
}
const send = (to, body) => idOf(shop.send(to, body))
const about = (id, verb, body = {}) => idOf(shop.post(`/messages/${id}/${verb}`, body))
const story = (message, ...viewers) => idOf(shop.post('/stories', { message, audience: viewers.map((p) => p.number) }))
const groupOf = (...phones) =>
  sandbox.createGroup({ subject: 'Regulars', members: [shop.phone, ...phones.map(({ number }) => number)] })
const copiesOf = (id) => account.stanzas.filter(({ tag, attrs }) => tag === 'message' && attrs.id === id)
const targetsOf = (id) =>
  getBinaryNodeChildren(getBinaryNodeChild(copiesOf(id)[0], 'participants'), 'to').map(({ attrs }) => attrs.jid)
const acks = (match) => account.stanzas.filter(({ tag, attrs }) => tag === 'ack' && match(attrs)).length
const stored = async (id) => (await shop.get(`/messages/${id}`)).body.message
const backdate = (id, ms) =>
  world.gateway.services.store.write(({ db }) =>
    db
      .updateTable('messages')
      .set({ at: Date.now() - ms })
      .where('id', '=', id)
      .execute(),
  )

/** Does something, and waits until the gateway has acknowledged one more stanza of that type. */
async function acknowledged(type, act) {
  const count = () => acks((attrs) => attrs.type === type)
  const before = count()
  const result = await act()
  await until(() => count() > before, `the ack of ${type}`)
  return result
}
const askAgain = (device, id, options) => acknowledged('retry', () => device.requestRetry(shop.phone, id, options))

/** Sends something that the device cannot read. */
async function missedBy(device, sending) {
  device.failNextDecrypt()
  const id = await sending()
  await until(() => device.undecryptable.includes(id))
  return id
}

async function whileOffline(act) {
  await ok(shop.post('/disconnect', {}))
  await act()
  await ok(shop.post('/connect', {}))
  await shop.connected()
}

await t.test('a customer with three devices writes from one, and is answered on all and on our own', async (t) => {
  const customer = world.customer()
  const devices = [customer, customer.linkDevice(), customer.linkDevice({ id: 7 })]
  const group = groupOf(customer)
  for (const chat of [shop.phone, group.jid]) {
    const id = await devices[2].send(chat, 'From my laptop')
    t.match(await until(() => stored(id)), { text: 'From my laptop', direction: 'inbound' })
  }
  const typed = await ownLaptop.send(customer.number, 'From the till')
  t.match(await until(() => stored(typed)), { text: 'From the till', direction: 'outbound' })

  for (const id of [await send(customer, 'Hi'), await send(group.jid, 'Hi'), await story('Hi', customer)]) {
    for (const device of [...devices, ownLaptop, account.phone])
      t.has(await shown(device, id), { text: 'Hi', copies: 1 })
  }
})

for (const keyless of [true, 500, 'missing', 'bad-signature', 'whole-query']) {
  await t.test(`a device whose key query fails (${keyless}) is skipped, and asked for again`, async (t) => {
    const customer = world.customer()
    const [broken, sound] = [customer.linkDevice({ keyless }), customer.linkDevice()]
    const ownBroken = await acknowledged('account_sync', () => account.phone.linkDevice({ keyless }))
    t.teardown(() => acknowledged('account_sync', () => ownBroken.remove()))
    const group = groupOf(customer)
    const sends = [() => send(customer, 'Direct'), () => story('Story', customer), () => send(group.jid, 'Group')]
    for (const sending of sends) {
      // The group's ciphertext reaches them all the same, and their request for it would bring keys.
      if (sending === sends[2]) for (const device of [broken, ownBroken]) device.failNextDecrypt()
      const id = await sending()
      for (const device of [customer, sound, ownLaptop]) await shown(device, id)
      t.notOk(targetsOf(id).some((jid) => jid === broken.lid || jid === ownBroken.lid))
      t.equal(copiesOf(id).length, 1)
    }
    const logged = world.gateway.output().split('\n')
    t.ok(logged.some((line) => line.includes('left out of a message') && line.includes(broken.lid)))
    broken.keyless = ownBroken.keyless = false
    for (const sending of sends) {
      const id = await sending()
      for (const device of [broken, ownBroken]) await shown(device, id)
      t.equal(copiesOf(id).length, 1)
    }
  })
}

await t.test('what no device of its recipients could get is never called sent', async (t) => {
  const customer = world.customer()
  customer.keyless = true
  const answers = [
    await ok(shop.send(customer, 'Direct')),
    await ok(shop.send(groupOf(customer).jid, 'Group')),
    await ok(shop.post('/stories', { message: 'Story', audience: [customer.number] })),
  ]
  for (const { status, messageId } of answers) {
    t.equal(status, 'queued')
    const { error } = await until(async () => (await stored(messageId)).status === 'failed' && stored(messageId))
    t.match(error.message, /no keys/)
    t.same(copiesOf(messageId), [])
  }
})

const isKeyQuery = ({ attrs }) => attrs.xmlns === 'encrypt' && attrs.type === 'get'
const everyChat = (customer) => {
  const group = groupOf(customer)
  return {
    direct: () => send(customer, 'Direct'),
    story: () => story('Story', customer),
    group: () => send(group.jid, 'Group'),
  }
}

/** Starts something, and keeps back the answer to the query for that device's keys until `meanwhile` is done. */
async function duringKeyQuery(device, start, meanwhile) {
  let resolve = () => {}
  const promise = new Promise((release) => {
    resolve = release
  })
  let asked = false
  account.slow((iq) => {
    const users = getBinaryNodeChildren(getBinaryNodeChild(iq, 'key'), 'user')
    const matches = users.some(({ attrs }) => attrs.jid === device.lid)
    asked ||= matches
    return matches
  }, promise)
  const started = start()
  await until(() => asked, 'the query')
  account.slow(null)
  await meanwhile()
  resolve()
  return started
}

for (const kind of ['direct', 'story', 'group']) {
  await t.test(`a phone that is reinstalled while a laptop's keys are fetched gets its copy (${kind})`, async (t) => {
    const customer = world.customer()
    const sending = everyChat(customer)[kind]
    await shown(customer, await send(customer, 'Hello'))
    const laptop = await acknowledged('devices', () => customer.linkDevice())
    const id = await duringKeyQuery(laptop, sending, async () => {
      await acknowledged('encrypt', () => customer.reinstall())
      await acknowledged('devices', () => customer.linkDevice({ id: laptop.id }))
    })
    await until(() => copiesOf(id).length)
    t.ok(targetsOf(id).includes(customer.lid))
    await shown(customer, id)
    t.same([copiesOf(id).length, customer.undecryptable], [1, []])
  })
}

for (const [kind, keyless] of [
  ['direct', true],
  ['direct', 500],
  ['story', 429],
  ['story', 'missing'],
]) {
  await t.test(`a laptop's copy does not stand in for the phone's (${kind}, ${keyless})`, async (t) => {
    const customer = world.customer()
    const laptop = customer.linkDevice()
    customer.keyless = keyless
    const id = await everyChat(customer)[kind]()
    t.same(copiesOf(id), [])
    customer.keyless = false
    for (const device of [customer, laptop]) t.has(await shown(device, id), { copies: 1 })
  })
}

await t.test("one member's keys hold up no group, and that member gets the message by asking", async (t) => {
  const [customer, other] = [world.customer(), world.customer()]
  customer.keyless = 500
  const id = await send(groupOf(customer, other).jid, 'For all')
  for (const phone of [other, customer]) t.equal((await shown(phone, id)).text, 'For all')
})

await t.test('a laptop whose keys are withheld once gets the very message, or the answer to its request', async (t) => {
  const customer = world.customer()
  await send(customer, 'Hello')
  const link = () => acknowledged('devices', () => customer.linkDevice({ keyless: 503 }))
  const mendAfterOneQuery = (device) => {
    let queries = 0
    account.stall((iq) => {
      if (isKeyQuery(iq) && ++queries > 1) device.keyless = false
      return false
    })
  }
  t.teardown(() => account.stall(null))
  const laptop = await link()
  mendAfterOneQuery(laptop)
  t.ok(targetsOf(await send(customer, 'Again')).includes(laptop.lid))

  const tablet = await link()
  const id = await missedBy(tablet, () => send(groupOf(customer).jid, 'Asked for'))
  mendAfterOneQuery(tablet)
  await askAgain(tablet, id, { keys: false })
  t.equal(copiesOf(id).length, 2)
  t.equal((await shown(tablet, id)).text, 'Asked for')
})

await t.test('a viewer whose list of devices WhatsApp fails to give gets the story on their phone', async (t) => {
  const [known, customer] = [world.customer(), world.customer()]
  await story('First', known)
  account.stall((iq) => {
    const query = getBinaryNodeChild(getBinaryNodeChild(iq, 'usync'), 'query')
    if (!getBinaryNodeChild(query, 'devices')) return false
    const content = [{ tag: 'usync', attrs: {}, content: [{ tag: 'list', attrs: {}, content: [] }] }]
    account.inject({ tag: 'iq', attrs: { id: iq.attrs.id, type: 'result', from: 's.whatsapp.net' }, content })
    return true
  })
  t.teardown(() => account.stall(null))
  t.ok(targetsOf(await story('Second', known, customer)).includes(customer.lid))
})

await t.test('a device gets the next message once it is linked, and none once it is removed', async (t) => {
  const customer = world.customer()
  const group = groupOf(customer)
  const round = async () => [await send(customer, 'Direct'), await send(group.jid, 'Group')]
  await round()
  for (const [phone, type] of [
    [customer, 'devices'],
    [account.phone, 'account_sync'],
  ]) {
    for (const when of [(act) => act(), whileOffline]) {
      // The second device has the id of the first, and other keys.
      await acknowledged(type, () => when(() => phone.linkDevice({ id: 40 })))
      const device = phone.devices.at(-1)
      for (const id of await round()) {
        await shown(device, id)
        t.ok(targetsOf(id).includes(device.lid))
      }
      t.same(device.undecryptable, [])
      await acknowledged(type, () => when(() => device.remove()))
      t.notOk(targetsOf(await send(customer, 'Later')).includes(device.lid))
    }
  }
})

await t.test('a device of which no notice came is found by the ack, and gets that very message', async (t) => {
  const customer = world.customer()
  const group = groupOf(customer)
  for (const chat of [customer, group.jid]) {
    await send(chat, 'Before')
    const laptop = customer.linkDevice({ notify: false })
    const id = await send(chat, 'After')
    t.has(await shown(laptop, id), { text: 'After', copies: 1 })
    t.has(await shown(customer, id), { copies: 1 })
    const next = await send(chat, 'Next')
    t.ok(targetsOf(next).includes(laptop.lid))
  }
})

await t.test('a reinstalled phone reads the next message, and its own arrive', async (t) => {
  const reinstalls = {
    online: (phone) => acknowledged('encrypt', () => phone.reinstall()),
    offline: (phone) => acknowledged('encrypt', () => whileOffline(() => phone.reinstall())),
    unannounced: (phone) => phone.reinstall({ notify: false }),
  }
  for (const [how, reinstall] of Object.entries(reinstalls)) {
    const customer = world.customer()
    const laptop = customer.linkDevice()
    const group = groupOf(customer)
    const talk = async () => {
      for (const chat of [customer, group.jid]) await shown(customer, await send(chat, 'Hello'))
      for (const chat of [shop.phone, group.jid]) {
        const id = await customer.send(chat, 'Hello to you')
        t.equal((await until(() => stored(id))).text, 'Hello to you')
      }
    }
    await talk()
    await reinstall(customer)
    await talk()
    if (how !== 'unannounced') t.same(customer.undecryptable, [], how)
    t.notOk(targetsOf(await send(customer, 'Last')).includes(laptop.lid))
  }
})

/** Keeps all messages, notices and retry receipts waiting in the gateway until `meanwhile` is done. Sends go on. */
async function whileBehind(meanwhile) {
  const other = world.customer()
  const id = await missedBy(other, () => send(other, 'In the way'))
  other.reinstall({ notify: false })
  await duringKeyQuery(other, () => other.requestRetry(shop.phone, id, { keys: false }), meanwhile)
}

/** A phone that has been reinstalled, or is gone, could not send a message again. */
async function readAtOnce(t, ...ids) {
  for (const id of ids) {
    await until(() => stored(id))
    const receipt = await until(() => account.stanzas.find(({ tag, attrs }) => tag === 'receipt' && attrs.id === id))
    t.not(receipt.attrs.type, 'retry')
  }
}

async function regular() {
  const customer = world.customer()
  const id = await customer.send(shop.phone, 'Hello')
  await until(() => stored(id))
  await shown(customer, await send(customer, 'Hello to you'))
  return customer
}

for (const restart of [false, true]) {
  await t.test(
    `with messages waiting, a new installation is read in its session and in ours (restart: ${restart})`,
    async (t) => {
      const customer = await regular()
      const ids = [await customer.send(shop.phone, 'From the old phone')]
      await acknowledged('encrypt', () => customer.reinstall())
      await whileBehind(async () => {
        ids.push(await customer.send(shop.phone, 'In the session that the phone began'))
        await shown(customer, await send(customer, 'An answer'))
        ids.push(await customer.send(shop.phone, 'In the session that the gateway began'))
        if (restart) await world.restart().then(() => shop.connected())
      })
      await readAtOnce(t, ...ids)
      await shown(customer, await send(customer, 'Last'))
      t.same(customer.undecryptable, [])
    },
  )
}

await t.test(
  'with messages waiting, a pile of retry receipts pushes out no session that a waiting message needs',
  async (t) => {
    const customer = await regular()
    const missed = []
    for (let count = 0; count < 43; count++) missed.push(await missedBy(customer, () => send(customer, 'Missed')))
    await askAgain(customer, missed[0])
    await shown(customer, missed[0])
    let id = ''
    await whileBehind(async () => {
      for (const each of missed.slice(1)) await customer.requestRetry(shop.phone, each)
      id = await customer.send(shop.phone, 'After the first answer')
    })
    await readAtOnce(t, id)
    for (const each of missed) await shown(customer, each)
  },
)

await t.test('with messages waiting, a message that fails twice does not take the next one with it', async (t) => {
  const customer = await regular()
  let id = ''
  await whileBehind(async () => {
    const damaged = await customer.send(shop.phone, 'Damaged', { corrupt: true })
    await customer.send(shop.phone, 'Damaged', { corrupt: true, id: damaged })
    id = await customer.send(shop.phone, 'Sound')
  })
  await readAtOnce(t, id)
})

await t.test(
  'with messages waiting, the removal of a laptop spares the session of the one that took its id',
  async (t) => {
    const customer = world.customer()
    const first = await customer.send(shop.phone, 'Hello')
    await until(() => stored(first))
    let id = ''
    await whileBehind(async () => {
      const gone = customer.linkDevice({ id: 5 })
      gone.remove({ notify: false })
      // By LID, the form in which Baileys finds the session.
      const content = [{ tag: 'remove', attrs: {}, content: [{ tag: 'device', attrs: { jid: gone.lid } }] }]
      account.inject({ tag: 'notification', attrs: { id: 'gone', type: 'devices', from: customer.lid }, content })
      const laptop = customer.linkDevice({ id: 5 })
      await shown(laptop, await send(customer, 'Hello to you'))
      id = await laptop.send(shop.phone, 'From the new laptop')
    })
    await readAtOnce(t, id)
  },
)

for (const late of ['message', 'retry receipt']) {
  await t.test(`with messages waiting, a ${late} of the old installation draws no send to it`, async (t) => {
    const customer = world.customer()
    const earlier = await missedBy(customer, () => send(customer, 'Earlier'))
    await acknowledged('encrypt', () => customer.reinstall())
    let id = ''
    await whileBehind(async () => {
      if (late === 'message') await customer.send(shop.phone, 'From the old phone')
      else await customer.requestRetry(shop.phone, earlier)
      customer.reinstall({ notify: false })
      await shown(customer, await send(customer, 'To the new phone'))
      id = await customer.send(shop.phone, 'From the new phone')
    })
    await readAtOnce(t, id)
    await shown(customer, await send(customer, 'Last'))
    t.same(customer.undecryptable, [earlier])
  })
}

await t.test(
  'with messages waiting, a session filed under the number is still read once there is one under the LID',
  async (t) => {
    const [spared, answered] = [await regular(), await regular()]
    for (const customer of [spared, answered]) {
      await whileOffline(() =>
        world.gateway.services.store.write(({ db }) =>
          db
            .updateTable('signal_keys')
            .set({ id: `${customer.number}.0` })
            .where('type', '=', 'session')
            .where('id', '=', `${customer.lid.split('@')[0]}_1.0`)
            .executeTakeFirstOrThrow()
            .then(({ numUpdatedRows }) => t.equal(Number(numUpdatedRows), 1)),
        ),
      )
      const ids = []
      await whileBehind(async () => {
        ids.push(await customer.send(shop.phone, 'In the first session'))
        if (customer === answered) await shown(customer, await send(customer, 'An answer'))
        ids.push(await customer.send(shop.phone, 'In the latest session'))
      })
      await readAtOnce(t, ...ids)
    }
  },
)

await t.test('any device gets any kind again, as one ciphertext in the envelope of the first copy', async (t) => {
  const customer = world.customer()
  const laptop = customer.linkDevice()
  const group = groupOf(customer)
  const picture = { imageMessage: { mimetype: 'image/jpeg', directPath: '/v/picture', viewOnce: true } }
  const rows = [{ id: 'tea', title: 'Tea' }]
  const kinds = (to) => ({
    buttons: () => () => send(to, { message: 'Tea?', buttons: [{ id: 'yes', text: 'Yes' }] }),
    list: () => () => send(to, { message: 'Menu', list: { buttonText: 'Open', sections: [{ title: 'Hot', rows }] } }),
    poll: () => () => send(to, { message: 'Tea?', poll: { options: ['Yes', 'No'] } }),
    viewOnce: () => () => idOf(shop.post('/send/raw', { to, message: { viewOnceMessageV2: { message: picture } } })),
    edit: (target) => () => about(target, 'edit', { message: 'Better' }),
    reaction: (target) => () => idOf(shop.post('/react', { to, messageId: target, emoji: '👍' })),
    deletion: (target) => () => about(target, 'revoke'),
  })
  const envelope = (stanza) => ({
    type: stanza.attrs.type,
    edit: stanza.attrs.edit,
    nodes: stanza.content.filter(({ tag }) => ['biz', 'meta'].includes(tag)),
  })
  const askers = [customer, laptop, account.phone, ownLaptop]
  for (const to of [customer.number, group.jid]) {
    const target = await send(to, 'Target')
    for (const [kind, sending] of Object.entries(kinds(to))) {
      for (const device of askers) device.failNextDecrypt()
      const id = await sending(target)()
      for (const [index, device] of askers.entries()) {
        await askAgain(device, id, { keys: kind !== 'poll' })
        const { stanza, copies } = await shown(device, id)
        t.has(getBinaryNodeChildren(stanza, 'enc'), [{ attrs: { count: '1' } }], kind)
        t.same([envelope(stanza), copies, copiesOf(id).length], [envelope(copiesOf(id)[0]), 1, index + 2])
        t.equal(stanza.attrs.recipient, index > 1 && to !== group.jid ? customer.lid : undefined)
      }
    }
  }
})

await t.test('the answer in a group brings the sender key, so the next message needs none', async (t) => {
  const customer = world.customer()
  const group = groupOf(customer)
  await askAgain(customer, await missedBy(customer, () => send(group.jid, 'With the key')))
  const next = await send(group.jid, 'Without it')
  await shown(customer, next)
  t.equal(copiesOf(next).length, 1)
})

await t.test('a change of timer, which no archive holds, goes again too', async (t) => {
  const customer = world.customer()
  await send(customer, 'Hello')
  customer.failNextDecrypt()
  await ok(shop.put(`/chats/${customer.number}/disappearing`, { seconds: 86400 }))
  const id = await until(() => customer.undecryptable[0])
  await askAgain(customer, id)
  t.equal((await shown(customer, id)).message.ephemeralMessage.message.protocolMessage.ephemeralExpiration, 86400)
})

await t.test('a message whose deletion is set for later still goes again', async (t) => {
  const customer = world.customer()
  const id = await missedBy(customer, () => send(customer, 'For an hour'))
  await about(id, 'revoke', { sendAt: new Date(Date.now() + 3_600_000).toISOString() })
  await askAgain(customer, id)
  t.equal((await shown(customer, id)).text, 'For an hour')
})

await t.test('a device that keeps asking gets five answers', async (t) => {
  const customer = world.customer()
  const id = await send(customer, 'Again and again')
  for (let count = 0; count < 7; count++) await askAgain(customer, id)
  t.equal(copiesOf(id).length, 1 + 5)
})

await t.test('only those to whom a message went get it again', async (t) => {
  const [customer, stranger, leaver, newcomer] = Array.from({ length: 4 }, world.customer)
  const group = groupOf(customer, leaver)
  const direct = await send(customer, 'Private')
  const posted = await missedBy(customer, () => story('For one', customer))
  const said = await send(group.jid, 'For members')
  t.same((await stored(posted)).receipts, [], 'an audience is no receipt')
  await backdate(said, 60_000)
  await acknowledged('w:gp2', () => group.remove(leaver.number))
  await acknowledged('w:gp2', () => group.add(newcomer.number))

  const requests = [
    [direct, { from: stranger.lid }],
    [direct, { from: stranger.lid, recipient: customer.lid }],
    [posted, { from: 'status@broadcast', participant: stranger.lid }],
    ...[stranger, leaver, newcomer].map(({ lid }) => [said, { from: group.jid, participant: lid }]),
  ]
  for (const [id, route] of requests) {
    const content = [{ tag: 'retry', attrs: { id, count: '1' } }]
    await acknowledged('retry', () =>
      account.inject({ tag: 'receipt', attrs: { id, type: 'retry', ...route }, content }),
    )
    t.equal(copiesOf(id).length, 1)
  }
  await askAgain(customer, posted)
  t.equal((await shown(customer, posted)).text, 'For one')
})

await t.test('a message that was edited goes again as it reads now', async (t) => {
  const customer = world.customer()
  const id = await missedBy(customer, () => send(customer, 'It costs 5'))
  const replaced = await missedBy(customer, () => about(id, 'edit', { message: 'It costs 6' }))
  await about(id, 'edit', { message: 'It costs 50' })
  for (const each of [id, replaced]) await askAgain(customer, each)
  t.equal((await shown(customer, id)).text, 'It costs 50')
  t.equal(copiesOf(replaced).length, 1)
})

await t.test('what is deleted, erased or past its retention never goes again', async (t) => {
  const ways = {
    deleted: (id) => about(id, 'revoke'),
    'deleted on the phone a moment before': (id, { number }) => ownLaptop.send(number, revoke(id, number)),
    async 'its deletion is held up'(id) {
      await ok(shop.post('/antiban-v2/pause'))
      await about(id, 'revoke', { queue: true })
      return () => ok(shop.post('/antiban-v2/resume'))
    },
    erased: (_id, { number }) => ok(shop.delete(`/contacts/${number}/data`)),
    async 'past its retention'(id) {
      await backdate(id, 3 * DAY)
      await ok(world.api.put('/api/system/settings', { retention: { messagesDays: 2 } }))
      await until(async () => !(await stored(id)))
    },
  }
  const revoke = (id, number) => ({
    protocolMessage: { type: 0, key: { id, fromMe: true, remoteJid: `${number}@s.whatsapp.net` } },
  })
  const gone = []
  for (const [how, remove] of Object.entries(ways)) {
    const customer = world.customer()
    const id = await missedBy(customer, () => send(customer, 'A secret'))
    const undo = await remove(id, customer)
    gone.push([how, id, customer])
    for (const device of [customer, ownLaptop]) await askAgain(device, id)
    t.equal(copiesOf(id).length, 1, how)
    if (typeof undo === 'function') await undo()
  }
  await world.restart()
  await shop.connected()
  for (const [how, id, customer] of gone) {
    await askAgain(customer, id)
    t.equal(copiesOf(id).length, 1, `${how}, after a restart`)
  }
})

await t.test('devices are linked, used and removed over HTTP', async (t) => {
  const customer = world.customer()
  const call = async (method, path, body) => {
    const sent = body && { headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) }
    return (await fetch(`${sandbox.url}/phones/${customer.number}${path}`, { method, ...sent })).json()
  }
  t.has(await call('POST', '/devices'), { device: { id: 1, keyless: false } })
  t.has(await call('POST', '/devices', { id: 1 }), { code: 'invalid_device' })
  t.has(await call('POST', '/devices', { id: 99 }), { code: 'invalid_device' })
  const { id } = await call('POST', '/devices/1/send', { to: shop.phone, text: 'Hello' })
  await until(() => stored(id))
  await send(customer, 'Hello to you')
  t.has(await call('GET', '/devices/1/messages'), { messages: [{ text: 'Hello to you' }] })
  await call('DELETE', '/devices/1')
  t.has(await call('DELETE', '/devices/1'), { code: 'unknown_device' })
  await call('POST', '/devices', { keyless: true })
  t.has(await call('GET', '/devices'), { devices: [{ id: 2, keyless: true }] })
  await call('POST', '/reinstall')
  t.same(customer.devices, [])
})

await t.test('the strict sandbox lists wrong answers to retry receipts, and wrong lists of devices', async (t) => {
  muteLibsignal(t)
  const { sandbox, account, customer, client } = await linked(t, { strict: true })
  const [laptop, own] = [customer.linkDevice(), account.phone.linkDevice()]
  const broken = async (act) => {
    expectViolations(sandbox)
    await act()
    await client.roundTrip()
    return expectViolations(sandbox).map(({ rule }) => rule)
  }
  const id = await client.post(customer.lid, { poll: { name: 'Tea?', values: ['Yes', 'No'] } })
  await shown(laptop, id)
  const enc = (attrs) => ({ tag: 'enc', attrs: { v: '2', type: 'msg', ...attrs }, content: Buffer.alloc(1) })
  const to = (...jids) => ({
    tag: 'participants',
    attrs: {},
    content: jids.map((jid) => ({ tag: 'to', attrs: { jid }, content: [enc()] })),
  })
  const write = (attrs, ...content) =>
    broken(() => client.socket.sendNode({ tag: 'message', attrs: { id, type: 'text', ...attrs }, content }))
  const includes = (rules, ...wanted) =>
    t.same(
      wanted.filter((rule) => !rules.includes(rule)),
      [],
      rules.join(),
    )
  for (const device of [customer, laptop, own, account.phone]) device.failNextDecrypt(9)

  includes(await write({ to: laptop.lid }, enc({ type: 'pkmsg' })), 'retry-unasked', 'retry-enc', 'device-identity')
  const answered = async (device) => {
    const before = account.stanzas.filter(({ tag }) => tag === 'message').length
    await device.requestRetry(account.number, id)
    await until(() => account.stanzas.filter(({ tag }) => tag === 'message').length > before)
  }
  includes(await broken(() => answered(laptop)), 'retry-enc', 'retry-envelope')
  includes(await broken(() => answered(own)), 'retry-recipient')
  includes(await write({ id: 'A1', to: customer.lid }, to(customer.lid)), 'left-out-device')
  includes(await write({ id: 'A2', to: customer.lid }, to(customer.lid.replace('@', ':55@'))), 'invented-device')

  own.failNextDecrypt(0)
  const { nodes } = await client.socket.createParticipantNodes([own.lid], { conversation: 'Bare' })
  includes(await write({ id: 'A3', to: customer.lid }, { tag: 'participants', attrs: {}, content: nodes }), 'own-copy')
})
