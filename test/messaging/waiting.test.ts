import t from 'tap'
import { liftLimits, ok } from '../support/client.js'
import { checkSchema } from '../support/spec-check.js'
import { listen, newTenant } from '../support/tenancy.js'
import { KEY, startWorld, until } from '../support/world.js'

const timings = { waitingMs: 1500 }
const world = await startWorld(t, { start: false, timings })
const [alerts, subscriber] = [await world.receiver(), await world.receiver()]
await world.start({ ALERT_WEBHOOK_URL: alerts.url, LOG_LEVEL: 'info' })

const bot = ({ body }) => ({ reply: `Re: ${body.message}` })
const holdsOf = async ({ path }) => (await ok(world.api.get(path))).instance.holds
const got = (customer, text) => until(() => customer.inbox.find((entry) => entry.text === text), text)
const alertsOf = ({ id }) => alerts.bodies.filter((body) => body.instance_id === id && body.event.startsWith('queue_'))

async function eventsOf({ path }) {
  const { events } = await ok(world.api.get(`${path}/events?limit=100`))
  return events.filter(({ type }) => type.startsWith('queue.')).reverse()
}

async function metric(series) {
  const lines = String((await world.api.get('/metrics')).body).split('\n')
  return Number(lines.find((line) => line.startsWith(`${series} `)).slice(series.length))
}

/** Waits for a hold, ends it with `mend`, and checks that each channel told of either moment once. */
async function expectEpisode(t, shop, expected, mend) {
  const { rule, setting } = expected
  const gauge = `wagate_queues_held{rule="${rule}"}`
  const clearings = `wagate_queue_holds_total{rule="${rule}",change="cleared"}`
  const holds = await until(async () => (await holdsOf(shop)).length && holdsOf(shop), `a hold by ${rule}`)
  t.equal(holds.length, 1)
  t.has(holds[0], expected)
  t.equal(await metric(gauge), 1)
  t.ok((await metric(`wagate_queue_holds_total{rule="${rule}",change="held"}`)) >= 1)
  const clearedBefore = await metric(clearings)
  await until(() => alertsOf(shop).length, 'the alert')

  await mend()
  await until(async () => !(await holdsOf(shop)).length && alertsOf(shop).length > 1, 'the hold to clear')
  t.equal(await metric(gauge), 0)
  t.equal(await metric(clearings), clearedBefore + 1)
  const events = await eventsOf(shop)
  t.same(
    events.map(({ type, data }) => [type, data.scope, data.rule, data.setting]),
    ['queue.held', 'queue.cleared'].map((type) => [type, expected.scope, rule, setting]),
  )
  t.same(
    alertsOf(shop).map((alert) => [alert.event, alert.rule, alert.setting]),
    ['queue_held', 'queue_cleared'].map((event) => [event, rule, setting]),
  )
  for (const alert of alertsOf(shop)) checkSchema('AlertPayload', alert)
  const { logs } = await ok(world.api.get(`${shop.path}/logs`))
  for (const [at, { data }] of events.entries()) {
    t.ok(data.message.includes(rule) && data.message.includes(setting), data.message)
    t.ok(alertsOf(shop)[at].text.endsWith(data.message))
    t.equal(logs.filter(({ message }) => message === data.message).length, 1)
  }
  const printed = world.gateway.output().split('\n')
  t.equal(printed.filter((line) => line.includes(shop.id) && line.includes(events[1].data.message)).length, 1)
}

// It stays linked while the other tests run, which is many times the wait that would be news.
const quiet = await world.link({ answer: bot })
const regular = world.customer()
await ok(quiet.send(regular, { message: 'Tomorrow', sendAt: new Date(Date.now() + 86_400_000).toISOString() }))

t.test('a pause reaches subscriptions and the live view too', async (t) => {
  const shop = await world.link()
  await ok(
    world.api.post('/api/subscriptions', {
      instanceId: shop.id,
      url: subscriber.url,
      events: ['queue.held', 'queue.cleared'],
    }),
  )
  const { frames } = await listen(t, world, KEY)
  await ok(shop.post('/antiban-v2/pause'))
  await ok(shop.send(world.customer(), { message: 'Held', queue: true }))
  const expected = { scope: 'all', rule: 'paused', setting: 'POST /antiban-v2/resume' }
  await expectEpisode(t, shop, expected, () => ok(shop.post('/antiban-v2/resume')))
  await until(() => subscriber.bodies.length === 2)
  t.match(subscriber.bodies, [{ type: 'queue.held', data: { waiting: 1 } }, { type: 'queue.cleared' }])
  t.ok(frames.some(({ type, data }) => type === 'instance_status' && data.holds[0]?.rule === 'paused'))
})

