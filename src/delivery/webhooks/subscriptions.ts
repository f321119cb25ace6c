import { validateHeaderName, validateHeaderValue } from 'node:http'
import { isDeepStrictEqual } from 'node:util'
import { badRequest, invalidField, notFound } from '../../platform/base/errors.js'
import { Lanes } from '../../platform/base/lanes.js'
import type { Owner } from '../../platform/base/owner.js'
import { iso } from '../../platform/base/time.js'
import { newId } from '../../platform/base/tokens.js'
import type { Db, Store } from '../../platform/db/store.js'
import type { Vault } from '../../platform/db/vault.js'
import type { HttpClient } from '../../platform/net/http-client.js'
import type { Caller } from '../../records/tenants/caller.js'
import { challenge } from '../cloud-api/hub.js'
import type { EventType } from '../events/catalogue.js'
import { newSecrets, rotateSecrets, type Secrets } from './signing.js'

const MAX_PER_SCOPE = 20
const HEADER_MASK = '***'
const OWN_HEADERS = /^(?:webhook-.*|content-.*|host|connection|transfer-encoding|keep-alive|upgrade|expect|te|trailer)$/

const CLOUD_EVENTS: EventType[] = ['message.received', 'message.reaction', 'message.status']

/** Our own events, or messages and statuses as Meta's Cloud API posts them. */
export type Format = 'events' | 'cloud-api'

export interface SubscriptionFields {
  url: string
  /** Empty means all. */
  events: EventType[]
  headers: Record<string, string>
  enabled: boolean
  /** Adds WhatsApp's whole message to the events that show one. */
  includeRaw?: boolean
  followRedirects?: boolean
  format?: Format
  /** What a receiver for the Cloud API expects in Meta's challenge. */
  verifyToken?: string
}

export interface Subscription extends SubscriptionFields {
  id: string
  tenantId: string
  /** Null for all of the tenant's instances. */
  instanceId: string | null
  secrets: Secrets
  createdAt: number
}

/** Header values are often credentials, so they are never shown again. */
export function subscriptionView(subscription: Subscription) {
  const {
    id,
    instanceId,
    url,
    events,
    headers,
    enabled,
    includeRaw = false,
    followRedirects = false,
    format = 'events',
    createdAt,
  } = subscription
  const masked = Object.fromEntries(Object.keys(headers).map((name) => [name, HEADER_MASK]))
  return {
    id,
    instanceId,
    url,
    events,
    headers: masked,
    enabled,
    includeRaw,
    followRedirects,
    format,
    createdAt: iso(createdAt),
  }
}

function readHeaders(given: Record<string, string>, before: Record<string, string>): Record<string, string> {
  const entries = Object.entries(given).map(([typed, value]) => {
    const name = typed.toLowerCase()
    try {
      validateHeaderName(name)
      validateHeaderValue(name, value)
    } catch {
      throw invalidField(`headers.${typed}`, 'is not a valid HTTP header')
    }
    if (OWN_HEADERS.test(name)) throw invalidField(`headers.${typed}`, 'is set by the gateway')
    return [name, value === HEADER_MASK ? (before[name] ?? value) : value]
  })
  return Object.fromEntries(entries)
}

function checkFormat({ format, events, includeRaw, verifyToken }: Subscription): void {
  if (format !== 'cloud-api') {
    if (verifyToken) throw invalidField('verifyToken', 'applies to the format cloud-api only')
    return
  }
  if (includeRaw) throw invalidField('includeRaw', 'does not apply to the format cloud-api')
  if (events.some((type) => !CLOUD_EVENTS.includes(type))) {
    throw invalidField('events', `can name only ${CLOUD_EVENTS.join(', ')} in the format cloud-api`)
  }
}

const visible = (caller: Caller, { tenantId, instanceId }: Subscription): boolean =>
  caller.role === 'operator' ||
  (tenantId === caller.tenantId && (caller.role === 'tenant' || instanceId === caller.instanceId))

/** Endpoints that get the event catalogue, beside each instance's own webhook. */
export class Subscriptions {
  readonly #all = new Map<string, Subscription>()
  readonly #changes = new Lanes()
  #onChange?: (subscription: Subscription) => Promise<void>

  static async load(store: Store, vault: Vault, http: HttpClient): Promise<Subscriptions> {
    const subscriptions = new Subscriptions(store, vault, http)
    for (const each of await subscriptions.#read(store.db)) subscriptions.#all.set(each.id, each)
    return subscriptions
  }

  private constructor(
    private readonly store: Store,
    private readonly vault: Vault,
    private readonly http: HttpClient,
  ) {}

  /** Takes in what other nodes have changed. It reads in turn with this node's writes, and so cannot undo one. */
  async refresh(): Promise<void> {
    const changed: Subscription[] = []
    await this.store.write(async (tx) => {
      const stored = await this.#read(tx.db)
      tx.afterCommit(() => {
        changed.push(...stored.filter((each) => !isDeepStrictEqual(each, this.get(each.id))))
        this.#all.clear()
        for (const each of stored) this.#all.set(each.id, each)
      })
    })
    for (const each of changed) await this.#onChange?.(each)
  }

  async #read(db: Db): Promise<Subscription[]> {
    const rows = await db.selectFrom('subscriptions').selectAll().orderBy('created_at').execute()
    return rows.map((row) => ({
      ...this.vault.openJson<SubscriptionFields & { secrets: Secrets }>(row.config),
      id: row.id,
      tenantId: row.tenant_id,
      instanceId: row.instance_id,
      createdAt: row.created_at,
    }))
  }

