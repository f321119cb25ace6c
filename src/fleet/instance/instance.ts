import { setMaxListeners } from 'node:events'
import { Mutex } from 'async-mutex'
import type { Logger } from 'pino'
import { Activity } from '../../delivery/activity.js'
import { Announcer } from '../../delivery/events/announcer.js'
import { Alerts } from '../../delivery/webhooks/alerts.js'
import { DeliveryLog } from '../../delivery/webhooks/delivery-log.js'
import { Endpoints } from '../../delivery/webhooks/endpoints.js'
import { Outbox } from '../../delivery/webhooks/outbox.js'
import { Guard } from '../../messaging/antiban/guard.js'
import { Handoff } from '../../messaging/behavior/handoff.js'
import { Presence } from '../../messaging/behavior/presence.js'
import { Arrivals } from '../../messaging/inbound/arrivals.js'
import { BotAnswers } from '../../messaging/inbound/bot-answers.js'
import { Dispatcher } from '../../messaging/outbound/dispatcher.js'
import { SendQueue } from '../../messaging/outbound/queue.js'
import { phoneJid } from '../../platform/base/address.js'
import type { Owner } from '../../platform/base/owner.js'
import { updateChat } from '../../records/archive/chats.js'
import { Identities } from '../../records/contacts/identities.js'
import { Topics } from '../../records/topics/topics.js'
import type { SessionEvent } from '../../whatsapp/types.js'
import type { Core } from '../core.js'
import { Link } from '../link/link.js'
import { Profile } from './profile.js'
import type { InstanceRecord } from './records.js'
import { applyPatch, checkPatch, type InstancePatch, type InstanceSettings, webhookSettings } from './settings.js'

/** One number, and the parts that serve it. All that they hold in memory can be rebuilt from the database. */
export class Instance {
  readonly id: string
  readonly tenantId: string
  readonly createdAt: number
  readonly log: Logger
  readonly activity: Activity
  readonly link: Link
  readonly identities: Identities
  readonly arrivals: Arrivals
  readonly endpoints: Endpoints
  readonly outbox: Outbox
  readonly deliveries: DeliveryLog
  readonly announcer: Announcer
  readonly alerts: Alerts
  readonly queue: SendQueue
  readonly dispatcher: Dispatcher
  readonly handoff: Handoff
  readonly presence: Presence
  readonly profile: Profile
  readonly topics: Topics
  #guard!: Guard
  #name: string
  #settings: InstanceSettings
  readonly #updates = new Mutex()
  readonly #stopping = new AbortController()

