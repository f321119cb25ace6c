import t from 'tap'
import { BUSINESS, CUSTOMER, linked, muteLibsignal, sees, unrefLongTimers, until } from '../support/plain-baileys.js'

t.setTimeout(180_000)
muteLibsignal(t)
unrefLongTimers(t)

await t.test('presence', async (t) => {
  const { sandbox, account, customer, client } = await linked(t)
  const updates = client.collect('presence.update')
  const seen = (presence: object) => sees(t, updates, { id: customer.jid, presences: { [customer.jid]: presence } })

  await t.test('reaches only a client that has subscribed', async (t) => {
    customer.setPresence('available')
    await client.roundTrip()
    t.same(updates, [])
    await client.socket.presenceSubscribe(customer.jid)
    await seen({ lastKnownPresence: 'available' })
    t.same(account.presenceSubscriptions, [CUSTOMER])
    customer.setPresence('unavailable', 1_700_000_000_000)
    await seen({ lastKnownPresence: 'unavailable', lastSeen: 1_700_000_000 })
  })

  await t.test('leaves out a last-seen time that is private', async () => {
    customer.settings.privacy.set('last', 'none')
    customer.setPresence('unavailable')
    await seen({ lastKnownPresence: 'unavailable', lastSeen: undefined })
  })

  await t.test('typing shows in direct chats and in groups', async (t) => {
    customer.type(BUSINESS)
    await seen({ lastKnownPresence: 'composing' })
    const { jid } = sandbox.createGroup({ subject: 'Regulars', members: [CUSTOMER, BUSINESS] })
    customer.type(jid, 'recording')
    await sees(t, updates, { id: jid, presences: { [customer.lid]: { lastKnownPresence: 'recording' } } })
  })

  await t.test('a client that is unavailable is told nothing until it is available', async (t) => {
    await client.socket.sendPresenceUpdate('unavailable')
    await client.roundTrip()
    updates.length = 0
    customer.setPresence('available')
    customer.type(BUSINESS)
    await client.roundTrip()
    t.same(updates, [])
    await client.socket.sendPresenceUpdate('available')
    await seen({ lastKnownPresence: 'available' })
  })

  await t.test('a subscription ends with its socket', async (t) => {
    await client.disconnect()
    await client.logIn()
    await client.roundTrip()
    t.same(account.presenceSubscriptions, [])
  })
})

await t.test('calls', async (t) => {
  const { sandbox, customer, client } = await linked(t)
  const events = client.collect('call')

  await t.test('a call rings until the client rejects it to its caller', async (t) => {
    const call = customer.call(BUSINESS, { video: true })
    await sees(t, events, { id: call.id, status: 'offer', from: customer.lid, callerPn: customer.jid, isVideo: true })
    await client.socket.rejectCall(call.id, sandbox.phone('447700900101').lid)
    t.equal(call.state, 'ringing')
    await client.socket.rejectCall(call.id, customer.lid)
    t.equal(call.state, 'rejected')
    await sees(t, events, { id: call.id, status: 'terminate' })
  })

  await t.test('a call can be answered on the phone, or missed', async (t) => {
    const answered = customer.call(BUSINESS)
    answered.answer()
    await sees(t, events, { id: answered.id, status: 'accept' })
    answered.hangUp()
    await sees(t, events, { id: answered.id, status: 'terminate' })
    const missed = customer.call(BUSINESS)
    missed.timeOut()
    await sees(t, events, { id: missed.id, status: 'timeout' })
    await client.socket.rejectCall(missed.id, customer.lid)
    t.same([answered.state, missed.state], ['ended', 'missed'])
  })

  await t.test('the client can make a call link', async (t) => {
    t.match(await client.socket.createCallLink('video'), /^\w{22}$/)
  })

  await t.test('a call made while the client is away comes at its next login, and no earlier one does', async (t) => {
    await client.disconnect()
    const { id } = customer.call(BUSINESS)
    await client.connect()
    const late = client.collect('call')
    await sees(t, late, { id, status: 'offer', offline: true })
    await until(() => client.state === 'open')
    await client.roundTrip()
    t.equal(late.length, 1)
  })
})
