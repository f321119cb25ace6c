import type { Handlers } from '../binding.js'
import type { Services } from '../services.js'
import type { Tickets } from '../websocket/tickets.js'
import { antibanHandlers } from './antiban.js'
import { archiveHandlers } from './archive.js'
import { behaviorHandlers } from './behavior.js'
import { chatActionHandlers } from './chat-actions.js'
import { chatExportHandlers } from './chat-export.js'
import { chatwootHandlers } from './chatwoot.js'
import { cloudApiHandlers } from './cloud-api.js'
import { clusterHandlers } from './cluster.js'
import { connectionHandlers } from './connection.js'
import { contactActionHandlers } from './contact-actions.js'
import { deliveryHandlers } from './deliveries.js'
import { groupActionHandlers } from './group-actions.js'
import { handoffHandlers } from './handoff.js'
import { inboxHandlers } from './inbox.js'
import { instanceHandlers } from './instances.js'
import { keyHandlers } from './keys.js'
import { linkPageHandlers } from './link-page.js'
import { mediaHandlers } from './media.js'
import { messageKindHandlers } from './message-kinds.js'
import { messagingHandlers } from './messaging.js'
import { operationHandlers } from './operations.js'
import { overviewHandlers } from './overview.js'
import { profileHandlers } from './profile.js'
import { staffHandlers } from './staff.js'
import { subscriptionHandlers } from './subscriptions.js'
import { systemHandlers } from './system.js'
import { tenantHandlers } from './tenants.js'
import { topicHandlers } from './topics.js'
import { traceHandlers } from './trace.js'
import { usageHandlers } from './usage.js'
import { webhookHandlers } from './webhooks.js'

export const allHandlers = (services: Services, tickets: Tickets): Partial<Handlers>[] => [
  instanceHandlers(services),
  connectionHandlers(),
  traceHandlers(),
  messagingHandlers(services),
  mediaHandlers(services),
  handoffHandlers(),
  profileHandlers(),
  behaviorHandlers(services),
  webhookHandlers(services),
  subscriptionHandlers(services, tickets),
  deliveryHandlers(),
  antibanHandlers(services),
  tenantHandlers(services),
  usageHandlers(services),
  keyHandlers(services),
  staffHandlers(services),
  inboxHandlers(services),
  operationHandlers(services),
  systemHandlers(services),
  linkPageHandlers(services),
  overviewHandlers(services),
  clusterHandlers(services),
  messageKindHandlers(services),
  archiveHandlers(services),
  chatActionHandlers(),
  contactActionHandlers(),
  groupActionHandlers(services),
  chatExportHandlers(),
  topicHandlers(),
  chatwootHandlers(services),
  cloudApiHandlers(services),
]
