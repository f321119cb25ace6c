import fc from 'fast-check'
import t from 'tap'
import { loopIn, NO_EXCHANGE, withHeard, withSent } from '../../src/messaging/behavior/loop-rule.js'

function seeded(seed) {
  const draws = fc.sample(fc.noBias(fc.nat(9999)), { seed, numRuns: 400 })
  let drawn = 0
  return (low, high) => low + ((high - low) * draws[drawn++ % draws.length]) / 9999
}

/** Plays `[time, message]` pairs, where ours have no message, and gives the pattern and the message that showed it. */
function play(beats, options) {
  let exchange = NO_EXCHANGE
  let heard = 0
  for (const [at, message] of beats.toSorted(([one], [other]) => one - other)) {
    exchange = message ? withHeard(exchange, { at, ...message }) : withSent(exchange, at)
    if (message) heard++
    const pattern = message && loopIn(exchange, options)
    if (pattern) return [pattern, heard]
  }
  return undefined
}

/** A contact who waits for the bot, which takes one to six seconds. */
function inTurns(between, { delay, text = (turn) => `Ticket ${turn} is open`, tapped, each = 1, turns = 60, at = 0 }) {
  const beats = []
  for (let turn = 1; turn <= turns; turn++) {
    at += between(1000, 6000)
    beats.push([at])
    at += between(...delay)
    for (let count = 0; count < each; count++) beats.push([at + count, { text: text(turn), tapped }])
  }
  return beats
}

const SEEDS = Array.from({ length: 40 }, (_, index) => index + 1)
const outcomes = (beats, options) => [...new Set(SEEDS.map((seed) => String(play(beats(seeded(seed)), options))))]
const away = () => 'We are away until Monday'

for (const [name, contact, found, options] of [
  ['an instant machine', { delay: [20, 400] }, 'rhythm,20'],
  ['a machine that waits five seconds', { delay: [5000, 5400] }, 'rhythm,20'],
  ['a machine that waits ten minutes', { delay: [600_000, 610_000] }, 'rhythm,20'],
  ['a machine that says only "ok"', { delay: [20, 400], text: () => 'ok' }, 'rhythm,20'],
  ['a machine that answers twice', { delay: [20, 400], each: 2 }, 'rhythm,39'],
  ['one text at any delay', { delay: [1000, 200_000], text: away }, 'repetition,20'],
  ['a language model', { delay: [1000, 9000], text: (turn) => `${turn} ${'word '.repeat(60)}` }, 'speed,20'],
  ['another of our numbers', { delay: [2000, 15_000] }, 'own_number,20', { ownNumber: true }],
  ['a machine that passes for a person', { delay: [2000, 15_000], turns: 120 }, 'endless,100'],
  ['a quick typist', { delay: [1000, 4000] }, 'undefined'],
  ['a person who keeps typing "next"', { delay: [800, 3000], text: () => 'next' }, 'undefined'],
  ['steady taps on one button', { delay: [700, 750], text: () => 'Show me the next page', tapped: true }, 'undefined'],
  ['steady digits for a text menu', { delay: [700, 750], text: (turn) => String(turn % 4) }, 'undefined'],
  ['the same report every day', { delay: [86_400_000, 86_400_100], text: away }, 'undefined'],
]) {
  t.same(
    outcomes((between) => inTurns(between, contact), options),
    [found],
    `${name}: ${found}`,
  )
}

t.test('two messages going round at once are a loop too', async (t) => {
  for (const seed of SEEDS) {
    const between = seeded(seed)
    const contact = { delay: [8000, 8100] }
    const [pattern, heard] = play([...inTurns(between, contact), ...inTurns(between, { ...contact, at: 2000 })])
    t.ok(pattern === 'rhythm' && heard <= 25, `seed ${seed}`)
  }
})

t.test('a person who writes on without waiting is no loop, whether the bot keeps up or not', async (t) => {
  const hurried = (botMs) => (between) => {
    const beats = []
    for (let count = 0, at = 0, answeredAt = 0; count < 80; count++) {
      at += between(400, 2500)
      answeredAt = Math.max(at, answeredAt) + between(...botMs)
      beats.push([at, { text: `and another thing, ${count}` }], [answeredAt])
    }
    return beats
  }
  t.same(outcomes(hurried([10, 50])), ['undefined'])
  t.same(outcomes(hurried([1500, 6000])), ['undefined'])
})
