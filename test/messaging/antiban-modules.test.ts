import t from 'tap'
import { HOUR } from '../../src/platform/base/time.js'
import { ok } from '../support/client.js'
import { linkGuarded, queueWhere, textsOf } from '../support/guarded.js'
import { checkSchema } from '../support/spec-check.js'
import { startWorld, until } from '../support/world.js'

const world = await startWorld(t, { start: false })
const operatorAlerts = await world.receiver()
await world.start({ ALERT_WEBHOOK_URL: operatorAlerts.url })

async function dropAndReturn(shop) {
  const { logins } = shop.account
  shop.account.drop()
  await until(() => shop.account.logins > logins)
  await shop.connected()
}

t.test('a send refused with 463 fails, is not retried, and holds cold sends while replies pass', async (t) => {
  const shop = await linkGuarded(
    world,
    {},
    { answer: ({ body }) => (body.message === 'Help' ? { reply: 'Here' } : {}) },
  )
  const [refused, stranger] = [world.customer(), world.customer()]
  shop.account.refuseSends(463)
  const { result } = await ok(shop.send(refused, 'Hello'))
  t.match(result, { sent: false, status: 'failed', reason: /463/ })
  t.equal((await ok(shop.get(`/messages/${result.messageId}`))).message.status, 'failed')
  t.equal(await shop.outcome(stranger), 'timelock')
  t.notOk(world.sandbox.lookups.includes(stranger.number), 'the held number was not looked up')

  const asker = await shop.heardFrom('Help')
  await until(() => asker.inbox.length)
  t.equal(await shop.outcome(asker, { message: 'Anything else?', contactName: 'Asker' }), 'sent')
  t.match(await shop.status(), {
    timelock: { isActive: true, confirmed: false },
    health: { score: 25, isPaused: false },
  })
  t.equal(shop.account.stanzas.filter(({ tag, attrs }) => tag === 'message' && attrs.id === result.messageId).length, 1)
  t.same([refused.inbox, (await ok(shop.get('/queue'))).queue, shop.account.savedContacts.size], [[], [], 0])
})

t.test("WhatsApp's own timelock and quota are shown, and lifting the lock frees the queue", async (t) => {
  const shop = await linkGuarded(world)
  const endsAt = Math.ceil(Date.now() / 1000) * 1000 + 6 * HOUR
  shop.account.setTimelock(endsAt)
  shop.account.setNewChatQuota({ total: 50, used: 12 })
  const { timelock, newChatQuota } = await shop.statusWhere((status) => status.timelock.isActive && status.newChatQuota)
  t.ok(Math.abs(Date.parse(timelock.expiresAt) - endsAt) < 1000)
  t.match([timelock, newChatQuota], [{ confirmed: true }, { total: 50, used: 12 }])
  const stranger = world.customer()
  await ok(shop.send(stranger, { message: 'Later', queue: true }))
  await queueWhere(shop, ([row]) => row?.heldBy === 'timelock')
  shop.account.setTimelock(null)
  await until(() => stranger.inbox.length)
  t.same(textsOf(stranger), ['Later'])
})

t.test('a lock that began while the number was not linked is learned at login', async (t) => {
  const phone = world.number()
  world.sandbox.account(phone).setTimelock(Date.now() + HOUR)
  world.sandbox.account(phone).setNewChatQuota({ total: 9, used: 9 })
  const shop = await linkGuarded(world, {}, { phone })
  const { newChatQuota } = await shop.statusWhere((status) => status.timelock.isActive && status.newChatQuota)
  t.equal(newChatQuota.status, 'CAPPED')
  t.equal(await shop.outcome(world.customer()), 'timelock')
})

t.test('drops and failed sends raise the risk, alert, and pause the number until it is resumed', async (t) => {
  const alerts = await world.receiver()
  const shop = await linkGuarded(world, { alertsWebhook: alerts.url })
  const customer = await shop.heardFrom()
  t.match(await ok(shop.get('/antiban-v2/health')), { health: { risk: 'low', score: 0 } }, 'pairing scored nothing')
  for (let drops = 0; drops < 3; drops++) await dropAndReturn(shop)
  t.match((await shop.status()).health, { risk: 'medium', score: 30, isPaused: false })
  shop.account.refuseSends(479, 5)
  for (let n = 0; n < 5; n++) t.equal(await shop.outcome(customer), 'refused')
  t.equal(await shop.outcome(customer), 'health')
  await until(() => alerts.bodies.length === 2)
  t.match(alerts.bodies, [
    { event: 'antiban_risk_change', old_risk: 'low', new_risk: 'medium', score: 30, text: /dropped/ },
    { old_risk: 'medium', new_risk: 'high', score: 50, content: /sends failed.*paused/ },
  ])
  for (const alert of alerts.bodies) checkSchema('AlertPayload', alert)
  await ok(shop.post('/antiban-v2/resume'))
  t.equal(await shop.outcome(customer), 'sent')
  await ok(shop.post('/antiban-v2/reset'))
  t.match((await shop.status()).health, { risk: 'low', score: 0 })
})

t.test("a 403 and a logout are scored, and go to the operator's alert address", async (t) => {
  const [banned, loggedOut] = [await linkGuarded(world), await linkGuarded(world)]
  banned.account.streamError(403)
  loggedOut.account.unlink()
  const alertFor = ({ id }) =>
    operatorAlerts.waitFor((body) => body.instance_id === id && body.event === 'antiban_risk_change')
  t.match(
    [await alertFor(banned), await alertFor(loggedOut)],
    [
      { new_risk: 'high', score: 40 },
      { new_risk: 'high', score: 60 },
    ],
  )
  t.match(await banned.status(), { running: false, health: { pausedBy: 'risk' }, reconnect: { lastCode: 403 } })
})

