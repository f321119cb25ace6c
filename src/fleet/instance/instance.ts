import { setMaxListeners } from 'node:events'
import type { Logger } from 'pino'
import { EventLog } from '../../delivery/events/event-log.js'
import { askForLimits } from '../../messaging/antiban/account-limits.js'
import type { GuardMemory } from '../../messaging/antiban/guard.js'
import { Guard, readGuardMemory } from '../../messaging/antiban/guard.js'
import type { WaitWatch } from '../../messaging/waiting/wait-watch.js'
import type { Owner } from '../../platform/base/owner.js'
import type { Store } from '../../platform/db/store.js'
import type { ChatKeeper } from '../../records/contacts/chat-keeper.js'
import { StanzaTrace } from '../../whatsapp/trace/stanza-trace.js'
import type { SessionEvent } from '../../whatsapp/types.js'
import type { Core } from '../core.js'
import { Dialer } from '../link/dialer.js'
import { Link } from '../link/link.js'
import { LinkRecord } from '../link/link-record.js'
import { sessionStorage } from '../link/session-storage.js'
import type { Basics } from './basics.js'
import type { Happening } from './happening.js'
import { Profile } from './profile.js'
import type { InstanceRecord } from './records.js'
import type { InstancePatch, InstanceSettings } from './settings.js'
import { applyPatch, checkPatch } from './settings.js'
import { StoredSettings } from './stored-settings.js'
import type { Actions } from './wire-actions.js'
import { wireActions } from './wire-actions.js'
import { type Chatwoot, wireChatwoot } from './wire-chatwoot.js'
import type { Delivery } from './wire-delivery.js'
import { wireDelivery } from './wire-delivery.js'
import type { Inbound } from './wire-inbound.js'
import { wireInbound } from './wire-inbound.js'
import type { Outbound } from './wire-outbound.js'
import { wireOutbound } from './wire-outbound.js'
import type { Records } from './wire-records.js'
import { wireRecords } from './wire-records.js'
import { wireWaiting } from './wire-waiting.js'

export type Notice = { instance: Instance } & Happening

/** One number: it builds the parts that serve it, and starts and stops them. What they hold can be rebuilt from the database. */
export class Instance {
  readonly id: string
  readonly tenantId: string
  readonly createdAt: number
  readonly log: Logger
  readonly link: Link
  readonly records: Records
  readonly delivery: Delivery
  readonly guard: Guard
  readonly outbound: Outbound
  readonly waitWatch: WaitWatch
  readonly inbound: Inbound
  readonly chatwoot: Chatwoot
  readonly events: EventLog
  readonly profile: Profile
  readonly trace = new StanzaTrace()
  readonly #basics: Basics
  readonly #stopping = new AbortController()

  static async load(record: InstanceRecord, core: Core, onNotice: (notice: Notice) => void): Promise<Instance> {
    const instance = new Instance(record, await readGuardMemory(core.store.db, record.id), core, onNotice)
    await instance.records.topics.load()
    await instance.waitWatch.load()
    await instance.outbound.queue.load()
    await instance.outbound.loopPauses.load()
    await instance.inbound.numberChange.load()
    return instance
  }

