import { DAY, HOUR } from '../../platform/base/time.js'
import type { Pool, Send } from './types.js'
import { Recent, Timeline } from './windows.js'

export interface LedgerEntry extends Omit<Send, 'stranger'> {
  at: number
}

/** The sends of the last day, indexed for each question that a rule asks. Entries must come in order of time. */
export class Ledger {
  readonly pools: Record<Pool, Timeline> = {
    all: new Timeline(DAY),
    answer: new Timeline(DAY),
    other: new Timeline(DAY),
  }
  readonly coldSends = new Timeline(DAY)
  readonly chats = { hour: new Recent(HOUR), day: new Recent(DAY) }
  readonly coldChats = { hour: new Recent(HOUR), day: new Recent(DAY) }
  readonly #byText = new Map<string, Timeline>()
  readonly #texts = new Recent(HOUR, (hash) => this.#byText.delete(hash))

  add({ at, chat, class: sendClass, cold, textHash }: LedgerEntry): void {
    this.pools.all.add(at)
    this.pools[sendClass].add(at)
    this.chats.hour.add(chat, at)
    this.chats.day.add(chat, at)
    if (!cold) return
    this.coldSends.add(at)
    this.coldChats.hour.add(chat, at)
    this.coldChats.day.add(chat, at)
    if (!textHash) return
    this.#texts.add(textHash, at)
    const times = this.withText(textHash)
    times.add(at)
    this.#byText.set(textHash, times)
  }

  withText(hash: string): Timeline {
    return this.#byText.get(hash) ?? new Timeline(HOUR)
  }

  moveChat(from: string, to: string): void {
    for (const recent of [...Object.values(this.chats), ...Object.values(this.coldChats)]) recent.merge(from, to)
  }
}
