import { phoneOf } from '../../platform/base/address.js'
import { isoOrNull } from '../../platform/base/time.js'
import type { MemberChange } from '../../whatsapp/actions/group-members.js'
import type { GroupInfo } from '../../whatsapp/types.js'
import { findOptOut } from '../antiban/opt-out.js'
import { spending } from './allowance.js'
import { type Actor, ask } from './ask.js'
import { groupCauses } from './group-causes.js'
import { refreshAfterChange, storeGroup } from './groups.js'
import { assertNoTimelock, assertNotPaused } from './holds.js'
import { type MemberResult, memberResult, resultOf } from './member-results.js'
import { findPeople, parsePerson, type Typed } from './numbers.js'

export interface JoinRequestView {
  jid: string
  phone: string | null
  requestedAt: string | null
  method: string | null
}

/** Each person once, in the order given, by the JID that the gateway files them under. */
async function readPeople({ instance, core }: Actor, inputs: Typed[]): Promise<string[]> {
  const jids = inputs.map((input, at) => parsePerson(input, `participants[${at}]`))
  return [...new Set(await Promise.all(jids.map((jid) => instance.identities.known(core.store.db, jid))))]
}

/** Being put in a group reaches a person as a cold message does. A success here means that they may be added. */
async function screen(actor: Actor, inputs: Typed[]): Promise<MemberResult[]> {
  const { instance, core } = actor
  const people = await readPeople(actor, inputs)
  instance.link.requireSession()
  assertNotPaused(actor)
  assertNoTimelock(actor, 'making groups and adding people to them')
  const willing: string[] = []
  for (const jid of people) if (!(await findOptOut(core.store.db, instance.id, jid))) willing.push(jid)
  const found = await findPeople(actor, willing)
  const results = new Map<string, MemberResult>()
  for (const asked of people) {
    const jid = found.get(asked)?.jid ?? asked
    // Asked again, since a look-up can show a number to belong to a LID that has opted out.
    if (!found.has(asked) || (await findOptOut(core.store.db, instance.id, jid))) {
      results.set(jid, memberResult(jid, 'opt_out'))
    } else results.set(jid, memberResult(jid, found.get(asked)?.jid ? undefined : 'not_on_whatsapp'))
  }
  return [...results.values()]
}

const cleared = (screened: MemberResult[]): string[] => screened.filter(({ success }) => success).map(({ jid }) => jid)

export async function createGroup(
  actor: Actor,
  subject: string,
  inputs: Typed[],
): Promise<{ jid: string; results: MemberResult[] }> {
  const screened = await screen(actor, inputs)
  const people = cleared(screened).filter((jid) => jid !== actor.instance.ownJid)
  const create = (): Promise<GroupInfo> => ask(actor, ({ actions }) => actions.groups.create(subject, people))
  const group = await spending(actor, 'group_creations', 1, () => spending(actor, 'group_adds', people.length, create))
  await storeGroup(actor, group)
  const members = new Set(group.members.flatMap(({ jid, lid }) => [jid, lid]))
  const results = screened.map((each) =>
    each.success && !members.has(each.jid) ? memberResult(each.jid, 'not_added') : each,
  )
  return { jid: group.jid, results }
}

async function change(actor: Actor, group: string, action: MemberChange, people: string[]): Promise<MemberResult[]> {
  const outcomes = await ask(actor, ({ actions }) => actions.members.change(group, action, people), groupCauses(group))
  await refreshAfterChange(actor, group)
  return outcomes.map((outcome) => resultOf(action, outcome))
}

async function addMembers(actor: Actor, group: string, inputs: Typed[]): Promise<MemberResult[]> {
  const screened = await screen(actor, inputs)
  const people = cleared(screened)
  if (!people.length) return screened
  const results = await spending(actor, 'group_adds', people.length, () => change(actor, group, 'add', people))
  return screened.map((each) => results.find(({ jid }) => jid === each.jid) ?? each)
}

export async function changeMembers(
  actor: Actor,
  group: string,
  action: MemberChange,
  inputs: Typed[],
): Promise<MemberResult[]> {
  if (action === 'add') return addMembers(actor, group, inputs)
  return change(actor, group, action, await readPeople(actor, inputs))
}

export async function listJoinRequests(actor: Actor, group: string): Promise<JoinRequestView[]> {
  const requests = await ask(actor, ({ actions }) => actions.members.joinRequests(group), groupCauses(group))
  return Promise.all(
    requests.map(async (request) => {
      const jid = await actor.instance.identities.canonical(actor.core.store.db, request.jid)
      return { jid, phone: phoneOf(jid), requestedAt: isoOrNull(request.at), method: request.method }
    }),
  )
}

export async function decideJoinRequests(
  actor: Actor,
  group: string,
  action: 'approve' | 'reject',
  inputs: Typed[],
): Promise<MemberResult[]> {
  const people = await readPeople(actor, inputs)
  const outcomes = await ask(actor, ({ actions }) => actions.members.decide(group, action, people), groupCauses(group))
  if (action === 'approve') await refreshAfterChange(actor, group)
  return outcomes.map((outcome) => resultOf(action, outcome))
}
