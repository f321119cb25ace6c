import { badRequest } from '../../platform/base/errors.js'
import { DAY, iso } from '../../platform/base/time.js'
import type { Entry } from './entries.js'
import { slices } from './slices.js'

export type DateOrder = 'dmy' | 'mdy' | 'ymd'

/** A date as `Stamp` gives it, where it first stands in a run of lines. */
interface WrittenDate {
  date: string
  line: number
  /** Notices can carry an older date than the line before them, so they say nothing of the order. */
  notice: boolean
}

const BUDDHIST_LEAD = 543
const MINGUO_LAG = 1911
const FIRST_YEAR = 2009
const MOST_DAYS = 20_000

const unreadable = ({ date, line }: WrittenDate, problem: string): Error =>
  badRequest('invalid_export', `Line ${line} has the date ${date}, which ${problem}`)

/** Iranian and Arab phones can count in their own calendars, whose years have not met since WhatsApp began. */
class Calendars {
  readonly #years = new Map<number, Map<string, number>>()

  /** Midnight as if the clock showed UTC, or NaN when there is no such day. */
  read(date: string, order: DateOrder): number {
    const parts = date.split('/')
    const part = (letter: string): number => Number(parts[order.indexOf(letter)])
    return this.#dayOf(part('y'), part('m'), part('d'))
  }

  #dayOf(written: number, month: number, day: number): number {
    if (written >= 1387 && written < 1500) return this.#daysOf(written).get(`${month}/${day}`) ?? Number.NaN
    // Thai phones count from 543 BC, so their short years begin at 52.
    const long = written < 100 ? written + (written < 52 ? 2000 : 2500) : written
    // Taiwanese ones can count from 1912.
    const year = long > 2500 ? long - BUDDHIST_LEAD : long < 200 ? long + MINGUO_LAG : long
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
    const day = calendars.read(written.date, order)
    if (Number.isNaN(day)) return { order, days, fails: written }
    days.set(written.date, day)
  }
  return { order, days }
}

/**
 * Nearly any 15/03/24 could be a day in 2015. That is considered only when the supposed year changes most often, or
 * when the chat would otherwise be many years older.
 */
function mayBeginWithYear({ days }: Reading, usual: Reading): boolean {
  const values = (place: number): number => new Set([...days.keys()].map((date) => date.split('/')[place])).size
  const [date = ''] = days.keys()
  const [day = 0, otherwise = 0] = [days.get(date), usual.days.get(date)]
  return values(2) > values(0) || (values(0) === 1 && day < Date.now() && day - otherwise > 5 * 366 * DAY)
}

function runsForward(dates: WrittenDate[], { days }: Reading): boolean {
  const all = dates.filter(({ notice }) => !notice).map(({ date }) => days.get(date) ?? 0)
  return all.every((day, at) => day >= (all[at - 1] ?? 0) - DAY)
}

/** Gives the readings that remain, which agree on every date. */
function choose(dates: WrittenDate[], readings: Reading[]): { chosen: [Reading, ...Reading[]]; doubt?: string } {
  const whole = readings.filter(({ fails }) => !fails)
  const likely = whole.filter((each, at) => each.order !== 'ymd' || !at || mayBeginWithYear(each, whole[0] ?? each))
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
  const dropped = likely.find((each) => each !== first && !others.includes(each))
  const doubt =
    dropped &&
    `The dates were read in the order ${first.order}, since they do not run forward as ${dropped.order}. If that is wrong, give dateOrder.`
  return { chosen: [first, ...others], doubt }
}

/** The dates of the entries that count, once for each run of lines. */
export async function writtenDates(entries: Entry[], counts: (entry: Entry) => boolean): Promise<WrittenDate[]> {
  const dates: WrittenDate[] = []
  for await (const slice of slices(entries, 5000)) {
    for (const { date, line, body } of slice.filter(counts)) {
      const last = dates.at(-1)
      if (last?.date !== date) dates.push({ date, line, notice: !body })
      else last.notice &&= !body
    }
  }
  return dates
}

interface Days {
  order: DateOrder
  /** Also for a date that was not among those given, and then NaN if it is no day or is yet to come. */
  dayOf(date: string): number
  /** A warning, where another order gives real days too. */
  doubt?: string
}

/** The day that each written date means. It never guesses between two orders that both make sense. */
export function resolveDates(dates: WrittenDate[], given?: DateOrder): Days {
  const calendars = new Calendars()
  // A year in full at the front leaves no doubt, whatever was asked for.
  const fixed = /^\d{3}/.test(dates[0]?.date ?? '') ? 'ymd' : given
  const orders: DateOrder[] = fixed ? [fixed] : ['dmy', 'mdy', 'ymd']
  const readings = orders.map((order) => read(dates, order, calendars))
  const fails = fixed && readings[0]?.fails
  if (fails) throw unreadable(fails, `is not a day in the order ${fixed}`)
  const { chosen, doubt } = choose(dates, readings)
  const [{ order, days }] = chosen
  const latest = Date.now() + 2 * DAY
  const future = dates.find(({ date }) => (days.get(date) ?? 0) > latest)
  if (future) throw unreadable(future, `is in the future when read in the order ${order}`)
  const other = (date: string): number | undefined =>
    chosen.map((each) => calendars.read(date, each.order)).find((day) => day <= latest)
  return { order, doubt, dayOf: (date) => days.get(date) ?? other(date) ?? Number.NaN }
}
