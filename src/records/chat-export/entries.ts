import { badRequest } from '../../platform/base/errors.js'
import { type Chunks, readLines } from '../../platform/base/text-lines.js'
import { HOUR, MINUTE, SECOND } from '../../platform/base/time.js'
import { type Body, unmarked } from './body.js'
import { DayPeriods } from './day-periods.js'
import { isChangeNotice } from './notices.js'
import type { Remarks } from './remarks.js'
import { slices } from './slices.js'
import { plain, readStamp, type Stamp } from './stamp.js'

/** A stamped line with those that follow it. Its `stamp`, `label` and `written` together are the text of the file. */
export interface Entry {
  line: number
  date: string
  /** Since midnight. */
  time: number
  style: number
  stamp: string
  /** The author's name and its colon. */
  label: string
  written: string
  author?: string
  /** Undefined where nobody said anything. */
  body?: Body
}

export interface Entries {
  entries: Entry[]
  first: Stamp
  /** The lines above the first stamp. */
  heading: { line: number; text: string }[]
  /** Made by WhatsApp Web or Desktop. */
  web: boolean
}

/** One for the process, since reading every locale is slow. */
const PERIODS = new DayPeriods()

const MOST_ENTRIES = 1_000_000
const MOST_AUTHORS = 10_000
const MOST_HEADING_LINES = 3
/** Twice what WhatsApp lets anyone write. */
const LONGEST_MESSAGE = 131_072

const AUTHOR = /^(.{0,256}?)(?::\p{Cf}*\s|:\p{Cf}*$|：)/su
/** Some iPhones leave out the space. */
const TIGHT_AUTHOR = /^([^:\u200e\u200f]{1,100}):(?!\/\/|\d\d)/u
/** WhatsApp Web puts a dash where a notice would have its author. */
const DASH = /^[-–] /
const QUOTES = /["“”„«»「」]/g
const OPEN_QUOTE = /(?:[“„«「]|[^\p{sc=Latin}\p{N}]")[^"“”„«»「」]*$/u
const SECOND_STAMP = /\d[-./]\d{1,2}[-./]\d{2,4},? \d{1,2}[:.]\d\d[^:]{0,12}(?::\d\d.{0,6})?(?:\]| -) /

const unreadable = (line: number, problem: string, hint?: string): Error =>
  badRequest('invalid_export', `Line ${line} ${problem}`, hint)

/** An author as it is shown and compared. WhatsApp puts a tilde before a name that is not from the address book. */
export const authorName = (written: string): string =>
  unmarked(written.replaceAll('\0', '')).normalize('NFC').replace(/\s+/g, ' ').replace(/^~ ?/, '') || '(no name)'

const hasOddQuotes = (text: string): boolean => (text.match(QUOTES)?.length ?? 0) % 2 === 1

/** In `Ana changed the subject to "Sale: today"` the colon follows no author. */
const splitsQuote = (name: string, written: string): boolean =>
  hasOddQuotes(name) && OPEN_QUOTE.test(name) && hasOddQuotes(written)

function notAnExport({ line, text }: Entries['heading'][number]): Error {
  const sample = unmarked(text.slice(0, 60)).replace(/\p{C}/gu, '?')
  const hint = 'Send the .txt or .zip that "Export chat" made, in which each message begins with its date and time.'
  return unreadable(line, `does not begin with a date and time as a WhatsApp export does: "${sample}"`, hint)
}

export function append(entry: Entry, text: string): void {
  entry.written += `\n${text}`
  if (entry.written.length > LONGEST_MESSAGE) throw unreadable(entry.line, 'begins a text longer than any message')
}

class EntryReader {
  readonly #entries: Entry[] = []
  readonly #heading: Entries['heading'] = []
  /** Each author once, so that a million entries share the strings. */
  readonly #authors = new Map<string, string>()
  /** One line that is plainly a message shows that its name is a person's, however odd. */
  readonly #people = new Set<string>()
  #first?: Stamp
  #line = 0

  constructor(private readonly remarks: Remarks) {}

