import t from 'tap'
import { listOptOuts, setOptOut } from '../../src/messaging/antiban/opt-out.js'
import { applyLegacy, applyV2 } from '../../src/messaging/antiban/settings.js'
import { DAY, HOUR, MINUTE, SECOND } from '../../src/platform/base/time.js'
import { GuardRig, NEVER_MET, NO_DELAYS, person } from '../support/guard-rig.js'

const ROOMY = { ...NO_DELAYS, maxPerMinute: 1000, maxPerHour: 1000 }

t.test('a freshly linked clinic answers 60 patients on its first day, and no reply is refused', async (t) => {
  const rig = await GuardRig.start(t)
  const outcomes = new Set()
  // All within the first hour and with the same words: past the warm-up, chat and same-text limits of cold sends.
  for (let patient = 0; patient < 60; patient++) {
    outcomes.add(await rig.send({ ...rig.reply(patient), origin: 'reply' }))
    outcomes.add(await rig.send(rig.reply(patient)))
    rig.elapsed += 45 * SECOND
  }
  t.same([...outcomes], ['sent'])
  t.ok(rig.elapsed < HOUR)
  t.match(rig.guard.warmup(), { day: 1, todaySent: 0 })
  t.match(rig.guard.legacyHealth(), { status: 'healthy', stats: { messagesThisHour: 120, uniqueChatsThisHour: 60 } })
  t.equal(await rig.send(rig.cold(100)), 'sent', 'and a reminder still goes out afterwards')
})

t.test('a number goes through its seven warm-up days and graduates', async (t) => {
  const rig = await GuardRig.start(t)
  const days = []
  for (let day = 0; day < 7; day++) {
    rig.elapsed = day * DAY
    await rig.restart()
    let sent = 0
    for (; (await rig.send(rig.cold(sent % 40))) === 'sent'; sent++) rig.elapsed += MINUTE
    t.equal(rig.ask(rig.cold(0)), `warmup ${(day + 1) * DAY - rig.elapsed}`)
    t.equal(rig.ask(rig.reply(0)), 'now')
    const { todayLimit, todaySent, progress } = rig.guard.warmup()
    t.same([todayLimit, todaySent], [sent, sent])
    days.push([sent, progress])
  }
  t.same(days, [
    [20, 14],
    [36, 29],
    [65, 43],
    [117, 57],
    [210, 71],
    [378, 86],
    [680, 100],
  ])
  rig.elapsed = 7 * DAY
  t.match(rig.guard.warmup(), { phase: 'graduated', todayLimit: -1, complete: true })
  const rows = await rig.store.db.selectFrom('send_ledger').selectAll().execute()
  t.ok(rows.length < 680 + 378, 'the ledger has shed the earlier days')
})

t.test('open slots count as spent, a release gives one back, and a dry run spends nothing', async (t) => {
  const rig = await GuardRig.start(t, { overrides: { ...NO_DELAYS, maxPerMinute: 2 } })
  for (let n = 0; n < 5; n++) t.equal(rig.ask(rig.cold(1)), 'now')
  const [first, second] = [rig.slot(rig.cold(1)), rig.slot(rig.cold(2))]
  t.match(rig.guard.reserve(rig.reply(3), 0), {
    go: 'wait',
    rule: 'per_minute',
    scope: 'instance',
    reason: /2 messages a minute/,
  })
  const wakeUps = rig.wakeUps
  second.release()
  t.equal(rig.wakeUps, wakeUps + 1)
  const failing = rig.store.write(async (tx) => {
    await first.commit(tx)
    throw new Error('rolled back')
  })
  await t.rejects(failing)
  t.equal(rig.guard.legacyHealth().stats.messagesThisHour, 0)
  await rig.store.write(first.commit)
  first.release()
  rig.elapsed += 10 * SECOND
  await rig.send(rig.cold(3))
  t.equal(rig.ask(rig.cold(4)), 'per_minute 50000')
})

t.test('sends are spaced, and a reply goes ahead of cold sends in the line', async (t) => {
  const rig = await GuardRig.start(t, { overrides: { minDelayMs: 4000, maxDelayMs: 4000 } })
  await rig.send(rig.reply(0))
  const cold = [1, 2].map((n) => rig.slot(rig.cold(n)))
  t.same(
    cold.map((slot) => slot.waitMs),
    [7000, 14_000],
    'each has the gap and the extra for a first contact',
  )
  t.match(rig.guard.reserve(rig.cold(3), 10_000), { go: 'wait', rule: 'pacing', ms: 18_000 })
  rig.elapsed += 7000
  const reply = rig.slot(rig.reply(4))
  t.equal(reply.waitMs, 0)
  t.match(
    cold[0]?.recheck(NEVER_MET),
    { rule: 'pacing', ms: 4000 },
    'the cold send gives way although its turn has come',
  )
  t.same(reply.recheck(NEVER_MET), { go: 'now' })
  rig.elapsed += 3999
  t.match(cold[0]?.recheck(NEVER_MET), { rule: 'pacing', ms: 1 })
  rig.elapsed += 1
  t.same(
    cold.map((slot) => slot.recheck(NEVER_MET).go),
    ['now', 'wait'],
  )
})

