import t from 'tap'
import { optOutCommand } from '../../src/messaging/antiban/opt-out.js'
import { reconnectDelay } from '../../src/messaging/antiban/reconnect.js'
import { healthOf, type Troubles } from '../../src/messaging/antiban/rules/health.js'
import { drawJitter } from '../../src/messaging/antiban/rules/pacing.js'
import { localHour, slowdown, typingTime } from '../../src/messaging/antiban/rules/presence.js'
import { throttlePercent } from '../../src/messaging/antiban/rules/reconnect-throttle.js'
import { activeRetries, noRetries, withRetry } from '../../src/messaging/antiban/rules/retry-tracker.js'
import { isDegraded } from '../../src/messaging/antiban/rules/session-health.js'
import { availableDelay } from '../../src/messaging/antiban/rules/stealth-connect.js'
import {
  applyLegacy,
  applyOptOutSettings,
  applyV2,
  defaultAntiBan,
  legacyView,
  limitsOf,
} from '../../src/messaging/antiban/settings.js'
import { HOUR, MINUTE, SECOND } from '../../src/platform/base/time.js'
import { seeded } from '../support/wait.js'

const stock = defaultAntiBan()
const times = (count: number) => Array<number>(count).fill(0)

t.test('the risk score adds up the last hour and decays', async (t) => {
  const cases: [Troubles, number, string][] = [
    [{}, 0, 'low 0'],
    [{ forbidden: times(1) }, 0, 'high 40'],
    [{ forbidden: times(2) }, 0, 'critical 80'],
    [{ forbidden: times(3) }, 0, 'critical 100'],
    [{ forbidden: times(3) }, 10, 'critical 80'],
    [{ forbidden: times(3) }, 60, 'low 0'],
    [{ loggedOut: times(1) }, 0, 'high 60'],
    [{ loggedOut: times(1) }, 11, 'medium 38'],
    [{ restricted: times(3) }, 0, 'medium 25'],
    [{ restricted: times(1) }, 2, 'medium 15'],
    [{ restricted: times(1) }, 3, 'low 10'],
    [{ dropped: times(2), sendFailed: times(4) }, 0, 'low 0'],
    [{ dropped: times(3) }, 0, 'medium 30'],
    [{ dropped: times(3), sendFailed: times(5) }, 0, 'high 50'],
    [{ dropped: [0, HOUR, HOUR] }, 60, 'low 0'],
    [{ forbidden: [0], dropped: [20 * MINUTE] }, 20, 'low 0'],
  ]
  for (const [troubles, minutes, expected] of cases) {
    const { risk, score } = healthOf(troubles, minutes * MINUTE)
    t.equal(`${risk} ${score}`, expected, `${JSON.stringify(troubles)} after ${minutes} min`)
  }
})

t.test('reconnect waits depend on the code, double, are jittered and stop at five minutes', async (t) => {
  const middle = (code: number | undefined, failures: number) => reconnectDelay(code, failures, () => 0.5) / SECOND
  t.same(
    [408, 500, 503, 429, 428, undefined, 515].map((code) => middle(code, 1)),
    [5, 10, 60, 300, 1, 1, 0],
  )
  t.same(
    [1, 2, 3, 7, 5000].map((failures) => middle(408, failures)),
    [5, 10, 20, 300, 300],
  )
  t.equal(middle(515, 3), 4)
  t.same(
    [0, 0.99999].map((draw) => reconnectDelay(500, 1, () => draw)),
    [8000, 12_000],
  )
  t.equal(
    reconnectDelay(429, 9, () => 0.99),
    5 * MINUTE,
  )
})

t.test('gaps are bell-shaped between their bounds, and the online delay is 45 to 120 s', async (t) => {
  const random = seeded(3)
  const draws = times(5000).map(() => drawJitter(random))
  t.ok(draws.every((draw) => draw >= 0 && draw <= 1))
  const withinOneDeviation = draws.filter((draw) => Math.abs(draw - 0.5) < 1 / 6).length / draws.length
  t.ok(Math.abs(withinOneDeviation - 0.68) < 0.03, `${withinOneDeviation} lie within one deviation`)
  t.same(
    [0, 0.999999].map((draw) => availableDelay(() => draw)),
    [45_000, 120_000],
  )
})

