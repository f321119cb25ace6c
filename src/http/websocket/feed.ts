import { setImmediate as nextTurn } from 'node:timers/promises'
import type { Events, OwnedEvent } from '../../delivery/events/events.js'
import type { News } from '../../fleet/fleet.js'
import { type Caller, maySee } from '../../records/tenants/caller.js'
import { eventFrames, type Frame, mayHear, noticeFrame } from './frames.js'
import type { Interest } from './interest.js'
import type { Wire } from './wire.js'

const PAGE = 100

/** What one caller is sent: the stored events after an id, then the live ones, each once and in order. */
export class Feed {
  #live = false
  #heardMeanwhile = false

  constructor(
    readonly caller: Caller,
    /** The last event that has been dealt with. */
    public position: number,
    private readonly interest: Interest,
    private readonly wire: Wire,
  ) {}

  /**
   * Live events are not buffered meanwhile. They are in the database, so hearing of one only means reading again.
   * `settled` gives the id up to which reading is safe, and beyond which events will be heard.
   */
  async catchUp(events: Events, settled: () => number): Promise<void> {
    const { role, tenantId, instanceId } = this.caller
    const scope = role === 'operator' ? {} : { tenantId, instanceId }
    while (this.wire.open) {
      this.#heardMeanwhile = false
      const page = await events.after(this.position, { ...scope, upTo: settled() }, PAGE)
      for (const frame of page.flatMap((owned) => this.#advance(owned))) await this.wire.sendPaced(frame)
      if (page.length < PAGE && !this.#heardMeanwhile) break
      // SQLite answers without yielding, and a long backlog must not keep other clients waiting.
      await nextTurn()
    }
    this.#live = true
  }

  hear(notice: News): void {
    if (!maySee(this.caller, notice.instance)) return
    const wanted = this.interest.covers(notice.instance.id) && this.#wants(notice.type)
    if (wanted) this.wire.send(noticeFrame(notice, this.caller))
  }

  hearEvent(owned: OwnedEvent): void {
    if (!this.#maySee(owned)) return
    if (this.#live) for (const frame of this.#advance(owned)) this.wire.send(frame)
    else this.#heardMeanwhile = true
  }

  #maySee({ event, tenantId }: OwnedEvent): boolean {
    return maySee(this.caller, { id: event.instanceId, tenantId })
  }

  #wants(type: string): boolean {
    return mayHear(this.caller, type) && this.interest.wants(type)
  }

  #advance(owned: OwnedEvent): Frame[] {
    const { event } = owned
    if (Number(event.id) <= this.position) return []
    this.position = Number(event.id)
    return this.#maySee(owned) && this.interest.covers(event.instanceId)
      ? eventFrames(event).filter(({ type }) => this.#wants(type))
      : []
  }
}
