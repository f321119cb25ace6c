import { sql } from 'kysely'
import t from 'tap'
import { loopIn, NO_EXCHANGE, withHeard, withSent } from '../../src/messaging/behavior/loop-rule.js'
import { Backlog } from '../../src/messaging/outbound/backlog.js'
import { Holds } from '../../src/messaging/outbound/holds.js'
import { Rota } from '../../src/messaging/outbound/rota.js'
import { chooseNext, HEAD_START_MS, noneOfEach, RANKS, STARVED } from '../../src/messaging/outbound/scheduler.js'
import { DAY, HOUR, MINUTE, SECOND } from '../../src/platform/base/time.js'
import { openDatabase } from '../../src/platform/db/database.js'
import { BusyNumber } from '../support/busy-number.js'
import { GuardRig, person } from '../support/guard-rig.js'
import { scratch, silent } from '../support/stored.js'
import { seeded } from '../support/wait.js'

// Always SQLite: a pool's own timers would run out at the first jump of the clock.
const database = await openDatabase({ dataDir: await scratch(t) }, silent)
t.teardown(() => database.close())
await sql`pragma synchronous = off`.execute(database.store.db)
const busyNumber = async (name, v2) => new BusyNumber(await GuardRig.on(database.store, name, v2))
const seeds = (count) => Array.from({ length: count }, (_, at) => 7919 * (at + 1))
const mostWithin = (span, sent) =>
  Math.max(...sent.map((from) => sent.filter(({ at }) => at >= from.at && at < from.at + span).length))

function plainQueue() {
  const backlog = new Backlog()
  const rota = new Rota(backlog, new Holds())
  let seq = 0
  return {
    backlog,
    add(chat, rank, now = 0) {
      const kind = { origin: rank === 'answer' ? 'reply' : 'api', urgent: rank === 'urgent', tried: false }
      const times = { scheduled: false, sendAt: now, notBefore: 0, expiresAt: null }
      backlog.add({ seq: ++seq, id: String(seq), chat, ...kind, ...times }, false, now)
    },
    send(now = 0) {
      const chosen = rota.next(now)
      rota.placed(chosen)
      backlog.markTried(chosen.entry.seq, now)
      backlog.remove(chosen.entry.seq, now)
      rota.finish(chosen, now)
      return { ...chosen.entry, rank: chosen.rank }
    },
  }
}

await t.test('the best rank goes first, its chats take turns, and each keeps its order', async (t) => {
  for (const seed of seeds(40)) {
    const random = seeded(seed)
    const queue = plainQueue()
    const waiting = new Map<string, string[]>()
    const rankOf = (chat) => RANKS.find((rank) => waiting.get(chat).includes(rank))
    const passedBy = new Map<string, Set<string>>()
    const lastSent = new Map<string, number>()
    const faults = []
    for (let step = 0; step < 300 || queue.backlog.due; step++) {
      if (step < 300 && (random() < 0.6 || !queue.backlog.due)) {
        const [chat, rank] = [person(Math.floor(random() * 12)), RANKS[Math.floor(Math.sqrt(random()) * 3)]]
        const before = waiting.has(chat) && rankOf(chat)
        waiting.set(chat, [...(waiting.get(chat) ?? []), rank])
        if (before !== rankOf(chat)) passedBy.set(chat, new Set())
        queue.add(chat, rank)
        continue
      }
      const { chat, seq } = queue.send()
      const rank = rankOf(chat)
      if (rank !== RANKS.find((each) => [...waiting.keys()].some((other) => rankOf(other) === each)))
        faults.push('rank')
      if (seq < lastSent.get(chat)) faults.push('order')
      for (const other of [...waiting.keys()].filter((each) => each !== chat && rankOf(each) === rank)) {
        if (passedBy.get(other).has(chat)) faults.push('turn')
        passedBy.get(other).add(chat)
      }
      lastSent.set(chat, seq)
      waiting.get(chat).shift()
      passedBy.set(chat, new Set())
    }
    t.same([faults, [...waiting.values()].flat()], [[], []], `seed ${seed}`)
  }
})

await t.test('endless answers and urgent sends starve nobody', async (t) => {
  for (const seed of seeds(5)) {
    const random = seeded(seed)
    const queue = plainQueue()
    for (let n = 0; n < 10; n++) queue.add(person(n), 'ordinary')
    const ranks = []
    for (let now = 0; now < STARVED.afterMs + 150 * SECOND; now += SECOND) {
      queue.add(person(100 + Math.floor(random() * 50)), 'answer', now)
      if (random() < 0.1) queue.add(person(200 + now / SECOND), 'urgent', now)
      ranks.push(queue.send(now).rank)
    }
    const late = ranks.splice(STARVED.afterMs / SECOND)
    const count = (rank) => late.filter((each) => each === rank).length
    t.same([...new Set(ranks)], ['answer'])
    t.equal(count('ordinary'), 10)
    t.ok(count('urgent') >= 10 && count('answer') >= 120, `seed ${seed}`)
  }
})