t.test('after a reconnect cold sends are throttled, and the browser description stays', async (t) => {
  const shop = await linkGuarded(world)
  const customer = await shop.heardFrom()
  const before = await shop.status()
  t.match(before.reconnectThrottle, { isThrottled: false }, 'not after the first login')
  t.equal(before.stealthConnect.browser[0], shop.account.browser.os)
  await dropAndReturn(shop)
  t.match(await shop.status(), {
    reconnectThrottle: { isThrottled: true, percent: 10 },
    stealthConnect: before.stealthConnect,
  })
  t.equal(await shop.outcome(world.customer()), 'sent')
  t.equal(await shop.outcome(world.customer()), 'reconnect_throttle')
  t.equal(await shop.outcome(customer), 'sent')

  const online = () => shop.account.presences.some(({ type }) => type !== 'unavailable')
  t.notOk(online(), 'it has not shown as online so soon after connecting')
  await shop.configure({ modules: { stealthConnect: { enabled: false } } })
  await dropAndReturn(shop)
  await until(online)
})

t.test('failed logins show as a growing backoff', async (t) => {
  const shop = await linkGuarded(world)
  shop.account.refuseLogins(500)
  shop.account.drop()
  const { reconnect, health } = await shop.statusWhere((status) => status.reconnect.failures >= 3)
  t.same(reconnect, { failures: reconnect.failures, lastCode: 500, backoffMs: 10_000 * 2 ** (reconnect.failures - 1) })
  t.equal(health.score, 0)
  await ok(shop.post('/disconnect'))
})

t.test('retry requests, failed decryptions and LIDs are counted from the wire', async (t) => {
  const shop = await linkGuarded(world)
  const customer = await shop.heardFrom()
  t.same(
    (await ok(shop.get('/antiban-v2/lid-mappings'))).mappings.filter(({ lid }) => lid === customer.lid),
    [{ lid: customer.lid, phone: customer.number }],
  )

  customer.failNextDecrypt(3)
  const { messageId } = await ok(shop.send(customer, 'Your receipt'))
  for (let failures = 1; failures <= 3; failures++) {
    await until(() => customer.undecryptable.length === failures)
    await customer.requestRetry(shop.phone, messageId)
  }
  const { retryTracker } = await shop.statusWhere((status) => status.retryTracker.totalRetries === 3)
  t.match(retryTracker, { spiralsDetected: 1, activeRetries: 1 })

  const writers = Array.from({ length: 3 }, world.customer)
  await Promise.all(writers.map((writer) => writer.send(shop.phone, `From ${writer.number}`, { corrupt: true })))
  const status = await shop.statusWhere(({ sessionStability }) => sessionStability.isDegraded)
  t.equal(status.sessionStability.badMacCount, 3)

  const first = await ok(shop.get('/antiban-v2/lid-mappings?limit=2'))
  const rest = await ok(shop.get(`/antiban-v2/lid-mappings?cursor=${first.nextCursor}`))
  t.equal(new Set([...first.mappings, ...rest.mappings].map(({ lid }) => lid)).size, status.lidResolver.totalMappings)
  t.equal(first.count + rest.count, status.lidResolver.totalMappings)
})

t.test('reply ratio holds a silent contact until they write', async (t) => {
  const shop = await linkGuarded(world, { modules: { replyRatio: { enabled: true } } })
  const quiet = world.customer()
  const outcomes = await Promise.all(Array.from({ length: 7 }, () => shop.outcome(quiet)))
  t.same(outcomes.sort(), ['reply_ratio', 'reply_ratio', ...Array(5).fill('sent')])
  await ok(shop.send(quiet, { message: 'Once you write', queue: true }))
  await queueWhere(shop, ([row]) => row?.heldBy === 'reply_ratio')
  await quiet.send(shop.phone, 'Sorry, I was away')
  await until(() => textsOf(quiet).includes('Once you write'))
})

t.test('the contact graph spaces strangers, follow-ups and new groups', async (t) => {
  const shop = await linkGuarded(world, { modules: { contactGraph: { enabled: true } } })
  const strangers = Array.from({ length: 6 }, world.customer)
  const outcomes = []
  for (const stranger of [strangers[0], ...strangers]) outcomes.push(await shop.outcome(stranger))
  t.same(outcomes, ['sent', 'contact_graph', 'sent', 'sent', 'sent', 'sent', 'contact_graph'])
  t.equal((await shop.status()).contactGraph.strangersToday, 5)
  const group = world.sandbox.createGroup({ subject: 'Street', members: [strangers[0].number] })
  group.add(shop.phone)
  await until(async () => !(await shop.dryRun(group.jid)).allowed)
  t.match(await ok(shop.send(group.jid, 'Hello all')), {
    result: { rule: 'contact_graph', reason: /joined this group/ },
  })
})

t.test('the presence module types before a message, in the time zone of the instance', async (t) => {
  const presence = { circadianProfile: 'always_on', timezone: 'Etc/GMT-9' }
  const shop = await linkGuarded(world, { modules: { presence } })
  const customer = await shop.heardFrom()
  const { result } = await ok(shop.send(customer, { message: 'Ok', typingSimulation: true }))
  t.same(
    customer.chatStates.map(({ state }) => state),
    ['composing', 'paused'],
  )
  t.ok(result.delay >= 590, `typed for ${result.delay} ms`)
  const hour = () => (new Date().getUTCHours() + 9) % 24
  await shop.statusWhere((status) => status.presence.localHour === hour())
})
