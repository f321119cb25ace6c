import type { HeldQueue, HeldScope } from '../../delivery/events/held-queue.js'
import { iso } from '../../platform/base/time.js'
import type { QueueHold, Standing } from '../outbound/holds.js'
import { describeHold } from './wording.js'

/** A time of waiting that has been announced. `told` are the rules that were named during it. */
export interface Episode {
  hold: HeldQueue
  told: string[]
}

export interface Review {
  open: Episode[]
  held: HeldQueue[]
  cleared: HeldQueue[]
  /** When time alone could change the verdict. */
  againAt?: number
}

type Cause = Pick<QueueHold, 'rule' | 'setting' | 'since' | 'until'>

/** These stop every message. The ones that somebody has to undo come first, and are news at once. */
const LASTING = ['suspended', 'quota_exceeded', 'paused']
const STOPS = [...LASTING, 'connection', 'database']
/** The dispatcher learns of these only by trying, so it forgets them for a moment at a restart or a change of settings. */
const FOUND_BY_TRYING = ['quota_exceeded', 'database']
/** What an answer waits for when no limit holds it: its turn. */
const BACKLOG = 'pacing'

const SCOPES: HeldScope[] = ['all', 'answers', 'others']

const isStop = ({ rule }: Cause): boolean => STOPS.includes(rule)

const worstFirst = (a: Cause, b: Cause): number =>
  STOPS.indexOf(a.rule) - STOPS.indexOf(b.rule) || (b.until ?? 0) - (a.until ?? 0)

/** `late` is whether an answer has waited too long. */
function causesFor(scope: HeldScope, { holds, oldestAnswerAt }: Standing, late: boolean, episode?: Episode): Cause[] {
  if (scope === 'all') return holds.filter(isStop)
  // A limit that applies to answers may be one that all messages share, and hold only others just now.
  if (scope === 'others')
    return holds.filter(({ answers, rule }) => !answers || oldestAnswerAt === null || episode?.told.includes(rule))
  if (oldestAnswerAt === null) return []
  const limits = holds.filter(({ answers }) => answers)
  return limits.length || !late ? limits : [{ rule: BACKLOG, setting: null, since: oldestAnswerAt, until: null }]
}

/**
 * Decides when waiting becomes news and when it is over. Limits come and go with each message that they let through,
 * so one episode covers them all, and ends only after `patienceMs` of calm. It reads no clock and stores nothing.
 */
export class Episodes {
  readonly #calmSince = new Map<HeldScope, number>()
  /** Answers are not late for the time in which the gateway was down, or a stop had been announced. */
  #countFrom: number
  #settingsChangedAt = Number.NEGATIVE_INFINITY

  constructor(
    private readonly patienceMs: number,
    startedAt: number,
  ) {
    this.#countFrom = startedAt
  }

  /** Whoever has just raised a limit sees the hold end as soon as the queue is empty. */
  settingsChanged(now: number): void {
    this.#settingsChangedAt = now
  }

  review(before: Episode[], standing: Standing, now: number): Review {
    const review: Review = { open: [], held: [], cleared: [] }
    const stopped = standing.holds.some(isStop)
    /** Whether a moment has come. If not, the next review is due by then. */
    const reached = (at: number): boolean => {
      if (at > now) review.againAt = Math.min(review.againAt ?? at, at)
      return at <= now
    }
    for (const scope of SCOPES) {
      const episode = before.find(({ hold }) => hold.scope === scope)
      // A stop hides the limits behind it, so nothing can be said of them until it ends.
      if (scope !== 'all' && (stopped || review.open.some(({ hold }) => hold.scope === 'all'))) {
        this.#calmSince.delete(scope)
        if (episode) review.open.push(episode)
        continue
      }
      const { oldestAnswerAt } = standing
      const late = oldestAnswerAt !== null && reached(Math.max(oldestAnswerAt, this.#countFrom) + this.patienceMs)
      const causes = causesFor(scope, standing, late, episode).sort(worstFirst)
      const news = causes.find((cause) => {
        if (this.#lasts(cause, now)) return true
        if (scope === 'answers') return late
        // A link that keeps dropping is never down for long, but its answers are late all the same.
        if (scope === 'all' && late && !before.length) return true
        return reached(cause.since + this.patienceMs)
      })
      if (causes.length) this.#calmSince.delete(scope)
      if (!episode) {
        if (news) this.#open(review, scope, news)
      } else if (causes.length) {
        this.#carryOn(review, episode, news, now)
      } else if (reached(this.#endOf(episode.hold, standing, now))) {
        this.#close(review, episode.hold, now)
      } else {
        review.open.push(episode)
      }
    }
    return review
  }

  /** Whether it is known beforehand that the wait will be long. */
  #lasts({ rule, until }: Cause, now: number): boolean {
    if (STOPS.includes(rule)) return LASTING.includes(rule)
    return until !== null && until - now > this.patienceMs
  }

  #open(review: Review, scope: HeldScope, { rule, setting, since }: Cause): void {
    // One limit that holds both kinds of message is one piece of news.
    if (review.open.some(({ hold }) => hold.rule === rule)) return
    const hold = { ...describeHold(scope, rule, setting), since: iso(since) }
    review.open.push({ hold, told: [rule] })
    review.held.push(hold)
  }

  /** The hold follows the rule of the moment. Only a stop or a long wait that has not been named yet is news again. */
  #carryOn(review: Review, episode: Episode, cause: Cause | undefined, now: number): void {
    const { scope, rule, since } = episode.hold
    if (!cause || cause.rule === rule || cause.rule === BACKLOG) {
      review.open.push(episode)
      return
    }
    const hold = { ...describeHold(scope, cause.rule, cause.setting), since }
    const news = !episode.told.includes(cause.rule) && (scope === 'all' || this.#lasts(cause, now))
    review.open.push({ hold, told: news ? [...episode.told, cause.rule] : episode.told })
    if (news) review.held.push(hold)
  }

  #endOf({ scope, rule }: HeldQueue, { waiting }: Standing, now: number): number {
    const calmSince = this.#calmSince.get(scope) ?? now
    this.#calmSince.set(scope, calmSince)
    if (scope === 'all') return waiting && FOUND_BY_TRYING.includes(rule) ? calmSince + this.patienceMs / 6 : now
    const mended = !waiting && now - this.#settingsChangedAt < this.patienceMs
    return mended ? now : calmSince + this.patienceMs
  }

  #close(review: Review, hold: HeldQueue, now: number): void {
    this.#calmSince.delete(hold.scope)
    if (hold.scope === 'all') this.#countFrom = now
    review.cleared.push(hold)
  }
}
