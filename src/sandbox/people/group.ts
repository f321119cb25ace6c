import { randomBytes } from 'node:crypto'
import type { BinaryNode } from '@whiskeysockets/baileys'
import { SandboxError } from '../errors.js'
import type { Network } from '../network.js'
import { descriptionNode, groupNode, participantNode, settingNodes } from '../protocol/groups/nodes.js'
import { type Attributes, node, notification, seconds, stanzaId } from '../protocol/stanza.js'
import type { Phone } from './phone.js'

export interface GroupSettings {
  /** Only admins may write. */
  announce: boolean
  /** Only admins may change the subject, the description, the picture and the timer. */
  locked: boolean
  /** The seconds after which messages disappear, or 0. */
  ephemeral: number
  membersCanAdd: boolean
  /** Whoever follows the invite link waits for an admin. */
  joinApproval: boolean
}

export interface GroupOptions {
  subject: string
  /** The numbers of accounts and customers alike. */
  members: string[]
  /** The owner, or else the first member, by default. Admins are members too. */
  admins?: string[]
  /** The creator, whom nobody can remove or demote. None by default, as in a group that its creator has left. */
  owner?: string
  description?: string
  settings?: Partial<GroupSettings>
  /** Tells the members' clients, as when someone has just made the group. */
  notify?: boolean
}

/** Who last changed something, and when, in seconds. */
export interface Revision {
  id: string
  by: Phone
  at: number
}

const FIRST_GROUP_ID = 120_363_000_000_000_001n
const DEFAULTS: GroupSettings = {
  announce: false,
  locked: false,
  ephemeral: 0,
  membersCanAdd: false,
  joinApproval: false,
}

/**
 * A group, addressed by LID as new groups are. Each method is something done on a phone, by the number in `by` or else
 * by an admin, and is announced to the members' clients. Rights are checked only when a client asks.
 */
export class Group {
  readonly jid: string
  readonly phones: Set<Phone>
  readonly settings: GroupSettings
  subject: string
  description: string
  picture: Buffer | null = null
  inviteCode: string = newInviteCode()
  /** How often a client has asked for this one group's metadata. */
  metadataQueries = 0
  /** @internal */
  readonly createdAt: number = seconds()
  /** @internal */
  readonly creator: Phone | undefined
  /** @internal */
  readonly revisions: { subject?: Revision; description?: Revision } = {}
  /** @internal When each applicant asked, in seconds. */
  readonly applicants = new Map<Phone, number>()
  /** @internal The codes for those whose privacy settings kept an admin from adding them. */
  readonly personalInvites = new Map<Phone, string>()
  /** @internal */
  readonly revokedCodes = new Set<string>()
  readonly #network: Network
  readonly #admins: Set<Phone>

  constructor(network: Network, { subject, members, owner, description = '', settings, ...options }: GroupOptions) {
    const admins = owner ? [owner, ...(options.admins ?? [])] : (options.admins ?? members.slice(0, 1))
    this.#network = network
    this.jid = `${FIRST_GROUP_ID + BigInt(network.groups.size)}@g.us`
    this.subject = subject
    this.description = description
    this.settings = { ...DEFAULTS, ...settings }
    this.creator = owner ? network.phone(owner) : undefined
    this.#admins = new Set(admins.map((number) => network.phone(number)))
    this.phones = new Set([...members, ...admins].map((number) => network.phone(number)))
    if (description) this.revisions.description = this.#revision()
    network.groups.set(this.jid, this)
    if (options.notify) this.#announce(node('create', { type: 'new' }, [groupNode(this)]), owner)
  }

  get members(): string[] {
    return numbers(this.phones)
  }