t.test('a pause, a timelock or an opt-out also stops a send that is already in line', async (t) => {
  const rig = await GuardRig.start(t)
  const slot = rig.slot(rig.cold(1))
  t.match(slot.recheck({ ...NEVER_MET, optedOut: true }), { go: 'no', rule: 'opt_out' })
  rig.guard.observe({ type: 'timelock', until: rig.now + HOUR })
  t.match(slot.recheck(NEVER_MET), { rule: 'timelock', ms: HOUR })
  await rig.guard.pause()
  t.match(slot.recheck(NEVER_MET), { rule: 'paused', scope: 'instance' })
})

t.test('chat caps and the same-text limit hold cold sends only', async (t) => {
  const rig = await GuardRig.start(t, { overrides: ROOMY })
  rig.config = applyLegacy(rig.config, { uniqueChatsPerHour: 5 })
  for (let n = 0; n < 5; n++, rig.elapsed += MINUTE) await rig.send(rig.cold(n, { text: 'Offer' }))
  await rig.restart()
  t.equal(rig.ask(rig.cold(0, { text: 'Offer' })), `same_text ${55 * MINUTE}`)
  t.equal(rig.ask(rig.cold(9)), `chats_per_hour ${55 * MINUTE}`)
  t.equal(await rig.send(rig.cold(0)), 'sent', 'a chat that is already counted goes on')
  t.equal(rig.ask(rig.cold(9)), `chats_per_hour ${56 * MINUTE}`)
  t.equal(rig.ask({ ...rig.reply(9), text: 'Offer' }), 'now')
  t.match(rig.guard.legacyHealth(), { status: 'limited', hourlyChatsUsage: 100, warnings: [/5 of 5 chats an hour/] })
  rig.config = applyLegacy(rig.config, { uniqueChatsPerHour: 6 })
  t.equal(rig.guard.legacyHealth().status, 'warning')
})

t.test('a 463 holds new chats until WhatsApp has named the end of the lock', async (t) => {
  const rig = await GuardRig.start(t)
  const known = rig.cold(2, { contact: { ...NEVER_MET, lastInboundAt: rig.now - 3 * DAY } })
  rig.guard.observe({ type: 'send-failed', id: 'A', code: 463 })
  t.same([rig.ask(rig.cold(1)), rig.ask(known), rig.ask(rig.reply(3))], [`timelock ${HOUR}`, 'now', 'now'])
  rig.guard.observe({ type: 'timelock', until: null })
  t.equal(rig.ask(rig.cold(1)), `timelock ${5 * MINUTE}`, 'a refusal without a lock still holds for a while')
  rig.guard.observe({ type: 'timelock', until: rig.now + 9 * HOUR })
  rig.guard.observe({ type: 'send-failed', id: 'B', code: 463 })
  await rig.guard.reset()
  await rig.restart()
  t.equal(rig.ask(rig.cold(1)), `timelock ${9 * HOUR}`)
  rig.guard.observe({ type: 'timelock', until: null })
  t.notOk(rig.guard.timelocked)
  rig.guard.observe({ type: 'timelock', until: undefined })
  t.equal(rig.ask(rig.cold(1)), `timelock ${6 * HOUR}`)
})

t.test('the number pauses itself at high risk, alerts once for each rise, and can be resumed', async (t) => {
  const rig = await GuardRig.start(t)
  for (const code of [515, 515, 515]) {
    rig.closeWith(code)
    rig.open()
    rig.guard.observe({ type: 'closed', cause: { by: 'gateway', why: 'requested' } })
    rig.closeWith(408)
  }
  t.equal(rig.guard.health().score, 0, 'restarts, own disconnects and failed dials score nothing')
  rig.closeWith(403)
  await rig.restart()
  t.match(rig.guard.health(), { risk: 'high', isPaused: true, pausedBy: 'risk' })
  t.equal(rig.ask(rig.reply(1)), `health ${MINUTE}`)
  await rig.guard.resume()
  t.equal(rig.ask(rig.reply(1)), 'now')
  rig.closeWith(403)
  t.equal(rig.ask(rig.reply(1)), `health ${21 * MINUTE}`)
  rig.elapsed += 21 * MINUTE
  t.notOk(rig.guard.paused)
  await rig.stored()
  t.same(
    rig.alerts.map(({ oldRisk, newRisk, score }) => [oldRisk, newRisk, score]),
    [
      ['low', 'high', 40],
      ['high', 'critical', 80],
    ],
  )
})

t.test('linking again after a logout lifts the pause, and another number starts from day one', async (t) => {
  const rig = await GuardRig.start(t)
  rig.elapsed += 3 * DAY
  rig.closeWith(401)
  t.ok(rig.guard.paused)
  rig.guard.observe({ type: 'paired' })
  rig.closeWith(515)
  rig.open()
  t.same([rig.guard.paused, rig.guard.health().score, rig.guard.warmup().day], [false, 60, 4])
  rig.open('447700900998')
  t.same([rig.guard.health().score, rig.guard.warmup().day], [0, 1])
})

