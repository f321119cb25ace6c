import { DAY, HOUR, MINUTE } from '../../platform/base/time.js'
import { unmarked } from './body.js'
import { type DateOrder, resolveDates, writtenDates } from './dates.js'
import type { Entry } from './entries.js'
import { isKnownNotice } from './notices.js'
import type { Remarks } from './remarks.js'
import { slices } from './slices.js'

// An export does not mark where a message ends, so a list of bookings or a pasted chat looks like more entries. What
// gives such a line away is a stamp in another style, a time out of order, or a name that says nothing else.

/** Clocks go back, and messages that waited for a signal stand a little out of order. */
const SLACK = 2 * HOUR
/** Lines of one paste. The limit keeps the work linear. */
const LONGEST_RUN = 200

const endsInColon = (entry?: Entry): boolean => /[:：][\s\p{Cf}*_]*$/u.test(entry?.written.slice(-20) ?? '')

/** As bookings are. */
const isOnQuarterHour = ({ time }: Entry): boolean => time % (15 * MINUTE) === 0

class Lookalikes {
  readonly inside = new Set<Entry>()
  /** Entries that follow a message which ends in a colon. */
  readonly #announced = new Set<Entry>()
  /** The first and the last line of each author. */
  readonly #spans = new Map<string | undefined, { from: number; to: number }>()
  /** The wall clock as if it were UTC; NaN for a day that does not exist or has not come. */
  #at: (entry: Entry) => number = () => Number.NaN

  constructor(
    private readonly entries: Entry[],
    private readonly remarks: Remarks,
  ) {}

  /** A style is the export's own when someone who writes in the first one uses it, as after a change of settings. */
  async byStyle(): Promise<void> {
    const own = this.entries[0]?.style
    const styles = new Set([own])
    const speakers = new Set<string | undefined>()
    let previous: Entry | undefined
    for await (const slice of slices(this.entries, 10_000)) {
      for (const entry of slice) {
        const { author, style, line } = entry
        if (author && (style === own || !speakers.size)) speakers.add(author)
        if (speakers.has(author)) styles.add(style)
        if (previous?.body && endsInColon(previous)) this.#announced.add(entry)
        if (!styles.has(style)) this.inside.add(entry)
        else if (author) this.#spans.set(author, { from: this.#spans.get(author)?.from ?? line, to: line })
        previous = entry
      }
    }
    for await (const slice of slices([...this.inside], 10_000)) {
      for (const entry of slice) if (speakers.has(entry.author)) this.inside.delete(entry)
    }
  }

