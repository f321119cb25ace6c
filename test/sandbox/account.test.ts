import sharp from 'sharp'
import t from 'tap'
import { Agent, fetch } from 'undici'
import {
  BUSINESS,
  CUSTOMER,
  linked,
  muteLibsignal,
  sees,
  unpaired,
  unrefLongTimers,
  until,
} from '../support/plain-baileys.js'

t.setTimeout(180_000)
muteLibsignal(t)
unrefLongTimers(t)

await t.test('other people', async (t) => {
  const { sandbox, account, customer, client } = await linked(t)

  await t.test('their picture and about text show unless their privacy settings hide them', async (t) => {
    const dispatcher = new Agent({ connect: { ca: sandbox.media.certificate } })
    t.teardown(() => dispatcher.close())
    Object.assign(customer.profile, { about: 'At the gym', picture: Buffer.from('a portrait') })
    const url = await client.socket.profilePictureUrl(customer.jid, 'image')
    t.equal(await (await fetch(url ?? '', { dispatcher })).text(), 'a portrait')
    t.match(await client.socket.fetchStatus(customer.jid), [{ status: { status: 'At the gym' } }])

    customer.settings.privacy.set('profile', 'none').set('status', 'contacts')
    await t.rejects(client.socket.profilePictureUrl(customer.jid), /not-authorized/)
    t.match(await client.socket.fetchStatus(customer.jid), [{ status: { status: /^$/ } }])
  })

  await t.test('only a business has a business profile', async (t) => {
    t.equal(await client.socket.getBusinessProfile(customer.jid), undefined)
    const hours = { timezone: 'Europe/London', days: [{ day: 'mon', open: 540, close: 1020 }] }
    customer.business = { description: 'Bread', website: 'https://example.com', category: 'Bakery', hours }
    t.match(await client.socket.getBusinessProfile(customer.jid), {
      wid: customer.jid,
      description: 'Bread',
      website: ['https://example.com'],
      category: 'Bakery',
      business_hours: { timezone: 'Europe/London', business_config: [{ day_of_week: 'mon', open_time: '540' }] },
    })
  })

  await t.test('privacy settings are kept, and a value of another setting is refused', async (t) => {
    await client.socket.updateLastSeenPrivacy('contacts')
    await client.socket.updateDefaultDisappearingMode(86_400)
    t.equal(account.settings.privacy.get('last'), 'contacts')
    t.equal(account.settings.defaultDisappearing, 86_400)
    t.match(await client.socket.fetchPrivacySettings(true), { last: 'contacts', profile: 'all' })
    await t.rejects(client.socket.updateOnlinePrivacy('none' as 'all'), /bad-request/)
  })

  await t.test('a blocked customer reaches the client with neither a message nor a call', async (t) => {
    const calls = client.listen('call')
    await client.socket.updateBlockStatus(customer.jid, 'block')
    t.same([account.blocked, await client.socket.fetchBlocklist()], [[CUSTOMER], [customer.lid]])
    const dropped = await customer.send(BUSINESS, 'let me in')
    customer.call(BUSINESS)
    await client.socket.updateBlockStatus(customer.jid, 'unblock')
    await client.received(await customer.send(BUSINESS, 'thanks'))
    t.same([calls, client.messages.filter(({ key }) => key.id === dropped), account.blocked], [[], [], []])
  })

  await t.test("a block on the account's phone is announced to the client", async (t) => {
    const updates = client.collect('blocklist.update')
    account.phone.block(CUSTOMER)
    await sees(t, updates, { type: 'add', blocklist: [customer.lid] })
    account.phone.unblock(CUSTOMER)
    await sees(t, updates, { type: 'remove', blocklist: [customer.lid] })
  })

  await t.test('a message to someone who has blocked the account is acked and never arrives', async (t) => {
    const acks = client.listen('ack,class:message')
    customer.block(BUSINESS)
    const id = await client.send(customer.jid, 'special offer')
    await sees(t, acks, { attrs: { id, error: undefined } })
    t.same(customer.inbox, [])
  })
})

await t.test('profile and limits', async (t) => {
  const { account, customer, client } = await unpaired(t, {
    config: { appStateMacVerification: { patch: true, snapshot: true } },
  })
  account.holdAppStateKey = true
  await client.link(account)

  await t.test('the name can be set once the phone has shared its key', async (t) => {
    await t.rejects(client.socket.updateProfileName('Too early'), /key not present/)
    account.shareAppStateKey()
    await until(() => client.socket.authState.creds.myAppStateKeyId)
    await client.socket.updateProfileName('Corner Shop')
    t.equal(account.profile.name, 'Corner Shop')
  })

  await t.test('contacts sync in both directions', async (t) => {
    const upserts = client.collect('contacts.upsert')
    await account.saveContact('447700900101', 'Grace')
    await until(() => upserts.flat().some(({ name }) => name === 'Grace'))
    await client.socket.addOrEditContact(customer.jid, { fullName: 'Ada' })
    t.same(Object.fromEntries(account.savedContacts), { 447700900101: 'Grace', [CUSTOMER]: 'Ada' })
    await client.socket.removeContact(customer.jid)
    t.same([...account.savedContacts.values()], ['Grace'])
  })

  await t.test('the about text and the picture are kept', async (t) => {
    const { jid } = account.phone
    await client.socket.updateProfileStatus('Open until six')
    t.match(await client.socket.fetchStatus(jid), [{ status: { status: 'Open until six' } }])
    const red = sharp({ create: { width: 8, height: 8, channels: 3, background: 'red' } })
    await client.socket.updateProfilePicture(jid, await red.png().toBuffer())
    t.equal((await sharp(account.profile.picture ?? undefined).metadata()).format, 'jpeg')
    t.match(await client.socket.profilePictureUrl(jid), /^https:\/\/127\.0\.0\.1:/)
    await client.socket.removeProfilePicture(jid)
    await t.rejects(client.socket.profilePictureUrl(jid), /item-not-found/)
  })

  await t.test('a timelock and a quota are pushed, and can be fetched', async (t) => {
    const connectionUpdates = client.collect('connection.update')
    const caps = client.collect('message-capping.update')
    const endsAt = Date.UTC(2100, 0, 1)
    account.setTimelock(endsAt)
    account.setNewChatQuota({ total: 10, used: 10 })
    await until(() => caps.length && connectionUpdates.some(({ reachoutTimeLock }) => reachoutTimeLock?.isActive))
    t.equal((await client.socket.fetchAccountReachoutTimelock()).timeEnforcementEnds?.getTime(), endsAt)
    t.match(await client.socket.fetchNewChatMessageCap(), { total_quota: 10, used_quota: 10, capping_status: 'CAPPED' })
    account.setTimelock(null)
    t.equal((await client.socket.fetchAccountReachoutTimelock()).isActive, false)
  })
})
