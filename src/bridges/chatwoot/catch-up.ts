import type { Logger } from 'pino'
import type { Activity } from '../../delivery/activity.js'
import { messageOf } from '../../platform/base/errors.js'
import { Pump } from '../../platform/base/pump.js'
import type { Timings } from '../../platform/base/timings.js'
import type { Store } from '../../platform/db/store.js'
import type { HttpClient } from '../../platform/net/http-client.js'
import { ChatwootApi, type ChatwootSettings, type Conversation } from './api.js'
import type { Jobs } from './jobs.js'
import type { Links } from './links.js'

/** A message may be committed a while after the time that it carries. */
const OVERLAP_SECONDS = 60

interface CatchUpNeeds {
  store: Store
  log: Logger
  timings: Pick<Timings, 'catchUpMs'>
  signal: AbortSignal
  http: HttpClient
  activity: Activity
  links: Links
  jobs: Jobs
  settings: () => ChatwootSettings | null
}

/** Chatwoot calls a webhook once. This finds the conversations in which something happened that it did not get through. */
export class CatchUp {
  readonly #pump: Pump
  #failing = false

  constructor(private readonly needs: CatchUpNeeds) {
    this.#pump = new Pump(() => this.#step(), needs.log)
  }

  wake(): void {
    this.#pump.wake()
  }

  stop(): Promise<void> {
    return this.#pump.stop()
  }

  async #step(): Promise<number | undefined> {
    const { http, signal, timings, activity } = this.needs
    const settings = this.needs.settings()
    if (!settings) return undefined
    try {
      await this.#look(new ChatwootApi(http, settings, signal))
      this.#failing = false
    } catch (error) {
      if (!this.#failing && !signal.aborted) activity.add('warning', `Chatwoot cannot be read: ${messageOf(error)}`)
      this.#failing = true
    }
    return Date.now() + timings.catchUpMs
  }

  async #look(api: ChatwootApi): Promise<void> {
    const { store, links, jobs } = this.needs
    const { floor_id, caught_up_to } = await links.inbox(store.db)
    const isRecent = (each: Conversation): boolean => each.last_activity_at >= caught_up_to - OVERLAP_SECONDS
    let latest: number | undefined
    for (let page = 1, more = true; more; page++) {
      const listed = await api.conversations(page)
      latest ??= listed[0]?.last_activity_at
      for (const { id, messages, status } of listed.filter(isRecent)) {
        const link = await links.conversation(store.db, id)
        const unread = (messages[0]?.id ?? 0) > (link?.read_to ?? floor_id)
        if (unread || (link && Boolean(link.resolved) !== (status === 'resolved')))
          await store.write((tx) => jobs.read(tx, id))
      }
      more = listed.length > 0 && listed.every(isRecent)
    }
    const to = latest ?? 0
    if (to > caught_up_to) await store.write((tx) => links.caughtUp(tx, to))
  }
}
