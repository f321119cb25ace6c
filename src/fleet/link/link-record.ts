import type { Updateable } from 'kysely'
import type { Logger } from 'pino'
import type { Activity } from '../../delivery/activity.js'
import type { Announcer } from '../../delivery/events/announcer.js'
import type { DisconnectReason, LinkStatus } from '../../delivery/events/link-state.js'
import { Lanes } from '../../platform/base/lanes.js'
import { persist } from '../../platform/base/persist.js'
import type { Tables } from '../../platform/db/schema.js'
import type { Store, Tx } from '../../platform/db/store.js'
import type { InstanceRecord } from '../instance/records.js'

interface Stop {
  wipe?: boolean
  wanted?: boolean
}

interface LinkRecordNeeds {
  instanceId: string
  store: Store
  log: Logger
  signal: AbortSignal
  announcer: Announcer
  activity: Activity
  /** The status has changed, or something that is shown with it, such as the QR. */
  onStatus: () => void
}

/** What is stored and reported about a link, as opposed to its socket. */
export class LinkRecord {
  linked: boolean
  wanted: boolean
  phone: string | null
  reason: DisconnectReason | null
  #announced: LinkStatus = 'disconnected'
  readonly #writes = new Lanes()

  constructor(
    private readonly needs: LinkRecordNeeds,
    record: InstanceRecord,
  ) {
    this.linked = record.linked
    this.wanted = record.wanted
    this.phone = record.phone
    this.reason = record.disconnect
  }

  /** Part of the commit that first stores credentials, so that a crash right after pairing still comes back online. */
  async paired(tx: Tx): Promise<void> {
    await this.#set(tx, { wanted: 1 })
    tx.afterCommit(() => {
      this.linked = true
      this.wanted = true
    })
  }

  async want(): Promise<void> {
    await this.needs.store.write((tx) => this.#set(tx, { wanted: 1 }))
    this.wanted = true
  }

  loggedIn(phone: string): void {
    const changed = phone !== this.phone || this.reason !== null
    this.phone = phone
    this.reason = null
    if (changed) this.#eventually((tx) => this.#set(tx, { phone, disconnect: null }))
  }

  async stopped(reason: DisconnectReason, { wipe = false, wanted = false }: Stop = {}): Promise<void> {
    await this.needs.store.write(async (tx) => {
      await this.#set(tx, { wanted: wanted ? 1 : 0, disconnect: JSON.stringify(reason) })
      for (const table of wipe ? (['credentials', 'signal_keys'] as const) : []) {
        await tx.db.deleteFrom(table).where('instance_id', '=', this.needs.instanceId).execute()
      }
    })
    this.reason = reason
    this.wanted = wanted
    if (wipe) this.linked = false
  }

  /** There is no caller to hand a database error to, so the write is repeated until it holds. */
  async stoppedByServer(reason: DisconnectReason, stop: Stop): Promise<void> {
    await persist(() => this.stopped(reason, stop), this.needs.signal, this.needs.log)
  }

  announce(status: LinkStatus): void {
    const { announcer, activity, onStatus } = this.needs
    const { phone, reason } = this
    onStatus()
    if (status === this.#announced) return
    this.#announced = status
    if (status === 'connected') activity.add('success', `Connected as ${phone}`)
    else if (status === 'disconnected') activity.add('warning', reason?.message ?? 'Disconnected')
    else activity.add('info', reason && this.linked ? `Connecting. Before that: ${reason.message}` : 'Connecting')
    this.#eventually((tx) => announcer.emit(tx, 'connection.changed', { status, phone, disconnectReason: reason }))
  }

  settled(): Promise<void> {
    return this.#writes.idle()
  }

  #eventually(work: (tx: Tx) => Promise<void>): void {
    const { signal, log } = this.needs
    void this.#writes.run('', () => persist(() => this.needs.store.write(work), signal, log))
  }

  async #set({ db }: Tx, values: Updateable<Tables['instances']>): Promise<void> {
    await db.updateTable('instances').set(values).where('id', '=', this.needs.instanceId).execute()
  }
}