t.test('after a reconnect cold sends start slowly and replies do not', async (t) => {
  const rig = await GuardRig.start(t, { overrides: NO_DELAYS })
  rig.closeWith(428)
  rig.open()
  t.equal(await rig.send(rig.cold(1)), 'sent')
  t.same([rig.ask(rig.cold(2)), rig.ask(rig.reply(2))], ['reconnect_throttle 10000', 'now'])
  rig.elapsed += 10 * SECOND
  t.equal(await rig.send(rig.cold(2)), 'sent')
  t.equal(rig.ask(rig.cold(3)), 'reconnect_throttle 10000')
})

t.test('reply ratio and contact graph hold only once they are switched on', async (t) => {
  const rig = await GuardRig.start(t, { overrides: ROOMY })
  const silent = (sent: number, received: number, ago: number) =>
    rig.cold(1, { contact: { ...NEVER_MET, sent, received, unanswered: 1, lastOutboundAt: rig.now - ago } })
  const group = rig.cold(0, { chat: '1203630001@g.us', contact: { ...NEVER_MET, joinedAt: rig.now - HOUR } })
  const asks = () =>
    [
      silent(5, 0, 2 * HOUR),
      silent(4, 0, 2 * HOUR),
      silent(10, 1, 2 * HOUR),
      silent(5, 0, DAY),
      silent(1, 0, MINUTE),
      group,
    ].map((each) => rig.ask(each))
  t.same(asks(), Array(6).fill('now'))
  rig.config = applyV2(rig.config, { modules: { replyRatio: { enabled: true }, contactGraph: { enabled: true } } })
  t.same(asks(), [
    `reply_ratio ${22 * HOUR}`,
    'now',
    'now',
    'now',
    `contact_graph ${59 * MINUTE}`,
    `contact_graph ${11 * HOUR}`,
  ])

  const slots = [1, 2, 3, 4, 5].map((n) => rig.slot(rig.cold(n)))
  t.equal(rig.ask(rig.cold(6)), `contact_graph ${DAY}`)
  await Promise.all(slots.map((slot) => rig.store.write(slot.commit)))
  rig.elapsed += HOUR
  await rig.restart()
  t.equal(rig.ask(rig.cold(6)), `contact_graph ${23 * HOUR}`)
})

t.test('with v2 off, the legacy limits, the manual pause and opt-outs are all that hold', async (t) => {
  const rig = await GuardRig.start(t, { enabled: false })
  rig.config = applyLegacy(rig.config, { preset: 'conservative' })
  rig.closeWith(403)
  rig.guard.observe({ type: 'send-failed', id: 'A', code: 463 })
  let sent = 0
  while ((await rig.send(rig.cold(sent % 25, { text: 'Same' }))) === 'sent') sent++
  t.same([sent, rig.elapsed, rig.ask(rig.cold(1))], [100, 0, `per_hour ${HOUR}`])
  t.equal(rig.ask(rig.cold(1, { contact: { ...NEVER_MET, optedOut: true } })), 'opt_out')
  await rig.guard.pause()
  t.match(rig.ask(rig.cold(1)), /^paused/)
})

t.test('a LID that turns out to be a known number is one contact', async (t) => {
  const rig = await GuardRig.start(t, { overrides: ROOMY })
  const lid = '90001@lid'
  await rig.send(rig.cold(1))
  await rig.send(rig.cold(1, { chat: lid }))
  await rig.store.write(async (tx) => {
    await setOptOut(tx, rig.instanceId, lid, true, 'keyword')
    await setOptOut(tx, rig.instanceId, person(1), true, 'api')
    await rig.guard.moveChat(tx, lid, person(1))
  })
  t.equal(rig.guard.legacyHealth().stats.uniqueChatsThisHour, 1)
  await rig.restart()
  t.match(rig.guard.legacyHealth().stats, { messagesThisHour: 2, uniqueChatsThisHour: 1 })
  const { items } = await listOptOuts(rig.store.db, rig.instanceId, {})
  t.same(
    items.map(({ chatJid }) => chatJid),
    [person(1)],
  )
})

t.test('setting the system clock neither frees a limit nor freezes it', async (t) => {
  const rig = await GuardRig.start(t, { overrides: { ...NO_DELAYS, maxPerHour: 1 } })
  await rig.send(rig.cold(1))
  rig.skew += 30 * DAY
  t.equal(rig.ask(rig.cold(2)), `per_hour ${HOUR}`)
  await rig.guard.close()
  await rig.restart()
  t.same([rig.ask(rig.cold(2)), rig.guard.warmup().day], [`per_hour ${HOUR}`, 1])
  rig.skew -= 400 * DAY
  await rig.restart()
  rig.elapsed += 59 * MINUTE
  await rig.restart()
  t.equal(rig.ask(rig.cold(2)), `per_hour ${MINUTE}`)
})