  get admins(): string[] {
    return numbers(this.#admins)
  }

  /** The numbers that are waiting for approval. */
  get joinRequests(): string[] {
    return numbers(this.applicants.keys())
  }

  /** Adds a member, which also approves their request to join. */
  add(number: string, by?: string): void {
    this.#admit(this.#network.phone(number), by)
  }

  /** The removed member's client is told too. */
  remove(number: string, by?: string): void {
    const phone = this.#network.phone(number)
    if (!this.phones.has(phone)) return
    this.#announce(this.#about('remove', phone), by)
    this.phones.delete(phone)
    this.#admins.delete(phone)
  }

  /** When the last admin leaves, the longest-standing member becomes one. */
  leave(number: string): void {
    this.remove(number, number)
    const [heir] = this.phones
    if (heir && this.#admins.size === 0) this.promote(heir.number)
  }

  promote(number: string, by?: string): void {
    const phone = this.member(number)
    if (this.#admins.has(phone)) return
    this.#admins.add(phone)
    this.#announce(this.#about('promote', phone), by)
  }

  demote(number: string, by?: string): void {
    const phone = this.member(number)
    if (this.#admins.delete(phone)) this.#announce(this.#about('demote', phone), by)
  }

  /** Follows the invite link: joins, or asks the admins where they must approve. */
  join(number: string): void {
    const phone = this.#network.phone(number)
    if (this.phones.has(phone) || this.applicants.has(phone)) return
    if (this.settings.joinApproval) {
      this.applicants.set(phone, seconds())
      const request = this.#about('created_membership_requests', phone, { request_method: 'invite_link' })
      this.#announce(request, number, this.#admins)
    } else {
      this.#admit(phone, number, { reason: 'invite' })
    }
  }

  /** Turns a request to join down. Done by the applicant, it withdraws the request. */
  rejectRequest(number: string, by?: string): void {
    const phone = this.#network.phone(number)
    if (this.applicants.delete(phone))
      this.#announce(this.#about('revoked_membership_requests', phone), by, this.#admins)
  }

  setSubject(subject: string, by?: string): void {
    const revision = this.#revision(by)
    this.subject = subject
    this.revisions.subject = revision
    this.#announce(node('subject', { subject, s_t: revision?.at, s_o: revision?.by.lid }), by)
  }

  /** An empty description removes it. `id` names this version, for the next change to refer to. */
  setDescription(description: string, by?: string, id?: string): void {
    this.description = description
    this.revisions.description = this.#revision(by, id)
    this.#announce(descriptionNode(this), by)
  }

  setPicture(picture: Buffer | null, by?: string): void {
    this.picture = picture
    const attributes = { jid: this.jid, author: this.#actor(by)?.lid }
    const change = picture ? node('set', { ...attributes, id: seconds() }) : node('delete', attributes)
    this.#post(notification('picture', [change], { from: this.jid }), this.phones)
  }

  configure(changes: Partial<GroupSettings>, by?: string): void {
    Object.assign(this.settings, changes)
    for (const change of settingNodes(changes)) this.#announce(change, by)
  }

  /** Replaces the invite link, and returns the new code. Only admins are told. */
  revokeInvite(by?: string): string {
    this.revokedCodes.add(this.inviteCode)
    this.inviteCode = newInviteCode()
    this.#announce(node('invite', { code: this.inviteCode }), by, this.#admins)
    return this.inviteCode
  }

  /** @internal */
  isAdmin(phone: Phone): boolean {
    return this.#admins.has(phone)
  }

  /** @internal */
  mayWrite(phone: Phone): boolean {
    return this.settings.announce ? this.#admins.has(phone) : this.phones.has(phone)
  }

  /** @internal */
  member(number: string): Phone {
    const phone = this.#network.phone(number)
    if (!this.phones.has(phone)) throw new SandboxError('not_a_member', `${number} is not a member of ${this.jid}`)
    return phone
  }

  #admit(phone: Phone, by: string | undefined, attributes?: Attributes): void {
    if (this.phones.has(phone)) return
    this.applicants.delete(phone)
    this.personalInvites.delete(phone)
    this.phones.add(phone)
    this.#announce(this.#about('add', phone, attributes), by)
  }

  #about(tag: string, member: Phone, attributes?: Attributes): BinaryNode {
    return node(tag, attributes, [participantNode(this, member)])
  }

  #actor(by: string | undefined): Phone | undefined {
    const [admin] = this.#admins
    const [member] = this.phones
    return by ? this.#network.phone(by) : (admin ?? member)
  }

  #revision(by?: string, id: string = stanzaId()): Revision | undefined {
    const actor = this.#actor(by)
    return actor && { id, by: actor, at: seconds() }
  }

  #announce(change: BinaryNode, by: string | undefined, audience: Set<Phone> = this.phones): void {
    const actor = this.#actor(by)
    const attributes = { from: this.jid, participant: actor?.lid, participant_pn: actor?.jid, addressing_mode: 'lid' }
    this.#post(notification('w:gp2', [change], attributes), audience)
  }

  #post(stanza: BinaryNode, audience: Set<Phone>): void {
    for (const phone of audience) this.#network.deviceOf(phone)?.pending.post(stanza)
  }
}

function numbers(phones: Iterable<Phone>): string[] {
  return [...phones].map(({ number }) => number)
}

export function newInviteCode(): string {
  return randomBytes(11).toString('hex')
}