  private constructor(
    record: InstanceRecord,
    memory: GuardMemory,
    private readonly core: Core,
    private readonly onNotice: (notice: Notice) => void,
  ) {
    const { id: instanceId, tenantId } = record
    const { store, vault, timings, media } = core
    const { signal } = this.#stopping
    setMaxListeners(0, signal)
    const log = core.log.child({ instanceId })
    const settings = new StoredSettings(record, store, vault, (before, after) => this.#follow(before, after))
    const basics = { instanceId, tenantId, owner: { tenantId, instanceId }, log, signal, settings }

    const delivery = wireDelivery(basics, core, {
      onAnswer: (tx, answer) => this.inbound.answers.take(tx, answer),
      onEvent: (tx, event) => this.chatwoot.jobs.hear(tx, event),
      bridge: (name) => this.chatwoot.worker.endpoint(name),
      notify: (happening) => this.#notify(happening),
    })
    const { activity, announcer, alerts } = delivery
    const onStatus = (): void => this.#notify({ type: 'instance_status' })
    const linkRecord = new LinkRecord({ instanceId, store, log, signal, announcer, activity, onStatus }, record)
    const link = new Link(
      {
        instanceId,
        log,
        timings,
        signal,
        settings,
        dialer: () => this.#dialer(linkRecord),
        onEvent: (event) => this.#hear(event),
      },
      linkRecord,
    )
    const guard = Guard.restore(memory, {
      instanceId,
      store,
      log,
      config: () => settings.current.antiBan,
      onRiskChange: (tx, change) => alerts.riskChanged(tx, change),
      onChange: () => this.outbound.dispatcher.reconsider(),
    })
    const records = wireRecords(basics, core, {
      link,
      restricted: () => guard.timelocked,
      keepers: () => this.#chatKeepers(),
      onFileStored: (tx, mediaId) => this.inbound.news.fileStored(tx, mediaId),
    })

    this.id = instanceId
    this.tenantId = tenantId
    this.createdAt = record.createdAt
    this.log = log
    this.#basics = basics
    this.link = link
    this.guard = guard
    this.records = records
    this.delivery = delivery
    this.outbound = wireOutbound(basics, core, { link, guard, records, delivery })
    this.waitWatch = wireWaiting(basics, core, { dispatcher: this.outbound.dispatcher, alerts, onChange: onStatus })
    this.inbound = wireInbound(basics, core, { link, guard, records, delivery, outbound: this.outbound })
    this.chatwoot = wireChatwoot(basics, core, { records, delivery, outbound: this.outbound })
    this.events = new EventLog(instanceId, store, records.identities, core.eventIds)
    // A socket that logged in meanwhile may have read keys which that commit has replaced.
    store.onDoubtSettled(() => {
      if (!signal.aborted) link.redial().catch((err) => log.warn({ err }, 'the number could not log in again'))
    })
    this.profile = new Profile({ tenantId, log, timings, link, media, activity, settings })
  }

  /** Built for each request, so that an idle number does not carry them. */
  get actions(): Actions {
    const { link, guard, records, inbound, outbound } = this
    return wireActions(this.#basics, this.core, {
      link,
      guard,
      records,
      applier: inbound.applier,
      presence: outbound.presence,
    })
  }

  get name(): string {
    return this.#basics.settings.name
  }

  get settings(): InstanceSettings {
    return this.#basics.settings.current
  }

  /** Whatever changes this number's rows writes here: in the number's order, and under its lease. */
  get store(): Store {
    return this.core.store
  }

  get owner(): Owner {
    return this.#basics.owner
  }

  /** Aborts when the instance is deleted or the gateway stops. */
  get signal(): AbortSignal {
    return this.#stopping.signal
  }

  /** Takes up the work that the last run left. */
  async start(): Promise<void> {
    await this.inbound.arrivals.replay()
    await this.delivery.outbox.resume()
    this.outbound.dispatcher.reconsider()
    this.outbound.handoff.wake()
    this.outbound.loopPauses.wake()
    this.chatwoot.catchUp.wake()
  }

  /** Checks and applies a request's changes, all or none. */
  async patch(patch: InstancePatch): Promise<void> {
    await checkPatch(this.core.http, patch)
    await this.update((settings) => applyPatch(settings, patch), patch.name?.trim() || undefined)
  }

  /** Stores new settings, which take effect at once. */
  update(change: (settings: InstanceSettings) => InstanceSettings, newName?: string): Promise<void> {
    return this.#basics.settings.update(change, newName)
  }

  /** Lets acks and webhook answers that are under way arrive, for a few seconds, and closes the socket. */
  async stop(): Promise<void> {
    const { dispatcher, handoff, presence } = this.outbound
    const { arrivals, changes } = this.inbound
    this.#stopping.abort()
    // First, so that the closing socket is not taken for a lost link.
    const watching = this.waitWatch.stop()
    const sending = dispatcher.drain().then(() => this.link.close())
    await Promise.all([
      sending,
      watching,
      this.delivery.outbox.stop(),
      handoff.stop(),
      this.outbound.loopPauses.stop(),
      this.profile.stop(),
      this.chatwoot.catchUp.stop(),
    ])
    await Promise.all([dispatcher.stop(), arrivals.stop().then(() => changes.stop())])
    presence.stop()
    await Promise.all([this.guard.close(), this.delivery.activity.flush()])
  }