t.test('typing follows the length of the text and the local night', async (t) => {
  const average = () => 0
  t.equal(typingTime('x'.repeat(15), 1, average), 4000, 'three words at 45 a minute')
  t.equal(typingTime('x'.repeat(15), 2, average), 8000)
  t.same(
    ['', 'x'.repeat(4000)].map((text) => typingTime(text, 1, average)),
    [600, 8000],
  )
  const hours = [1, 5, 7, 12, 21, 23]
  t.same(
    hours.map((hour) => slowdown('default', hour)),
    [2, 2, 1.5, 1, 1, 1.5],
  )
  t.same(
    hours.map((hour) => slowdown('nightOwl', hour)),
    [1.5, 2, 2, 1, 1, 1],
  )
  t.same(
    hours.map((hour) => slowdown('earlyBird', hour)),
    [2, 1.5, 1, 1, 1.5, 2],
  )
  t.same(
    hours.map((hour) => slowdown('always_on', hour)),
    [1, 1, 1, 1, 1, 1],
  )
  const summerNight = Date.UTC(2026, 6, 1, 23, 10)
  t.same(
    ['UTC', 'Europe/London', 'Asia/Kolkata'].map((zone) => localHour(summerNight, zone)),
    [23, 0, 4],
  )
})

t.test('the reconnect ramp has six steps', async (t) => {
  const seconds = [0, 9, 10, 20, 30, 40, 59, 60, 600]
  t.same(
    seconds.map((at) => throttlePercent(0, at * SECOND)),
    [10, 10, 25, 40, 55, 70, 85, 100, 100],
  )
})

t.test('three retry requests for one message are one spiral, and the lists stay bounded', async (t) => {
  let retries = noRetries()
  for (const id of ['a', 'b', 'a', 'b']) retries = withRetry(retries, id, 'bad_mac', 0)
  t.equal(retries.spirals, 0)
  for (const id of ['a', 'a']) retries = withRetry(retries, id, 'no_session', 0)
  t.match(retries, {
    total: 6,
    spirals: 1,
    byReason: [
      ['bad_mac', 4],
      ['no_session', 2],
    ],
  })
  t.same(
    [0, 5 * MINUTE].map((at) => activeRetries(retries, at).length),
    [2, 0],
  )
  for (let n = 0; n < 500; n++) retries = withRetry(retries, `id${n}`, `reason${n}`, 0)
  t.same([retries.recent.length, retries.byReason.length], [100, 21])
})

t.test('three failed decryptions within a minute are a degraded session', async (t) => {
  const failures = { total: 3, latest: [0, 1000, 59_000] }
  t.same(
    [59_999, 60_000].map((at) => isDegraded(failures, at)),
    [true, false],
  )
})

t.test('only a message that is nothing but a keyword is a command', async (t) => {
  for (const text of ['STOP', ' stop\n', 'Stop!', '*STOP*', 'opt-out', 'Unsubscribe.', '\u200eＳＴＯＰ']) {
    t.equal(optOutCommand(stock, text), 'stop', text)
  }
  for (const text of ['', '...', 'cancel', 'stopped', "please don't stop", 'stop by at 5', 'bus stop']) {
    t.equal(optOutCommand(stock, text), undefined, text)
  }
  t.equal(optOutCommand(stock, 'Start'), 'start')
  const own = applyOptOutSettings(stock, { stopKeywords: ['Arrêt', 'СТОП', '🛑'] })
  t.same(
    ['ARRE\u0302T', 'стоп', '🛑', 'stop'].map((text) => optOutCommand(own, text)),
    ['stop', 'stop', 'stop', undefined],
  )
  t.equal(optOutCommand(applyOptOutSettings(stock, { enabled: false }), 'STOP'), undefined)
})

