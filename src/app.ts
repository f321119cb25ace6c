// First, since it must run before Baileys is loaded.
import './whatsapp/fixes/one-of-shapes.js'
import type { AddressInfo } from 'node:net'
import { Semaphore } from 'async-mutex'
import type { DestinationStream } from 'pino'
import { EventIds } from './delivery/events/event-ids.js'
import { EventStream } from './delivery/events/event-stream.js'
import { Events } from './delivery/events/events.js'
import { WebhookCaller } from './delivery/webhooks/call.js'
import { Subscriptions } from './delivery/webhooks/subscriptions.js'
import type { Core } from './fleet/core.js'
import { localFleet } from './fleet/fleet.js'
import { Mirror } from './fleet/mirror.js'
import { Onboarding } from './fleet/onboarding.js'
import { Registry } from './fleet/registry.js'
import { Metrics } from './fleet/upkeep/metrics.js'
import { Retention } from './fleet/upkeep/retention.js'
import { RuntimeSettings } from './fleet/upkeep/settings.js'
import { buildServer } from './http/server.js'
import type { Services } from './http/services.js'
import { Sending } from './messaging/outbound/sending.js'
import { messageOf, SetupError } from './platform/base/errors.js'
import { createLogger } from './platform/base/logger.js'
import { SECOND, within } from './platform/base/time.js'
import { defaultTimings, type Timings } from './platform/base/timings.js'
import type { Config } from './platform/config.js'
import { openDatabase } from './platform/db/database.js'
import { NamedValues } from './platform/db/named-values.js'
import { HttpClient } from './platform/net/http-client.js'
import { localUrl } from './platform/net/local-url.js'
import { MediaLibrary } from './records/media/library.js'
import { Audit } from './records/tenants/audit.js'
import { Keys } from './records/tenants/keys.js'
import { operatorKey } from './records/tenants/operator-key.js'
import { RateLimits } from './records/tenants/rate-limits.js'
import { Tenants } from './records/tenants/tenants.js'
import { Usage } from './records/tenants/usage.js'
import { ClientVersion, lookUpWebVersion } from './whatsapp/client-version.js'
import { speedUpCurve } from './whatsapp/fixes/slow-curve.js'

/** How long requests that are under way may take to end at shutdown. */
const DRAIN_MS = 8 * SECOND
const PARALLEL_IMPORTS = 2

export interface AppOptions {
  timings?: Partial<Timings>
  logTo?: DestinationStream
}

export interface App {
  /** Where it listens. */
  url: string
  key: ReturnType<typeof operatorKey>
  services: Services
  /** Drains and closes everything. Nobody is logged out. */
  close(): Promise<void>
}

/** The composition root: builds every service, listens, and brings the linked numbers online. */
export async function startApp(config: Config, options: AppOptions = {}): Promise<App> {
  const cleanups: (() => unknown)[] = []
  let closing: Promise<void> | undefined
  const cleanUp = async (): Promise<void> => {
    for (const cleanup of cleanups.reverse()) await cleanup()
  }
  const close = (): Promise<void> => (closing ??= cleanUp())
  try {
    return { ...(await build(config, options, (cleanup) => cleanups.push(cleanup))), close }
  } catch (error) {
    await close()
    throw error
  }
}

