import type { Logger } from 'pino'
import type { EventStream } from '../../delivery/events/event-stream.js'
import { Listeners } from '../../platform/base/listeners.js'
import { Pump } from '../../platform/base/pump.js'
import { sleep } from '../../platform/base/time.js'
import { type News, newsOf } from '../fleet.js'
import type { Notice } from '../instance/instance.js'

const REST_MS = 25

export type NewsMessage = { type: 'events' } | { type: 'news'; news: News }

/**
 * What nodes tell each other for their WebSocket clients. Of stored events they say only that there are new ones, so
 * losing Redis delays those and loses none. Other news travels in the message itself.
 */
export class NewsFeed {
  readonly #listeners: Listeners<News>
  /** Makes one message of the events of a commit, and under load of all commits during a rest. */
  readonly #announcer: Pump

  constructor(
    private readonly stream: EventStream,
    notices: Listeners<Notice>,
    publish: (message: NewsMessage) => void,
    log: Logger,
  ) {
    this.#listeners = new Listeners(log)
    this.#announcer = new Pump(async () => {
      publish({ type: 'events' })
      await sleep(REST_MS)
      return undefined
    }, log)
    notices.listen((notice) => {
      if (notice.type === 'event') return this.#announcer.wake()
      const news = newsOf(notice)
      this.#listeners.notify(news)
      publish({ type: 'news', news })
    })
  }

  hear(message: NewsMessage): void {
    if (message.type === 'events') this.stream.wake()
    else this.#listeners.notify(message.news)
  }

  listen(listener: (news: News) => void): () => void {
    return this.#listeners.listen(listener)
  }

  stop(): Promise<void> {
    return this.#announcer.stop()
  }
}
