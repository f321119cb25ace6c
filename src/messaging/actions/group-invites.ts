import { badRequest, invalidField } from '../../platform/base/errors.js'
import { isoOrNull } from '../../platform/base/time.js'
import type { Store } from '../../platform/db/store.js'
import { readChat } from '../../records/archive/chats.js'
import type { Groups } from '../../records/archive/groups.js'
import { invitationIn } from '../../whatsapp/actions/group-invites.js'
import type { Guard } from '../antiban/guard.js'
import type { Allowances } from './allowance.js'
import type { Asker } from './ask.js'
import { groupCauses, INVITE_CAUSES } from './group-causes.js'
import type { GroupCommands } from './groups.js'
import { assertNotPaused } from './holds.js'
import type { Targets } from './targets.js'

export interface Invite {
  code: string
  link: string
}

export interface InvitePreview {
  jid: string
  subject: string
  description: string | null
  size: number
  joinApproval: boolean
  createdAt: string | null
}

export interface Joining {
  status: 'joined' | 'requested'
  groupJid: string
}

function parseInvite(input: string): string {
  const code = /^(?:(?:https?:\/\/)?chat\.whatsapp\.com\/(?:invite\/)?)?([\w-]{10,64})\/?(?:[?#].*)?$/i.exec(
    input.trim(),
  )?.[1]
  if (!code) throw invalidField('invite', 'must be a link to chat.whatsapp.com, or the code at its end')
  return code
}

interface InviteCommandsNeeds {
  instanceId: string
  store: Store
  guard: Guard
  groups: Groups
  asker: Asker
  allowances: Allowances
  targets: Targets
  groupCommands: GroupCommands
}

/** Invite links, and joining groups by them. */
export class InviteCommands {
  constructor(private readonly needs: InviteCommandsNeeds) {}

  /** `revoke` replaces the link and gives the new one. */
  async link(group: string, action: 'code' | 'revoke'): Promise<Invite> {
    const { store, groups, asker } = this.needs
    const code = await asker.ask(({ actions }) => actions.invites[action](group), groupCauses(group))
    await store.write((tx) => groups.update(tx, group, { inviteCode: code }))
    return { code, link: `https://chat.whatsapp.com/${code}` }
  }

  async preview(invite: string): Promise<InvitePreview> {
    const code = parseInvite(invite)
    const group = await this.needs.asker.ask(({ actions }) => actions.invites.preview(code), INVITE_CAUSES)
    const { jid, subject, description, size, joinApproval, createdAt } = group
    return { jid, subject, description, size, joinApproval, createdAt: isoOrNull(createdAt) }
  }

  async join({ invite, messageId }: { invite?: string; messageId?: string }): Promise<Joining> {
    const { guard, allowances, groupCommands } = this.needs
    if (Boolean(invite) === Boolean(messageId)) throw invalidField('The body', 'must have one of invite and messageId')
    assertNotPaused(guard)
    const joining = await allowances.spending('group_joins', 1, () =>
      messageId ? this.#acceptInvitation(messageId) : this.#followLink(invite ?? ''),
    )
    if (joining.status === 'joined') await groupCommands.refreshAfterChange(joining.groupJid)
    return joining
  }

  async #followLink(invite: string): Promise<Joining> {
    const code = parseInvite(invite)
    // The answer to a request that waits for approval does not reach us with the group's name.
    const { jid } = await this.preview(code)
    const joined = await this.needs.asker.ask(({ actions }) => actions.invites.follow(code), INVITE_CAUSES)
    return { status: joined ? 'joined' : 'requested', groupJid: jid }
  }

  async #acceptInvitation(messageId: string): Promise<Joining> {
    const { instanceId, store, asker, targets } = this.needs
    const { db } = store
    const { row } = await targets.findMessage(messageId)
    const { raw } = await db.selectFrom('messages').select('raw').where('seq', '=', row.seq).executeTakeFirstOrThrow()
    const invitation = raw && row.direction === 'inbound' && invitationIn(raw)
    if (!invitation) throw badRequest('not_an_invitation', `Message ${messageId} is no group invitation to this number`)
    const admin = (await readChat(db, instanceId, row.sender))?.address ?? row.sender
    await asker.ask(({ actions }) => actions.invites.accept(invitation, admin), INVITE_CAUSES)
    return { status: 'joined', groupJid: invitation.group }
  }
}
