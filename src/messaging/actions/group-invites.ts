import { badRequest, invalidField } from '../../platform/base/errors.js'
import { isoOrNull } from '../../platform/base/time.js'
import { readChat } from '../../records/archive/chats.js'
import { updateGroup } from '../../records/archive/groups.js'
import { invitationIn } from '../../whatsapp/actions/group-invites.js'
import { spending } from './allowance.js'
import { type Actor, ask } from './ask.js'
import { groupCauses, INVITE_CAUSES } from './group-causes.js'
import { refreshAfterChange } from './groups.js'
import { assertNotPaused } from './holds.js'
import { findMessage } from './targets.js'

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

/** `revoke` replaces the link and gives the new one. */
export async function inviteLink(actor: Actor, group: string, action: 'code' | 'revoke'): Promise<Invite> {
  const code = await ask(actor, ({ actions }) => actions.invites[action](group), groupCauses(group))
  await actor.core.store.write((tx) => updateGroup(tx, actor.instance, group, { inviteCode: code }))
  return { code, link: `https://chat.whatsapp.com/${code}` }
}

export async function previewInvite(actor: Actor, invite: string): Promise<InvitePreview> {
  const code = parseInvite(invite)
  const group = await ask(actor, ({ actions }) => actions.invites.preview(code), INVITE_CAUSES)
  const { jid, subject, description, size, joinApproval, createdAt } = group
  return { jid, subject, description, size, joinApproval, createdAt: isoOrNull(createdAt) }
}

async function followLink(actor: Actor, invite: string): Promise<Joining> {
  const code = parseInvite(invite)
  // The answer to a request that waits for approval does not reach us with the group's name.
  const { jid } = await previewInvite(actor, code)
  const joined = await ask(actor, ({ actions }) => actions.invites.follow(code), INVITE_CAUSES)
  return { status: joined ? 'joined' : 'requested', groupJid: jid }
}

async function acceptInvitation(actor: Actor, messageId: string): Promise<Joining> {
  const { db } = actor.core.store
  const { row } = await findMessage(actor, messageId)
  const { raw } = await db.selectFrom('messages').select('raw').where('seq', '=', row.seq).executeTakeFirstOrThrow()
  const invitation = raw && row.direction === 'inbound' && invitationIn(raw)
  if (!invitation) throw badRequest('not_an_invitation', `Message ${messageId} is no group invitation to this number`)
  const admin = (await readChat(db, actor.instance.id, row.sender))?.address ?? row.sender
  await ask(actor, ({ actions }) => actions.invites.accept(invitation, admin), INVITE_CAUSES)
  return { status: 'joined', groupJid: invitation.group }
}

export async function joinGroup(
  actor: Actor,
  { invite, messageId }: { invite?: string; messageId?: string },
): Promise<Joining> {
  if (Boolean(invite) === Boolean(messageId)) throw invalidField('The body', 'must have one of invite and messageId')
  assertNotPaused(actor)
  const joining = await spending(actor, 'group_joins', 1, () =>
    messageId ? acceptInvitation(actor, messageId) : followLink(actor, invite ?? ''),
  )
  if (joining.status === 'joined') await refreshAfterChange(actor, joining.groupJid)
  return joining
}
