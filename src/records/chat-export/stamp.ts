import { periodKey } from './day-periods.js'

/** The date and time that begin a line, as written: neither the order of the date nor the hour is settled yet. */
export interface Stamp {
  /** Three numbers joined by slashes. */
  date: string
  hour: number
  minute: number
  second?: number
  /** AM, PM or their like; empty on a 24-hour clock. */
  period: string
  /** As iOS and WhatsApp Web write it. */
  bracketed: boolean
  /** The same for every line of one export, which tells them from a chat that was pasted into a message. */
  layout: string
  /** The finer habits of a stamp, one bit each, which a line that someone typed seldom shares. */
  style: number
  /** What follows the stamp. */
  rest: string
}

/** iOS, Android, and iOS before 2018. */
const FRAMES = [/^\p{Cf}*\[([^\]]{9,70})\]\p{Cf}*\s?/u, /^(.{9,70}?)\s[-–](?:\s|$)/u, /^(.{9,70}?):\s/u]

const DATE = String.raw`(?<a>\d{1,4})(?<separator>[-./年년]) ?(?<b>\d{1,2})[-./月월] ?(?<c>\d{1,4})(?!\d)[日일]?`
const TIME = String.raw`(?<before>\D{0,25}?)(?<hour>\d{1,2})(?:[:.]| ?h ?)(?<minute>\d\d|(?<=:)\d)(?:(?:[:.]| min )(?<second>\d\d|(?<=:)\d))?(?<after>\D{0,25})`
const ORDERS = [new RegExp(`^${DATE}${TIME}$`), new RegExp(`^${TIME}${DATE}\\D{0,5}$`)]

/** Unicode keeps each script's ten digits in a row, from zero up. */
function digitValue(digit: string): string {
  const code = digit.codePointAt(0) ?? 0
  let zero = code
  while (/\p{Nd}/u.test(String.fromCodePoint(zero - 1))) zero--
  return String((code - zero) % 10)
}

/** With ASCII digits and plain spaces, and without direction marks. */
export const plain = (text: string): string =>
  text
    .normalize('NFKC')
    .replace(/\p{Cf}/gu, '')
    .replace(/(?!\d)\p{Nd}/gu, digitValue)
    .replace(/\s+/g, ' ')
    .trim()

const periodIn = (words = ''): string => (/\p{L}/u.test(words) ? periodKey(words) : '')

export function readStamp(line: string): Stamp | undefined {
  for (const [frame, pattern] of FRAMES.entries()) {
    const [whole, inside] = pattern.exec(line) ?? []
    if (!whole || !inside) continue
    const text = plain(inside)
    const dateFirst = ORDERS[0]?.exec(text)
    const found = (dateFirst ?? ORDERS[1]?.exec(text))?.groups
    if (!found) continue
    const before = periodIn(found.before)
    const after = periodIn(found.after)
    const date = `${found.a}/${found.b}/${found.c}`
    const habits = [dateFirst, before, after, found.second, /[,،]/.test(text), /^\d{3}/.test(date), /\d{3}$/.test(date)]
    return {
      date,
      hour: Number(found.hour),
      minute: Number(found.minute),
      second: found.second ? Number(found.second) : undefined,
      period: before + after,
      bracketed: frame === 0,
      style: habits.reduce<number>((bits, habit) => bits * 2 + (habit ? 1 : 0), 0),
      layout: `${frame}${found.separator}`,
      rest: line.slice(whole.length),
    }
  }
  return undefined
}
