import { type BinaryNode, getBinaryNodeChildren } from '@whiskeysockets/baileys'
import { Group, newInviteCode } from '../../people/group.js'
import type { Phone } from '../../people/phone.js'
import type { IqRequest, IqRoutes } from '../queries/iq.js'
import { node, requiredChild, seconds } from '../stanza.js'
import { groupFor } from './access.js'
import { checkedSubject } from './info.js'
import { groupNode } from './nodes.js'

const BLOCKED = 401
const INVITE_ONLY = 403
const NOT_FOUND = 404
const IS_OWNER = 406
const ALREADY_IN = 409
const INVITE_SECONDS = 3 * 24 * 60 * 60

/** Why one person was left out of a change that may have worked for the others. */
export interface Refusal {
  error: number
  content?: BinaryNode[]
}

/** Acts on each `participant` of a list, and answers with the same list, an error on those for whom it failed. */
export function forEachListed(
  { network }: IqRequest,
  list: BinaryNode,
  act: (phone: Phone) => Refusal | undefined,
): BinaryNode {
  const outcomes = getBinaryNodeChildren(list, 'participant').map(({ attrs: { jid } }) => {
    const phone = network.user(jid)
    const refusal = phone ? act(phone) : { error: NOT_FOUND }
    return node(
      'participant',
      { jid: phone?.lid ?? jid, phone_number: phone?.jid, error: refusal?.error },
      refusal?.content,
    )
  })
  return node(list.tag, {}, outcomes)
}

function create(request: IqRequest): void {
  const { iq, network, account, reply } = request
  const list = requiredChild(iq, 'create')
  const members = getBinaryNodeChildren(list, 'participant').flatMap(({ attrs }) => {
    const phone = network.user(attrs.jid)
    return phone?.allows('groupadd', account.phone) ? [phone.number] : []
  })
  const subject = checkedSubject(list.attrs.subject)
  const owner = account.number
  reply(groupNode(new Group(network, { subject, owner, members: [owner, ...members], notify: true })))
}

function add(request: IqRequest): void {
  const { iq, account, reply } = request
  const group = groupFor(request, groupFor(request, 'member').settings.membersCanAdd ? 'member' : 'admin')
  const admit = (phone: Phone): Refusal | undefined => {
    if (group.phones.has(phone)) return { error: ALREADY_IN }
    if (phone.hasBlocked(account.phone)) return { error: BLOCKED }
    if (!phone.allows('groupadd', account.phone)) {
      const code = newInviteCode()
      group.personalInvites.set(phone, code)
      return { error: INVITE_ONLY, content: [node('add_request', { code, expiration: seconds() + INVITE_SECONDS })] }
    }
    group.add(phone.number, account.number)
    return undefined
  }
  reply(forEachListed(request, requiredChild(iq, 'add'), admit))
}

function changeMembers(action: 'remove' | 'promote' | 'demote'): (request: IqRequest) => void {
  return (request) => {
    const group = groupFor(request, 'admin')
    const change = (phone: Phone): Refusal | undefined => {
      if (!group.phones.has(phone)) return { error: NOT_FOUND }
      if (phone === group.creator && action !== 'promote') return { error: IS_OWNER }
      group[action](phone.number, request.account.number)
      return undefined
    }
    request.reply(forEachListed(request, requiredChild(request.iq, action), change))
  }
}

function leave(request: IqRequest): void {
  const named = getBinaryNodeChildren(requiredChild(request.iq, 'leave'), 'group')
  const groups = named.map(({ attrs }) => groupFor(request, 'member', attrs.id))
  for (const group of groups) group.leave(request.account.number)
  request.reply(node('leave', {}, named))
}

export const groupMemberRoutes: IqRoutes = {
  'set w:g2 create': create,
  'set w:g2 add': add,
  'set w:g2 remove': changeMembers('remove'),
  'set w:g2 promote': changeMembers('promote'),
  'set w:g2 demote': changeMembers('demote'),
  'set w:g2 leave': leave,
}
