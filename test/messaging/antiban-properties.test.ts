import fc from 'fast-check'
import t from 'tap'
import type { Attempt, Slot } from '../../src/messaging/antiban/guard.js'
import { applyLegacy } from '../../src/messaging/antiban/settings.js'
import { DAY, HOUR, MINUTE, SECOND } from '../../src/platform/base/time.js'
import { GuardRig, NEVER_MET } from '../support/guard-rig.js'
import { bareDatabase } from '../support/stored.js'

const LIMITS = {
  maxPerMinute: 4,
  maxPerHour: 12,
  maxPerDay: 26,
  maxIdenticalPerHour: 3,
  minDelayMs: 500,
  maxDelayMs: 900,
}
const CHATS = { uniqueChatsPerHour: 5, uniqueChatsPerDay: 9 }

const span = fc.constantFrom(1, SECOND, 30 * SECOND, MINUTE - 1, MINUTE, MINUTE, 10 * MINUTE, HOUR, HOUR, 9 * HOUR)
const message = fc.record({
  to: fc.nat(11),
  reply: fc.integer({ min: 0, max: 7 }).map((n) => n === 3),
  text: fc.nat(4),
})
const step = fc.oneof(
  {
    weight: 6,
    arbitrary: fc.record({
      do: fc.constant('reserve' as const),
      all: fc.array(message, { minLength: 2, maxLength: 8 }),
    }),
  },
  { weight: 8, arbitrary: fc.record({ do: fc.constant('finish' as const), backwards: fc.boolean() }) },
  { weight: 6, arbitrary: fc.record({ do: fc.constant('wait' as const), ms: span }) },
  {
    weight: 2,
    arbitrary: fc.record({ do: fc.constant('jump' as const), ms: fc.constantFrom(-3 * DAY, -HOUR, HOUR, 3 * DAY) }),
  },
  {
    weight: 1,
    arbitrary: fc.record({ do: fc.constantFrom('release' as const, 'crash' as const, 'restart' as const) }),
  },
)

type Step = typeof step extends fc.Arbitrary<infer T> ? T : never
type Sent = { at: number; chat: string; text: string; cold: boolean }

/** Plays the steps, and gives what went out by the time that really passed. */
async function play(rig: GuardRig, steps: Step[]): Promise<Sent[]> {
  const sent: Sent[] = []
  let open: { slot: Slot; attempt: Attempt }[] = []
  let jumped = false
  for (const step of steps) {
    if (step.do === 'wait') rig.elapsed += step.ms
    if (step.do === 'jump') {
      rig.skew += step.ms
      jumped = true
    }
    if (step.do === 'release') open.pop()?.slot.release()
    if (step.do === 'crash' || step.do === 'restart') {
      // A jump forward that was never stored cannot be told from time spent down.
      if (step.do === 'restart' || jumped) await rig.guard.close()
      await rig.restart()
      open = []
      jumped = false
    }
    for (const { to, reply, text } of step.do === 'reserve' ? step.all : []) {
      const attempt = rig.cold(to, { origin: reply ? 'reply' : 'api', text: `Text ${text}` })
      const forecast = rig.guard.check(attempt, MINUTE)
      const slot = rig.guard.reserve(attempt, MINUTE)
      if (forecast.go !== (slot.go === 'slot' ? 'now' : slot.go)) throw new Error('the dry run said otherwise')
      if (slot.go === 'slot') open.push({ slot, attempt })
    }
    if (step.do !== 'finish') continue
    for (const { slot, attempt } of step.backwards ? open.reverse() : open) {
      for (
        let verdict = slot.recheck(attempt.contact);
        verdict.go === 'wait';
        verdict = slot.recheck(attempt.contact)
      ) {
        rig.elapsed += verdict.ms
      }
      await rig.store.write(slot.commit)
      sent.push({ at: rig.elapsed, chat: attempt.chat, text: attempt.text, cold: attempt.origin === 'api' })
      jumped = false
    }
    open = []
  }
  return sent
}

/** The fullest that each window ever was, counted the slow way. */
function peaks(sent: Sent[]) {
  const cold = sent.filter((each) => each.cold)
  const peak = (all: Sent[], ms: number, count = (some: Sent[], _last: Sent) => some.length) =>
    Math.max(
      0,
      ...all.map((last) =>
        count(
          all.filter(({ at }) => at <= last.at && at > last.at - ms),
          last,
        ),
      ),
    )
  const chats = (some: Sent[]) => new Set(some.map(({ chat }) => chat)).size
  return {
    maxPerMinute: peak(sent, MINUTE),
    maxPerHour: peak(sent, HOUR),
    maxPerDay: peak(sent, DAY),
    maxIdenticalPerHour: peak(cold, HOUR, (some, last) => some.filter(({ text }) => text === last.text).length),
    uniqueChatsPerHour: peak(cold, HOUR, chats),
    uniqueChatsPerDay: peak(cold, DAY, chats),
    withinTheLeastGap: peak(sent, LIMITS.minDelayMs),
    firstWarmupDay: cold.filter(({ at }) => at < DAY).length,
  }
}

