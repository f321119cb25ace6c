import { type BinaryNode, getBinaryNodeChild, type WASocket } from '@whiskeysockets/baileys'
import { isLid } from '../../platform/base/address.js'
import { SECOND } from '../../platform/base/time.js'
import { userJid } from '../jid.js'

export interface GroupHooks {
  /** Drops the members that sends to this group are encrypted for, so that the next one asks again. */
  forgetGroup(jid: string): void
}

export type MemberChange = 'add' | 'remove' | 'promote' | 'demote'

export interface MemberOutcome {
  /** As it was asked for. */
  jid: string
  /** 200 when it was done; undefined when WhatsApp's answer leaves this person out. */
  code?: number
  /** For someone who has to be invited: what a group invite message to them needs. */
  invite?: { code: string; expiresAt: number }
}

export interface JoinRequest {
  jid: string
  at: number | null
  method: string | null
}

interface Answer {
  jid: string | undefined
  status: string
  content?: BinaryNode
}

function inviteIn(participant: BinaryNode | undefined): MemberOutcome['invite'] {
  const { code, expiration } = getBinaryNodeChild(participant, 'add_request')?.attrs ?? {}
  return code ? { code, expiresAt: Number(expiration ?? 0) * SECOND } : undefined
}

export class GroupMemberActions {
  constructor(
    private readonly socket: WASocket,
    private readonly hooks: GroupHooks,
  ) {}

  async change(group: string, change: MemberChange, people: string[]): Promise<MemberOutcome[]> {
    return this.#outcomes(group, people, await this.socket.groupParticipantsUpdate(group, people, change))
  }

  async joinRequests(group: string): Promise<JoinRequest[]> {
    const requests = await this.socket.groupRequestParticipantsList(group)
    await this.socket.signalRepository.lidMapping.storeLIDPNMappings(
      requests.flatMap(({ jid: lid, phone_number: pn }) => (lid && pn ? { lid, pn } : [])),
    )
    return requests.map(({ jid, phone_number, request_time, request_method }) => ({
      jid: userJid(phone_number ?? jid),
      at: request_time ? Number(request_time) * SECOND : null,
      method: request_method ?? null,
    }))
  }

  async decide(group: string, decision: 'approve' | 'reject', people: string[]): Promise<MemberOutcome[]> {
    return this.#outcomes(group, people, await this.socket.groupRequestParticipantsUpdate(group, people, decision))
  }

  /** The answer may name by LID someone who was asked for by number. */
  async #outcomes(group: string, people: string[], answers: Answer[]): Promise<MemberOutcome[]> {
    // Not left to the notification: a send in between would still be readable to someone who has just been removed.
    this.hooks.forgetGroup(group)
    const byJid = new Map<string, Answer>()
    for (const answer of answers) {
      for (const jid of [answer.jid, answer.content?.attrs.phone_number]) byJid.set(userJid(jid), answer)
    }
    const { lidMapping } = this.socket.signalRepository
    const unmatched = people.filter((jid) => !byJid.has(jid) && !isLid(jid))
    const pairs = unmatched.length ? await lidMapping.getLIDsForPNs(unmatched) : []
    const lids = new Map(pairs?.map(({ pn, lid }) => [userJid(pn), userJid(lid)]))
    return people.map((jid) => {
      const answer = byJid.get(jid) ?? byJid.get(lids.get(jid) ?? jid)
      return { jid, code: answer && Number(answer.status), invite: inviteIn(answer?.content) }
    })
  }
}
