import type { Chunks } from '../../platform/base/text-lines.js'
import { MINUTE } from '../../platform/base/time.js'
import { type Body, type BodyContext, readBody } from './body.js'
import { type DateOrder, resolveDates, writtenDates } from './dates.js'
import { append, type Entry, readEntries } from './entries.js'
import { findLookalikes } from './lookalikes.js'
import { isEncryptionNotice, isKnownNotice, isMarked, isNoticeAbout, speaksOfEncryption } from './notices.js'
import { Remarks, sampleOf } from './remarks.js'
import { slices } from './slices.js'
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
  /** The first of them. */
  skippedLines: { line: number; text: string }[]
  warnings: string[]
  dateOrder: DateOrder
  /** Android writes whole minutes. */
  hasSeconds: boolean
  /** WhatsApp Web calls the account "You". */
  web: boolean
}

interface ParseOptions {
  zone: Zone
  dateOrder?: DateOrder
  encoding?: string
  inZip?(name: string): boolean
}

/** Messages can stand slightly out of order without the clock having been put back. */
const DISORDER = 2 * MINUTE
const MOST_SKIPPED_LINES = 100

/** iOS files the notice on encryption under the chat's name. Editors drop its mark, and then only words tell. */
function opensChat({ written }: Entry): boolean {
  if (isEncryptionNotice(written)) return true
  return isMarked(written) && speaksOfEncryption(written) && !/[?؟？]/.test(written)
}

/** A group's other notices stand under its name too, and it never speaks. */
function groupNameIn(entries: Entry[]): string | undefined {
  const [first] = entries
  if (!first || !opensChat(first)) return undefined
  const silent = entries.every(({ author, written }) => author !== first.author || isMarked(written))
  return silent ? first.author : undefined
}

function bodyOf({ author, written }: Entry, group: string | undefined, context: BodyContext): Body | undefined {
  if (!author) return undefined
  const body = readBody(written, context)
  if (!body || body.attachment || !isMarked(written)) return body
  // A location or a poll is marked too.
  if (/https:|\n/.test(body.text) && !isEncryptionNotice(body.text)) return body
  return author === group || isNoticeAbout(author, written) ? undefined : body
}

/** Gives each lookalike back to its message, and returns the entries that remain. */
async function rejoin(entries: Entry[], inside: Set<Entry>, context: BodyContext, remarks: Remarks): Promise<Entry[]> {
  const kept: Entry[] = []
  const hosts = new Set<Entry>()
  for await (const slice of slices(entries, 10_000)) {
    for (const entry of slice) {
      const host = kept.at(-1)
      if (host && inside.has(entry)) {
        const text = entry.stamp + entry.label + entry.written
        append(host, text)
        hosts.add(host)
        remarks.note('inside', entry.line, text)
      } else kept.push(entry)
    }
  }
  for await (const slice of slices([...hosts])) {
    for (const host of slice) {
      const whole = readBody(host.written, context)
      host.body = whole && { ...whole, formerText: host.body?.formerText ?? host.body?.text }
    }
  }
  return kept
}

/** Reads the whole of a chat's text, or refuses it naming a line. */
export async function parseChatExport(chunks: Chunks, options: ParseOptions): Promise<ChatExport> {
  const remarks = new Remarks()
  const { entries: all, first, heading, web } = await readEntries(chunks, options.encoding, remarks)
  for (const { line, text } of heading) if (!speaksOfEncryption(text)) remarks.note('heading', line, text)

  const context = { web, inZip: options.inZip ?? (() => false) }
  const group = groupNameIn(all)
  const opening = first.second !== undefined && !heading.length && all[0] && opensChat(all[0]) ? all[0] : undefined
  for await (const slice of slices(all)) {
    for (const entry of slice) if (entry !== opening) entry.body = bodyOf(entry, group, context)
  }
  const entries = await rejoin(all, await findLookalikes(all, remarks, options.dateOrder), context, remarks)

  const isSure = (entry: Entry): boolean => Boolean(entry.author) || entry === all[0] || isKnownNotice(entry.written)
  const { order, dayOf, doubt } = resolveDates(await writtenDates(entries, isSure), options.dateOrder)
  const messages: ExportedMessage[] = []
  const skippedLines = heading.map(({ line, text }) => ({ line, text: sampleOf(text) }))
  for await (const slice of slices(entries)) {
    for (const { line, date, time, author = '', label, written, body } of slice) {
      if (!body) {
        if (skippedLines.length < MOST_SKIPPED_LINES) skippedLines.push({ line, text: sampleOf(label + written) })
        continue
      }
      const [early, late] = options.zone.instants(dayOf(date) + time)
      const putBack = late !== undefined && early < (messages.at(-1)?.at ?? 0) - DISORDER
      const [at, orAt] = putBack ? [late, early] : [early, late]
      const { text, attachment, edited, formerText } = body
      messages.push({ line, author, text, attachment, edited, formerText, at, orAt })
    }
  }
  return {
    messages,
    skipped: heading.length + entries.length - messages.length,
    skippedLines,
    warnings: [...(doubt ? [doubt] : []), ...remarks.warnings()],
    dateOrder: order,
    hasSeconds: first.second !== undefined,
    web,
  }
}
