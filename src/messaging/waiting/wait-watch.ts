import { isDeepStrictEqual } from 'node:util'
import type { Logger } from 'pino'
import type { HeldQueue } from '../../delivery/events/held-queue.js'
import type { Alerts } from '../../delivery/webhooks/alerts.js'
import { Pump } from '../../platform/base/pump.js'
import { SECOND } from '../../platform/base/time.js'
import type { Timings } from '../../platform/base/timings.js'
import type { Store, Tx } from '../../platform/db/store.js'
import type { Standing } from '../outbound/holds.js'
import { type Episode, Episodes, type Review } from './episodes.js'
import { describeEnd } from './wording.js'

/** A busy queue changes with every send, and is looked at this often in `waitingMs` at most. */
const LOOKS = 60

interface WaitWatchNeeds {
  instanceId: string
  store: Store
  log: Logger
  timings: Timings
  alerts: Alerts
  standing: () => Standing
  /** How long an answer is kept back on purpose, so that the phone can ring. */
  graceMs: () => number
  count: (change: 'held' | 'cleared', rule: string) => void
  /** `holds` has changed. */
  onChange: () => void
}

/**
 * Tells people when messages wait, and when they go again. What it has told is stored in the transaction that tells it,
 * so neither a restart nor another node tells it again.
 */
export class WaitWatch {
  readonly #pump: Pump
  readonly #episodes: Episodes
  #open: Episode[] = []

  constructor(private readonly needs: WaitWatchNeeds) {
    this.#pump = new Pump(() => this.#look(), needs.log)
    this.#episodes = new Episodes(needs.timings.waitingMs, Date.now())
  }

  get holds(): HeldQueue[] {
    return this.#open.map(({ hold }) => hold)
  }

  async load(): Promise<void> {
    const { store, instanceId } = this.needs
    const row = await store.db.selectFrom('instances').select('holds').where('id', '=', instanceId).executeTakeFirst()
    this.#open = row?.holds ? JSON.parse(row.holds) : []
  }

  /** The dispatcher has looked at the queue. */
  queueChanged(): void {
    this.#pump.wakeAt(Date.now() + this.needs.timings.waitingMs / LOOKS)
  }

  settingsChanged(): void {
    this.#episodes.settingsChanged(Date.now())
  }

  stop(): Promise<void> {
    return this.#pump.stop()
  }

  async #look(): Promise<number | undefined> {
    const { store, graceMs, onChange } = this.needs
    const standing = this.needs.standing()
    const oldestAnswerAt = standing.oldestAnswerAt === null ? null : standing.oldestAnswerAt + graceMs()
    const review = this.#episodes.review(this.#open, { ...standing, oldestAnswerAt }, Date.now())
    if (!isDeepStrictEqual(review.open, this.#open)) {
      await store.write((tx) => this.#tell(tx, review, standing.waiting))
      this.#open = review.open
      onChange()
    }
    return review.againAt
  }

  async #tell(tx: Tx, { open, held, cleared }: Review, waiting: number): Promise<void> {
    const { instanceId, alerts, count } = this.needs
    const holds = open.length ? JSON.stringify(open) : null
    await tx.db.updateTable('instances').set({ holds }).where('id', '=', instanceId).execute()
    for (const hold of cleared) {
      const seconds = Math.round((Date.now() - Date.parse(hold.since)) / SECOND)
      await alerts.queueCleared(tx, { ...hold, message: describeEnd(hold), seconds })
      tx.afterCommit(() => count('cleared', hold.rule))
    }
    for (const hold of held) {
      await alerts.queueHeld(tx, { ...hold, waiting })
      tx.afterCommit(() => count('held', hold.rule))
    }
  }
}