t.test('a lost link', async (t) => {
  const shop = await world.link()
  await ok(shop.post('/disconnect'))
  await ok(shop.send(world.customer(), { message: 'Held', queue: true }))
  const expected = { scope: 'all', rule: 'connection', setting: 'POST /connect' }
  await expectEpisode(t, shop, expected, () => ok(shop.post('/connect')))
})

t.test('a suspension', async (t) => {
  const tenant = await newTenant(world)
  const shop = await world.link({ api: tenant.api })
  await ok(shop.send(world.customer(), { message: 'Held', sendAt: new Date(Date.now() + 1500).toISOString() }))
  await ok(world.api.put(tenant.path, { suspended: true }))
  const expected = { scope: 'all', rule: 'suspended', setting: 'suspended' }
  await expectEpisode(t, shop, expected, () => ok(world.api.put(tenant.path, { suspended: false })))
})

t.test('the monthly quota', async (t) => {
  const tenant = await newTenant(world, { maxMessagesPerMonth: 1 })
  const shop = await world.link({ api: tenant.api, answer: bot })
  const customer = world.customer()
  await customer.send(shop.phone, 'One')
  await got(customer, 'Re: One')
  await customer.send(shop.phone, 'Two')
  const expected = { scope: 'all', rule: 'quota_exceeded', setting: 'maxMessagesPerMonth' }
  await expectEpisode(t, shop, expected, () => ok(world.api.put(tenant.path, { maxMessagesPerMonth: 9 })))
  await got(customer, 'Re: Two')
})

t.test('a mailing at the cap on chats', async (t) => {
  const shop = await world.link()
  await ok(shop.put('/anti-ban', { uniqueChatsPerHour: 1 }))
  for (const message of ['A', 'B', 'C']) await ok(shop.send(world.customer(), { message, queue: true }))
  const expected = { scope: 'others', rule: 'chats_per_hour', setting: 'uniqueChatsPerHour' }
  await expectEpisode(t, shop, expected, () => liftLimits(shop))
})

t.test('an answer that no limit holds, but whose turn is long in coming', async (t) => {
  const shop = await world.link({ answer: bot })
  const overrides = { minDelayMs: 30_000, maxDelayMs: 30_000 }
  await ok(shop.put('/antiban-v2/config', { enabled: true, overrides }))
  await ok(shop.put('/behavior', { delayEnabled: true }))
  for (const text of ['One', 'Two']) await world.customer().send(shop.phone, text)
  await expectEpisode(t, shop, { scope: 'answers', rule: 'pacing', setting: 'answerFactor' }, async () => {
    for (const { messageId } of (await ok(shop.get('/queue'))).queue) await shop.delete(`/queue/${messageId}`)
  })
})

/** Three customers write to a bot that may send one message. */
async function crowd(limit) {
  const shop = await world.link({ answer: bot })
  await ok(shop.put('/antiban-v2/config', { enabled: true, overrides: { ...limit, minDelayMs: 0, maxDelayMs: 0 } }))
  for (let n = 0; n < 3; n++) await world.customer().send(shop.phone, 'Hello')
  return shop
}

t.test('answers at a per-minute limit', async (t) => {
  const shop = await crowd({ maxPerMinute: 1 })
  const expected = { scope: 'answers', rule: 'per_minute', setting: 'overrides.maxPerMinute' }
  await expectEpisode(t, shop, expected, () => liftLimits(shop))
})

t.test('on the real timing a long hold is told at once, and not again after a restart', async (t) => {
  delete timings.waitingMs
  await world.restart()
  const shop = await crowd({ maxPerMinute: 1, maxPerHour: 1 })
  await expectEpisode(t, shop, { scope: 'answers', rule: 'per_hour', setting: 'overrides.maxPerHour' }, async () => {
    const before = await holdsOf(shop)
    await world.restart()
    t.same(await holdsOf(shop), before)
    await shop.connected()
    await until(async () => (await ok(shop.get('/queue'))).queue.some(({ heldBy }) => heldBy === 'per_hour'))
    await liftLimits(shop)
  })
})

t.test('a scheduled message is no news', async (t) => {
  t.equal((await ok(quiet.get('/queue'))).queue.length, 1)
  t.same([await holdsOf(quiet), await eventsOf(quiet), alertsOf(quiet)], [[], [], []])
})
