import type { Group } from '../../people/group.js'
import type { IqRequest } from '../queries/iq.js'
import { StanzaError } from '../stanza.js'

/** What a request takes: being a member, being an admin, or being an admin only while the group is locked. */
export type Right = 'member' | 'edit' | 'admin'

/** The group that a request is about, if the account may do this to it. */
export function groupFor({ iq, network, account }: IqRequest, right: Right, jid = iq.attrs.to): Group {
  const group = network.groups.get(jid ?? '')
  if (!group) throw new StanzaError(404, 'item-not-found')
  if (!group.phones.has(account.phone)) throw new StanzaError(403, 'forbidden')
  const adminsOnly = right === 'admin' || (right === 'edit' && group.settings.locked)
  if (adminsOnly && !group.isAdmin(account.phone)) throw new StanzaError(401, 'not-authorized')
  return group
}
