import type { Semaphore } from 'async-mutex'
import type { Logger } from 'pino'
import type { EventIds } from '../delivery/events/event-ids.js'
import type { EventStream } from '../delivery/events/event-stream.js'
import type { Events } from '../delivery/events/events.js'
import type { WebhookCaller } from '../delivery/webhooks/call.js'
import type { Subscriptions } from '../delivery/webhooks/subscriptions.js'
import type { Timings } from '../platform/base/timings.js'
import type { Config } from '../platform/config.js'
import type { Store } from '../platform/db/store.js'
import type { Vault } from '../platform/db/vault.js'
import type { HttpClient } from '../platform/net/http-client.js'
import type { MediaLibrary } from '../records/media/library.js'
import type { Tenants } from '../records/tenants/tenants.js'
import type { Usage } from '../records/tenants/usage.js'
import type { ClientVersion } from '../whatsapp/client-version.js'
import type { Metrics } from './upkeep/metrics.js'

/** What every instance shares. */
export interface Core {
  config: Config
  log: Logger
  timings: Timings
  store: Store
  vault: Vault
  http: HttpClient
  events: Events
  eventIds: EventIds
  eventStream: EventStream
  /** Each import of a chat export holds its text in memory, so only a few run at once. */
  importSlots: Semaphore
  webhookCaller: WebhookCaller
  subscriptions: Subscriptions
  media: MediaLibrary
  tenants: Tenants
  usage: Usage
  metrics: Metrics
  clientVersion: ClientVersion
  /** In a cluster: whether this node's lease on the instance still holds. A login would evict its new owner. */
  mayDial?(): boolean
}
