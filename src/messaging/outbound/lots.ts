import { SortedList } from '../../platform/base/sorted-list.js'
import type { Line } from './line.js'

interface Lot {
  key: string
  tags: string[]
  lines: SortedList<Line>
  messages: number
}

/** The chats that wait for a turn, grouped by rank and tags. Take a line out before changing it, and put it back after. */
export class Lots {
  readonly #lots = new Map<string, Lot>()
  readonly #lotOf = new Map<Line, Lot>()

  add(line: Line): void {
    const { rank, tags } = line
    const key = [rank, ...tags].join(' ')
    const lot = this.#lots.get(key) ?? { key, tags, lines: new SortedList<Line>(({ turn }) => turn), messages: 0 }
    lot.lines.add(line)
    lot.messages += line.entries.length
    this.#lots.set(key, lot)
    this.#lotOf.set(line, lot)
  }

  delete(line: Line): void {
    const lot = this.#lotOf.get(line)
    if (!lot) return
    this.#lotOf.delete(line)
    lot.lines.delete(line)
    lot.messages -= line.entries.length
    if (!lot.lines.first) this.#lots.delete(lot.key)
  }

  fronts(): { lot: string; tags: string[]; line: Line }[] {
    return [...this.#lots.values()].map(({ key, tags, lines }) => ({ lot: key, tags, line: lines.first as Line }))
  }

  messagesTagged(tag: string): number {
    return [...this.#lots.values()].reduce((sum, { tags, messages }) => sum + (tags.includes(tag) ? messages : 0), 0)
  }
}
