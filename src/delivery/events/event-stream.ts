import type { Logger } from 'pino'
import { Listeners } from '../../platform/base/listeners.js'
import { Pump } from '../../platform/base/pump.js'
import type { EventIds, IdRange } from './event-ids.js'
import type { Events, OwnedEvent } from './events.js'

const PAGE = 500
/** The least time between two reads, so that a busy gateway's events share them. */
const PAUSE_MS = 50

interface Place {
  /** Every event up to this id has been told, or was there before anybody listened. */
  position: number
  /** A missing id up to this one will never come. */
  settled: number
  /** Whether reading stopped at a missing id that may still come. */
  atGap: boolean
}

/** The events of all nodes as they happen, each once and in the order of their ids. It reads only while somebody listens. */
export class EventStream {
  readonly #listeners: Listeners<OwnedEvent>
  readonly #reader: Pump
  #listening = 0
  #place?: Place
  #nextReadAt = 0

  /** With `pollMs` it also looks unasked, for where word of a commit can get lost. */
  constructor(
    private readonly events: Events,
    private readonly ids: EventIds,
    log: Logger,
    private readonly pollMs?: number,
  ) {
    this.#listeners = new Listeners(log)
    this.#reader = new Pump(() => this.#read(), log)
  }

  /** Listeners hear every event above this id. */
  get position(): number {
    return this.#place?.position ?? 0
  }

  /** Call `locate` next. Returns the way to stop listening, which is to be called once. */
  listen(listener: (owned: OwnedEvent) => void): () => void {
    const stop = this.#listeners.listen(listener)
    this.#listening++
    return () => {
      stop()
      if (--this.#listening === 0) this.#place = undefined
    }
  }

  /** Says which events there are now, and starts the stream from there unless it runs already. */
  async locate(): Promise<IdRange> {
    const range = await this.ids.awaitRange()
    if (this.#listening && !this.#place) {
      this.#place = { position: range.settled, settled: range.settled, atGap: false }
      this.#reader.wake()
    }
    return range
  }

  /** An event of this process. If its id is the very next, none can come between, and nothing needs reading. */
  committed(owned: OwnedEvent): void {
    const place = this.#place
    if (!place || Number(owned.event.id) <= place.position) return
    if (Number(owned.event.id) === place.position + 1) this.#tell(place, owned)
    else this.wake()
  }

  /** There may be new events in the database. */
  wake(): void {
    if (this.#place) this.#reader.wakeAt(this.#nextReadAt)
  }

  stop(): Promise<void> {
    return this.#reader.stop()
  }

  async #read(): Promise<number | undefined> {
    const place = this.#place
    if (!place) return undefined
    this.#nextReadAt = Date.now() + PAUSE_MS
    if (place.atGap) {
      const { settled, newest } = await this.ids.range()
      if (settled <= place.position && newest > place.position) return this.#nextReadAt
      place.settled = settled
      place.atGap = false
    }
    const page = await this.events.after(place.position, {}, PAGE)
    if (place !== this.#place) return undefined
    for (const owned of page) {
      const id = Number(owned.event.id)
      if (id <= place.position) continue
      place.atGap = id > Math.max(place.position + 1, place.settled)
      if (place.atGap) return this.#nextReadAt
      this.#tell(place, owned)
    }
    if (page.length === PAGE) return Date.now()
    return this.pollMs && Date.now() + this.pollMs
  }

  #tell(place: Place, owned: OwnedEvent): void {
    place.position = Number(owned.event.id)
    this.#listeners.notify(owned)
  }
}
