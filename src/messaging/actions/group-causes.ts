import { badRequest, forbidden, Refusal } from '../../platform/base/errors.js'
import type { Causes } from './ask.js'

/** For a request about one group. */
export const groupCauses = (jid: string): Causes => ({
  401: () => forbidden('not_an_admin', `This takes an admin of ${jid}, which this number is not`),
  403: () => forbidden('not_a_member', `This number is not a member of ${jid}`),
  404: () => new Refusal(404, 'group_not_found', `WhatsApp knows no group ${jid}`, 'GET groups lists those it is in.'),
  406: () => badRequest('whatsapp_refused', 'WhatsApp does not take this value for a group'),
  409: () => new Refusal(409, 'group_changed', `Someone else has just changed ${jid}`, 'Look at it and try again.'),
  419: () => new Refusal(409, 'group_full', `${jid} has no room for more members`),
})

const unknownInvite = (): Refusal => new Refusal(404, 'invite_not_found', 'WhatsApp knows no such invite')

/** For a request that names a group by an invite. */
export const INVITE_CAUSES: Causes = {
  401: () => forbidden('removed_from_group', 'This number was removed from the group, so only an admin can add it'),
  404: unknownInvite,
  406: unknownInvite,
  409: () => new Refusal(409, 'already_member', 'This number is already a member of the group'),
  410: () => new Refusal(410, 'invite_revoked', 'The invite was revoked or has expired', 'Ask an admin for a new one.'),
  419: () => new Refusal(409, 'group_full', 'The group has no room for more members'),
}