  /** Lines in doubt have no say in the order of day and month. */
  async readDates(given?: DateOrder): Promise<void> {
    const known = new Set<string>()
    let doubtful = false
    const dates = await writtenDates(this.entries, (entry) => {
      const { author } = entry
      if (this.inside.has(entry)) return false
      if (!author) return !known.size || (!this.#announced.has(entry) && isKnownNotice(entry.written))
      doubtful = !known.has(author) && (doubtful || this.#announced.has(entry))
      if (!doubtful) known.add(author)
      return !doubtful
    })
    const { dayOf } = resolveDates(dates, given)
    this.#at = ({ date, time }) => dayOf(date) + time
  }

  /** Where time steps back, either the lines before the step are ahead, or those after it are behind. */
  async byOrder(): Promise<void> {
    const spoken = this.entries.filter((entry) => entry.body && !this.inside.has(entry))
    const kept: Entry[] = []
    let next = 0
    for await (const slice of slices(spoken)) {
      for (const entry of slice) {
        next++
        if (Number.isNaN(this.#at(entry))) this.inside.add(entry)
        const last = kept.at(-1)
        if (last && !this.inside.has(entry) && this.#at(entry) < this.#at(last) - SLACK) {
          this.#settleStep(kept, entry, spoken.slice(next - 1, next + LONGEST_RUN))
        }
        if (!this.inside.has(entry)) kept.push(entry)
      }
    }
  }

  #settleStep(kept: Entry[], entry: Entry, following: Entry[]): void {
    const [high, low] = [this.#at(kept.at(-1) as Entry), this.#at(entry)]
    const recent = kept.slice(-LONGEST_RUN)
    const before = recent.findLastIndex((each) => this.#at(each) <= low + SLACK)
    const ahead = before < 0 ? [] : recent.slice(before + 1)
    const after = following.findIndex((each) => this.#at(each) >= high - SLACK)
    const behind = after < 0 && following.length > LONGEST_RUN ? [] : following.slice(0, after < 0 ? undefined : after)

    const far = high - low > DAY
    const [early, late] = [this.#foreignness(ahead, far), this.#foreignness(behind, far)]
    if (early > late) kept.length -= ahead.length
    if (early !== late) for (const each of early > late ? ahead : behind) this.inside.add(each)
    else if (far) this.remarks.note('disorder', entry.line, entry.label + entry.written)
  }

  /** How many things speak against these being messages of this chat. */
  #foreignness(run: Entry[], far: boolean): number {
    const [first, last] = [run[0], run.at(-1)]
    if (!first || !last) return 0
    const spans = run.map(({ author }) => this.#spans.get(author) ?? { from: first.line, to: last.line })
    const newcomers = spans.every(({ from }) => from >= first.line)
    const strangers = newcomers && far && spans.every(({ to }) => to <= last.line)
    const signs = [
      run.every(({ style }) => style !== this.entries[0]?.style),
      newcomers && this.#announced.has(first),
      strangers,
      strangers && run.every(isOnQuarterHour),
    ]
    return signs.filter(Boolean).length
  }

  /** Android gives notices no author, and neither has a line of a list. */
  async amongNotices(): Promise<void> {
    const spoken = this.entries.filter((entry) => entry.body && !this.inside.has(entry))
    let passed = 0
    let host: Entry | undefined
    let listing = false
    for await (const slice of slices(this.entries)) {
      for (const entry of slice) {
        if (entry === spoken[passed]) passed++
        if (host && !entry.author && this.#isListed(entry, host, spoken[passed], listing)) this.inside.add(entry)
        // Below a notice there is no message to be part of.
        if (!host) this.inside.delete(entry)
        listing = this.inside.has(entry)
        if (listing) continue
        host = entry.body ? entry : undefined
        const certain = entry.author || isKnownNotice(entry.written) || this.#beginsWithName(entry)
        if (!certain) this.remarks.note('notice', entry.line, entry.written)
      }
    }
  }

  #isListed(entry: Entry, host: Entry, next: Entry | undefined, listing: boolean): boolean {
    // WhatsApp Web's mark of a notice.
    if (entry.written.startsWith('- ')) return false
    const at = this.#at(entry)
    if (Number.isNaN(at)) return true
    const outOfTurn = next !== undefined && at > this.#at(next) + SLACK
    const follows = listing || this.#announced.has(entry)
    if (isKnownNotice(entry.written) || this.#beginsWithName(entry)) return outOfTurn && follows
    if (outOfTurn || follows) return true
    // A booking is for another day, and names the occasion in a few words.
    const booked = isOnQuarterHour(entry) && entry.date !== host.date
    return booked && entry.written.trim().split(/\s+/, 6).length < 6
  }

  #beginsWithName({ written }: Entry): boolean {
    const words = unmarked(written.slice(0, 200))
      .replace(/^[-~]\s?/, '')
      .split(/\s+/, 6)
    return words.some((_, index) => this.#spans.has(words.slice(0, index + 1).join(' ')))
  }
}

/** The entries that are in truth lines of the message above them. */
export async function findLookalikes(entries: Entry[], remarks: Remarks, given?: DateOrder): Promise<Set<Entry>> {
  const search = new Lookalikes(entries, remarks)
  await search.byStyle()
  await search.readDates(given)
  await search.byOrder()
  await search.amongNotices()
  return search.inside
}
