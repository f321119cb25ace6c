import t from 'tap'
import { ok } from '../support/client.js'
import { linkGuarded, queueWhere, textsOf } from '../support/guarded.js'
import { startWorld, until } from '../support/world.js'

const world = await startWorld(t)

t.test('a pause holds every kind of outgoing message, and resume lets the queued ones go', async (t) => {
  const shop = await linkGuarded(world, {}, { answer: () => ({ reply: 'On its way' }) })
  const [asker, handed] = [world.customer(), world.customer()]
  await ok(shop.put('/handoff/settings', { resumeMessage: 'The assistant is back' }))
  await ok(shop.post('/handoff', { phone: handed.number, active: true }))
  await ok(shop.post('/antiban-v2/pause'))

  const messageId = await asker.send(shop.phone, 'Where is my parcel?')
  await shop.hook.waitFor('Where is my parcel?')
  await ok(shop.post('/handoff', { phone: handed.number, active: false }))
  const to = asker.number
  const direct = await shop.send(asker, 'Hello')
  const refusal = { rule: 'paused', reason: /resume/, waitTime: 60_000 }
  t.match(direct, {
    status: 200,
    headers: { 'retry-after': '60' },
    body: { success: false, result: { sent: false, ...refusal } },
  })
  const [any] = await ok(world.api.post('/api/send', { from_phone: shop.phone, to, message: 'Hello' }))
  t.match(any, { status: 'rate_limited', ...refusal })
  t.match(await ok(shop.post('/react', { to, messageId, emoji: '👍' })), { result: refusal })
  t.match(await ok(world.api.post('/api/react', { from_phone: shop.phone, to, messageId, emoji: '👍' })), {
    result: refusal,
  })
  await ok(shop.send(asker, { message: 'Queued', queue: true }))
  const queue = await queueWhere(shop, (rows) => rows.length === 3)
  t.same(queue.map(({ origin, heldBy }) => `${origin} ${heldBy}`).sort(), [
    'api paused',
    'reply paused',
    'system paused',
  ])
  t.same([asker.inbox, handed.inbox], [[], []])

  await ok(shop.post('/antiban-v2/resume'))
  await until(() => asker.inbox.length === 2 && handed.inbox.length === 1)
  t.same([textsOf(asker).sort(), textsOf(handed)], [['On its way', 'Queued'], ['The assistant is back']])
  t.match(await ok(shop.post('/react', { to, messageId, emoji: '👍' })), { success: true })
  t.equal((await shop.status()).rateLimiter.lastHour, 4, 'each kind is counted')
  t.equal((await ok(shop.get('/anti-ban'))).health.stats.messagesThisHour, 4, 'in the legacy view too')
})

t.test('concurrent sends cannot overshoot a limit', async (t) => {
  const burst = async (config, legacy, text?: string) => {
    const shop = await linkGuarded(world, config)
    if (legacy) await ok(shop.put('/anti-ban', legacy))
    const customers = Array.from({ length: 24 }, world.customer)
    const outcomes = await Promise.all(customers.map((customer) => shop.outcome(customer, text)))
    const sent = outcomes.filter((outcome) => outcome === 'sent').length
    await queueWhere(shop, (rows) => !rows.length)
    t.equal(customers.flatMap(textsOf).length, sent)
    return [sent, ...new Set(outcomes.filter((outcome) => outcome !== 'sent'))]
  }
  const roomy = { overrides: { maxPerMinute: 100 } }
  t.same(await burst({}, null), [8, 'per_minute'])
  t.same(await burst(roomy, null), [20, 'warmup'])
  t.same(await burst(roomy, null, 'Sale today'), [5, 'same_text'])
  t.same(await burst(roomy, { messagesPerHour: 3 }), [3, 'per_hour'])
  t.same(await burst({ enabled: false }, { uniqueChatsPerHour: 4 }), [4, 'chats_per_hour'])
})

t.test('a reply that must wait is queued, and goes ahead of cold sends that were there first', async (t) => {
  const shop = await linkGuarded(
    world,
    { overrides: { maxPerHour: 1 } },
    { answer: () => ({ reply: 'Yes, until six' }) },
  )
  t.equal(await shop.outcome(world.customer()), 'sent')
  const strangers = [world.customer(), world.customer()]
  for (const stranger of strangers) await ok(shop.send(stranger, { message: `For ${stranger.number}`, queue: true }))
  const asker = await shop.heardFrom('Are you open?')
  await queueWhere(shop, (rows) => rows.length === 3 && rows.every(({ heldBy }) => heldBy === 'per_hour'))

  await shop.configure({ overrides: { maxPerHour: 2 } })
  await queueWhere(shop, (rows) => rows.length === 2 && rows.every(({ heldBy }) => heldBy === 'per_hour'))
  t.same([textsOf(asker), strangers.flatMap(textsOf)], [['Yes, until six'], []])
  await shop.configure({ overrides: { maxPerHour: null } })
  await until(() => strangers.flatMap(textsOf).length === 2)
})

