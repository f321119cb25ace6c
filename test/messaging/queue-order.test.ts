import Database from 'better-sqlite3-multiple-ciphers'
import t from 'tap'
import { ok } from '../support/client.js'
import { linkGuarded, queueWhere, textsOf } from '../support/guarded.js'
import { gate, sqliteOnly, startWorld, until } from '../support/world.js'

const world = await startWorld(t, { timings: { ackMs: 700 } })
const echo = ({ body }) => ({ reply: `Re: ${body.message}` })
const shop = await world.link({ answer: echo })
const queue = async (shop, to, message, more = {}) =>
  (await ok(shop.send(to, { message, queue: true, ...more }))).result.messageId
const fails = (shop, id) => until(async () => (await ok(shop.get(`/messages/${id}`))).message.error, `${id} to fail`)
const pause = (shop) => ok(shop.post('/antiban-v2/pause'))
const resume = (shop) => ok(shop.post('/antiban-v2/resume'))
const holdsAll = (count, rule) => (all) => all.length === count && all.every(({ heldBy }) => heldBy === rule)

/** Sets the system clock out by `ms` until the test ends, or until the call that it returns. */
function shiftClock(t, ms) {
  const { now } = Date
  Date.now = () => now() + ms
  const restore = () => {
    Date.now = now
  }
  t.teardown(restore)
  return restore
}

await t.test('an answer and what is ahead of it go first, then an urgent send, and none past a limit', async (t) => {
  const shop = await linkGuarded(world, { modules: { reconnectThrottle: { enabled: false } } }, { answer: echo })
  const customers = Array.from({ length: 20 }, () => world.customer())
  const [first, last, buyer] = [customers[0], customers.at(-1), world.customer()]
  await pause(shop)
  for (const [n, customer] of customers.entries()) await queue(shop, customer, `Offer ${n}`)
  await queue(shop, buyer, 'Your code is 1234', { priority: 'high' })
  await last.send(shop.phone, 'Are you open?')
  const paused = await queueWhere(shop, (all) => all.length === 22)
  t.has(paused[20], { priority: 'high', heldBy: 'paused', estimatedAt: null })
  await shop.configure({ overrides: { maxPerMinute: 1 } })
  await world.restart()
  await shop.connected()
  await resume(shop)
  for (const [room, customer, texts] of [
    [1, last, ['Offer 19']],
    [2, last, ['Offer 19', 'Re: Are you open?']],
    [3, buyer, ['Your code is 1234']],
    [4, first, ['Offer 0']],
  ]) {
    await shop.configure({ overrides: { maxPerMinute: room } })
    await queueWhere(shop, holdsAll(22 - room, 'per_minute'))
    t.same(textsOf(customer), texts)
  }

  const urgent = await queue(shop, world.customer(), 'Your code is 5678', { priority: 'high' })
  const waiting = await queueWhere(shop, holdsAll(19, 'per_minute'))
  const times = waiting.map(({ estimatedAt }) => Date.parse(estimatedAt) - Date.now())
  t.equal(waiting.at(-1).messageId, urgent)
  t.ok(times.at(-1) > 10_000 && times.at(-1) <= Math.min(...times) + 5, 'the urgent one is expected first')
  t.ok(times[14] > 3 * 60_000 && times[14] <= 4 * 60_000 + 1000, 'and the sixteenth in the fourth minute')
  t.match(await shop.send(buyer, { message: 'Hi', priority: 'top' }), { status: 400, body: { error: 'priority' } })

  const code = { message: 'Your code is 9012', priority: 'high' }
  await ok(shop.delete(`/queue/${urgent}`))
  t.has((await ok(shop.send(buyer, code))).result, { sent: false, rule: 'per_minute' })
  await shop.configure({ overrides: { maxPerMinute: 4 } })
  await queueWhere(shop, holdsAll(18, 'priority'))
  await ok(shop.delete())
})

await t.test('a reached quota holds until it is raised, or the month ends', async (t) => {
  const { apiKey, tenant } = await ok(world.api.post('/api/tenants', { name: 'Small', maxMessagesPerMonth: 1 }))
  const shop = await world.link({ api: world.as(apiKey), answer: echo })
  const customer = world.customer()
  await pause(shop)
  for (const text of ['One', 'Two']) await queue(shop, customer, text)
  await resume(shop)
  await customer.send(shop.phone, 'Hello')
  const [held] = await queueWhere(shop, holdsAll(2, 'quota_exceeded'))
  t.match(held.estimatedAt, /-01T00:00/)
  await ok(world.api.put(`/api/tenants/${tenant.id}`, { maxMessagesPerMonth: 2 }))
  await queueWhere(shop, holdsAll(1, 'quota_exceeded'))
  t.same(textsOf(customer), ['One', 'Two'])

  await ok(shop.put('/settings', { maxAnswerAgeMs: 30 * 86_400_000 }))
  const { usage, instances } = world.gateway.services
  t.intercept(usage, 'now', { value: () => Date.parse(held.estimatedAt) })
  shiftClock(t, 60_000)
  // In place of the timer, which a clock that is set does not bring forward.
  instances.get(shop.id).outbound.dispatcher.wake()
  await until(() => customer.inbox.length === 3)
  t.equal(textsOf(customer)[2], 'Re: Hello')
})

