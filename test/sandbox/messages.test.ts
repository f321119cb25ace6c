import { proto } from '@whiskeysockets/baileys'
import t from 'tap'
import {
  BUSINESS,
  CUSTOMER,
  linked,
  muteLibsignal,
  shown,
  textOf,
  unrefLongTimers,
  until,
} from '../support/plain-baileys.js'

t.setTimeout(180_000)
muteLibsignal(t)
unrefLongTimers(t)

const { Status } = proto.WebMessageInfo

await t.test('messages to the client', async (t) => {
  const { sandbox, account, customer, client } = await linked(t)

  await t.test('each kind of addressing names the sender in its own way', async (t) => {
    customer.name = 'Ada'
    const cases = [
      ['lid', customer.lid, customer.jid],
      ['lid-only', customer.lid, undefined],
      ['pn', customer.jid, customer.lid],
    ] as const
    for (const [addressing, remoteJid, remoteJidAlt] of cases) {
      const message = await client.received(await customer.send(BUSINESS, addressing, { addressing }))
      t.same([message.key.remoteJid, message.key.remoteJidAlt], [remoteJid, remoteJidAlt])
      t.same([textOf(message), message.pushName], [addressing, 'Ada'])
    }
  })

  await t.test('the phone sees receipts and typing', async (t) => {
    const { key } = await client.received(await customer.send(BUSINESS, 'seen?'))
    await client.socket.readMessages([key])
    for (const state of ['composing', 'recording', 'paused'] as const) {
      await client.socket.sendPresenceUpdate(state, customer.jid)
    }
    await until(() => customer.chatStates.length === 3)
    t.match(customer.chatStates, [{ state: 'composing' }, { state: 'recording' }, { state: 'paused' }])
    t.match(
      customer.receipts.filter(({ id }) => id === key.id),
      [{ type: 'delivery' }, { type: 'read' }],
    )
  })

  await t.test('what is sent while the client is away arrives in order at its next login', async (t) => {
    await client.disconnect()
    const texts = ['one', 'two', 'three']
    const ids = await Promise.all(texts.map((text) => customer.send(BUSINESS, text)))
    const typed = await account.write(CUSTOMER, 'from the phone')
    t.equal(account.pending, 4)
    await client.logIn()
    t.match(await client.received(typed), { key: { fromMe: true, remoteJid: customer.lid } })
    t.same(client.messages.filter(({ key }) => ids.includes(key.id ?? '')).map(textOf), texts)
    t.match(await shown(customer, typed), { text: 'from the phone', source: 'phone' })
    await until(() => account.pending === 0)
  })

  await t.test('a message without a receipt comes again with the same ciphertext', async (t) => {
    client.socket.ws.removeAllListeners('CB:message')
    const first = client.listen('message')
    const id = await customer.send(BUSINESS, 'again')
    await until(() => first.length)
    await client.disconnect()
    await client.connect()
    const second = client.listen('message')
    t.equal(textOf(await client.received(id)), 'again')
    t.same(second[0]?.content, first[0]?.content)
    t.equal(second[0]?.attrs.offline, '1')
  })

  await t.test('a corrupt message is sent again on request, in an old session or a new one', async (t) => {
    for (const phone of [customer, sandbox.phone('447700900101')]) {
      const id = await phone.send(BUSINESS, 'second time lucky', { corrupt: true })
      t.equal(textOf(await client.received(id)), 'second time lucky')
      t.ok(phone.receipts.some((receipt) => receipt.id === id && receipt.type === 'retry'))
    }
    await until(() => account.pending === 0)
  })

  await t.test('a client that has lost its session gets a new one from the keys in its retry receipt', async (t) => {
    await shown(customer, await client.send(customer.lid, 'this settles the session'))
    await client.socket.signalRepository.deleteSession([customer.lid])
    t.equal(textOf(await client.received(await customer.send(BUSINESS, 'still there?'))), 'still there?')
  })

  await t.test("the account's phone supplies a message that came without ciphertext, or does not", async (t) => {
    const withheld = await customer.send(BUSINESS, 'never', { omitEnc: 'never' })
    const supplied = await customer.send(BUSINESS, 'from an ad', { omitEnc: 'resend' })
    t.equal(textOf(await client.received(supplied)), 'from an ad')
    t.same(client.messages.filter(({ key }) => key.id === withheld).map(textOf), [undefined])
  })

  await t.test('view-once media is an empty envelope', async (t) => {
    const stanzas = client.listen('message')
    await customer.send(BUSINESS, 'secret', { viewOnceUnavailable: true })
    t.match(await until(() => stanzas[0]), { content: [{ tag: 'unavailable', attrs: { type: 'view_once' } }] })
  })

  await t.test('a new customer gets through when the one-time pre-keys have run out', async (t) => {
    await client.disconnect()
    account.requestPreKeys()
    const id = await sandbox.phone('447700900102').send(BUSINESS, 'no pre-key')
    await client.logIn()
    t.equal(textOf(await client.received(id)), 'no pre-key')
  })
})

