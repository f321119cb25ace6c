import { badRequest } from '../../platform/base/errors.js'
import { type Chunks, readLines } from '../../platform/base/text-lines.js'
import { HOUR, MINUTE, SECOND } from '../../platform/base/time.js'
import { type Body, isMarked, isNoticeAbout, readBody, speaksOfEncryption, unmarked } from './body.js'
import { type DateOrder, resolveDates, type WrittenDate } from './dates.js'
import { DayPeriods } from './day-periods.js'
import { slices } from './slices.js'
import { readStamp, type Stamp } from './stamp.js'
import type { Zone } from './zone.js'

export interface ExportedMessage extends Body {
  line: number
  author: string
  at: number
  /** In the hour that repeats when clocks go back: the reading that was not chosen. */
  orAt?: number
}

export interface ChatExport {
  messages: ExportedMessage[]
  /** Notices, calls and deleted messages. */
  skipped: number
  dateOrder: DateOrder
  /** Android writes whole minutes. */
  hasSeconds: boolean
}

export interface ParseOptions {
  zone: Zone
  dateOrder?: DateOrder
  encoding?: string
  inZip?(name: string): boolean
}

/** A stamped line with those that follow it. */
interface Entry {
  line: number
  date: string
  /** Since midnight. */
  time: number
  author?: string
  written: string
}

const MOST_ENTRIES = 1_000_000
const MOST_AUTHORS = 10_000
/** Twice what WhatsApp lets anyone write. */
const LONGEST_MESSAGE = 131_072
/** Messages can stand slightly out of order without the clock having been put back. */
const DISORDER = 2 * MINUTE

const AUTHOR = /^(.{1,100}?)(?::\p{Cf}*\s|:$|：)/u

const unreadable = (line: number, problem: string, hint?: string): Error =>
  badRequest('invalid_export', `Line ${line} ${problem}`, hint)

/** An author as it is shown and compared. WhatsApp puts a tilde before a name that is not from the address book. */
export const authorName = (written: string): string =>
  unmarked(written.replaceAll('\0', '')).normalize('NFC').replace(/\s+/g, ' ').replace(/^~ ?/, '')