t.test('sends are spaced on the wire, and a reply passes those that are in line', async (t) => {
  const config = { overrides: { minDelayMs: 600, maxDelayMs: 600 } }
  const shop = await linkGuarded(world, config)
  const asker = await shop.heardFrom()
  const strangers = Array.from({ length: 4 }, world.customer)
  const sending = Promise.all(strangers.map((stranger) => shop.outcome(stranger)))
  await shop.statusWhere(({ rateLimiter }) => rateLimiter.inLine + rateLimiter.lastMinute === 4)
  t.equal(await shop.outcome(asker), 'sent')
  t.same(await sending, Array(4).fill('sent'))
  const later = strangers.filter(({ inbox }) => inbox[0].at > asker.inbox[0].at)
  t.ok(later.length > 0, `the reply passed ${later.length} cold sends`)
  const times = [asker, ...strangers].map(({ inbox }) => inbox[0].at)
  t.ok(Math.max(...times) - Math.min(...times) >= 4 * 600)
})

t.test('the dry run gives the answer that a send gets, and spends nothing', async (t) => {
  const shop = await linkGuarded(world, { overrides: { maxPerMinute: 1 } })
  const customer = world.customer()
  for (let n = 0; n < 3; n++) t.match(await shop.dryRun(customer), { success: true, allowed: true, rule: undefined })
  t.notOk(world.sandbox.lookups.includes(customer.number))
  t.equal(await shop.outcome(customer), 'sent')
  const held = await shop.dryRun(`+${customer.number}`)
  t.match(held, { allowed: false, rule: 'per_minute', reason: /1 messages? a minute/ })
  t.ok(held.waitTime > 30_000 && held.waitTime <= 60_000)
  t.ok(Math.abs(Date.parse(held.retryAt) - Date.now() - held.waitTime) < 10_000)
  t.equal(await shop.outcome(customer), 'per_minute')

  await ok(shop.post('/antiban-v2/reset'))
  t.match(await shop.status(), { rateLimiter: { lastDay: 0 }, warmup: { day: 1, todaySent: 0 } })
  await ok(shop.post('/disconnect'))
  t.match(await shop.dryRun(customer), { allowed: false, rule: 'disconnected' })
  await ok(shop.post('/antiban-v2/pause'))
  t.match(await shop.status(), { running: false, health: { isPaused: true, pausedBy: 'operator' } })
  t.match(await shop.post('/antiban-v2/dry-run', { to: '07700 900123' }), { status: 400, body: { error: /^to / } })
})

t.test("the dry run knows of the tenant's monthly quota", async (t) => {
  const { apiKey } = await ok(world.api.post('/api/tenants', { name: 'Small', maxMessagesPerMonth: 1 }))
  const shop = await linkGuarded(world, {}, { api: world.as(apiKey) })
  const customer = world.customer()
  t.equal(await shop.outcome(customer), 'sent')
  t.match(await shop.dryRun(customer), { allowed: false, rule: 'quota_exceeded' })
})

t.test('bad settings get a 400 that names the field, and change nothing', async (t) => {
  const shop = await world.link({ paced: true })
  const read = () =>
    Promise.all(['/anti-ban', '/antiban-v2/config', '/opt-outs/settings'].map((path) => ok(shop.get(path))))
  const before = await read()
  const cases = [
    ['/anti-ban', { messagesPerHour: -5 }, 'messagesPerHour'],
    ['/anti-ban', { preset: 'custom', uniqueChatsPerDay: 0 }, 'uniqueChatsPerDay'],
    ['/anti-ban', { messagesPerHour: 50, messagesPerDay: 10 }, 'messagesPerHour'],
    ['/anti-ban', { preset: 'reckless' }, 'preset'],
    ['', { antiBanSettings: { messagesPerDay: 0 } }, 'messagesPerDay'],
    ['/antiban-v2/config', { preset: 'aggressive', overrides: { maxPerMinute: 0 } }, 'maxPerMinute'],
    ['/antiban-v2/config', { overrides: { minDelayMs: -1 } }, 'minDelayMs'],
    ['/antiban-v2/config', { overrides: { minDelayMs: 9000 } }, 'minDelayMs'],
    ['/antiban-v2/config', { overrides: { maxPerHour: 90, maxPerDay: 80 } }, 'maxPerHour'],
    ['/antiban-v2/config', { enabled: false, modules: { presence: { timezone: 'Mars/Olympus' } } }, 'timezone'],
    ['/antiban-v2/config', { modules: { presence: { circadianProfile: 'owl' } } }, 'circadianProfile'],
    ['/antiban-v2/config', { alertsWebhook: 'not a url' }, 'alertsWebhook'],
    ['/opt-outs/settings', { stopKeywords: ['  '] }, 'stopKeywords'],
    ['/opt-outs/settings', { startKeywords: ['Stop'] }, 'startKeywords'],
  ]
  for (const [path, body, field] of cases) {
    t.match(await shop.put(path, body), { status: 400, body: { error: field } }, JSON.stringify(body))
  }
  t.same(await read(), before)
  t.same(
    (await ok(shop.put('/antiban-v2/config', before[1].config))).config,
    before[1].config,
    'what was read can be sent back',
  )
})

t.test('an alerts webhook on a private address needs the operator to allow it', async (t) => {
  const strict = await startWorld(t, { sandbox: world.sandbox, env: { OUTBOUND_ALLOW_HOSTS: '' } })
  const { url } = await strict.receiver()
  const { instance } = await ok(strict.api.post('/api/instances', { name: 'Strict' }))
  const answer = await strict.api.put(`/api/instances/${instance.id}/antiban-v2/config`, { alertsWebhook: url })
  t.match(answer, { status: 400, body: { error: 'alertsWebhook' } })
})
