import type { Cluster } from '../fleet/cluster/cluster.js'
import type { Core } from '../fleet/core.js'
import type { Fleet } from '../fleet/fleet.js'
import type { Mirror } from '../fleet/mirror.js'
import type { Onboarding } from '../fleet/onboarding.js'
import type { Registry } from '../fleet/registry.js'
import type { RuntimeSettings } from '../fleet/upkeep/settings.js'
import type { Sending } from '../messaging/outbound/sending.js'
import type { NamedValues } from '../platform/db/named-values.js'
import type { Audit } from '../records/tenants/audit.js'
import type { Keys } from '../records/tenants/keys.js'
import type { RateLimits } from '../records/tenants/rate-limits.js'

/** What the HTTP layer works with. */
export interface Services extends Core {
  operatorKey: string
  /** The address at which clients reach this gateway, without a trailing slash. */
  publicUrl(): string
  values: NamedValues
  settings: RuntimeSettings
  keys: Keys
  audit: Audit
  rateLimits: RateLimits
  /** The instances that run in this process. */
  instances: Registry
  fleet: Fleet
  cluster?: Cluster
  onboarding: Onboarding
  mirror: Mirror
  sending: Sending
}
