import type { Core } from '../../fleet/core.js'
import { ask } from '../../messaging/actions/ask.js'
import { saveContact, setBlocked } from '../../messaging/actions/contacts.js'
import { checkNumbers, findPerson } from '../../messaging/actions/numbers.js'
import { watchPresence } from '../../messaging/actions/presence.js'
import { readBlockList, readPrivacy, updatePrivacy } from '../../messaging/actions/privacy.js'
import { isoOrNull } from '../../platform/base/time.js'
import type { Handlers } from '../binding.js'
import { done } from '../done.js'

export const contactActionHandlers = (core: Core) =>
  ({
    checkNumbers: async ({ instance, body }) => ({
      success: true,
      results: await checkNumbers({ instance, core }, body.numbers),
    }),

    async getContactPicture({ instance, params, query }) {
      const jid = await findPerson({ instance, core }, params.contactId, 'contactId')
      const picture = await ask({ instance, core }, ({ actions }) => actions.people.picture(jid, query.size ?? 'full'))
      return { success: true, jid, ...picture }
    },

    async getContactAbout({ instance, params }) {
      const jid = await findPerson({ instance, core }, params.contactId, 'contactId')
      const { text, setAt, hidden } = await ask({ instance, core }, ({ actions }) => actions.people.about(jid))
      return { success: true, jid, about: text, setAt: isoOrNull(setAt), hidden }
    },

    async getContactBusiness({ instance, params }) {
      const jid = await findPerson({ instance, core }, params.contactId, 'contactId')
      return {
        success: true,
        jid,
        business: await ask({ instance, core }, ({ actions }) => actions.people.business(jid)),
      }
    },

    saveContact: ({ instance, params, body }) =>
      done(saveContact({ instance, core }, params.contactId, body.name), 'The contact is in the address book'),

    unsaveContact: ({ instance, params }) =>
      done(saveContact({ instance, core }, params.contactId, null), 'The contact is not in the address book'),

    subscribePresence: async ({ instance, params }) => ({
      success: true,
      jid: await watchPresence({ instance, core }, params.contactId),
      receiving: instance.presence.online,
    }),

    async getBlockList({ instance }) {
      const blocked = await readBlockList({ instance, core })
      return { success: true, count: blocked.length, blocked }
    },

    blockContact: ({ instance, params }) =>
      done(setBlocked({ instance, core }, params.contactId, true), 'The contact is blocked'),

    unblockContact: ({ instance, params }) =>
      done(setBlocked({ instance, core }, params.contactId, false), 'The contact is not blocked'),

    getPrivacy: async ({ instance }) => ({ success: true, privacy: await readPrivacy({ instance, core }) }),

    updatePrivacy: async ({ instance, body }) => ({
      success: true,
      privacy: await updatePrivacy({ instance, core }, body),
    }),
  }) satisfies Partial<Handlers>
