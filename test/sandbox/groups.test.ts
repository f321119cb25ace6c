import t from 'tap'
import {
  BUSINESS,
  CUSTOMER,
  linked,
  muteLibsignal,
  sees,
  shown,
  textOf,
  unrefLongTimers,
  until,
} from '../support/plain-baileys.js'

t.setTimeout(180_000)
muteLibsignal(t)
unrefLongTimers(t)

await t.test('groups', async (t) => {
  const { sandbox, account, customer, client } = await linked(t)
  const other = sandbox.phone('447700900101')
  const group = sandbox.createGroup({ subject: 'Regulars', members: [CUSTOMER, other.number, BUSINESS] })

  await t.test("members' messages arrive under their sender keys, a corrupt one included", async (t) => {
    for (const options of [{}, {}, { corrupt: true }, {}]) {
      const id = await customer.send(group.jid, 'hello all', options)
      const { key } = await until(() => client.messages.find((message) => message.key.id === id && textOf(message)))
      t.match(key, { remoteJid: group.jid, participant: customer.lid, participantAlt: customer.jid })
    }
    t.match(await client.received(await account.write(group.jid, 'from the phone')), { key: { fromMe: true } })
    await t.rejects(sandbox.phone('447700900404').send(group.jid, 'let me in'), { code: 'not_a_member' })
  })

  await t.test('every member reads what the client sends, and sends a receipt', async (t) => {
    const receipts = client.listen('receipt')
    for (const text of ['first', 'second']) {
      const id = await client.send(group.jid, text)
      for (const phone of [customer, other]) t.match(await shown(phone, id), { chat: group.jid, text })
    }
    for (const { lid } of [customer, other]) await sees(t, receipts, { attrs: { from: group.jid, participant: lid } })
    t.equal(group.metadataQueries, 2)
    t.match(await client.socket.groupFetchAllParticipating(), { [group.jid]: { subject: 'Regulars', size: 3 } })
  })

  await t.test('each member reads in their own time', async (t) => {
    const receipts = client.collect('message-receipt.update')
    const id = await client.post(group.jid, { text: 'who has seen this?' })
    await shown(other, id)
    other.read(BUSINESS, id)
    await until(() => receipts.flat().some(({ receipt }) => receipt.userJid === other.lid && receipt.readTimestamp))
    t.same(account.chat(group.jid).messages.at(-1)?.receipts, { [CUSTOMER]: 'delivered', [other.number]: 'read' })
  })

  await t.test('a member who missed a message gets it on request', async (t) => {
    other.failNextDecrypt()
    const id = await client.send(group.jid, 'missed')
    await shown(customer, id)
    await other.requestRetry(BUSINESS, id)
    t.equal((await shown(other, id)).text, 'missed')
  })

  await t.test('changes of membership are announced and decide who reads', async (t) => {
    const changes = client.collect('group-participants.update')
    const newcomer = sandbox.phone('447700900102')
    group.add(newcomer.number)
    group.remove(other.number)
    await until(() => changes.length === 2)
    t.match(changes, [{ action: 'add', participants: [{ id: newcomer.lid }] }, { action: 'remove' }])
    const id = await client.send(group.jid, 'welcome')
    await shown(newcomer, id)
    t.notOk(other.inbox.some((entry) => entry.id === id))
    group.remove(BUSINESS)
    await t.rejects(client.send(group.jid, 'anyone?'), /forbidden/)
  })
})
