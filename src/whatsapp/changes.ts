import type { GroupInfo, GroupMember } from './groups.js'
import type { Received } from './message.js'

export interface CallSignal {
  id: string
  step: 'offer' | 'accept' | 'reject' | 'timeout' | 'terminate'
  chat: string
  caller: string
  callerPhone?: string
  video: boolean
  /** False for one that rang while the gateway was away. */
  live: boolean
  at: number
}

/** Only what is given has changed. */
export interface ChatChange {
  jid: string
  archived?: boolean
  pinnedAt?: number | null
  /** -1 mutes without an end. */
  mutedUntil?: number | null
  unread?: number
  markedUnread?: boolean
  disappearingSeconds?: number
  /** When the timer was set, if not just now. */
  timerSetAt?: number
  blocked?: boolean
  name?: string
  savedName?: string | null
  businessName?: string
}

export interface PastMessage extends Received {
  starred?: boolean
  /** How far one of the account's own got. */
  status?: 'sent' | 'delivered' | 'read' | 'played'
}

export interface HistoryChunk {
  chats: ChatChange[]
  /** Reading them decodes them, so that a large sync can be taken a little at a time. */
  messages: Iterable<PastMessage>
  onDemand: boolean
}

export type MemberAction = 'add' | 'remove' | 'promote' | 'demote'

/** What happens to an account beside its live messages: on its phone, in its groups, and among its contacts. */
export type Change =
  | { type: 'chat'; chat: ChatChange }
  | { type: 'star'; chat: string; id: string; fromMe: boolean; starred: boolean }
  /** The chunk is fetched again at the next login unless `onStored` is called. */
  | ({ type: 'history'; onStored(): void } & HistoryChunk)
  /** `joined` when the account has just been put in it; otherwise this is the answer to a query. */
  | { type: 'group'; group: GroupInfo; joined: boolean }
  | { type: 'group-settings'; jid: string; by?: string; settings: Partial<GroupInfo> & { inviteCode?: string } }
  | { type: 'members'; jid: string; by?: string; action: MemberAction; members: GroupMember[] }
  | { type: 'join-request'; jid: string; from: string; action: 'created' | 'revoked' | 'rejected' }
  | { type: 'call'; call: CallSignal }
  | {
      type: 'presence'
      chat: string
      jid: string
      state: 'available' | 'unavailable' | 'composing' | 'recording'
      lastSeen?: number
    }
  | { type: 'label'; id: string; name: string; color: number; deleted: boolean }
  | { type: 'label-link'; labelId: string; chat: string; messageId?: string; on: boolean }
