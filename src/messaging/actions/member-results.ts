import { phoneOf } from '../../platform/base/address.js'
import { iso } from '../../platform/base/time.js'
import type { MemberChange, MemberOutcome } from '../../whatsapp/actions/group-members.js'

const PROBLEMS = {
  opt_out: 'They have opted out',
  not_on_whatsapp: 'They are not on WhatsApp',
  already_member: 'They are already a member',
  not_a_member: 'They are not a member',
  no_request: 'They have not asked to join',
  is_owner: 'They own the group',
  blocked: 'They have blocked this number',
  invite_required: 'Their privacy settings do not let this number add them. Invite them instead',
  recently_left: 'They left the group recently. Invite them instead',
  group_full: 'The group has no room for more members',
  not_added: 'WhatsApp left them out, as it does when their privacy settings forbid it. Invite them instead',
  whatsapp_refused: 'WhatsApp refused',
} as const

type Problem = keyof typeof PROBLEMS

export type MemberAction = MemberChange | 'approve' | 'reject'

const OF_MEMBERS = { 404: 'not_a_member', 406: 'is_owner' } as const
const OF_APPLICANTS = { 404: 'no_request', 409: 'already_member', 419: 'group_full' } as const

const CODES: Record<MemberAction, Partial<Record<number, Problem>>> = {
  add: {
    401: 'blocked',
    403: 'invite_required',
    404: 'not_on_whatsapp',
    408: 'recently_left',
    409: 'already_member',
    419: 'group_full',
  },
  remove: OF_MEMBERS,
  promote: OF_MEMBERS,
  demote: OF_MEMBERS,
  approve: OF_APPLICANTS,
  reject: OF_APPLICANTS,
}

export interface MemberResult {
  jid: string
  phone: string | null
  success: boolean
  code?: Problem
  error?: string
  invite?: { code: string; expiresAt: string }
}

export function memberResult(jid: string, code?: Problem): MemberResult {
  return { jid, phone: phoneOf(jid), success: !code, code, error: code && PROBLEMS[code] }
}

export function resultOf(action: MemberAction, { jid, code, invite }: MemberOutcome): MemberResult {
  if (code === 200) return memberResult(jid)
  const problem = code === undefined ? undefined : CODES[action][code]
  if (problem) {
    return { ...memberResult(jid, problem), invite: invite && { code: invite.code, expiresAt: iso(invite.expiresAt) } }
  }
  const error = code === undefined ? "WhatsApp's answer does not name them" : `WhatsApp refused with error ${code}`
  return { ...memberResult(jid, 'whatsapp_refused'), error }
}
