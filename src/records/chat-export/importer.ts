import type { Semaphore } from 'async-mutex'
import { chatKind, parseChat } from '../../platform/base/address.js'
import { invalidField, Refusal } from '../../platform/base/errors.js'
import { Lanes } from '../../platform/base/lanes.js'
import type { Owner } from '../../platform/base/owner.js'
import { HOUR, iso } from '../../platform/base/time.js'
import type { Store } from '../../platform/db/store.js'
import type { PastMessages } from '../archive/past.js'
import { PAST_BATCH } from '../archive/past.js'
import type { Identities } from '../contacts/identities.js'
import type { MediaLibrary } from '../media/library.js'
import { MB, saveLimited } from '../media/scratch.js'
import type { Topics } from '../topics/topics.js'
import { Attachments } from './attachments.js'
import { type Authors, identifyAuthors } from './authors.js'
import type { DateOrder } from './dates.js'
import { type Candidate, findCopies, SEND_DELAY_HOURS } from './match.js'
import { type ChatExport, parseChatExport } from './parse.js'
import { sampleOf } from './remarks.js'
import { Rows, wordsOf } from './rows.js'
import { slices } from './slices.js'
import { MOST_UPLOAD_MB, openSource, type Packed, type Source, tooLarge } from './source.js'
import { contentOf, FILE, readStored } from './stored.js'
import { Zone } from './zone.js'

export interface ImportRequest {
  chat: string
  timezone: string
  dateOrder?: DateOrder
  self?: string
  encoding?: string
  dryRun?: boolean
}

export interface ImportReport {
  chatJid: string
  dryRun: boolean
  dateOrder: DateOrder
  self: string | null
  authors: { name: string; messages: number }[]
  firstAt: string | null
  lastAt: string | null
  added: number
  duplicates: number
  skipped: number
  skippedLines: ChatExport['skippedLines']
  corrected: number
  files: { stored: number; missing: number; failed: number; leftOver: number }
  warnings: string[]
}

interface Plan {
  candidates: Candidate[]
  authors: Authors
  rows: Rows
  report: ImportReport
}

const MOST_WARNINGS = 20

const needsFile = ({ attachment, copy }: Candidate): boolean =>
  attachment !== undefined && (!copy || (copy.origin === 'import' && !copy.hasFile))

const wasMisread = ({ copy, content, formerContent }: Candidate): boolean =>
  copy?.origin === 'import' && copy.content === formerContent && copy.content !== content

function reportLeftOver({ candidates, report }: Plan, files: Map<string, Packed>): void {
  const unused = new Set(files.keys())
  for (const { attachment } of candidates) if (attachment?.entry) unused.delete(attachment.entry)
  report.files.leftOver = unused.size
  if (!unused.size) return
  const names = [...unused].slice(0, MOST_WARNINGS).map(sampleOf).join(', ')
  const more = unused.size > MOST_WARNINGS ? ` and ${unused.size - MOST_WARNINGS} more` : ''
  report.warnings.push(`No message names these files of the zip, so they were not stored: ${names}${more}.`)
}

interface ChatImporterNeeds {
  owner: Owner
  store: Store
  signal: AbortSignal
  identities: Identities
  topics: Topics
  media: MediaLibrary
  past: PastMessages
  /** Shared by all instances, since each import holds a chat's text in memory. */
  slots: Semaphore
}

/** Reads "Export chat" files into the archive. Nothing is written until the whole text has been understood. */
export class ChatImporter {
  /** An instance's imports take turns, or two that overlap would each find the other's messages missing. */
  readonly #turns = new Lanes()

  constructor(private readonly needs: ChatImporterNeeds) {}

  async run(
    request: ImportRequest,
    upload: { file: AsyncIterable<Buffer>; leastBytes: number },
  ): Promise<ImportReport> {
    const { store, identities, media, slots } = this.needs
    const zone = new Zone(request.timezone)
    const asked = parseChat(request.chat, 'chat')
    if (!['direct', 'group'].includes(chatKind(asked))) throw invalidField('chat', 'must be a contact or a group')
    const overLimit = (): Refusal => tooLarge('The file', `${MOST_UPLOAD_MB} MB`)
    if (upload.leastBytes > MOST_UPLOAD_MB * MB) throw overLimit()

    const workspace = await media.workspace()
    let source: Source | undefined
    try {
      const path = workspace.path('export')
      const size = await saveLimited(upload.file, path, MOST_UPLOAD_MB * MB, overLimit)
      const work = async (): Promise<ImportReport> => {
        source = await openSource(path, size)
        const { files } = source
        const parsed = await parseChatExport(source.chat.read(), { ...request, zone, inZip: (name) => files.has(name) })
        const chat = await identities.known(store.db, asked)
        const plan = await this.#plan(chat, parsed, request)
        reportLeftOver(plan, files)
        await this.#correct(plan)
        await this.#store(plan, files)
        return plan.report
      }
      return await this.#turns.run('', () => slots.runExclusive(work))
    } finally {
      source?.close()
      await workspace.dispose()
    }
  }