await t.test('work per send is the same behind a short queue and a long one', sqliteOnly('counts'), async (t) => {
  const statement = Object.getPrototypeOf(new Database(':memory:').prepare('select 1'))
  const { all, run } = statement
  const work = { statements: 0, rows: 0 }
  const note = (source, rows) => {
    if (!/"sends"|from "chats"/.test(source)) return
    work.statements++
    work.rows += rows
  }
  t.teardown(() => Object.assign(statement, { all, run }))
  statement.all = function (...values) {
    const rows = all.apply(this, values)
    note(this.source, rows.length)
    return rows
  }
  statement.run = function (...values) {
    const result = run.apply(this, values)
    note(this.source, result.changes)
    return result
  }
  async function workBehind(length) {
    const shop = await linkGuarded(world, { overrides: { maxPerMinute: 100 } })
    const allow = (uniqueChatsPerHour) => ok(shop.put('/anti-ban', { uniqueChatsPerHour }))
    await allow(1)
    t.equal(await shop.outcome(world.customer()), 'sent')
    const { store, instances } = world.gateway.services
    const { queue, dispatcher } = instances.get(shop.id).outbound
    const heldAre = (count) =>
      until(() => dispatcher.standing().waiting === count && dispatcher.standing().holds[0]?.waiting === count)
    await store.write(async (tx) => {
      for (let n = 0; n < length; n++) {
        const chat = n < 6 ? world.customer().jid : `1${200 + n}5550100@s.whatsapp.net`
        await queue.add(tx, { chat, origin: 'api', request: { draft: { type: 'text', text: `Offer ${n}` } } })
      }
    })
    await heldAre(length)
    Object.assign(work, { statements: 0, rows: 0 })
    for (let sent = 1; sent <= 6; sent++) {
      await allow(1 + sent)
      await heldAre(length - sent)
    }
    const done = { ...work }
    await ok(shop.delete())
    return done
  }
  // Both are past the few dozen rows that stay in memory, which would save the shorter one its reads.
  const [short, long] = [await workBehind(80), await workBehind(800)]
  t.comment(JSON.stringify({ short, long }))
  t.ok(short.statements >= 18)
  t.ok(long.statements <= 1.3 * short.statements && long.rows <= 1.3 * short.rows)
})

await t.test('a lost try is not sent again after its expiresAt, or after an opt-out', async (t) => {
  const [late, gone] = [world.customer(), world.customer()]
  shop.account.loseSends(1000)
  const expiring = await queue(shop, late, 'Your code is 1234', {
    expiresAt: new Date(Date.now() + 1500).toISOString(),
  })
  const unwanted = await queue(shop, gone, 'An offer')
  await queueWhere(shop, (all) => all.length === 2 && all.every(({ tries }) => tries))
  await ok(shop.post('/opt-outs', { phone: gone.number }))
  t.match(await fails(shop, expiring), { code: 'expired', message: 'may have arrived' })
  t.match(await fails(shop, unwanted), { code: 'opt_out' })
  shop.account.loseSends(0)
  t.same([late.inbox, gone.inbox], [[], []])
})

await t.test('replies to what came before a STOP are dropped, whether queued or still with the bot', async (t) => {
  const slow = gate()
  const answer = async (call) => (call.body.message === 'Slow' ? slow.opened.then(() => echo(call)) : echo(call))
  const shop = await world.link({ answer })
  const customer = world.customer()
  await pause(shop)
  await customer.send(shop.phone, 'Prices?')
  const [{ messageId }] = await queueWhere(shop, (all) => all.length)
  await customer.send(shop.phone, 'Slow')
  await customer.send(shop.phone, 'STOP')
  t.match(await fails(shop, messageId), { code: 'opt_out' })
  slow.open()
  await resume(shop)
  await until(() => customer.inbox.length)
  t.same(textsOf(customer), ['Re: STOP'])
})

await t.test('a clock that steps back neither swaps nor delays queued sends, across a restart too', async (t) => {
  const shop = await world.link()
  const customer = world.customer()
  await pause(shop)
  const stepBack = shiftClock(t, 3_600_000)
  await queue(shop, customer, 'First')
  stepBack()
  await queue(shop, customer, 'Second')
  await world.restart()
  await resume(shop)
  await until(() => customer.inbox.length === 2)
  t.same(textsOf(customer), ['First', 'Second'])
})

await t.test("a bot's answer fails once it has waited too long, and a client's send does not", async (t) => {
  const customer = world.customer()
  t.has(await ok(shop.get('/settings')), { settings: { maxAnswerAgeMs: 86_400_000 } })
  await pause(shop)
  await queue(shop, customer, 'Your invoice')
  await customer.send(shop.phone, 'Hello')
  const [, { messageId }] = await queueWhere(shop, (all) => all.length === 2)
  await ok(shop.put('/settings', { maxAnswerAgeMs: 1000 }))
  t.match(await fails(shop, messageId), { code: 'expired', message: 'maxAnswerAgeMs' })
  await resume(shop)
  await until(() => customer.inbox.length)
  t.same(textsOf(customer), ['Your invoice'])
})

const clockJumps = sqliteOnly('a jump of the steady clock would end the claim on a PostgreSQL database')

await t.test('a synchronous urgent send waits for room that is near, ahead of the queue', clockJumps, async (t) => {
  const shop = await linkGuarded(world, { overrides: { maxPerMinute: 1 } })
  const [first, next, buyer] = [world.customer(), world.customer(), world.customer()]
  t.equal(await shop.outcome(first), 'sent')
  const steady = performance.now.bind(performance)
  t.intercept(performance, 'now', { value: () => steady() + 58_000 })
  await queue(shop, next, 'An offer')
  t.has((await ok(shop.send(buyer, { message: 'Your code is 1234', priority: 'high' }))).result, { sent: true })
  await queueWhere(shop, holdsAll(1, 'per_minute'))
  t.same(next.inbox, [])
})
