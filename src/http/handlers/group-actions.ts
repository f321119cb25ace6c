import type { Core } from '../../fleet/core.js'
import type { Instance } from '../../fleet/instance/instance.js'
import { type Actor, ask } from '../../messaging/actions/ask.js'
import { groupCauses } from '../../messaging/actions/group-causes.js'
import { inviteLink, joinGroup, previewInvite } from '../../messaging/actions/group-invites.js'
import {
  changeMembers,
  createGroup,
  decideJoinRequests,
  listJoinRequests,
} from '../../messaging/actions/group-members.js'
import {
  configureGroup,
  leaveGroup,
  refreshGroup,
  setDescription,
  setGroupPicture,
  setSubject,
  syncGroups,
} from '../../messaging/actions/groups.js'
import { parseGroup } from '../../messaging/actions/targets.js'
import { required } from '../../platform/base/errors.js'
import { showGroup } from '../../records/contacts/directory.js'
import type { Handlers } from '../binding.js'
import { done } from '../done.js'

export function groupActionHandlers(core: Core) {
  async function showAfter(instance: Instance, group: string, act: (actor: Actor, jid: string) => Promise<void>) {
    const jid = parseGroup(group)
    await act({ instance, core }, jid)
    return { success: true, group: await showGroup(instance, core.store.db, jid) }
  }

  return {
    async createGroup({ instance, body }) {
      const subject = required(body.subject.trim(), 'subject')
      const { jid, results } = await createGroup({ instance, core }, subject, body.participants ?? [])
      return { success: true, group: await showGroup(instance, core.store.db, jid), results }
    },

    syncGroups: async ({ instance }) => ({ success: true, count: await syncGroups({ instance, core }) }),

    getGroupMetadata: ({ instance, params }) => showAfter(instance, params.groupId, refreshGroup),

    setGroupSubject: ({ instance, params, body }) =>
      showAfter(instance, params.groupId, (actor, jid) => setSubject(actor, jid, body.subject)),

    setGroupDescription: ({ instance, params, body }) =>
      showAfter(instance, params.groupId, (actor, jid) => setDescription(actor, jid, body.description)),

    updateGroupSettings: ({ instance, params, body }) =>
      showAfter(instance, params.groupId, (actor, jid) => configureGroup(actor, jid, body)),

    async getGroupPicture({ instance, params, query: { size = 'full' } }) {
      const jid = parseGroup(params.groupId)
      const picture = await ask(
        { instance, core },
        ({ actions }) => actions.people.picture(jid, size),
        groupCauses(jid),
      )
      return { success: true, jid, ...picture }
    },

    setGroupPicture: ({ instance, params, body }) =>
      done(setGroupPicture({ instance, core }, parseGroup(params.groupId), body.imageUrl), 'The picture is changed'),

    removeGroupPicture: ({ instance, params }) =>
      done(setGroupPicture({ instance, core }, parseGroup(params.groupId), null), 'The picture is removed'),

    changeGroupMembers: async ({ instance, params, body }) => ({
      success: true,
      results: await changeMembers({ instance, core }, parseGroup(params.groupId), body.action, body.participants),
    }),

    leaveGroup: ({ instance, params }) =>
      done(leaveGroup({ instance, core }, parseGroup(params.groupId)), 'This number has left the group'),

    getGroupInvite: async ({ instance, params }) => ({
      success: true,
      ...(await inviteLink({ instance, core }, parseGroup(params.groupId), 'code')),
    }),

    revokeGroupInvite: async ({ instance, params }) => ({
      success: true,
      ...(await inviteLink({ instance, core }, parseGroup(params.groupId), 'revoke')),
    }),

    async listJoinRequests({ instance, params }) {
      const requests = await listJoinRequests({ instance, core }, parseGroup(params.groupId))
      return { success: true, count: requests.length, requests }
    },

    decideJoinRequests: async ({ instance, params, body }) => ({
      success: true,
      results: await decideJoinRequests({ instance, core }, parseGroup(params.groupId), body.action, body.participants),
    }),

    previewGroupInvite: async ({ instance, query }) => ({
      success: true,
      group: await previewInvite({ instance, core }, query.invite),
    }),

    joinGroup: async ({ instance, body }) => ({ success: true, ...(await joinGroup({ instance, core }, body)) }),
  } satisfies Partial<Handlers>
}