/** In `Ana changed the subject to "Sale: today"` the colon follows no author. */
const opensQuote = (text: string): boolean => (text.match(/["“”„«»]/g)?.length ?? 0) % 2 === 1

class EntryReader {
  readonly entries: Entry[] = []
  first?: Stamp
  readonly #periods = new DayPeriods()
  /** Each author once, so that a million entries share the strings. */
  readonly #authors = new Map<string, string>()
  #line = 0

  add(text: string): void {
    const line = ++this.#line
    if (text.length > LONGEST_MESSAGE) throw unreadable(line, 'is longer than any WhatsApp message')
    const stamp = readStamp(text)
    const time = stamp && this.#timeOf(stamp)
    const last = this.entries.at(-1)
    if (stamp && time !== undefined) this.#begin(stamp, time)
    else if (last) {
      last.written += `\n${text}`
      if (last.written.length > LONGEST_MESSAGE) throw unreadable(last.line, 'begins a text longer than any message')
    } else if (unmarked(text)) {
      const sample = unmarked(text.slice(0, 60)).replace(/\p{C}/gu, '?')
      const hint = 'Send the .txt or .zip that "Export chat" made, in which each message begins with its date and time.'
      throw unreadable(line, `does not begin with a date and time as a WhatsApp export does: "${sample}"`, hint)
    }
  }

  /** Undefined for a line of a message that only looks stamped. */
  #timeOf({ hour, minute, second = 0, period, periodFirst, layout }: Stamp): number | undefined {
    const { first } = this
    if (first && layout !== first.layout) return undefined
    if (first && period && !first.period && period !== 'am' && period !== 'pm') return undefined
    const hours = period ? this.#periods.hourOf(period, hour) : hour
    if (hours === undefined) {
      if (first && periodFirst !== first.periodFirst) return undefined
      throw unreadable(this.#line, `has "${period}" beside its time, which is not a known word for AM or PM`)
    }
    if (hours > 24 || minute > 59 || second > 59) throw unreadable(this.#line, 'has a time that no clock shows')
    return (hours % 24) * HOUR + minute * MINUTE + second * SECOND
  }

  #begin(stamp: Stamp, time: number): void {
    const line = this.#line
    this.first ??= stamp
    const [prefix = '', name = ''] = AUTHOR.exec(stamp.rest) ?? []
    if (name && !opensQuote(name) && !this.#authors.has(name)) this.#authors.set(name, authorName(name))
    if (this.#authors.size > MOST_AUTHORS) throw unreadable(line, `is beyond the limit of ${MOST_AUTHORS} authors`)
    if (this.entries.length === MOST_ENTRIES) throw unreadable(line, `is beyond the limit of ${MOST_ENTRIES} messages`)
    const written = stamp.rest.slice(prefix.length)
    // Known by its place too, since editors drop the direction mark.
    const opening =
      !this.entries.length && stamp.second !== undefined && !isMarked(written) && speaksOfEncryption(written)
    const author = opening ? undefined : this.#authors.get(name)
    this.entries.push({ line, date: stamp.date, time, author, written })
  }
}

/** iOS files a group's notices under the name of the group, which begins with the one on encryption and never speaks. */
function groupNameIn(entries: Entry[]): string | undefined {
  const [first] = entries
  if (!first || !isMarked(first.written) || !speaksOfEncryption(first.written)) return undefined
  const silent = entries.every(({ author, written }) => author !== first.author || isMarked(written))
  return silent ? first.author : undefined
}

function bodyOf({ author, written }: Entry, group: string | undefined, options: ParseOptions): Body | undefined {
  if (!author) return undefined
  const body = readBody(written.replaceAll('\0', ''), options.inZip ?? (() => false))
  if (!body || body.attachment || !isMarked(written)) return body
  // A location or a poll is marked too.
  if (/https:|\n/.test(body.text) && !speaksOfEncryption(body.text)) return body
  return author === group || isNoticeAbout(author, written) ? undefined : body
}

function assertLinesKept([first, second]: Entry[]): void {
  if (!first || second || first.written.includes('\n')) return
  if (
    (first.written.match(/\d[-./]\d{1,2}[-./]\d{2,4},? \d{1,2}[:.]\d\d[^:]{0,12}(?::\d\d.{0,6})?(?:\]| -) /g) ?? [])
      .length
  ) {
    const hint = 'With curl, send the file by --data-binary: -d removes line breaks.'
    throw unreadable(first.line, 'holds several messages with no line break between them', hint)
  }
}

/** Reads the whole of a chat's text, or refuses it naming a line. */
export async function parseChatExport(chunks: Chunks, options: ParseOptions): Promise<ChatExport> {
  const reader = new EntryReader()
  for await (const lines of readLines(chunks, options.encoding)) for (const line of lines) reader.add(line)
  const { entries, first } = reader
  if (!first) throw unreadable(1, 'is empty, and so is the rest of the file')
  assertLinesKept(entries)

  const group = groupNameIn(entries)
  const dates: WrittenDate[] = []
  const spoken: [Entry, Body][] = []
  for await (const slice of slices(entries)) {
    for (const entry of slice) {
      const body = bodyOf(entry, group, options)
      const last = dates.at(-1)
      if (last?.date !== entry.date) dates.push({ date: entry.date, line: entry.line, notice: !body })
      else last.notice &&= !body
      if (body) spoken.push([entry, body])
    }
  }

  const { order, days } = resolveDates(dates, options.dateOrder)
  const messages: ExportedMessage[] = []
  for await (const slice of slices(spoken)) {
    for (const [{ line, date, time, author = '' }, { text, attachment, edited }] of slice) {
      const [early, late] = options.zone.instants((days.get(date) ?? 0) + time)
      const putBack = late !== undefined && early < (messages.at(-1)?.at ?? 0) - DISORDER
      messages.push({
        line,
        author,
        text,
        attachment,
        edited,
        at: putBack ? late : early,
        orAt: putBack ? early : late,
      })
    }
  }
  return {
    messages,
    skipped: entries.length - messages.length,
    dateOrder: order,
    hasSeconds: first.second !== undefined,
  }
}