await t.test('a held or slow chat keeps no other back for long', async (t) => {
  const front = (rank, heldUntil = 0) => ({ lot: rank, rank, turn: 1, since: 0, heldUntil, singleFile: false })
  const choose = (fronts, more = {}) =>
    chooseNext({ fronts, asking: [], inHand: noneOfEach(), overtaken: noneOfEach(), now: 0, ...more })?.front.rank
  const asking = [{ lot: 'urgent', precedence: 1, since: 0 }]
  t.equal(choose([front('answer', 1), front('ordinary')]), 'ordinary')
  t.equal(choose([front('answer'), front('urgent')], { inHand: { ...noneOfEach(), answer: 32 } }), 'urgent')
  t.equal(choose([front('ordinary')], { asking }), undefined)
  t.equal(choose([front('answer')], { asking }), 'answer')
  t.equal(choose([front('ordinary')], { asking, now: HEAD_START_MS }), 'ordinary')
})

await t.test('through the gate, everything goes, in order, and no limit is overshot', async (t) => {
  for (const seed of seeds(6)) {
    const random = seeded(seed)
    const overrides = { maxPerMinute: 2 + Math.floor(random() * 6), maxPerHour: 20 + Math.floor(random() * 30) }
    const number = await busyNumber(`limits-${seed}`, { answerFactor: 4, overrides })
    await number.run(6 * DAY, () => {
      for (let n = 0; n < 100; n++) {
        const [chat, kind] = [person(Math.floor(random() * 30)), random()]
        number.after(random() * 10 * MINUTE, () => {
          if (kind < 0.3) number.hear(chat)
          number.queue(chat, `Text ${n % 7}`, { origin: kind < 0.3 ? 'reply' : 'api', urgent: kind > 0.8 })
        })
      }
    })
    const { sent } = number
    const swapped = sent.filter((one, at) => sent.slice(at).some(({ chat, seq }) => chat === one.chat && seq < one.seq))
    t.same([sent.length, swapped], [100, []], `seed ${seed}`)
    t.equal(mostWithin(MINUTE, sent), overrides.maxPerMinute)
    t.ok(mostWithin(HOUR, sent) <= overrides.maxPerHour)
  }
})

for (const [age, modules, mailed] of [
  ['new', {}, 20],
  ['established', { warmup: { enabled: false } }, 300],
]) {
  await t.test(`a busy day on default limits: 95 % of answers leave within 30 s (${age} number)`, async (t) => {
    const random = seeded(2026)
    const number = await busyNumber(age, { answerFactor: 4, modules })
    const { rig } = number
    const machine = person(999)
    const answer = (chat) => number.queue(chat, 'Thank you. We have a free slot tomorrow at ten.', { origin: 'reply' })
    let exchange = NO_EXCHANGE
    let pausedUntil = 0
    const machineWrites = () => {
      number.hear(machine)
      if (rig.now < pausedUntil) return
      exchange = withHeard(exchange, { at: rig.now, text: 'I am out of the office until Monday.' })
      if (!loopIn(exchange)) return answer(machine)
      exchange = NO_EXCHANGE
      pausedUntil = rig.now + 30 * MINUTE
    }
    number.onSent = ({ chat }) => {
      if (chat !== machine) return
      exchange = withSent(exchange, rig.now)
      number.after(SECOND, machineWrites)
    }
    const customerWrites = (chat, at) =>
      number.after(at, () => {
        number.hear(chat)
        answer(chat)
      })
    await number.run(14 * HOUR, () => {
      // 250 conversations of four messages, over ten hours with a peak in the middle. A fifth are on the mailing.
      for (let n = 0; n < 250; n++) {
        let at = (random() + random()) * 5 * HOUR
        for (let turn = 0; turn < 4; turn++, at += 15 * SECOND + random() * 2 * MINUTE) customerWrites(person(n), at)
      }
      number.after(2 * HOUR, () => {
        for (let n = 200; n < 500; n++) number.queue(person(n), `Your appointment number ${n} is tomorrow.`)
      })
      for (const hour of [1, 3, 5, 7, 9]) number.after(hour * HOUR, machineWrites)
    })
    const answers = number.sent.filter(({ origin, chat }) => origin === 'reply' && chat !== machine)
    const waits = answers.map(({ at, sendAt }) => (at - sendAt) / SECOND).sort((a, b) => a - b)
    const mailing = number.sent.filter(({ origin }) => origin === 'api').length
    const toMachine = number.sent.filter(({ chat }) => chat === machine).length
    const inTime = waits.filter((wait) => wait <= 30).length
    t.comment(`${inTime} in time, median ${waits[500]} s, 95th ${waits[949]} s, last ${waits.at(-1)} s`)
    t.comment(`${mailing} of the mailing, ${toMachine} to the auto-responder`)
    t.equal(answers.length, 1000)
    t.ok(inTime >= 950)
    t.ok(mailing >= mailed)
    t.ok(toMachine <= 5 * 21)
  })
}
