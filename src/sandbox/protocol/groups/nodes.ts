import type { BinaryNode } from '@whiskeysockets/baileys'
import type { Group, GroupSettings } from '../../people/group.js'
import type { Phone } from '../../people/phone.js'
import { node } from '../stanza.js'

/** A group's metadata. */
export function groupNode(group: Group): BinaryNode {
  const { subject: renamed } = group.revisions
  const namer = renamed?.by ?? group.creator
  const attributes = {
    id: group.jid.replace('@g.us', ''),
    subject: group.subject,
    s_t: renamed?.at ?? group.createdAt,
    s_o: namer?.lid,
    s_o_pn: namer?.jid,
    creation: group.createdAt,
    creator: group.creator?.lid,
    creator_pn: group.creator?.jid,
    size: group.phones.size,
    addressing_mode: 'lid',
  }
  // Metadata names only the settings that are on, apart from who may add members.
  const inForce = Object.entries(group.settings).filter(([name, value]) => value || name === 'membersCanAdd')
  return node('group', attributes, [
    ...(group.description ? [descriptionNode(group)] : []),
    ...settingNodes(Object.fromEntries(inForce)),
    ...[...group.phones].map((phone) => participantNode(group, phone)),
  ])
}

export function participantNode(group: Group, phone: Phone): BinaryNode {
  const rank = phone === group.creator ? 'superadmin' : 'admin'
  return node('participant', { jid: phone.lid, phone_number: phone.jid, type: group.isAdmin(phone) ? rank : undefined })
}

export function descriptionNode({ description, revisions: { description: revision } }: Group): BinaryNode {
  const attributes = {
    id: revision?.id,
    t: revision?.at,
    participant: revision?.by.lid,
    participant_pn: revision?.by.jid,
  }
  return node('description', attributes, [description ? node('body', {}, Buffer.from(description)) : node('delete')])
}

/** One node for each setting that is given. Requests, notifications and metadata all spell them this way. */
export function settingNodes(settings: Partial<GroupSettings>): BinaryNode[] {
  const { announce, locked, ephemeral, membersCanAdd, joinApproval } = settings
  const nodes: BinaryNode[] = []
  if (announce !== undefined) nodes.push(node(announce ? 'announcement' : 'not_announcement'))
  if (locked !== undefined) nodes.push(node(locked ? 'locked' : 'unlocked'))
  if (ephemeral !== undefined)
    nodes.push(ephemeral ? node('ephemeral', { expiration: ephemeral }) : node('not_ephemeral'))
  if (membersCanAdd !== undefined)
    nodes.push(node('member_add_mode', {}, membersCanAdd ? 'all_member_add' : 'admin_add'))
  if (joinApproval !== undefined) {
    nodes.push(node('membership_approval_mode', {}, [node('group_join', { state: joinApproval ? 'on' : 'off' })]))
  }
  return nodes
}
