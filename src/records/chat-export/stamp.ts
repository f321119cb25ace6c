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
  periodFirst: boolean
  /** The same for every line of one export, which tells them from a chat that was pasted into a message. */
  layout: string
  /** What follows the stamp. */
  rest: string
}

/** iOS, Android, and iOS before 2018. */
const FRAMES = [/^\p{Cf}*\[([^\]]{9,70})\]\p{Cf}*\s?/u, /^(.{9,70}?)\s[-–](?:\s|$)/u, /^(.{9,70}?):\s/u]

const DATE = String.raw`(?<a>\d{1,4})(?<separator>[-./年년]) ?(?<b>\d{1,2})[-./月월] ?(?<c>\d{1,4})(?!\d)[日일]?`
const TIME = String.raw`(?<before>\D{0,25}?)(?<hour>\d{1,2})(?:[:.]| ?h ?)(?<minute>\d\d)(?:(?:[:.]| min )(?<second>\d\d))?(?<after>\D{0,25})`
const ORDERS = [new RegExp(`^${DATE}${TIME}$`), new RegExp(`^${TIME}${DATE}\\D{0,5}$`)]

/** Words for "at", "o'clock", "year" and for an era, which say nothing of the hour. */
const FILLERS =
  /(?<![\p{L}\p{M}])(?:at|à|às|a las?|alle|um|om|kl|klo|uhr|h|hs|s|г|р|ч|в|ж|น|be|ah|พ\.ศ|هـ|ه\.ش)(?![\p{L}\p{M}])/giu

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

const periodIn = (words = ''): string => (/\p{L}/u.test(words) ? periodKey(words.replace(FILLERS, '')) : '')

export function readStamp(line: string): Stamp | undefined {
  for (const [frame, pattern] of FRAMES.entries()) {
    const [whole, inside] = pattern.exec(line) ?? []
    if (!whole || !inside) continue
    const text = plain(inside)
    const found = (ORDERS[0]?.exec(text) ?? ORDERS[1]?.exec(text))?.groups
    if (!found) continue
    const before = periodIn(found.before)
    return {
      date: `${found.a}/${found.b}/${found.c}`,
      hour: Number(found.hour),
      minute: Number(found.minute),
      second: found.second ? Number(found.second) : undefined,
      period: before + periodIn(found.after),
      periodFirst: Boolean(before),
      layout: `${frame}${found.separator}`,
      rest: line.slice(whole.length),
    }
  }
  return undefined
}
