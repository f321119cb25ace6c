import type { LogEntry } from '../../delivery/activity.js'
import type { GatewayEvent } from '../../delivery/events/catalogue.js'
/** What listeners in this process hear of an instance. Only an `event` is stored, and can be had again after a gap. */
export type Happening =
  | { type: 'event'; event: GatewayEvent }
  | { type: 'instance_created' | 'instance_status' | 'instance_updated' | 'instance_deleted' }
  | { type: 'log'; entry: LogEntry }
