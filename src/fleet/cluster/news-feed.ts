import type { Listeners } from '../../platform/base/listeners.js'
import { Pump } from '../../platform/base/pump.js'
import type { Core } from '../core.js'
import { type News, newsOf } from '../fleet.js'
import type { Notice } from '../instance/instance.js'

const PAGE = 500

export type NewsMessage = { type: 'events' } | { type: 'news'; news: News }

/**
 * What WebSocket clients hear in a cluster. Stored events are read from the database, in the order of their ids;
 * Redis only says when to look, so losing it delays them and loses none. Other news travels in the message itself.
 */
export class NewsFeed {
  readonly #listeners = new Set<(news: News) => void>()
  readonly #reader: Pump
  readonly #announcer: Pump
  #position = 0

  constructor(
    private readonly core: Core,
    notices: Listeners<Notice>,
    publish: (message: NewsMessage) => void,
  ) {
    this.#reader = new Pump(() => this.#read(), core.log)
    this.#announcer = new Pump(async () => void publish({ type: 'events' }), core.log)
    notices.listen((notice) => {
      if (notice.type === 'event') {
        this.#reader.wake()
        return this.#announcer.wake()
      }
      const news = newsOf(notice)
      this.#tell(news)
      publish({ type: 'news', news })
    })
  }

  async start(): Promise<void> {
    this.#position = (await this.core.events.range()).newest
    this.#reader.wake()
  }

  hear(message: NewsMessage): void {
    if (message.type === 'events') this.#reader.wake()
    else this.#tell(message.news)
  }

  listen(listener: (news: News) => void): () => void {
    this.#listeners.add(listener)
    return () => this.#listeners.delete(listener)
  }

  stop(): Promise<void> {
    return this.#reader.stop()
  }

  async #read(): Promise<number> {
    const page = await this.core.events.owned(this.#position, {}, PAGE)
    for (const { event, tenantId } of page) {
      this.#position = Number(event.id)
      this.#tell({ type: 'event', event, instance: { id: event.instanceId, tenantId } })
    }
    return Date.now() + (page.length < PAGE ? this.core.timings.leaseMs / 8 : 0)
  }

  #tell(news: News): void {
    for (const listener of this.#listeners) listener(news)
  }
}