t.test('no sequence of sends, restarts and clock jumps exceeds the limit of any window', async (t) => {
  const { store } = await bareDatabase(t)
  const { minDelayMs, maxDelayMs, ...counts } = LIMITS
  const limits: Record<string, number> = { ...counts, ...CHATS, withinTheLeastGap: 1, firstWarmupDay: 20 }
  const highest: Record<string, number> = {}
  let run = 0
  const property = fc.asyncProperty(fc.array(step, { minLength: 120, maxLength: 160 }), async (steps) => {
    const rig = await GuardRig.on(store, `run${run++}`, { overrides: LIMITS })
    rig.config = applyLegacy(rig.config, CHATS)
    for (const [name, peak] of Object.entries(peaks(await play(rig, steps)))) {
      if (peak > (limits[name] as number)) throw new Error(`${name} reached ${peak}`)
      highest[name] = Math.max(highest[name] ?? 0, peak)
    }
  })
  await fc.assert(property, { seed: 20260302, numRuns: 60 })
  t.same(highest, limits, 'and every limit was reached, so none passed for want of trying')
})

t.test('with two allowances neither is exceeded, nor a limit or gap that the user has set', async (t) => {
  const { store } = await bareDatabase(t)
  const round = fc.record({
    answers: fc.nat(14),
    others: fc.nat(7),
    pause: fc.constantFrom(0, 20 * SECOND, MINUTE - 1, MINUTE, MINUTE),
    backwards: fc.boolean(),
    crash: fc.nat(9).map((n) => n === 5),
  })
  const apart = { answersAMinute: 10, othersAMinute: 5, answersAnHour: 200, othersAnHour: 100 }
  const cases = [
    { overrides: {}, limits: { ...apart, inShortGap: 1, othersInGap: 1 } },
    { overrides: { maxPerHour: 40 }, limits: { answersAMinute: 10, othersAMinute: 5, allAnHour: 40 } },
    { overrides: { maxPerMinute: 7, minDelayMs: 2500 }, limits: { allAMinute: 7, allInGap: 1 } },
  ]
  let run = 0
  for (const { overrides, limits } of cases) {
    const highest = {}
    const property = fc.asyncProperty(fc.array(round, { minLength: 45, maxLength: 50 }), async (rounds) => {
      const rig = await GuardRig.on(store, `run${run++}`, { preset: 'conservative', answerFactor: 2, overrides })
      const sent: Record<string, number[]> = { answer: [], other: [], all: [] }
      for (const { answers, others, pause, backwards, crash } of rounds) {
        const open = Array.from({ length: answers + others }, (_, n) => {
          const kind = n < answers ? 'answer' : 'other'
          const contact = { ...NEVER_MET, lastInboundAt: rig.now, unanswered: kind === 'answer' ? 0 : 1 }
          return { kind, contact, slot: rig.guard.reserve(rig.cold(n, { contact }), MINUTE) }
        })
        for (const { kind, contact, slot } of backwards ? open.reverse() : open) {
          if (slot.go !== 'slot') continue
          for (let verdict = slot.recheck(contact); verdict.go === 'wait'; verdict = slot.recheck(contact)) {
            rig.elapsed += verdict.ms
          }
          await rig.store.write(slot.commit)
          for (const pool of [kind, 'all']) sent[pool].push(rig.elapsed)
        }
        if (crash) await rig.restart()
        rig.elapsed += pause
      }
      const peak = (times, ms) =>
        Math.max(0, ...times.map((end) => times.filter((at) => at <= end && at > end - ms).length))
      const peaks = {
        answersAMinute: peak(sent.answer, MINUTE),
        othersAMinute: peak(sent.other, MINUTE),
        allAMinute: peak(sent.all, MINUTE),
        answersAnHour: peak(sent.answer, HOUR),
        othersAnHour: peak(sent.other, HOUR),
        allAnHour: peak(sent.all, HOUR),
        inShortGap: peak(sent.all, 1250),
        othersInGap: peak(sent.other, 2500),
        allInGap: peak(sent.all, 2500),
      }
      for (const [name, limit] of Object.entries(limits)) {
        if (peaks[name] > limit) throw new Error(`${name} reached ${peaks[name]}`)
        highest[name] = Math.max(highest[name] ?? 0, peaks[name])
      }
    })
    await fc.assert(property, { seed: 20260303, numRuns: 8 })
    t.same(highest, limits, 'and every limit was reached')
  }
})

t.test('a wait is exact: the send is held until it is over, and passes then', async (t) => {
  const { store } = await bareDatabase(t)
  let run = 0
  let waits = 0
  const property = fc.asyncProperty(fc.array(fc.tuple(message, span), { minLength: 40 }), async (sends) => {
    const overrides = {
      maxPerMinute: 2,
      maxPerHour: 4,
      maxPerDay: 12,
      maxIdenticalPerHour: 1,
      minDelayMs: 0,
      maxDelayMs: 0,
    }
    const rig = await GuardRig.on(store, `run${run++}`, { overrides })
    rig.config = applyLegacy(rig.config, { uniqueChatsPerHour: 3, uniqueChatsPerDay: 6 })
    for (const [{ to, reply, text }, pause] of sends) {
      const attempt = rig.cold(to, { origin: reply ? 'reply' : 'api', text: `Text ${text}` })
      const verdict = rig.guard.check(attempt)
      if (verdict.go === 'wait') {
        waits++
        rig.elapsed += verdict.ms - 1
        if (rig.ask(attempt) === 'now') return false
        rig.elapsed += 1
      }
      if ((await rig.send(attempt)) !== 'sent') return false
      rig.elapsed += pause % HOUR
    }
    return true
  })
  await fc.assert(property, { seed: 7, numRuns: 15 })
  t.ok(waits > 100)
})
