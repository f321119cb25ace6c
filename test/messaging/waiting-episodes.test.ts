import t from 'tap'
import { Episodes } from '../../src/messaging/waiting/episodes.js'

const SECOND = 1000
const MINUTE = 60 * SECOND
const EMPTY = { waiting: 0, oldestAnswerAt: null, holds: [] }

const hold = (rule, since, more = {}) => ({ rule, since, until: null, setting: null, answers: false, ...more })
const queue = (oldestAnswerAt, ...holds) => ({ waiting: 5, oldestAnswerAt, holds })

/** Reviews `standingAt(now)` once a second, and gives what was told as "second change scope rule". */
function play(seconds, standingAt, open = []) {
  const episodes = new Episodes(MINUTE, 0)
  const told = []
  for (let second = 0; second <= seconds; second++) {
    const review = episodes.review(open, standingAt(second * SECOND), second * SECOND)
    open = review.open
    for (const change of ['cleared', 'held'])
      told.push(...review[change].map(({ scope, rule }) => `${second} ${change} ${scope} ${rule}`))
  }
  return { told, open }
}

t.test('an hour of a per-minute limit that comes and goes is one episode', async (t) => {
  const { told } = play(4000, (now) => {
    if (now >= 3600 * SECOND) return EMPTY
    const round = now - (now % (100 * SECOND))
    return now - round < 70 * SECOND
      ? queue(round, hold('per_minute', round, { answers: true, until: now + 9 * SECOND }))
      : EMPTY
  })
  t.same(told, ['60 held answers per_minute', '3630 cleared answers per_minute'])
})

t.test('short waits are no news, however many there are', async (t) => {
  const brief = (now) => hold('per_minute', 0, { answers: true, until: now + 20 * SECOND })
  t.same(play(600, (now) => queue(now - 30 * SECOND, brief(now))).told, [])
  t.same(play(600, () => queue(null)).told, [], 'a long queue that only pacing slows')
  t.same(play(600, (now) => (now < 50 * SECOND ? queue(0, hold('connection', 0)) : EMPTY)).told, [])
})

t.test('a longer wait under another rule is told once, though the rules take turns', async (t) => {
  const { told } = play(900, (now) =>
    Math.floor(now / (100 * SECOND)) % 2
      ? queue(null, hold('chats_per_hour', 0, { until: now + 2 * MINUTE }))
      : queue(null, hold('per_minute', 0, { until: now + SECOND })),
  )
  t.same(told, ['60 held others per_minute', '100 held others chats_per_hour'])
})

t.test('a limit that all messages share is told of those that it holds', async (t) => {
  const shared = (now) => hold('per_minute', 0, { answers: true, until: now + SECOND })
  const { told } = play(600, (now) => queue(now < 100 * SECOND ? null : now - SECOND, shared(now)))
  t.same(told, ['60 held others per_minute'])
})

t.test('a lost link is told beside a held mailing, and its backlog is no second alarm', async (t) => {
  const { told } = play(600, (now) => {
    const warmup = hold('warmup', 0, { until: 1000 * MINUTE })
    if (now >= 100 * SECOND && now < 400 * SECOND) return queue(100 * SECOND, hold('connection', 100 * SECOND))
    return queue(now >= 400 * SECOND && now < 440 * SECOND ? 100 * SECOND : null, warmup)
  })
  t.same(told, ['0 held others warmup', '160 held all connection', '400 cleared all connection'])
})

t.test('an answer behind a link that keeps dropping is told of', async (t) => {
  const { told } = play(70, (now) => queue(0, hold('connection', now - (now % (20 * SECOND)))))
  t.same(told, ['60 held all connection'])
})

t.test('after a restart a hold is kept while the link comes up and the limit is found again', async (t) => {
  for (const rule of ['quota_exceeded', 'per_day']) {
    const held = queue(-10 * MINUTE, hold(rule, 0, { answers: true, until: 1000 * MINUTE }))
    const before = play(0, () => held)
    const standingAt = (now) => {
      if (now < 20 * SECOND) return queue(-10 * MINUTE, hold('connection', 0))
      return now < 23 * SECOND ? queue(-10 * MINUTE) : held
    }
    t.equal(before.told.length, 1)
    t.same(play(300, standingAt, before.open), { told: [], open: before.open }, rule)
  }
})

t.test('only a wait that is running out asks for another look', async (t) => {
  const againAt = (standing, open = []) => new Episodes(MINUTE, 0).review(open, standing, SECOND).againAt
  const paused = queue(null, hold('paused', 0))
  t.equal(againAt(EMPTY), undefined)
  t.equal(againAt(paused, play(0, () => paused).open), undefined)
  t.equal(againAt(queue(500)), MINUTE + 500)
})
