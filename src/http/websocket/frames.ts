import type { EventType, GatewayEvent } from '../../delivery/events/catalogue.js'
import type { News } from '../../fleet/fleet.js'
import { type InstanceView, summaryOf, viewFor } from '../../fleet/instance/view.js'
import { summarize } from '../../records/archive/view.js'
import type { Caller } from '../../records/tenants/caller.js'

export interface Frame {
  type: string
  data: unknown
  /** Only on frames that can be had again by resuming. */
  id?: string
}

/** What a filter can name beside the event catalogue. */
export const NOTICE_TYPES = [
  'message',
  'log',
  'instance_created',
  'instance_status',
  'instance_updated',
  'instance_deleted',
]

/** All that a staff key is sent. A new kind of frame stays from it until it is listed here. */
const FOR_STAFF: ReadonlySet<string> = new Set<EventType | News['type']>([
  'message.received',
  'message.sent',
  'message.status',
  'message.reaction',
  'message.edited',
  'message.deleted',
  'message.vote',
  'message.event_answer',
  'message.pinned',
  'message.kept',
  'media.stored',
  'history.synced',
  'chat.changed',
  'chat.assigned',
  'handoff.changed',
  'call.changed',
  'group.changed',
  'instance_status',
  'instance_updated',
])

export const mayHear = ({ role }: Caller, type: string): boolean => role !== 'staff' || FOR_STAFF.has(type)

export const instanceFor = (view: InstanceView, caller: Caller): object =>
  caller.role === 'staff' ? summaryOf(view) : viewFor(view, caller)

/** The event itself, and for an inbound message also the `message` frame that older clients listen for. */
export function eventFrames(event: GatewayEvent): Frame[] {
  if (event.type !== 'message.received') return [event]
  const { data: message } = event
  const data = {
    instanceId: event.instanceId,
    from: message.from,
    fromJid: message.chatJid,
    message: summarize(message),
    messageType: message.type,
    mediaUrl: message.mediaUrl,
    mimeType: message.mimeType,
    fileName: message.fileName,
    timestamp: message.timestamp,
    messageId: message.id,
    humanMode: message.humanMode,
  }
  return [{ type: 'message', id: event.id, data }, event]
}

export function noticeFrame(notice: News, viewer: Caller): Frame {
  const { type, instance } = notice
  if (notice.type === 'log') return { type, data: { instanceId: instance.id, ...notice.entry } }
  return { type, data: notice.type === 'instance_deleted' ? { id: instance.id } : instanceFor(notice.view, viewer) }
}