await t.test('messages from the client', async (t) => {
  const { sandbox, account, customer, client, newClient } = await linked(t)

  await t.test('a conversation runs both ways, by number and by LID, with receipts', async (t) => {
    for (const jid of [customer.jid, customer.lid, customer.jid]) {
      const id = await client.send(jid, `to ${jid}`)
      t.match(await shown(customer, id), { from: BUSINESS, text: `to ${jid}`, copies: 1, source: 'client' })
      await client.reached(id, Status.DELIVERY_ACK)
      customer.read(BUSINESS, id)
      t.equal((await client.reached(id, Status.READ)).key.remoteJid, jid)
      await client.received(await customer.send(BUSINESS, 'and back'))
    }
    t.same(customer.undecryptable, [])
  })

  await t.test('sends can be lost, refused or left without an ack, and a repeat collapses', async (t) => {
    const acks = client.listen('ack,class:message')
    account.loseSends(1)
    account.refuseSends(463, 1)
    account.loseAcks(1)
    const lost = await client.send(customer.jid, 'lost')
    const refused = await client.send(customer.jid, 'refused')
    const unacked = await client.send(customer.jid, 'twice')
    await client.send(customer.jid, 'twice', unacked)
    await until(() => acks.length === 2)
    t.same(
      acks.map(({ attrs }) => [attrs.id, attrs.error]),
      [
        [refused, '463'],
        [unacked, undefined],
      ],
    )
    t.equal((await shown(customer, unacked)).copies, 2)
    t.notOk(customer.inbox.some(({ id }) => id === lost || id === refused))
  })

  await t.test('a retry receipt waits for the client, whose resend then decrypts', async (t) => {
    customer.failNextDecrypt()
    const id = await client.send(customer.jid, 'waiting for this message')
    await until(() => customer.undecryptable.includes(id))
    await client.disconnect()
    await customer.requestRetry(BUSINESS, id)
    await client.logIn()
    t.equal((await shown(customer, id)).text, 'waiting for this message')
  })

  await t.test('a client whose ratchet went back in time is asked again by the phone', async (t) => {
    const phone = sandbox.phone('447700900103')
    await shown(phone, await client.send(phone.lid, 'first'))
    const { keys } = client.socket.authState
    const address = client.socket.signalRepository.jidToSignalProtocolAddress(phone.lid)
    const session = await keys.get('session', [address])
    await shown(phone, await client.send(phone.lid, 'uncommitted'))
    await keys.set({ session })
    const id = await client.send(phone.lid, 'under a spent key')
    t.equal((await shown(phone, id)).text, 'under a spent key')
    t.same(phone.undecryptable, [id])
  })

  await t.test('look-ups know unregistered numbers and aliases', async (t) => {
    sandbox.unregister('447700900404')
    sandbox.alias('447700900105', '447700900106')
    t.same(await client.socket.onWhatsApp(CUSTOMER, '447700900404', '447700900105'), [
      { jid: customer.jid, exists: true },
      { jid: '447700900106@s.whatsapp.net', exists: true },
    ])
    t.same(sandbox.lookups, [CUSTOMER, '447700900404', '447700900105'])
    const acks = client.listen('ack,class:message')
    await client.send('447700900105@s.whatsapp.net', 'to nobody')
    await until(() => acks.length)
    t.same([...sandbox.phone('447700900105').inbox, ...sandbox.phone('447700900106').inbox], [])
  })

  await t.test("one account's client reaches another's", async (t) => {
    const other = sandbox.account('447700900002')
    const second = newClient()
    await second.link(other)
    t.equal(textOf(await second.received(await client.send(other.phone.jid, 'hello'))), 'hello')
    t.equal(textOf(await client.received(await second.send(account.lid, 'hello back'))), 'hello back')
    await until(() => account.pending + other.pending === 0)
  })
})

await t.test('without recording, events fire once for each id and no history grows', async (t) => {
  const { sandbox, account, customer, client } = await linked(t, { record: false })
  const texts: (string | undefined)[] = []
  sandbox.on('received', (_phone, { text }) => texts.push(text))
  await client.send(customer.jid, 'one', await client.send(customer.jid, 'one'))
  await client.send(customer.jid, 'two')
  await until(() => texts.includes('two'))
  t.same(texts, ['one', 'two'])
  t.same([account.stanzas, customer.inbox], [[], []])
})
