import type { Logger } from 'pino'
import type { Owner } from '../../platform/base/owner.js'
import type { StoredSettings } from './stored-settings.js'
/** What an instance's parts are built from, beside each other and what all instances share. */
export interface Basics {
  instanceId: string
  tenantId: string
  owner: Owner
  log: Logger
  /** Aborts when the instance is deleted or the gateway stops. */
  signal: AbortSignal
  settings: StoredSettings
}
