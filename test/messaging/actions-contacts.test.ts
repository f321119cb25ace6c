import t from 'tap'
import { ok } from '../support/client.js'
import { linkGuarded } from '../support/guarded.js'
import { startWorld, until } from '../support/world.js'

const world = await startWorld(t)
const { sandbox } = world
const shop = await linkGuarded(world)
const { account } = shop
const refused = (status, code) => ({ status, body: { success: false, code } })
const check = (...numbers) => shop.post('/numbers/check', { numbers })
const timesAsked = (number) => sandbox.lookups.filter((asked) => asked === number).length

t.test('numbers are checked as people type them, each once', async (t) => {
  const [absent, renumbered, actual] = [world.number(), world.number(), world.customer()]
  const regular = await shop.heardFrom()
  sandbox.unregister(absent)
  sandbox.alias(renumbered, actual.number)
  const { results } = await ok(
    check('+44 (0)7700 900-901', 447700900901, absent, renumbered, regular.number, '07700 900123'),
  )
  const found = { phone: '447700900901', exists: true, jid: '447700900901@s.whatsapp.net', cached: false }
  t.has(results, [
    found,
    found,
    { exists: false, jid: null },
    { exists: true, jid: actual.jid },
    { exists: true, cached: true },
    { input: '07700 900123', exists: null },
  ])
  t.match(results[5].error, /no country code/)
  t.has((await ok(check('447700900901', absent))).results, [
    { exists: true, cached: true },
    { exists: false, cached: true },
  ])
  await ok(shop.send('447700900901', 'A send uses the same answer'))
  t.same(['447700900901', absent, regular.number].map(timesAsked), [1, 1, 0])
})

t.test("another's picture, about and business profile, and what their privacy hides", async (t) => {
  const [bakery, shy] = [world.customer(), world.customer()]
  const of = (phone, what) => ok(shop.get(`/contacts/${phone.number}/${what}`))
  t.has(await of(bakery, 'picture'), { url: null, hidden: false })
  t.has(await of(bakery, 'about'), { about: null, setAt: null, hidden: false })
  t.has(await of(bakery, 'business'), { business: null })
  for (const { profile } of [bakery, shy]) Object.assign(profile, { about: 'Fresh at 7', picture: Buffer.from('jpeg') })
  const hours = { timezone: 'Europe/London', days: [{ day: 'mon', open: 420, close: 1050 }] }
  bakery.business = { description: 'Bread', website: 'https://example.com', category: 'Bakery', hours }
  for (const category of ['profile', 'status']) shy.settings.privacy.set(category, 'none')

  t.match(await of(bakery, 'picture?size=preview'), { jid: bakery.jid, url: /^https:/ })
  t.equal(account.stanzas.findLast(({ attrs }) => attrs.xmlns === 'w:profile:picture').content[0].attrs.type, 'preview')
  t.match(await of(bakery, 'about'), { about: 'Fresh at 7', setAt: String })
  t.has((await of(bakery, 'business')).business, {
    description: 'Bread',
    category: 'Bakery',
    websites: ['https://example.com'],
    hours: [{ day: 'mon', opens: '07:00', closes: '17:30' }],
  })
  t.has(await of(shy, 'picture'), { url: null, hidden: true })
  t.has(await of(shy, 'about'), { about: null, hidden: true })

  const absent = world.number()
  sandbox.unregister(absent)
  t.match(await shop.get(`/contacts/${absent}/about`), refused(400, 'not_on_whatsapp'))
  t.match(await shop.get('/contacts/120363000000000001@g.us/about'), refused(400, 'invalid_request'))
})

t.test("a contact is saved in the phone's address book and taken out again", async (t) => {
  const customer = world.customer()
  const path = `/contacts/${customer.number}`
  await until(async () => (await shop.put(`${path}/name`, { name: ' Order 1042 ' })).status === 200)
  t.equal(account.savedContacts.get(customer.number), 'Order 1042')
  t.match(await ok(shop.get(path)), { contact: { name: 'Order 1042' } })
  await ok(shop.delete(`${path}/name`))
  t.notOk(account.savedContacts.has(customer.number))
  t.has(await ok(shop.get(path)), { contact: { name: null } })
})