async function build(
  config: Config,
  options: AppOptions,
  onClose: (cleanup: () => unknown) => void,
): Promise<Omit<App, 'close'>> {
  const log = createLogger(config.logLevel, options.logTo)
  const timings = { ...defaultTimings, ...options.timings }
  for (const name of speedUpCurve()) log.warn(`the faster ${name} failed its trial, so libsignal's own is used`)
  const { store, leaseDb, vault, close } = await openDatabase(
    { ...config, shared: Boolean(config.cluster), readMs: timings.readMs },
    log,
  )
  onClose(close)
  const key = operatorKey(config)
  const values = new NamedValues(store, vault)
  const settings = await RuntimeSettings.load(values, log)
  const http = new HttpClient(config.allowHosts, config.proxies)
  onClose(() => http.close())

  let url = ''
  const publicUrl = (): string => config.publicUrl ?? url
  const media = await MediaLibrary.open({
    config,
    store,
    vault,
    values,
    http,
    log,
    timings,
    publicUrl,
    limits: () => settings.current,
  })
  onClose(() => media.close())
  const metrics = new Metrics({
    store,
    states: () => instances.all().map(({ link }) => link.status),
    own: config.cluster && (() => instances.all().map(({ id }) => id)),
    holds: () => instances.all().flatMap(({ waitWatch }) => waitWatch.holds.map(({ rule }) => rule)),
  })
  onClose(() => metrics.close())
  const tenants = await Tenants.load(store)
  const subscriptions = await Subscriptions.load(store, vault, http)
  const clientVersion = new ClientVersion({
    override: config.whatsapp.version,
    lookUp: config.whatsapp.url ? undefined : () => lookUpWebVersion(config.proxies),
    lastGood: { get: () => values.get('client_version'), set: (version) => values.set('client_version', version) },
  })
  const events = new Events(store)
  const eventIds = new EventIds(store, log)
  const eventStream = new EventStream(
    events,
    eventIds,
    log,
    store.dialect === 'postgres' ? timings.leaseMs / 8 : undefined,
  )
  onClose(() => eventStream.stop())
  const usage = new Usage(store, tenants)
  const core: Core = {
    config,
    log,
    timings,
    store,
    vault,
    http,
    events,
    eventIds,
    eventStream,
    importSlots: new Semaphore(PARALLEL_IMPORTS),
    webhookCaller: new WebhookCaller(http, (durationMs, succeeded) => metrics.webhookTried(durationMs, succeeded)),
    subscriptions,
    media,
    tenants,
    usage,
    metrics,
    clientVersion,
  }

  const instances: Registry = new Registry(core)
  instances.notices.listen((notice) => {
    if (notice.type === 'event') eventStream.committed({ event: notice.event, tenantId: notice.instance.tenantId })
  })
  if (!config.cluster) await instances.loadAll()
  const keys = new Keys(store, tenants, key.key)
  const caches = [tenants, keys, subscriptions, settings]
  const cluster =
    config.cluster &&
    (await (
      await import('./fleet/cluster/cluster.js')
    ).Cluster.create(config.cluster, { core, leaseDb, values, instances, caches }))
  onClose(() => cluster?.close())
  const fleet = cluster?.fleet ?? localFleet(instances)
  const mirror = new Mirror(instances, core)
  onClose(() => mirror.settled())
  const retention = new Retention({ store, settings, media, timings, log })
  onClose(() => retention.stop())
  const services: Services = {
    ...core,
    operatorKey: key.key,
    publicUrl,
    values,
    settings,
    keys,
    fleet,
    cluster,
    audit: new Audit(store),
    rateLimits: new RateLimits(config, Date.now, cluster && ((name) => cluster.bus.count(name))),
    instances,
    onboarding: new Onboarding(instances, fleet, core),
    mirror,
    sending: new Sending(store),
  }

  const server = await buildServer(services)
  onClose(async () => {
    // Requests are answered and forwarded until the last instance has gone.
    await cluster?.ownership.drain()
    const closed = server.close()
    await Promise.all([instances.stop(), within(DRAIN_MS, closed)])
    server.server.closeAllConnections()
    await closed
  })
  await mirror.start()
  await server.listen({ host: config.host, port: config.port }).catch((error: unknown) => {
    throw new SetupError(
      `Cannot listen on ${config.host}:${config.port}: ${messageOf(error)}. Set another PORT or HOST.`,
    )
  })
  const { address, port } = server.server.address() as AddressInfo
  url = localUrl(address, port)
  // After listening, since a replayed message's media URL holds the address.
  await (cluster ?? instances).start()
  return { url, key, services }
}
