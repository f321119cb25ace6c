import t from 'tap'
import { MINUTE, SECOND } from '../../src/platform/base/time.js'
import { defaultTimings } from '../../src/platform/base/timings.js'
import { ok } from '../support/client.js'
import { fastClock } from '../support/fast-clock.js'
import { textsOf } from '../support/guarded.js'
import { startWorld, until } from '../support/world.js'

const ANSWER = 'Thank you for writing. We are open until six today, and your order is ready.'

fastClock(t)
const world = await startWorld(t, { sqlite: true, timings: defaultTimings })

t.test('on default settings 60 customers who write at once are answered in 180 s, and codes still go', async (t) => {
  const shop = await world.link({ paced: true, answer: () => ({ reply: ANSWER }) })
  const customers = Array.from({ length: 60 }, () => world.customer())
  const answered = () => customers.filter(({ inbox }) => inbox.length).length
  const startedAt = Date.now()
  await Promise.all(customers.map((customer) => customer.send(shop.phone, 'Are you open?')))

  const [first, second, queued] = [world.customer(), world.customer(), world.customer()]
  await until(() => answered() >= 1, 'the first answer', MINUTE)
  t.match(await ok(shop.send(first, 'Your code is 481516')), { result: { sent: true } }, 'amid the answers')
  await until(() => answered() >= 32, "the minute's answers", 10 * MINUTE)
  const expiresAt = new Date(Date.now() + 30 * SECOND).toISOString()
  await ok(shop.send(queued, { message: 'Your code is 108108', queue: true, expiresAt }))
  t.match(await ok(shop.send(second, 'Your code is 234200')), { result: { sent: true } }, 'while answers are held')
  await until(() => queued.inbox.length, 'the queued code', MINUTE)
  t.ok(answered() < 60, 'the rush was still on')

  await until(() => answered() === 60, 'the last answer', 15 * MINUTE)
  const tookMs = Date.now() - startedAt
  t.ok(tookMs > MINUTE && tookMs <= 180 * SECOND, `the last was answered after ${tookMs} ms`)
  t.same(customers.map(textsOf), Array(60).fill([ANSWER]))
  t.same([first, second].map(textsOf), [['Your code is 481516'], ['Your code is 234200']])

  await world.restart()
  const { allowances } = (await ok(shop.get('/antiban-v2'))).antibanV2.rateLimiter
  t.match(allowances, {
    answerFactor: 4,
    answers: { perHour: { used: 60, limit: 800, shared: false }, gap: { minDelayMs: 375, maxDelayMs: 1250 } },
    others: { perHour: { used: 3, limit: 200, shared: false }, gap: { minDelayMs: 1500, maxDelayMs: 5000 } },
  })
})

t.test('the API can answer too, and the factor is a setting', async (t) => {
  const shop = await world.link({ paced: true })
  const customer = world.customer()
  const dryRun = () => ok(shop.post('/antiban-v2/dry-run', { to: customer.number }))
  await customer.send(shop.phone, 'Hello')
  await shop.hook.waitFor('Hello')
  t.match(await dryRun(), { allowed: true, class: 'answer', allowances: { answers: { perMinute: { limit: 32 } } } })
  await ok(shop.send(customer, 'Good afternoon'))
  t.match(await dryRun(), {
    class: 'other',
    allowances: { answers: { perDay: { used: 1 } }, others: { perDay: { used: 0 } } },
  })

  for (const body of [{ answerFactor: 0 }, { answerFactor: 1.5 }, { answerFactor: 101 }]) {
    t.match(await shop.put('/antiban-v2/config', body), { status: 400, body: { error: /answerFactor/ } })
  }
  t.equal((await ok(shop.put('/antiban-v2/config', { answerFactor: 1 }))).config.answerFactor, 1)
  const shared = { perDay: { used: 1, limit: 1500, shared: true } }
  t.match((await dryRun()).allowances, { answers: shared, others: shared })
})
