import { type BinaryNode, getBinaryNodeChildString } from '@whiskeysockets/baileys'
import type { GroupSettings } from '../../people/group.js'
import type { IqRequest, IqRoutes } from '../queries/iq.js'
import { node, requiredChild, StanzaError } from '../stanza.js'
import { groupFor, type Right } from './access.js'
import { groupNode } from './nodes.js'

const MAX_SUBJECT = 100
const MAX_DESCRIPTION = 2048

export function checkedSubject(subject: string | undefined): string {
  if (!subject || [...subject].length > MAX_SUBJECT) throw new StanzaError(406, 'not-acceptable')
  return subject
}

function metadata(request: IqRequest): void {
  const known = request.network.groups.get(request.iq.attrs.to ?? '')
  if (known) known.metadataQueries++
  request.reply(groupNode(groupFor(request, 'member')))
}

function participating({ network, account, reply }: IqRequest): void {
  reply(node('groups', {}, network.groupsOf(account.phone).map(groupNode)))
}

function setSubject(request: IqRequest): void {
  const group = groupFor(request, 'edit')
  group.setSubject(checkedSubject(getBinaryNodeChildString(request.iq, 'subject')), request.account.number)
  request.reply()
}

function setDescription(request: IqRequest): void {
  const group = groupFor(request, 'edit')
  const change = requiredChild(request.iq, 'description')
  const text = getBinaryNodeChildString(change, 'body') ?? ''
  if (group.description && change.attrs.prev !== group.revisions.description?.id) throw new StanzaError(409, 'conflict')
  if ([...text].length > MAX_DESCRIPTION) throw new StanzaError(406, 'not-acceptable')
  group.setDescription(text, request.account.number, change.attrs.id)
  request.reply()
}

function setting(right: Right, read: (iq: BinaryNode) => Partial<GroupSettings>): (request: IqRequest) => void {
  return (request) => {
    groupFor(request, right).configure(read(request.iq), request.account.number)
    request.reply()
  }
}

function readTimer(iq: BinaryNode): Partial<GroupSettings> {
  const ephemeral = Number(requiredChild(iq, 'ephemeral').attrs.expiration)
  if (!Number.isInteger(ephemeral) || ephemeral <= 0) throw new StanzaError(400, 'bad-request')
  return { ephemeral }
}

function readSwitch(value: string | undefined, on: string, off: string): boolean {
  if (value !== on && value !== off) throw new StanzaError(400, 'bad-request')
  return value === on
}

export const groupInfoRoutes: IqRoutes = {
  'get w:g2 query': metadata,
  'get w:g2 participating': participating,
  'set w:g2 subject': setSubject,
  'set w:g2 description': setDescription,
  'set w:g2 announcement': setting('admin', () => ({ announce: true })),
  'set w:g2 not_announcement': setting('admin', () => ({ announce: false })),
  'set w:g2 locked': setting('admin', () => ({ locked: true })),
  'set w:g2 unlocked': setting('admin', () => ({ locked: false })),
  'set w:g2 ephemeral': setting('edit', readTimer),
  'set w:g2 not_ephemeral': setting('edit', () => ({ ephemeral: 0 })),
  'set w:g2 member_add_mode': setting('admin', (iq) => ({
    membersCanAdd: readSwitch(getBinaryNodeChildString(iq, 'member_add_mode'), 'all_member_add', 'admin_add'),
  })),
  'set w:g2 membership_approval_mode': setting('admin', (iq) => {
    const { state } = requiredChild(requiredChild(iq, 'membership_approval_mode'), 'group_join').attrs
    return { joinApproval: readSwitch(state, 'on', 'off') }
  }),
}