  add(text: string, stamp: Stamp | undefined): void {
    const line = ++this.#line
    if (text.length > LONGEST_MESSAGE) throw unreadable(line, 'is longer than any WhatsApp message')
    const time = stamp && this.#timeOf(stamp)
    const last = this.#entries.at(-1)
    if (stamp && time !== undefined) this.#begin(text, stamp, time)
    else if (last) {
      append(last, text)
      if (stamp) this.remarks.note('inside', line, text)
    } else if (unmarked(text)) {
      // With a time in it, it may be a message whose stamp cannot be read.
      const isTitle = this.#heading.length < MOST_HEADING_LINES && !/\d[:.]\d\d/.test(plain(text))
      if (!isTitle) throw notAnExport(this.#heading[0] ?? { line, text })
      this.#heading.push({ line, text })
    }
  }

  async finish(): Promise<Entries> {
    const [entries, heading, first] = [this.#entries, this.#heading, this.#first]
    if (!first) throw heading[0] ? notAnExport(heading[0]) : unreadable(1, 'is empty, and so is the rest of the file')
    const [only, second] = entries
    if (only && !second && !only.written.includes('\n') && SECOND_STAMP.test(only.label + only.written)) {
      const hint = 'With curl, send the file by --data-binary: -d removes line breaks.'
      throw unreadable(only.line, 'holds several messages with no line break between them', hint)
    }
    const web = first.bracketed && (heading.length > 0 || this.#people.has('You'))
    for await (const slice of slices(entries, 10_000)) {
      for (const entry of slice) {
        if (entry.author && this.#people.has(entry.author) && !(web && DASH.test(entry.label))) continue
        entry.author = undefined
        entry.written = entry.label + entry.written
        entry.label = ''
      }
    }
    return { entries, first, heading, web }
  }

  /** Undefined for a line of a message that only looks stamped. */
  #timeOf({ hour, minute, second = 0, period, layout, style, rest }: Stamp): number | undefined {
    const first = this.#first
    if (first && layout !== first.layout) return undefined
    if (first && period && !first.period && period !== 'am' && period !== 'pm') return undefined
    const hours = period ? PERIODS.hourOf(period, hour) : hour
    if (hours !== undefined && hours <= 24 && minute < 60 && second < 60) {
      return (hours % 24) * HOUR + minute * MINUTE + second * SECOND
    }
    if (first && (style !== first.style || !AUTHOR.test(rest))) return undefined
    if (hours !== undefined) throw unreadable(this.#line, 'has a time that no clock shows')
    throw unreadable(this.#line, `has "${period}" beside its time, which is not a known word for AM or PM`)
  }

  #begin(text: string, stamp: Stamp, time: number): void {
    const [line, { date, style, rest }] = [this.#line, stamp]
    if (this.#entries.length === MOST_ENTRIES) throw unreadable(line, `is beyond the limit of ${MOST_ENTRIES} messages`)
    this.#first ??= stamp
    const [label = '', name = ''] = AUTHOR.exec(rest) ?? (stamp.bracketed ? TIGHT_AUTHOR.exec(rest) : null) ?? []
    const written = rest.slice(label.length)
    const author = label ? this.#authorOf(name, written) : undefined
    const before = text.slice(0, text.length - rest.length)
    this.#entries.push({ line, date, time, style, stamp: before, label, written, author, body: undefined })
  }

  #authorOf(name: string, written: string): string {
    const author = this.#authors.get(name) ?? authorName(name)
    this.#authors.set(name, author)
    if (this.#authors.size > MOST_AUTHORS) {
      throw unreadable(this.#line, `is beyond the limit of ${MOST_AUTHORS} authors`)
    }
    if (!this.#people.has(author) && !splitsQuote(name, written) && !isChangeNotice(author)) this.#people.add(author)
    return author
  }
}

/** Cuts a chat's text at every line that begins as the first stamped one does. */
export async function readEntries(chunks: Chunks, encoding: string | undefined, remarks: Remarks): Promise<Entries> {
  const reader = new EntryReader(remarks)
  for await (const lines of readLines(chunks, encoding)) {
    for (const line of lines) {
      const stamp = readStamp(line)
      if (stamp?.period && !PERIODS.knows(stamp.period)) await PERIODS.learn(stamp.period)
      reader.add(line, stamp)
    }
  }
  return reader.finish()
}
