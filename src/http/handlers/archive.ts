import type { Instance } from '../../fleet/instance/instance.js'
import { handlingOf } from '../../messaging/inbox/handling.js'
import type { Page } from '../../platform/base/page.js'
import { fileTotals } from '../../records/archive/files.js'
import { listLabels } from '../../records/archive/labels.js'
import type { ChatView } from '../../records/archive/overview.js'
import { STORIES } from '../../records/archive/rows.js'
import { statisticsOf } from '../../records/archive/statistics.js'
import { type Handlers, withStatus } from '../binding.js'
import type { Services } from '../services.js'

const RECENT_MESSAGES = 20

async function listed<Name extends string, Item>(name: Name, page: Promise<Page<Item>>) {
  const { items, nextCursor } = await page
  return { success: true, count: items.length, ...({ [name]: items } as Record<Name, Item[]>), nextCursor }
}

export function archiveHandlers({ store: { db } }: Services) {
  const withHandoff = async ({ id }: Instance, chat: ChatView) => ({
    ...chat,
    ...(await handlingOf(db, id, chat.jid)),
  })

  return {
    async listChats({ instance, query }) {
      const { items, nextCursor } = await instance.records.chats.list(query)
      const chats = await Promise.all(items.map((chat) => withHandoff(instance, chat)))
      return { success: true, count: chats.length, chats, nextCursor }
    },

    async getChat({ instance, params }) {
      const chat = await withHandoff(instance, await instance.records.chats.show(params.chatId))
      const recent = await instance.records.messages.list({ chat: params.chatId, limit: RECENT_MESSAGES })
      return { success: true, chat, messages: recent.items, nextCursor: recent.nextCursor }
    },

    listContacts: ({ instance, query }) => listed('contacts', instance.records.directory.listContacts(db, query)),

    getContact: async ({ instance, params }) => ({
      success: true,
      contact: await instance.records.directory.showContact(db, params.contactId),
    }),

    eraseContact: async ({ instance, params }) => ({
      success: true,
      erased: await instance.records.eraser.erase(params.contactId),
    }),

    listGroups: ({ instance, query }) => listed('groups', instance.records.directory.listGroups(db, query)),

    async getGroup({ instance, params, caller }) {
      const group = await instance.records.directory.showGroup(db, params.groupId)
      // The code lets anyone join.
      return { success: true, group: caller.role === 'staff' ? { ...group, inviteCode: null } : group }
    },

    listCalls: ({ instance, query }) => listed('calls', instance.records.calls.list(db, query)),

    listPresence: ({ instance, query }) => listed('presence', instance.records.presences.list(db, query)),

    listStories: ({ instance, query }) =>
      listed('stories', instance.records.messages.list({ ...query, chat: STORIES })),

    async listLabels({ instance }) {
      const labels = await listLabels(db, instance.id)
      return { success: true, count: labels.length, labels }
    },

    getMediaTotals: async ({ instance }) => ({ success: true, totals: await fileTotals(db, instance.id) }),

    getMedia: async ({ instance, params }) => ({
      success: true,
      media: await instance.records.files.show(params.mediaId),
    }),

    async downloadMedia({ instance, params, reply }) {
      reply.header('location', await instance.records.files.urlOf(params.mediaId))
      return withStatus(302, undefined)
    },

    getMessageMedia: async ({ instance, params }) => ({
      success: true,
      media: await instance.records.files.showOfMessage(params.messageId),
    }),

    fetchMessageMedia: async ({ instance, params }) => ({
      success: true,
      media: await instance.records.files.fetch(params.messageId),
    }),

    getStatistics: async ({ instance, query }) => ({
      success: true,
      stats: await statisticsOf(db, instance.id, query.days),
    }),

    listEvents: ({ instance, query }) => listed('events', instance.events.list(query)),

    countEvents: async ({ instance }) => ({ success: true, types: await instance.events.count() }),

    pruneEvents: async ({ instance, query }) => ({
      success: true,
      removed: await instance.events.prune(query.olderThanDays),
    }),
  } satisfies Partial<Handlers>
}
