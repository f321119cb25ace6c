import { summaryOf } from '../../fleet/instance/view.js'
import { Inbox, type InboxCounts, type InboxScope } from '../../messaging/inbox/inbox.js'
import { invalidField, notFound } from '../../platform/base/errors.js'
import { type Caller, maySee, numbersOf, tenantInView } from '../../records/tenants/caller.js'
import { staffOf } from '../../records/tenants/staff.js'
import { authorOf } from '../access/author.js'
import type { Handlers } from '../binding.js'
import type { Services } from '../services.js'

export function inboxHandlers({ store: { db }, media, fleet }: Services) {
  const inbox = new Inbox(db, media)

  async function scopeOf(caller: Caller, named: { tenantId?: string; instanceId?: string }): Promise<InboxScope> {
    const scope = { tenantId: tenantInView(caller, named.tenantId), keyId: caller.keyId }
    if (named.instanceId === undefined) return { ...scope, instanceIds: numbersOf(caller) }
    const instance = await fleet.find(named.instanceId)
    if (!instance || !maySee(caller, instance)) throw notFound('Instance')
    return { ...scope, instanceIds: [instance.id] }
  }

  return {
    async listInbox({ caller, query }) {
      const { items, nextCursor } = await inbox.list(await scopeOf(caller, query), query)
      return { success: true, count: items.length, chats: items, nextCursor }
    },

    async countInbox({ caller, query }) {
      const instances = await inbox.count(await scopeOf(caller, query))
      const sum = (name: keyof InboxCounts): number => instances.reduce((total, counts) => total + counts[name], 0)
      return { success: true, waiting: sum('waiting'), mine: sum('mine'), unread: sum('unread'), instances }
    },

    listInboxNumbers: async ({ caller }) => ({ success: true, instances: (await fleet.views(caller)).map(summaryOf) }),

    listAssignees: async ({ instance }) => ({ success: true, staff: await staffOf(db, instance.id) }),

    async assignChat({ instance, params, body: { keyId }, request }) {
      const { jid } = await instance.records.chats.show(params.chatId)
      const assignee = keyId === null ? null : (await staffOf(db, instance.id)).find((each) => each.keyId === keyId)
      if (assignee === undefined) throw invalidField('keyId', 'must be the key of a person who answers on this number')
      await instance.outbound.handoff.assign(jid, assignee, authorOf(request))
      return { success: true, chatJid: jid, assignee }
    },
  } satisfies Partial<Handlers>
}
