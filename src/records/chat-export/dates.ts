import { badRequest } from '../../platform/base/errors.js'
import { DAY, iso } from '../../platform/base/time.js'

export type DateOrder = 'dmy' | 'mdy' | 'ymd'

/** A date as `Stamp` gives it, where it first stands in a run of lines. */
export interface WrittenDate {
  date: string
  line: number
  /** Notices can carry an older date than the line before them, so they say nothing of the order. */
  notice: boolean
}

const BUDDHIST_LEAD = 543
const FIRST_YEAR = 2009
const MOST_DAYS = 20_000

const unreadable = ({ date, line }: WrittenDate, problem: string): Error =>
  badRequest('invalid_export', `Line ${line} has the date ${date}, which ${problem}`)

/** Iranian and Arab phones can count in their own calendars, whose years have not met since WhatsApp began. */
class Calendars {
  readonly #years = new Map<number, Map<string, number>>()

  /** Midnight as if the clock showed UTC, or NaN when there is no such day. */
  dayOf(written: number, month: number, day: number): number {
    if (written >= 1387 && written < 1500) return this.#daysOf(written).get(`${month}/${day}`) ?? Number.NaN
    // Thai phones count from 543 BC, so their short years begin at 52.
    const long = written < 100 ? written + (written < 52 ? 2000 : 2500) : written
    const year = long > 2500 ? long - BUDDHIST_LEAD : long
    const at = new Date(Date.UTC(year, month - 1, day))
    return year >= FIRST_YEAR && at.getUTCMonth() === month - 1 && at.getUTCDate() === day ? at.getTime() : Number.NaN
  }

  #daysOf(year: number): Map<string, number> {
    const days = this.#years.get(year) ?? new Map<string, number>()
    if (days.size) return days
    const [calendar, begins] = year < 1430 ? ['persian', year + 621] : ['islamic-umalqura', year * 0.970224 + 621.57]
    const format = new Intl.DateTimeFormat('en', { calendar, timeZone: 'UTC' })
    const start = Date.UTC(Math.floor(begins), 0, -30)
    for (let at = start; at < start + 800 * DAY; at += DAY) {
      const [month, day, own] = format.format(at).match(/\d+/g) ?? []
      if (Number(own) === year) days.set(`${month}/${day}`, at)
    }
    this.#years.set(year, days)
    return days
  }
}

interface Reading {
  order: DateOrder
  days: Map<string, number>
  /** The first date that this order cannot explain. */
  fails?: WrittenDate
}

function read(dates: WrittenDate[], order: DateOrder, calendars: Calendars): Reading {
  const days = new Map<string, number>()
  for (const written of dates) {
    if (days.has(written.date)) continue
    if (days.size === MOST_DAYS) throw unreadable(written, `is beyond the limit of ${MOST_DAYS} different days`)
    const parts = written.date.split('/')
    const part = (letter: string): number => Number(parts[order.indexOf(letter)])
    const day = calendars.dayOf(part('y'), part('m'), part('d'))
    if (Number.isNaN(day)) return { order, days, fails: written }
    days.set(written.date, day)
  }
  return { order, days }
}

/** Nearly any 15/03/24 could be a day in 2015. That is considered only when the supposed year changes most often. */
function mayBeginWithYear({ days }: Reading): boolean {
  const values = (place: number): number => new Set([...days.keys()].map((date) => date.split('/')[place])).size
  return values(2) > values(0)
}

function runsForward(dates: WrittenDate[], { days }: Reading): boolean {
  const all = dates.filter(({ notice }) => !notice).map(({ date }) => days.get(date) ?? 0)
  return all.every((day, at) => day >= (all[at - 1] ?? 0) - DAY)
}

function choose(dates: WrittenDate[], readings: Reading[]): Reading {
  const whole = readings.filter(({ fails }) => !fails)
  const likely = whole.filter((each) => each.order !== 'ymd' || whole.length === 1 || mayBeginWithYear(each))
  const forward = likely.filter((each) => runsForward(dates, each))
  const [first, ...others] = forward.length ? forward : likely
  if (!first) {
    const [furthest] = readings.flatMap(({ fails }) => fails ?? []).sort((a, b) => b.line - a.line)
    throw unreadable(furthest as WrittenDate, 'is not a day, or is written in another order than those before it')
  }
  for (const other of others) {
    const differs = dates.find(({ date }) => first.days.get(date) !== other.days.get(date))
    if (!differs) continue
    const [one, another] = [first, other].map(({ days }) => iso(days.get(differs.date) ?? 0).slice(0, 10))
    throw badRequest(
      'date_order_needed',
      `Day and month cannot be told apart: ${differs.date} in line ${differs.line} may be ${one} or ${another}. Give dateOrder`,
      `Add dateOrder=${first.order} for the first, or dateOrder=${other.order} for the second.`,
    )
  }
  return first
}

/** The day that each written date means. It never guesses between two orders that both make sense. */
export function resolveDates(dates: WrittenDate[], given?: DateOrder): { order: DateOrder; days: Map<string, number> } {
  const calendars = new Calendars()
  // A year in full at the front leaves no doubt, whatever was asked for.
  const fixed = /^\d{4}/.test(dates[0]?.date ?? '') ? 'ymd' : given
  const orders: DateOrder[] = fixed ? [fixed] : ['dmy', 'mdy', 'ymd']
  const readings = orders.map((order) => read(dates, order, calendars))
  const fails = fixed && readings[0]?.fails
  if (fails) throw unreadable(fails, `is not a day in the order ${fixed}`)
  const { order, days } = choose(dates, readings)
  const future = dates.find(({ date }) => (days.get(date) ?? 0) > Date.now() + 2 * DAY)
  if (future) throw unreadable(future, `is in the future when read in the order ${order}`)
  return { order, days }
}
