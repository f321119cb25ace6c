import { phoneOf } from '../../platform/base/address.js'
import { isoOrNull } from '../../platform/base/time.js'
import type { Store } from '../../platform/db/store.js'
import type { Identities } from '../../records/contacts/identities.js'
import type { MemberChange } from '../../whatsapp/actions/group-members.js'
import type { SessionSource } from '../../whatsapp/session-source.js'
import type { GroupInfo } from '../../whatsapp/types.js'
import type { Guard } from '../antiban/guard.js'
import { findOptOut } from '../antiban/opt-out.js'
import type { Allowances } from './allowance.js'
import type { Asker } from './ask.js'
import { groupCauses } from './group-causes.js'
import type { GroupCommands } from './groups.js'
import { assertNoTimelock, assertNotPaused } from './holds.js'
import { type MemberResult, memberResult, resultOf } from './member-results.js'
import type { Numbers } from './numbers.js'
import { parsePerson, type Typed } from './numbers.js'

export interface JoinRequestView {
  jid: string
  phone: string | null
  requestedAt: string | null
  method: string | null
}

const cleared = (screened: MemberResult[]): string[] => screened.filter(({ success }) => success).map(({ jid }) => jid)

interface MemberCommandsNeeds {
  instanceId: string
  store: Store
  link: SessionSource
  guard: Guard
  identities: Identities
  asker: Asker
  allowances: Allowances
  numbers: Numbers
  groupCommands: GroupCommands
}

/** Makes groups, and changes who is in them. */
export class MemberCommands {
  constructor(private readonly needs: MemberCommandsNeeds) {}

  async createGroup(subject: string, inputs: Typed[]): Promise<{ jid: string; results: MemberResult[] }> {
    const { identities, asker, allowances, groupCommands } = this.needs
    const screened = await this.#screen(inputs)
    const people = cleared(screened).filter((jid) => jid !== identities.own)
    const create = (): Promise<GroupInfo> => asker.ask(({ actions }) => actions.groups.create(subject, people))
    const group = await allowances.spending('group_creations', 1, () =>
      allowances.spending('group_adds', people.length, create),
    )
    await groupCommands.keep(group)
    const members = new Set(group.members.flatMap(({ jid, lid }) => [jid, lid]))
    const results = screened.map((each) =>
      each.success && !members.has(each.jid) ? memberResult(each.jid, 'not_added') : each,
    )
    return { jid: group.jid, results }
  }

  async change(group: string, action: MemberChange, inputs: Typed[]): Promise<MemberResult[]> {
    if (action === 'add') return this.#addMembers(group, inputs)
    return this.#change(group, action, await this.#readPeople(inputs))
  }

  async listJoinRequests(group: string): Promise<JoinRequestView[]> {
    const { store, identities, asker } = this.needs
    const requests = await asker.ask(({ actions }) => actions.members.joinRequests(group), groupCauses(group))
    return Promise.all(
      requests.map(async (request) => {
        const jid = await identities.canonical(store.db, request.jid)
        return { jid, phone: phoneOf(jid), requestedAt: isoOrNull(request.at), method: request.method }
      }),
    )
  }

  async decideJoinRequests(group: string, action: 'approve' | 'reject', inputs: Typed[]): Promise<MemberResult[]> {
    const people = await this.#readPeople(inputs)
    const outcomes = await this.needs.asker.ask(
      ({ actions }) => actions.members.decide(group, action, people),
      groupCauses(group),
    )
    if (action === 'approve') await this.needs.groupCommands.refreshAfterChange(group)
    return outcomes.map((outcome) => resultOf(action, outcome))
  }

  /** Each person once, in the order given, by the JID that the gateway files them under. */
  async #readPeople(inputs: Typed[]): Promise<string[]> {
    const jids = inputs.map((input, at) => parsePerson(input, `participants[${at}]`))
    return [...new Set(await Promise.all(jids.map((jid) => this.needs.identities.known(this.needs.store.db, jid))))]
  }

  /** Being put in a group reaches a person as a cold message does. A success here means that they may be added. */
  async #screen(inputs: Typed[]): Promise<MemberResult[]> {
    const { instanceId, store, link, guard, numbers } = this.needs
    const people = await this.#readPeople(inputs)
    link.requireSession()
    assertNotPaused(guard)
    assertNoTimelock(guard, 'making groups and adding people to them')
    const willing: string[] = []
    for (const jid of people) if (!(await findOptOut(store.db, instanceId, jid))) willing.push(jid)
    const found = await numbers.findPeople(willing)
    const results = new Map<string, MemberResult>()
    for (const asked of people) {
      const jid = found.get(asked)?.jid ?? asked
      // Asked again, since a look-up can show a number to belong to a LID that has opted out.
      if (!found.has(asked) || (await findOptOut(store.db, instanceId, jid))) {
        results.set(jid, memberResult(jid, 'opt_out'))
      } else results.set(jid, memberResult(jid, found.get(asked)?.jid ? undefined : 'not_on_whatsapp'))
    }
    return [...results.values()]
  }

  async #change(group: string, action: MemberChange, people: string[]): Promise<MemberResult[]> {
    const outcomes = await this.needs.asker.ask(
      ({ actions }) => actions.members.change(group, action, people),
      groupCauses(group),
    )
    await this.needs.groupCommands.refreshAfterChange(group)
    return outcomes.map((outcome) => resultOf(action, outcome))
  }

  async #addMembers(group: string, inputs: Typed[]): Promise<MemberResult[]> {
    const screened = await this.#screen(inputs)
    const people = cleared(screened)
    if (!people.length) return screened
    const results = await this.needs.allowances.spending('group_adds', people.length, () =>
      this.#change(group, 'add', people),
    )
    return screened.map((each) => results.find(({ jid }) => jid === each.jid) ?? each)
  }
}