  #assertRunning(): void {
    if (!this.needs.signal.aborted) return
    const hint = 'Send the same file again: it adds only what is missing.'
    throw new Refusal(503, 'import_interrupted', 'The instance stopped before the import was complete', hint)
  }

  async #plan(chat: string, parsed: ChatExport, request: ImportRequest): Promise<Plan> {
    const { owner, store, identities } = this.needs
    const { db } = store
    const candidates: Candidate[] = []
    const counts = new Map<string, number>()
    let [first, last] = [Number.POSITIVE_INFINITY, 0]
    for await (const slice of slices(parsed.messages)) {
      for (const message of slice) {
        const content = message.attachment ? FILE : contentOf(message.text)
        const formerContent = message.formerText && contentOf(message.formerText)
        candidates.push(Object.assign(message, { content, formerContent }))
        counts.set(message.author, (counts.get(message.author) ?? 0) + 1)
        first = Math.min(first, message.at)
        last = Math.max(last, message.at)
      }
    }
    const span = { from: first - SEND_DELAY_HOURS * HOUR, to: last + 2 * HOUR }
    const stored = last ? await readStored(db, owner.instanceId, chat, span) : []
    const [earlier, usedIds] = [new Set<string>(), new Set<string>()]
    for await (const slice of slices(stored, 5000)) {
      for (const { origin, direction, author, id } of slice) {
        if (origin === 'import') usedIds.add(id)
        if (origin === 'import' && direction === 'outbound') earlier.add(author)
      }
    }
    const names = [...counts.keys()]
    const authors = await identifyAuthors(
      db,
      { instanceId: owner.instanceId, ownJid: identities.own },
      { chat, names, asked: request.self, earlier, web: parsed.web },
    )
    await findCopies(candidates, stored, { authors, names, hasSeconds: parsed.hasSeconds })

    const unknownSelf = !authors.self && names.length > 1
    const report: ImportReport = {
      chatJid: chat,
      dryRun: request.dryRun ?? false,
      dateOrder: parsed.dateOrder,
      self: authors.self ?? null,
      authors: [...counts].map(([name, messages]) => ({ name, messages })),
      firstAt: last ? iso(first) : null,
      lastAt: last ? iso(last) : null,
      added: 0,
      duplicates: candidates.filter(({ copy }) => copy).length,
      skipped: parsed.skipped,
      skippedLines: parsed.skippedLines,
      corrected: 0,
      files: { stored: 0, missing: 0, failed: 0, leftOver: 0 },
      warnings: parsed.warnings,
    }
    if (unknownSelf) {
      report.warnings.unshift('Every message counts as inbound. If the account wrote some, import again with self.')
    }
    return { candidates, authors, rows: new Rows(owner.instanceId, identities.own, chat, authors, usedIds), report }
  }

  /** Mends what an earlier import misread, or filed without knowing which author is the account. */
  async #correct({ candidates, authors, rows, report }: Plan): Promise<void> {
    const { owner, topics } = this.needs
    const isTurned = ({ copy, author }: Candidate): boolean =>
      Boolean(authors.self) &&
      copy?.origin === 'import' &&
      (copy.direction === 'outbound') !== (author === authors.self)
    const wrong = candidates.filter((message) => isTurned(message) || wasMisread(message))
    report.corrected = wrong.length
    if (report.dryRun) return
    for await (const slice of slices(wrong, PAST_BATCH)) {
      this.#assertRunning()
      await this.needs.store.write(async ({ db }) => {
        for (const message of slice) {
          const { copy, author, text } = message
          const words = { ...wordsOf(owner.instanceId, report.chatJid, message), topics: topics.of(text) }
          await db
            .updateTable('messages')
            .set({ ...(isTurned(message) && rows.partyOf(author)), ...(wasMisread(message) && words) })
            .where((eb) => eb.and({ instance_id: owner.instanceId, id: copy?.id, origin: 'import' }))
            .execute()
        }
      })
    }
  }

  async #store({ candidates, rows, report }: Plan, files: Map<string, Packed>): Promise<void> {
    const { owner, store, topics, media, past } = this.needs
    const attachments = new Attachments(owner, store, topics, media)
    const unfinished = candidates.filter((message) => !message.copy || needsFile(message))
    for await (const slice of slices(unfinished, PAST_BATCH)) {
      this.#assertRunning()
      const fresh = new Map(slice.filter(({ copy }) => !copy).map((message) => [message, rows.rowOf(message)]))
      report.added += report.dryRun ? fresh.size : await store.write((tx) => past.store(tx, [...fresh.values()]))

      for (const message of slice.filter(needsFile)) {
        this.#assertRunning()
        const file = files.get(message.attachment?.entry ?? '')
        const id = message.copy?.id ?? fresh.get(message)?.id
        if (!file || !id) {
          report.files.missing++
          continue
        }
        const problem = report.dryRun ? undefined : await attachments.attach(id, message, file)
        report.files[problem ? 'failed' : 'stored']++
        if (problem && report.warnings.length < MOST_WARNINGS) {
          report.warnings.push(`Line ${message.line}: ${message.attachment?.entry} was left out. ${problem}.`)
        }
      }
    }
  }
}
