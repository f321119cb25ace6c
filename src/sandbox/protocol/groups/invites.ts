import { getAllBinaryNodeChildren } from '@whiskeysockets/baileys'
import type { Group } from '../../people/group.js'
import type { IqRequest, IqRoutes } from '../queries/iq.js'
import { node, requiredChild, StanzaError } from '../stanza.js'
import { groupFor } from './access.js'
import { forEachListed } from './members.js'
import { groupNode } from './nodes.js'

/** The group behind the code in a request, if it has one. Without a code, a request is about a group's own link. */
function invitedTo({ iq, network }: IqRequest): Group | undefined {
  const { code } = requiredChild(iq, 'invite').attrs
  if (code === undefined) return undefined
  for (const group of network.groups.values()) {
    if (group.inviteCode === code) return group
    if (group.revokedCodes.has(code)) throw new StanzaError(410, 'gone')
  }
  throw new StanzaError(406, 'not-acceptable')
}

function readInvite(request: IqRequest): void {
  const group = invitedTo(request)
  request.reply(group ? groupNode(group) : node('invite', { code: groupFor(request, 'admin').inviteCode }))
}

function followOrRevoke(request: IqRequest): void {
  const { account, reply } = request
  const group = invitedTo(request)
  if (!group) {
    reply(node('invite', { code: groupFor(request, 'admin').revokeInvite(account.number) }))
    return
  }
  if (group.phones.has(account.phone)) throw new StanzaError(409, 'conflict')
  group.join(account.number)
  reply(node(group.phones.has(account.phone) ? 'group' : 'membership_approval_request', { jid: group.jid }))
}

function acceptPersonalInvite({ iq, network, account, reply }: IqRequest): void {
  const group = network.groups.get(iq.attrs.to ?? '')
  if (!group) throw new StanzaError(404, 'item-not-found')
  const { code } = requiredChild(iq, 'accept').attrs
  if (!code || group.personalInvites.get(account.phone) !== code) throw new StanzaError(410, 'gone')
  group.add(account.number)
  reply()
}

function listRequests(request: IqRequest): void {
  const requests = [...groupFor(request, 'admin').applicants].map(([phone, at]) =>
    node('membership_approval_request', {
      jid: phone.lid,
      phone_number: phone.jid,
      request_method: 'invite_link',
      request_time: at,
    }),
  )
  request.reply(node('membership_approval_requests', {}, requests))
}

function decideRequests(request: IqRequest): void {
  const { iq, account, reply } = request
  const group = groupFor(request, 'admin')
  const outcomes = getAllBinaryNodeChildren(requiredChild(iq, 'membership_requests_action')).map((list) => {
    if (list.tag !== 'approve' && list.tag !== 'reject') throw new StanzaError(400, 'bad-request')
    return forEachListed(request, list, (phone) => {
      if (!group.applicants.has(phone)) return { error: 404 }
      if (list.tag === 'approve') group.add(phone.number, account.number)
      else group.rejectRequest(phone.number, account.number)
      return undefined
    })
  })
  reply(node('membership_requests_action', {}, outcomes))
}

export const groupInviteRoutes: IqRoutes = {
  'get w:g2 invite': readInvite,
  'set w:g2 invite': followOrRevoke,
  'set w:g2 accept': acceptPersonalInvite,
  'get w:g2 membership_approval_requests': listRequests,
  'set w:g2 membership_requests_action': decideRequests,
}