t.test('legacy presets and custom values reach the limits in force', async (t) => {
  const presets = {
    conservative: ['conservative', 100, 2000, 25, 250],
    balanced: ['balanced', 200, 5000, 50, 500],
    aggressive: ['aggressive', 400, 10_000, 100, 1000],
    new: ['custom', 30, 150, 15, 50],
    higher: ['custom', 80, 500, 40, 150],
  }
  for (const [preset, expected] of Object.entries(presets)) {
    const view = legacyView(applyLegacy(stock, { preset }))
    t.same(
      [view.preset, view.messagesPerHour, view.messagesPerDay, view.uniqueChatsPerHour, view.uniqueChatsPerDay],
      expected,
    )
  }
  const fresh = applyLegacy(stock, { preset: 'new' })
  t.same(fresh.v2.overrides, { maxPerHour: 30, maxPerDay: 150 })
  t.same(applyLegacy(fresh, { preset: 'balanced' }), stock, 'a stock preset takes the overrides away again')
  t.same(applyLegacy(stock, legacyView(stock)), stock, 'sending back what was read changes nothing')
  const own = applyLegacy(stock, { messagesPerDay: 3 })
  t.match(own, { legacy: { preset: 'custom', messagesPerHour: 200, messagesPerDay: 3 } })
  t.same(own.v2.overrides, { maxPerDay: 3 })
  t.match(limitsOf(applyV2(stock, { enabled: false })), { maxPerDay: 5000, maxDelayMs: 0, firstContactDelayMs: 0 })
})

t.test('a v2 patch changes only what it carries', async (t) => {
  const first = applyV2(stock, {
    overrides: { maxPerHour: 9, maxDelayMs: 2000 },
    modules: { presence: { timezone: 'Asia/Tokyo' } },
  })
  const second = applyV2(first, { overrides: { maxPerHour: null }, modules: { presence: { enabled: false } } })
  t.same(second.v2.overrides, { maxDelayMs: 2000 })
  t.same(second.v2.modules.presence, { enabled: false, circadianProfile: 'default', timezone: 'Asia/Tokyo' })
  t.equal(limitsOf(second).firstContactDelayMs, 2000)
  t.same(applyV2(second, { overrides: null }).v2.overrides, {})
  t.same(stock, defaultAntiBan())
})

t.test('bad settings are refused by name', async (t) => {
  const cases: [typeof applyV2, unknown, RegExp][] = [
    [applyLegacy, { messagesPerHour: 0 }, /^messagesPerHour /],
    [applyLegacy, { uniqueChatsPerDay: 1.5 }, /^uniqueChatsPerDay /],
    [applyLegacy, { uniqueChatsPerHour: 9, uniqueChatsPerDay: 8 }, /^uniqueChatsPerHour .* uniqueChatsPerDay/],
    [applyLegacy, { preset: 'constructor' }, /^preset /],
    [applyLegacy, [], /^antiBanSettings /],
    [applyV2, { enabled: 'no' }, /^enabled /],
    [applyV2, { overrides: { maxPerDay: '9' } }, /^overrides.maxPerDay /],
    [applyV2, { overrides: { maxPerMinute: 9, maxPerDay: 8 } }, /^overrides.maxPerMinute .* overrides.maxPerDay/],
    [applyV2, { overrides: { minDelayMs: -1 } }, /^overrides.minDelayMs /],
    [applyV2, { overrides: { maxDelayMs: 100 } }, /minDelayMs \(1500\) .* overrides.maxDelayMs/],
    [applyV2, { modules: { warmup: false } }, /^modules.warmup /],
    [applyV2, { modules: { presence: { timezone: '' } } }, /^modules.presence.timezone /],
    [applyV2, { alertsWebhook: 'file:///alerts' }, /^alertsWebhook /],
    [applyOptOutSettings, { stopKeywords: ['STOP', '!'] }, /^stopKeywords\[1\] /],
    [applyOptOutSettings, { startKeywords: ['stop'] }, /^startKeywords and stopKeywords /],
  ]
  for (const [apply, patch, message] of cases) {
    t.throws(() => apply(stock, patch), { status: 400, message }, JSON.stringify(patch))
  }
})
