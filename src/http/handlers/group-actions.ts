import type { Instance } from '../../fleet/instance/instance.js'
import type { Actions } from '../../fleet/instance/wire-actions.js'
import { groupCauses } from '../../messaging/actions/group-causes.js'
import { parseGroup } from '../../messaging/actions/targets.js'
import { required } from '../../platform/base/errors.js'
import type { Handlers } from '../binding.js'
import { done } from '../done.js'
import type { Services } from '../services.js'

export function groupActionHandlers({ store }: Services) {
  async function showAfter(instance: Instance, group: string, act: (actions: Actions, jid: string) => Promise<void>) {
    const jid = parseGroup(group)
    await act(instance.actions, jid)
    return { success: true, group: await instance.records.directory.showGroup(store.db, jid) }
  }

  return {
    async createGroup({ instance, body }) {
      const subject = required(body.subject.trim(), 'subject')
      const { jid, results } = await instance.actions.members.createGroup(subject, body.participants ?? [])
      return { success: true, group: await instance.records.directory.showGroup(store.db, jid), results }
    },

    syncGroups: async ({ instance }) => ({ success: true, count: await instance.actions.groups.sync() }),

    getGroupMetadata: ({ instance, params }) =>
      showAfter(instance, params.groupId, (actions, jid) => actions.groups.refresh(jid)),

    setGroupSubject: ({ instance, params, body }) =>
      showAfter(instance, params.groupId, (actions, jid) => actions.groups.setSubject(jid, body.subject)),

    setGroupDescription: ({ instance, params, body }) =>
      showAfter(instance, params.groupId, (actions, jid) => actions.groups.setDescription(jid, body.description)),

    updateGroupSettings: ({ instance, params, body }) =>
      showAfter(instance, params.groupId, (actions, jid) => actions.groups.configure(jid, body)),

    async getGroupPicture({ instance, params, query: { size = 'full' } }) {
      const jid = parseGroup(params.groupId)
      const picture = await instance.actions.asker.ask(
        ({ actions }) => actions.people.picture(jid, size),
        groupCauses(jid),
      )
      return { success: true, jid, ...picture }
    },

    setGroupPicture: ({ instance, params, body }) =>
      done(instance.actions.groups.setPicture(parseGroup(params.groupId), body.imageUrl), 'The picture is changed'),

    removeGroupPicture: ({ instance, params }) =>
      done(instance.actions.groups.setPicture(parseGroup(params.groupId), null), 'The picture is removed'),

    changeGroupMembers: async ({ instance, params, body }) => ({
      success: true,
      results: await instance.actions.members.change(parseGroup(params.groupId), body.action, body.participants),
    }),

    leaveGroup: ({ instance, params }) =>
      done(instance.actions.groups.leave(parseGroup(params.groupId)), 'This number has left the group'),

    getGroupInvite: async ({ instance, params }) => ({
      success: true,
      ...(await instance.actions.invites.link(parseGroup(params.groupId), 'code')),
    }),

    revokeGroupInvite: async ({ instance, params }) => ({
      success: true,
      ...(await instance.actions.invites.link(parseGroup(params.groupId), 'revoke')),
    }),

    async listJoinRequests({ instance, params }) {
      const requests = await instance.actions.members.listJoinRequests(parseGroup(params.groupId))
      return { success: true, count: requests.length, requests }
    },

    decideJoinRequests: async ({ instance, params, body }) => ({
      success: true,
      results: await instance.actions.members.decideJoinRequests(
        parseGroup(params.groupId),
        body.action,
        body.participants,
      ),
    }),

    previewGroupInvite: async ({ instance, query }) => ({
      success: true,
      group: await instance.actions.invites.preview(query.invite),
    }),

    joinGroup: async ({ instance, body }) => ({ success: true, ...(await instance.actions.invites.join(body)) }),
  } satisfies Partial<Handlers>
}
