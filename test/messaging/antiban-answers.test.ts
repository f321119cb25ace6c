import t from 'tap'
import { settingsOf } from '../../src/fleet/credential-import/row-settings.js'
import { defaultSettings, storedSettings } from '../../src/fleet/instance/settings.js'
import { applyLegacy, applyV2 } from '../../src/messaging/antiban/settings.js'
import { DAY, HOUR, MINUTE } from '../../src/platform/base/time.js'
import { GuardRig, NEVER_MET, NO_DELAYS, person } from '../support/guard-rig.js'
import { bareDatabase } from '../support/stored.js'

const { store } = await bareDatabase(t)
let rigs = 0
const start = (v2 = {}) => GuardRig.on(store, `shop${rigs++}`, { answerFactor: 4, ...v2 })

/** How many of these pass before one is held. */
async function sendAll(rig, attempt, from = 0) {
  let sent = 0
  while ((await rig.send(attempt(from + sent))) === 'sent') sent++
  return sent
}

t.test('only the first message after a chat wrote is an answer', async (t) => {
  const rig = await start()
  const wrote = (ago, unanswered = 0) => ({ ...NEVER_MET, lastInboundAt: rig.now - ago, received: 1, unanswered })
  const classOf = (origin, contact) => rig.guard.classOf(rig.cold(1, { origin, contact }))
  for (const origin of ['api', 'reply', 'system']) {
    t.same([classOf(origin, wrote(HOUR)), classOf(origin, wrote(HOUR, 1))], ['answer', 'other'], origin)
  }
  t.equal(classOf('api', wrote(DAY)), 'other', 'a cold message is none')
  const slot = rig.slot(rig.reply(1))
  t.equal(classOf('api', wrote(0)), 'other', 'nor one behind an answer that is being typed')
  slot.release()
  t.equal(classOf('api', wrote(0)), 'answer')
})

t.test('each class uses up its own allowance and holds only itself, also after a crash', async (t) => {
  const rig = await start({ overrides: NO_DELAYS })
  t.equal(await sendAll(rig, (n) => rig.reply(n)), 32)
  t.equal(await sendAll(rig, (n) => rig.cold(n), 100), 8)
  await rig.restart()
  const held = { rule: 'per_minute', scope: 'instance' }
  t.match(rig.guard.check(rig.reply(50)), {
    ...held,
    holds: 'answer',
    setting: 'answerFactor',
    reason: /32 answers a minute/,
  })
  t.match(rig.guard.check(rig.cold(51)), { ...held, holds: 'other', setting: 'overrides.maxPerMinute' })
  t.match(rig.guard.legacyHealth(), { hourlyUsage: 4, stats: { messagesThisHour: 40 } })
})

t.test('a limit that the user has set, or a factor of 1, binds every message', async (t) => {
  const cases = [
    [12, 'overrides.maxPerMinute', (config) => applyV2(config, { overrides: { maxPerMinute: 12 } })],
    [10, 'overrides.maxPerHour', (config) => applyLegacy(config, { messagesPerHour: 10 })],
    [9, 'messagesPerHour', (config) => applyLegacy(applyV2(config, { enabled: false }), { messagesPerHour: 9 })],
    [8, 'answerFactor', (config) => applyV2(config, { answerFactor: 1 })],
  ] as const
  for (const [limit, setting, change] of cases) {
    const rig = await start({ overrides: NO_DELAYS })
    rig.config = change(rig.config)
    await rig.send(rig.cold(100))
    t.equal(await sendAll(rig, (n) => rig.reply(n)), limit - 1, setting)
    t.match(rig.guard.check(rig.reply(50)), { holds: 'all', setting })
    t.match(rig.guard.check(rig.cold(51)), { holds: 'all' })
  }
})

t.test('answers have a line of their own, unless the user has set a gap', async (t) => {
  const rig = await start()
  const turns = Array.from({ length: 12 }, (_, n) => rig.slot(rig.reply(n)).waitMs)
  const gaps = turns.slice(1).map((turn, n) => turn - turns[n])
  t.ok(Math.min(...gaps) >= 375 && Math.max(...gaps) <= 1250)
  t.equal(rig.slot(rig.cold(100)).waitMs, 3000, 'a code waits only the extra before a first contact')

  const slow = await start({ overrides: { minDelayMs: 4000, maxDelayMs: 4000 } })
  await slow.send(slow.cold(100))
  t.same([slow.slot(slow.reply(1)).waitMs, slow.slot(slow.reply(2)).waitMs], [4000, 8000])
})

t.test('answers that are all ready at once leave room on the wire for a code', async (t) => {
  const rig = await start()
  const [first, second, code] = [rig.reply(1), rig.reply(2), rig.cold(100)].map((attempt) => rig.slot(attempt))
  rig.elapsed += 5000
  t.equal(first.recheck(NEVER_MET).go, 'now')
  t.match(code.recheck(NEVER_MET), { rule: 'pacing', ms: 375 })
  rig.elapsed += 375
  t.match(second.recheck(NEVER_MET), { rule: 'pacing', ms: 375, holds: 'answer' })
  t.equal(code.recheck(NEVER_MET).go, 'now')
})

t.test('the estimate follows both allowances, the chat caps and the warm-up, and spends nothing', async (t) => {
  const rig = await start({ overrides: NO_DELAYS })
  const planned = (count, kind) => Array.from({ length: count }, (_, n) => ({ chat: person(n), ...kind }))
  const cold = planned(60, { class: 'other', cold: true })
  await rig.send(rig.reply(200))
  const waits = rig.guard.estimate([...cold, ...planned(64, { class: 'answer', cold: false })])
  t.same(
    [7, 8, 19, 20].map((n) => waits[n]),
    [0, MINUTE, 2 * MINUTE, DAY],
  )
  t.same(
    [30, 31, 62, 63].map((n) => waits[60 + n]),
    [0, MINUTE, MINUTE, 2 * MINUTE],
  )
  rig.config = applyV2(rig.config, { modules: { warmup: { enabled: false } } })
  t.same(rig.guard.estimate(cold).slice(49, 51), [6 * MINUTE, HOUR])
  t.equal(await sendAll(rig, (n) => rig.reply(n)), 31)

  const paced = await start()
  paced.slot(paced.reply(200))
  t.same(
    paced.guard.estimate([...cold.slice(0, 2), ...planned(2, { class: 'answer', cold: false })]),
    [0, 3250, 813, 1626],
  )
})

t.test('settings that were stored or imported without a factor keep one allowance', async (t) => {
  const factorOf = (settings) => settings.antiBan.v2.answerFactor
  const old = defaultSettings()
  t.equal(factorOf(storedSettings(old)), 4)
  Reflect.deleteProperty(old.antiBan.v2, 'answerFactor')
  t.equal(factorOf(storedSettings(old)), 1)
  const rows = [
    {},
    { antiBanSettings: { preset: 'balanced' } },
    { antibanV2: { preset: 'moderate' } },
    { antibanV2: { answerFactor: 3 } },
  ]
  t.same(rows.map(settingsOf).map(factorOf), [4, 1, 1, 3])
})