  /** A changed subscription may be able to take its backlog now. */
  onChange(listener: (subscription: Subscription) => Promise<void>): void {
    this.#onChange = listener
  }

  get(id: string): Subscription | undefined {
    return this.#all.get(id)
  }

  /** Another tenant's subscription is as absent as one that never was. */
  find(caller: Caller, id: string): Subscription {
    const subscription = this.#all.get(id)
    if (subscription && visible(caller, subscription)) return subscription
    throw notFound('Subscription')
  }

  list(caller: Caller): Subscription[] {
    return [...this.#all.values()].filter((subscription) => visible(caller, subscription))
  }

  wanting({ tenantId, instanceId }: Owner, type: EventType, format: Format = 'events'): Subscription[] {
    const found: Subscription[] = []
    for (const each of this.#all.values()) {
      if ((each.format ?? 'events') !== format) continue
      const covers = each.tenantId === tenantId && (each.instanceId ?? instanceId) === instanceId
      if (covers && each.enabled && (!each.events.length || each.events.includes(type))) found.push(each)
    }
    return found
  }

  async create(
    scope: { tenantId: string; instanceId: string | null },
    fields: Partial<SubscriptionFields> & { url: string },
  ): Promise<Subscription> {
    const { tenantId, instanceId } = scope
    const blank = {
      url: fields.url,
      format: fields.format,
      events: [],
      headers: {},
      enabled: true,
      secrets: newSecrets(),
    }
    const subscription = await this.#patched(
      { ...blank, id: newId('sub'), tenantId, instanceId, createdAt: Date.now() },
      fields,
    )
    return this.#changes.run(tenantId, () => {
      const siblings = [...this.#all.values()].filter(
        (each) => each.tenantId === tenantId && each.instanceId === instanceId,
      )
      if (siblings.length < MAX_PER_SCOPE) return this.#save(subscription)
      throw badRequest(
        'too_many_subscriptions',
        `A tenant, and each instance, can have at most ${MAX_PER_SCOPE} subscriptions`,
      )
    })
  }

  async update(subscription: Subscription, fields: Partial<SubscriptionFields>): Promise<Subscription> {
    const saved = await this.#change(subscription, (current) => this.#patched(current, fields))
    await this.#onChange?.(saved)
    return saved
  }

  rotate(subscription: Subscription): Promise<Subscription> {
    return this.#change(subscription, async (current) => ({ ...current, secrets: rotateSecrets(current.secrets) }))
  }

  /** Its backlog and its part of the delivery log go with it. */
  remove({ id, tenantId }: Subscription): Promise<void> {
    return this.#changes.run(tenantId, () =>
      this.store.write(async ({ db, afterCommit }) => {
        await db.deleteFrom('subscriptions').where('id', '=', id).execute()
        await db.deleteFrom('deliveries').where('endpoint', '=', id).execute()
        afterCommit(() => this.#all.delete(id))
      }),
    )
  }

  /** For those whose rows have gone with their instance or tenant. */
  forget(gone: (subscription: Subscription) => boolean): void {
    for (const subscription of this.#all.values()) if (gone(subscription)) this.#all.delete(subscription.id)
  }

  #change(
    { id, tenantId }: Subscription,
    change: (current: Subscription) => Promise<Subscription>,
  ): Promise<Subscription> {
    return this.#changes.run(tenantId, async () => {
      const current = this.#all.get(id)
      if (!current) throw notFound('Subscription')
      return this.#save(await change(current))
    })
  }

  async #patched(
    current: Subscription,
    { url, events, headers, enabled, includeRaw, followRedirects, format, verifyToken }: Partial<SubscriptionFields>,
  ): Promise<Subscription> {
    // Its backlog is stored in the format that it has.
    if (format && format !== (current.format ?? 'events')) {
      throw invalidField('format', 'cannot be changed', 'Create another subscription.')
    }
    if (url !== undefined) await this.http.check(url, 'url')
    const patched = {
      ...current,
      url: url ?? current.url,
      events: events ? [...new Set(events)] : current.events,
      headers: headers ? readHeaders(headers, current.headers) : current.headers,
      enabled: enabled ?? current.enabled,
      includeRaw: includeRaw ?? current.includeRaw ?? false,
      followRedirects: followRedirects ?? current.followRedirects ?? false,
      format: current.format ?? 'events',
      verifyToken: verifyToken ?? current.verifyToken ?? '',
    }
    checkFormat(patched)
    // Not for other changes, so that a receiver which is down can be switched off.
    if (patched.verifyToken && (url || verifyToken)) await challenge(this.http, patched, patched.verifyToken)
    return patched
  }

  async #save(subscription: Subscription): Promise<Subscription> {
    const { id, tenantId, instanceId, createdAt, ...rest } = subscription
    const config = this.vault.sealJson(rest)
    await this.store.write(({ db }) =>
      db
        .insertInto('subscriptions')
        .values({ id, tenant_id: tenantId, instance_id: instanceId, config, created_at: createdAt })
        .onConflict((conflict) => conflict.column('id').doUpdateSet({ config }))
        .execute(),
    )
    this.#all.set(id, subscription)
    return subscription
  }
}
