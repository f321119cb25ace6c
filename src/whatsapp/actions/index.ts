import type { WASocket } from '@whiskeysockets/baileys'
import type { ChangeAppState } from './app-state.js'
import { ChatActions } from './chats.js'
import { GroupInviteActions } from './group-invites.js'
import { type GroupHooks, GroupMemberActions } from './group-members.js'
import { GroupActions } from './groups.js'
import { LabelActions } from './labels.js'
import { OrderActions } from './orders.js'
import { PeopleActions } from './people.js'
import { PrivacyActions } from './privacy.js'

/** What a logged-in session can do beside sending messages. A refusal rejects: `failureOf` tells what it was. */
export class Actions {
  readonly chats: ChatActions
  readonly labels: LabelActions
  readonly orders: OrderActions
  readonly people: PeopleActions
  readonly privacy: PrivacyActions
  readonly groups: GroupActions
  readonly members: GroupMemberActions
  readonly invites: GroupInviteActions

  constructor(
    private readonly socket: WASocket,
    change: ChangeAppState,
    hooks: GroupHooks,
  ) {
    this.chats = new ChatActions(socket, change)
    this.labels = new LabelActions(change)
    this.orders = new OrderActions(socket)
    this.people = new PeopleActions(socket)
    this.privacy = new PrivacyActions(socket)
    this.groups = new GroupActions(socket, hooks)
    this.members = new GroupMemberActions(socket, hooks)
    this.invites = new GroupInviteActions(socket)
  }

  /** `from` is the caller as the offer named them, by LID or by number. */
  rejectCall(id: string, from: string): Promise<void> {
    return this.socket.rejectCall(id, from)
  }
}