  static async load(record: InstanceRecord, core: Core): Promise<Instance> {
    const instance = new Instance(record, core)
    instance.#guard = await Guard.load({
      instanceId: record.id,
      store: core.store,
      log: instance.log,
      config: () => instance.settings.antiBan,
      onRiskChange: (tx, change) => instance.alerts.riskChanged(tx, change),
      onChange: () => instance.dispatcher.reconsider(),
    })
    await instance.topics.load()
    return instance
  }

  private constructor(
    record: InstanceRecord,
    private readonly core: Core,
  ) {
    this.id = record.id
    this.tenantId = record.tenantId
    this.createdAt = record.createdAt
    this.#name = record.name
    this.#settings = record.settings
    setMaxListeners(0, this.signal)
    this.log = core.log.child({ instanceId: record.id })
    this.activity = new Activity(this.id, core.store, this.log, (entry) =>
      core.notices.notify({ type: 'log', instance: this, entry }),
    )
    this.link = new Link(this, core, record)
    this.identities = new Identities(this, core)
    this.arrivals = new Arrivals(this, core)
    const { id: instanceId, owner, log, signal, activity } = this
    const { store, timings, config, events, subscriptions } = core
    const endpoints = new Endpoints(
      () => webhookSettings(this.#settings),
      { instance: config.defaultWebhookUrl, alert: config.alertWebhookUrl },
      subscriptions,
    )
    const outbox = new Outbox({
      instanceId,
      store,
      log,
      timings,
      signal,
      endpoints,
      caller: core.webhookCaller,
      activity,
      onAnswer: (tx, answer) => answers.take(tx, answer),
    })
    const announcer = new Announcer({
      owner,
      events,
      subscriptions,
      outbox,
      onCommitted: (event) => core.notices.notify({ type: 'event', instance: this, event }),
    })
    this.endpoints = endpoints
    this.outbox = outbox
    this.announcer = announcer
    this.deliveries = new DeliveryLog(instanceId, store, endpoints, outbox)
    this.alerts = new Alerts({ instanceId, name: () => this.#name, announcer, activity, endpoints, outbox })
    this.queue = new SendQueue(this, core)
    this.dispatcher = new Dispatcher(this, core)
    this.handoff = new Handoff(this, core)
    this.presence = new Presence(this)
    this.profile = new Profile(this, core)
    this.topics = new Topics(record.id, core.store)
    const answers: BotAnswers = new BotAnswers(this.identities, this.handoff, this.queue)
  }

  get guard(): Guard {
    return this.#guard
  }

  get name(): string {
    return this.#name
  }

  get settings(): InstanceSettings {
    return this.#settings
  }

  get owner(): Owner {
    return { tenantId: this.tenantId, instanceId: this.id }
  }

  /** Empty until a number has logged in. */
  get ownJid(): string {
    return this.link.phone ? phoneJid(this.link.phone) : ''
  }

  /** Aborts when the instance is deleted or the gateway stops. */
  get signal(): AbortSignal {
    return this.#stopping.signal
  }

  /** Takes up the work that the last run left. */
  async start(): Promise<void> {
    await this.arrivals.replay()
    await this.outbox.resume()
    this.dispatcher.reconsider()
    this.handoff.wake()
  }

  /** Checks and applies a request's changes, all or none. */
  async patch(patch: InstancePatch): Promise<void> {
    await checkPatch(this.core.http, patch)
    await this.update((settings) => applyPatch(settings, patch), patch.name?.trim() || undefined)
  }

  /** Stores new settings, which take effect at once. */
  async update(change: (settings: InstanceSettings) => InstanceSettings, newName?: string): Promise<void> {
    const { store, vault, notices } = this.core
    const [before, after] = await this.#updates.runExclusive(async () => {
      const old = this.#settings
      const settings = change(old)
      const name = newName ?? this.#name
      if (name === this.#name && JSON.stringify(settings) === JSON.stringify(old)) return [old, old]
      await store.write(({ db }) =>
        db
          .updateTable('instances')
          .set({ name, settings: vault.sealJson(settings) })
          .where('id', '=', this.id)
          .execute(),
      )
      this.#settings = settings
      this.#name = name
      notices.notify({ type: 'instance_updated', instance: this })
      return [old, settings]
    })
    if (after.behavior.behaviorProfile !== before.behavior.behaviorProfile) this.presence.followProfile()
    if (after.antiBan !== before.antiBan) this.dispatcher.reconsider()
    if (after.handoff !== before.handoff) this.handoff.wake()
    if (after.webhookUrl !== before.webhookUrl) await this.outbox.hurry('instance')
    if (after.proxyUrl !== before.proxyUrl) await this.link.redial()
  }

  /** Hands what the socket reports to the parts that act on it. */
  hear(event: SessionEvent): void {
    this.guard.observe(event)
    if (event.type === 'open') this.#loggedIn()
    if (event.type === 'closed') this.presence.stop()
    if (event.type === 'app-state-ready') this.profile.wake()
    if (event.type === 'name-changed') this.presence.repeat()
    if (event.type === 'change') this.arrivals.note(event.change)
    if (event.type === 'contact-saved') this.#noteChat(event.jid, { saved_name: event.name })
    if (event.type === 'group-joined') this.#noteChat(event.jid, { joined_at: Date.now() })
  }

  /** Lets acks and webhook answers that are under way arrive, for a few seconds, and closes the socket. */
  async stop(): Promise<void> {
    this.#stopping.abort()
    const sending = this.dispatcher.drain().then(() => this.link.close())
    await Promise.all([sending, this.outbox.stop(), this.handoff.stop(), this.profile.stop()])
    await Promise.all([this.dispatcher.stop(), this.arrivals.stop()])
    this.presence.stop()
    await Promise.all([this.guard.close(), this.activity.flush()])
  }

  #loggedIn(): void {
    this.presence.connected()
    this.dispatcher.wake()
    this.arrivals.downloads.wake()
    this.profile.wake()
    // Not every account is told these, so silence is no fault.
    const account = this.link.session?.account
    account?.askTimelock().catch(() => {})
    account?.newChatQuota().then(
      (quota) => quota && this.guard.observe({ type: 'new-chat-quota', quota }),
      () => {},
    )
  }

  #noteChat(jid: string, values: Parameters<typeof updateChat>[3]): void {
    this.core.store
      .write(async (tx) => updateChat(tx, this.id, await this.identities.canonical(tx.db, jid), values))
      .catch((err) => this.log.warn({ err }, 'a change to a contact was not stored'))
  }
}
