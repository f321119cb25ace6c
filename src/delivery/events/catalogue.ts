import type { MessageStatus } from '../../platform/db/schema.js'
import type { CallView } from '../../records/archive/calls.js'
import type { ChatState } from '../../records/archive/overview.js'
import type { MessageError, MessageView, SentBy } from '../../records/archive/view.js'
import type { PresenceView } from '../../records/contacts/presences.js'
import type { Person } from '../../records/tenants/staff.js'
import type { MemberAction } from '../../whatsapp/types.js'
import type { HeldQueue } from './held-queue.js'
import type { DisconnectReason, LinkStatus } from './link-state.js'

type Risk = 'low' | 'medium' | 'high' | 'critical'

/** The events that subscriptions and the WebSocket carry. `Event` in openapi.yaml describes the same. */
export interface EventData {
  'message.received': MessageView & { humanMode: boolean }
  /** The server has taken a message of ours, or the account wrote one on its phone. */
  'message.sent': MessageView
  'message.status': {
    messageId: string
    chatJid: string
    status: MessageStatus
    recipient: string | null
    error: MessageError | null
  }
  'message.reaction': MessageView
  'message.edited': MessageView
  'message.deleted': MessageView
  'message.vote': MessageView
  'message.event_answer': MessageView
  'message.pinned': MessageView
  'message.kept': MessageView
  'story.posted': MessageView
  /** A chat was archived, pinned, muted, read or blocked on the phone, or its timer changed. */
  'chat.changed': ChatState
  'chat.assigned': { chatJid: string; assignee: Person | null; by: SentBy }
  'group.changed': { groupJid: string; changed: string[]; by: string | null }
  'group.members': { groupJid: string; action: MemberAction; members: string[]; by: string | null }
  'group.join_request': { groupJid: string; from: string; action: 'created' | 'revoked' | 'rejected' }
  'call.changed': CallView
  'presence.changed': PresenceView
  'label.changed': { labelId: string; chatJid: string; messageId: string | null; attached: boolean }
  /** One chunk of the phone's history is in the archive. */
  'history.synced': { added: number; onDemand: boolean }
  /** A file has arrived after its message was delivered without it. */
  'media.stored': { messageId: string; chatJid: string; mediaUrl: string }
  'connection.changed': { status: LinkStatus; phone: string | null; disconnectReason: DisconnectReason | null }
  'handoff.changed': { chatJid: string; active: boolean; cause: 'phone' | 'api' | 'keyword' | 'idle'; warning?: string }
  'loop.paused': {
    chatJid: string
    pattern: 'rhythm' | 'repetition' | 'speed' | 'own_number' | 'endless'
    until: string
    message: string
  }
  'loop.resumed': { chatJid: string; cause: 'api' | 'time' }
  'opt_out.changed': { chatJid: string; optedOut: boolean; source: 'keyword' | 'api' }
  'risk.changed': { oldRisk: Risk; newRisk: Risk; score: number; message: string }
  /** `waiting` counts the messages that are due. */
  'queue.held': HeldQueue & { waiting: number }
  /** `seconds` is how long the hold lasted. */
  'queue.cleared': HeldQueue & { seconds: number }
}

export type EventType = keyof EventData

/** `id` is a decimal number that grows in the order the events were committed. */
export type GatewayEvent = {
  [Type in EventType]: { id: string; type: Type; instanceId: string; timestamp: string; data: EventData[Type] }
}[EventType]
