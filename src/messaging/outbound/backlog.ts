import { SortedList } from '../../platform/base/sorted-list.js'
import { type Entry, Line } from './line.js'
import { Lots } from './lots.js'

const bySeq = ({ seq }: Entry): number => seq

/**
 * The index of an instance's send queue. It is built from the database at the start and follows each commit, so that
 * choosing the next message reads no rows, and holding one writes none.
 */
export class Backlog {
  readonly #entries = new Map<number, Entry>()
  readonly #byId = new Map<string, Entry>()
  readonly #lines = new Map<string, Line>()
  readonly #lots = new Lots()
  readonly #timers = new SortedList<Entry>(({ notBefore }) => notBefore, bySeq)
  readonly #expiries = new SortedList<Entry>(({ expiresAt }) => expiresAt ?? 0, bySeq)
  readonly #fromBot = new SortedList<Entry>(({ sendAt }) => sendAt, bySeq)
  /** Since when each line has been owed an answer, oldest first. */
  readonly #owed = new Map<Line, number>()
  readonly #counts = { due: 0, api: 0 }
  #turns = 0

  get due(): number {
    return this.#counts.due
  }

  get fromApi(): number {
    return this.#counts.api
  }

  get oldestAnswerAt(): number | null {
    const [owedSince = Number.POSITIVE_INFINITY] = this.#owed.values()
    const oldest = Math.min(owedSince, this.#fromBot.first?.sendAt ?? Number.POSITIVE_INFINITY)
    return Number.isFinite(oldest) ? oldest : null
  }

  entries(): Entry[] {
    return [...this.#entries.values()]
  }

  lines(): Line[] {
    return [...this.#lines.values()]
  }

  find(id: string): Entry | undefined {
    return this.#byId.get(id)
  }

  lineOf(chat: string): Line | undefined {
    return this.#lines.get(chat)
  }

  fronts(): ReturnType<Lots['fronts']> {
    return this.#lots.fronts()
  }

  messagesTagged(tag: string): number {
    return this.#lots.messagesTagged(tag)
  }

  /** `owed` says that its contact has written and has had nothing since. */
  add(entry: Entry, owed: boolean, now: number): void {
    this.advance(now)
    this.#entries.set(entry.seq, entry)
    this.#byId.set(entry.id, entry)
    if (entry.origin === 'api') this.#counts.api++
    else this.#fromBot.add(entry)
    if (entry.notBefore) this.#timers.add(entry)
    if (entry.expiresAt !== null) this.#expiries.add(entry)
    if (entry.scheduled) return
    this.#join(entry, now)
    if (entry.tried || owed) this.#change(entry.chat, now, (line) => this.#setOwed(line, !entry.tried, now))
  }

  remove(seq: number, now: number): void {
    const entry = this.#entries.get(seq)
    if (!entry) return
    this.#entries.delete(seq)
    this.#byId.delete(entry.id)
    for (const list of [this.#timers, this.#expiries, this.#fromBot]) list.delete(entry)
    if (entry.origin === 'api') this.#counts.api--
    if (entry.scheduled) return
    this.#counts.due--
    this.#change(entry.chat, now, (line) => {
      if (line.entries[0] === entry) line.forgetHolds()
      line.delete(entry)
      if (entry.tried) this.#toBack(line, now)
    })
  }

  /** While a chat's first message is in hand, the chat has no turn. */
  setInHand(seq: number, inHand: boolean, now: number): void {
    this.#amend(seq, now, (entry) => {
      entry.inHand = inHand
    })
  }

  markTried(seq: number, now: number): void {
    this.#amend(seq, now, (entry, line) => {
      entry.tried = true
      this.#setOwed(line, false, now)
    })
  }

  /** Its chat waits with it. */
  postpone(seq: number, until: number, heldBy: string | undefined, now: number): void {
    this.#amend(seq, now, (entry) => this.#setTimer(entry, until, heldBy))
  }

  /** The gate has held the first message of a chat, which keeps its turn. */
  tag(chat: string, tags: string[], now: number): void {
    this.#change(chat, now, (line) => {
      line.learned = [...new Set([...line.learned, ...tags])].sort()
    })
  }

  /** Has the gate asked afresh about a chat. True when anything waits in it. */
  release(chat: string, { wrote }: { wrote: boolean }, now: number): boolean {
    this.#change(chat, now, (line) => {
      const [head] = line.entries
      if (head?.heldBy) this.#setTimer(head, 0)
      line.forgetHolds()
      if (wrote) this.#setOwed(line, true, now)
    })
    return this.#lines.has(chat)
  }

  /** Ends the waits that single messages were given for a reason that may be gone. */
  releaseAll(now: number): void {
    for (const { seq, heldBy } of [...this.#timers]) if (heldBy) this.postpone(seq, 0, undefined, now)
  }

  /** The clock was set back. A schedule goes by the clock, but a wait is no longer than it was. */
  stepBack(ms: number, now: number): void {
    for (const { seq, scheduled, notBefore, heldBy } of [...this.#timers]) {
      if (!scheduled) this.postpone(seq, notBefore - ms, heldBy, now)
    }
  }

  moveChat(from: string, to: string, now: number): void {
    for (const entry of this.#timers) if (entry.scheduled && entry.chat === from) entry.chat = to
    const { entries = [], owed = false } = this.#lines.get(from) ?? {}
    if (!entries.length || from === to) return
    const moved = [...entries]
    this.#change(from, now, (line) => {
      for (const entry of moved) line.delete(entry)
    })
    this.#change(to, now, (line) => {
      for (const entry of moved) line.push(Object.assign(entry, { chat: to }))
      line.entries.sort((a, b) => a.sendAt - b.sendAt || a.seq - b.seq)
      line.forgetHolds()
      if (owed) this.#setOwed(line, true, now)
    })
  }

  /** Lets in the messages whose time has come. */
  advance(now: number): void {
    for (let entry = this.#timers.first; entry && entry.notBefore <= now; entry = this.#timers.first) {
      if (entry.scheduled) {
        this.#setTimer(entry, 0)
        entry.scheduled = false
        this.#join(entry, now)
      } else this.postpone(entry.seq, 0, undefined, now)
    }
  }

  /** Up to `limit` that are too late to go, and the time at which another will be late or due. Those in hand are left out. */
  overdue(now: number, maxAnswerAgeMs: number, limit: number): { late: Entry[]; nextAt: number } {
    const late: Entry[] = []
    const collect = (list: Iterable<Entry>, deadlineOf: (entry: Entry) => number): number => {
      for (const entry of list) {
        if (deadlineOf(entry) > now || late.length === limit) return deadlineOf(entry)
        if (!entry.inHand) late.push(entry)
      }
      return Number.POSITIVE_INFINITY
    }
    const nextAt = Math.min(
      collect(this.#expiries, ({ expiresAt }) => expiresAt ?? 0),
      collect(this.#fromBot, ({ sendAt }) => sendAt + maxAnswerAgeMs),
      this.#timers.first?.notBefore ?? Number.POSITIVE_INFINITY,
    )
    return { late, nextAt }
  }

  #join(entry: Entry, now: number): void {
    this.#counts.due++
    this.#change(entry.chat, now, (line) => line.push(entry))
  }

  #setTimer(entry: Entry, until: number, heldBy?: string): void {
    this.#timers.delete(entry)
    entry.notBefore = until
    entry.heldBy = heldBy
    if (until) this.#timers.add(entry)
  }

  #setOwed(line: Line, owed: boolean, now: number): void {
    line.owed = owed
    if (!owed) this.#owed.delete(line)
    else if (!this.#owed.has(line)) this.#owed.set(line, now)
  }

  #toBack(line: Line, now: number): void {
    line.turn = ++this.#turns
    line.since = now
  }

  #amend(seq: number, now: number, change: (entry: Entry, line: Line) => void): void {
    const entry = this.#entries.get(seq)
    if (entry) this.#change(entry.chat, now, (line) => change(entry, line))
  }

  /** Every change to a line passes here, which files it anew. A chat that joins a rank does so at the back. */
  #change(chat: string, now: number, change: (line: Line) => void): void {
    const line = this.#lines.get(chat) ?? new Line()
    const rank = line.entries.length ? line.rank : undefined
    this.#lots.delete(line)
    change(line)
    const [head] = line.entries
    if (!head) {
      this.#lines.delete(chat)
      this.#owed.delete(line)
      return
    }
    this.#lines.set(chat, line)
    if (line.rank !== rank) this.#toBack(line, now)
    if (!head.inHand && !head.notBefore) this.#lots.add(line)
  }
}
