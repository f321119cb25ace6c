import type { Logger } from 'pino'
import { Lanes } from '../../platform/base/lanes.js'
import { persist } from '../../platform/base/persist.js'
import { SECOND, within } from '../../platform/base/time.js'
import type { Store, Tx } from '../../platform/db/store.js'
import type { CallSignal, Change } from '../../whatsapp/changes.js'
import type { SessionSource } from '../../whatsapp/session-source.js'
import type { ChangeApplier } from './changes.js'
import type { HistoryChunks } from './history.js'

const GROUP_WAIT_MS = 10 * SECOND

interface AccountChangesNeeds {
  store: Store
  log: Logger
  signal: AbortSignal
  link: SessionSource
  applier: ChangeApplier
  history: HistoryChunks
  rejectsCalls: () => boolean
}

/** Keeps what the socket reports beside messages in order, on its way to the database. */
export class AccountChanges {
  readonly #lanes = new Lanes()

  constructor(private readonly needs: AccountChangesNeeds) {}

  /** Calls do not wait for a history sync. */
  note(change: Change): void {
    const { store, log, signal, applier, history } = this.needs
    const write = <T>(work: (tx: Tx) => Promise<T>) => persist(() => store.write(work), signal, log)
    const lane = ['history', 'chat', 'star'].includes(change.type) ? 'phone' : 'live'
    this.#lanes
      .run(lane, () => (change.type === 'history' ? history.store(change, write) : applier.record(change)))
      .catch((err) => log.warn({ err, type: change.type }, 'a change to the account was not stored'))
    if (change.type === 'call') this.#screen(change.call)
  }

  /** Resolves once what has been noted so far is stored. */
  async stored(): Promise<void> {
    await Promise.all(['phone', 'live'].map((lane) => this.#lanes.run(lane, async () => {})))
  }

  /** Resolves once the group's members are stored, or when WhatsApp does not tell. */
  async lookUpGroup(jid: string): Promise<void> {
    const asking = this.needs.link.session?.group(jid)
    if (asking) await within(GROUP_WAIT_MS, asking).catch(() => {})
    await this.#lanes.run('live', async () => {})
  }

  stop(): Promise<void> {
    return this.#lanes.idle()
  }

  /** The rejection is noted at once, since the caller's hanging up that follows it would read as a missed call. */
  #screen(call: CallSignal): void {
    const { rejectsCalls, link, log } = this.needs
    if (call.step !== 'offer' || !call.live || !rejectsCalls() || !link.session) return
    link.session.actions.rejectCall(call.id, call.caller).catch((err) => log.warn({ err }, 'a call was not rejected'))
    this.note({ type: 'call', call: { ...call, step: 'reject' } })
  }
}