t.test('blocking and unblocking', async (t) => {
  const [pest, stranger] = [await shop.heardFrom(), world.customer()]
  for (const { number } of [pest, stranger]) await ok(shop.put(`/blocklist/${number}`))
  t.same(account.blocked, [pest.number, stranger.number])
  t.has(await ok(shop.get(`/chats/${pest.number}`)), { chat: { blocked: true } })
  t.has(await ok(shop.get('/blocklist')), { count: 2, blocked: [{ phone: pest.number }, { phone: stranger.number }] })
  await ok(shop.delete(`/blocklist/${pest.lid}`))
  t.same(account.blocked, [stranger.number])
  t.has(await ok(shop.get(`/chats/${pest.number}`)), { chat: { blocked: false } })
  t.match(await shop.put(`/blocklist/${shop.phone}`), refused(400, 'invalid_request'))
  t.match(await shop.put(`/blocklist/${world.customer().lid}`), refused(400, 'contact_unknown'))
})

t.test('privacy settings are read from WhatsApp and changed in part', async (t) => {
  account.settings.privacy.set('calladd', 'known')
  t.has(await ok(shop.get('/privacy')), { privacy: { calls: 'known', lastSeen: 'all', defaultDisappearingSeconds: 0 } })
  const change = {
    lastSeen: 'none',
    online: 'match_last_seen',
    picture: 'contacts',
    about: 'contact_blacklist',
    groupAdd: 'contacts',
    messages: 'contacts',
    defaultDisappearingSeconds: 86400,
  }
  t.same((await ok(shop.put('/privacy', change))).privacy, { ...change, calls: 'known', readReceipts: 'all' })
  t.has(Object.fromEntries(account.settings.privacy), {
    last: 'none',
    profile: 'contacts',
    status: 'contact_blacklist',
  })
  t.equal(account.settings.defaultDisappearing, 86400)
  for (const body of [{}, { online: 'none' }])
    t.match(await shop.put('/privacy', body), refused(400, 'invalid_request'))
})

t.test('under a timelock only remembered answers are given', async (t) => {
  const unasked = world.number()
  account.setTimelock(Date.now() + 3_600_000)
  await until(() => world.gateway.services.instances.get(shop.id).guard.timelocked)
  t.match(await check(unasked), refused(429, 'timelock'))
  t.match(await shop.get(`/contacts/${unasked}/picture`), refused(429, 'timelock'))
  t.has(await ok(check('447700900901')), { results: [{ exists: true, cached: true }] })
  t.equal(timesAsked(unasked), 0)
})

t.test('the cap on checks holds against parallel requests, other routes and a restart', async (t) => {
  const other = await world.link()
  const batch = (at) => Array.from({ length: 20 }, (_, each) => String(447700900500 + 20 * at + each))
  for (let at = 0; at < 11; at++) for (const number of batch(at)) sandbox.unregister(number)
  const before = sandbox.lookups.length
  const answers = await Promise.all(
    Array.from({ length: 11 }, (_, at) => other.post('/numbers/check', { numbers: batch(at) })),
  )
  t.match(
    answers.filter(({ status }) => status !== 200),
    {
      length: 1,
      0: {
        status: 429,
        body: { code: 'number_checks_exceeded', error: /cap is 200/ },
        headers: { 'retry-after': /^86\d\d\d$/ },
      },
    },
  )
  await world.restart()
  await other.connected()
  t.match(await other.get(`/contacts/${world.number()}/about`), refused(429, 'number_checks_exceeded'))
  await ok(other.post('/numbers/check', { numbers: batch(answers.findIndex(({ status }) => status === 200)) }))
  t.equal(sandbox.lookups.length - before, 200)
})
