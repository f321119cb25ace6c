import type { Page } from '../../platform/base/page.js'
import { listCalls } from '../../records/archive/calls.js'
import { eraseContact } from '../../records/archive/erasure.js'
import { countEvents, listEvents, pruneEvents } from '../../records/archive/event-log.js'
import { fetchFile, fileTotals, showFile, showFileOfMessage, urlOfFile } from '../../records/archive/files.js'
import { listLabels } from '../../records/archive/labels.js'
import { listChats, showChat } from '../../records/archive/overview.js'
import { listMessages } from '../../records/archive/query.js'
import { STORIES } from '../../records/archive/rows.js'
import { statisticsOf } from '../../records/archive/statistics.js'
import { listContacts, listGroups, showContact, showGroup } from '../../records/contacts/directory.js'
import { listPresences } from '../../records/contacts/presences.js'
import { type Handlers, withStatus } from '../binding.js'
import type { Services } from '../services.js'

const RECENT_MESSAGES = 20

async function listed<Name extends string, Item>(name: Name, page: Promise<Page<Item>>) {
  const { items, nextCursor } = await page
  return { success: true, count: items.length, ...({ [name]: items } as Record<Name, Item[]>), nextCursor }
}

export function archiveHandlers(services: Services) {
  const { store } = services
  const { db } = store
  return {
    listChats: ({ instance, query }) => listed('chats', listChats(instance, services, query)),

    async getChat({ instance, params }) {
      const chat = await showChat(instance, services, params.chatId)
      const recent = await listMessages(instance, services, { chat: params.chatId, limit: RECENT_MESSAGES })
      return { success: true, chat, messages: recent.items, nextCursor: recent.nextCursor }
    },

    listContacts: ({ instance, query }) => listed('contacts', listContacts(instance, db, query)),

    getContact: async ({ instance, params }) => ({
      success: true,
      contact: await showContact(instance, db, params.contactId),
    }),

    eraseContact: async ({ instance, params }) => ({
      success: true,
      erased: await eraseContact(instance, services, params.contactId),
    }),

    listGroups: ({ instance, query }) => listed('groups', listGroups(instance, db, query)),

    getGroup: async ({ instance, params }) => ({ success: true, group: await showGroup(instance, db, params.groupId) }),

    listCalls: ({ instance, query }) => listed('calls', listCalls(instance, db, query)),

    listPresence: ({ instance, query }) => listed('presence', listPresences(instance, db, query)),

    listStories: ({ instance, query }) =>
      listed('stories', listMessages(instance, services, { ...query, chat: STORIES })),

    async listLabels({ instance }) {
      const labels = await listLabels(db, instance.id)
      return { success: true, count: labels.length, labels }
    },

    getMediaTotals: async ({ instance }) => ({ success: true, totals: await fileTotals(db, instance.id) }),

    getMedia: async ({ instance, params }) => ({
      success: true,
      media: await showFile(instance, services, params.mediaId),
    }),

    async downloadMedia({ instance, params, reply }) {
      reply.header('location', await urlOfFile(instance, services, params.mediaId))
      return withStatus(302, undefined)
    },

    getMessageMedia: async ({ instance, params }) => ({
      success: true,
      media: await showFileOfMessage(instance, services, params.messageId),
    }),

    fetchMessageMedia: async ({ instance, params }) => ({
      success: true,
      media: await fetchFile(instance, services, params.messageId),
    }),

    getStatistics: async ({ instance, query }) => ({
      success: true,
      stats: await statisticsOf(db, instance.id, query.days),
    }),

    listEvents: ({ instance, query }) => listed('events', listEvents(instance, db, query)),

    countEvents: async ({ instance }) => ({ success: true, types: await countEvents(db, instance.id) }),

    pruneEvents: async ({ instance, query }) => ({
      success: true,
      removed: await pruneEvents(store, instance.id, query.olderThanDays),
    }),
  } satisfies Partial<Handlers>
}
