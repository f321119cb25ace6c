import type { GatewayEvent } from '../../delivery/events/catalogue.js'
import type { News } from '../../fleet/fleet.js'
import { type Viewer, viewFor } from '../../fleet/instance/view.js'
import { summarize } from '../../records/archive/view.js'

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

export function noticeFrame(notice: News, viewer: Viewer): Frame {
  const { type, instance } = notice
  if (notice.type === 'log') return { type, data: { instanceId: instance.id, ...notice.entry } }
  return { type, data: notice.type === 'instance_deleted' ? { id: instance.id } : viewFor(notice.view, viewer) }
}
