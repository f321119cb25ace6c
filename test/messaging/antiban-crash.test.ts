import t from 'tap'
import { HOUR } from '../../src/platform/base/time.js'
import { ok } from '../support/client.js'
import { linkGuarded, queueWhere, textsOf } from '../support/guarded.js'
import { startWorld, until } from '../support/world.js'

const NO_RAMP = { reconnectThrottle: { enabled: false } }

t.test('limits, pause, warm-up, timelock, risk and opt-outs hold across a kill -9 in mid-burst', async (t) => {
  const world = await startWorld(t, { child: true })
  const [limited, paused, warming, locked, busy] = await Promise.all([
    linkGuarded(world, { overrides: { maxPerHour: 2 } }),
    linkGuarded(world, {}, { answer: () => ({ reply: 'Sorry for the wait' }) }),
    linkGuarded(world, { overrides: { maxPerMinute: 100 }, modules: NO_RAMP }),
    linkGuarded(world),
    linkGuarded(world, { overrides: { maxPerMinute: 12, maxPerHour: 12 }, modules: NO_RAMP }),
  ])
  const [customer, gone] = [world.customer(), world.customer()]
  for (let n = 0; n < 2; n++) await limited.outcome(customer)
  for (let n = 0; n < 19; n++) await warming.outcome(customer)
  await ok(warming.post('/opt-outs', { phone: gone.number }))
  await ok(paused.post('/antiban-v2/pause'))
  const waiting = await paused.heardFrom()
  await queueWhere(paused, (rows) => rows.length === 1)
  const { stealthConnect } = await locked.status()
  locked.account.setTimelock(Date.now() + 6 * HOUR)
  await locked.statusWhere(({ timelock }) => timelock.isActive)
  locked.account.refuseSends(463)
  t.equal(await locked.outcome(await locked.heardFrom()), 'restricted')
  // Unanswered, so that the lock can only have come from the database.
  locked.account.stall(({ attrs }) => attrs.xmlns === 'w:mex')

  const crowd = Array.from({ length: 20 }, world.customer)
  const burst = () => Promise.allSettled(crowd.map((each) => busy.outcome(each)))
  const interrupted = burst()
  await until(() => crowd.some(({ inbox }) => inbox.length))
  await world.restart('SIGKILL')
  await interrupted

  await Promise.all([limited, paused, warming, locked, busy].map((instance) => instance.connected()))
  t.equal(await limited.outcome(customer), 'per_hour')
  t.equal(await paused.outcome(customer), 'paused')
  t.equal(await warming.outcome(gone), 'opt_out')
  t.same([await warming.outcome(customer, 'Last'), await warming.outcome(customer, 'Too many')], ['sent', 'warmup'])
  t.match(await ok(warming.get('/antiban-v2/warmup')), {
    warmup: { day: 1, todayLimit: 20, todaySent: 20, progress: 14 },
  })
  const held = await locked.dryRun(world.customer())
  t.ok(held.rule === 'timelock' && held.waitTime > 5 * HOUR)
  t.match(await locked.status(), { health: { reasons: [/463/] }, stealthConnect })
  t.same(waiting.inbox, [])
  await ok(paused.post('/antiban-v2/resume'))
  await until(() => waiting.inbox.length)
  t.same(textsOf(waiting), ['Sorry for the wait'])
  await burst()
  await queueWhere(busy, (rows) => !rows.length)
  t.equal(crowd.flatMap(textsOf).length, 12, 'both bursts together delivered exactly the limit')
})