  /**
   * Every part that files things by chat. In an erasure the archive follows those that find quotes by its messages, and
   * the identities come last, since a second run needs both to finish one that was cut short.
   */
  #chatKeepers(): ChatKeeper[] {
    const { filing, identities } = this.records
    const { handoff, loopPauses, loopWatch, queue } = this.outbound
    const archive: ChatKeeper = {
      moveChat: async (tx, from, to) => this.inbound.news.annotated(tx, await filing.moveChat(tx, from, to)),
      eraseChat: (erasure) => filing.eraseChat(erasure),
    }
    const { outbox, activity } = this.delivery
    return [
      this.inbound.arrivals,
      outbox,
      this.chatwoot.jobs,
      this.events,
      activity,
      archive,
      handoff,
      loopPauses,
      loopWatch,
      queue,
      this.guard,
      identities,
    ]
  }

  #dialer(link: LinkRecord): Dialer {
    const { config, store, vault, timings, clientVersion, mayDial } = this.core
    const { identities, merger } = this.records
    const { arrivals, changes, numberChange } = this.inbound
    const { outcomes } = this.outbound
    return new Dialer({
      server: config.whatsapp,
      allow: config.allowHosts,
      proxies: config.proxies,
      timings,
      log: this.log,
      clientVersion,
      trace: this.trace,
      storage: sessionStorage({
        instanceId: this.id,
        store,
        vault,
        link,
        identities,
        merger,
        arrivals,
        changes,
        numberChange,
        outcomes,
      }),
      proxyUrl: () => this.settings.proxyUrl,
      browser: () => this.guard.browser(),
      mayDial: () => !this.signal.aborted && mayDial?.() !== false,
    })
  }

  #notify(happening: Happening): void {
    this.onNotice({ ...happening, instance: this })
  }

  /** Tells each part of a change to the settings that concern it. */
  async #follow(before: InstanceSettings, after: InstanceSettings): Promise<void> {
    const { presence, dispatcher, handoff } = this.outbound
    this.#notify({ type: 'instance_updated' })
    if (after.behavior.behaviorProfile !== before.behavior.behaviorProfile) presence.followProfile()
    if (after.antiBan !== before.antiBan) dispatcher.reconsider()
    if (after.maxAnswerAgeMs !== before.maxAnswerAgeMs) dispatcher.wake()
    if (after.antiBan !== before.antiBan) this.waitWatch.settingsChanged()
    if (after.handoff !== before.handoff) handoff.wake()
    if (after.webhookUrl !== before.webhookUrl) await this.delivery.outbox.hurry('instance')
    if (after.proxyUrl !== before.proxyUrl) await this.link.redial()
  }

  /** Hands what the socket reports to the parts that act on it. */
  #hear(event: SessionEvent): void {
    const { presence } = this.outbound
    const { changes, applier } = this.inbound
    this.guard.observe(event)
    if (event.type === 'open') this.#loggedIn()
    if (event.type === 'closed') presence.stop()
    if (event.type === 'closed') this.outbound.dispatcher.wake()
    if (event.type === 'app-state-ready') this.profile.wake()
    if (event.type === 'name-changed') presence.repeat()
    if (event.type === 'change') changes.note(event.change)
    if (event.type === 'contact-saved') this.#orWarn(applier.amendChat(event.jid, { saved_name: event.name }))
    if (event.type === 'group-joined') this.#orWarn(applier.amendChat(event.jid, { joined_at: Date.now() }))
  }

  #loggedIn(): void {
    this.outbound.presence.connected()
    this.outbound.dispatcher.wake()
    this.records.downloads.wake()
    this.profile.wake()
    if (this.link.session) askForLimits(this.link.session.account, this.guard)
  }

  #orWarn(storing: Promise<void>): void {
    storing.catch((err) => this.log.warn({ err }, 'a change to a contact was not stored'))
  }
}
