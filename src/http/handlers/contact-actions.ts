import { isoOrNull } from '../../platform/base/time.js'
import type { Handlers } from '../binding.js'
import { done } from '../done.js'

export const contactActionHandlers = () =>
  ({
    checkNumbers: async ({ instance, body }) => ({
      success: true,
      results: await instance.actions.numbers.check(body.numbers),
    }),

    async getContactPicture({ instance, params, query }) {
      const jid = await instance.actions.numbers.findPerson(params.contactId, 'contactId')
      const picture = await instance.actions.asker.ask(({ actions }) =>
        actions.people.picture(jid, query.size ?? 'full'),
      )
      return { success: true, jid, ...picture }
    },

    async getContactAbout({ instance, params }) {
      const jid = await instance.actions.numbers.findPerson(params.contactId, 'contactId')
      const { text, setAt, hidden } = await instance.actions.asker.ask(({ actions }) => actions.people.about(jid))
      return { success: true, jid, about: text, setAt: isoOrNull(setAt), hidden }
    },

    async getContactBusiness({ instance, params }) {
      const jid = await instance.actions.numbers.findPerson(params.contactId, 'contactId')
      return {
        success: true,
        jid,
        business: await instance.actions.asker.ask(({ actions }) => actions.people.business(jid)),
      }
    },

    saveContact: ({ instance, params, body }) =>
      done(instance.actions.contacts.save(params.contactId, body.name), 'The contact is in the address book'),

    unsaveContact: ({ instance, params }) =>
      done(instance.actions.contacts.save(params.contactId, null), 'The contact is not in the address book'),

    subscribePresence: async ({ instance, params }) => ({
      success: true,
      jid: await instance.actions.presence.watch(params.contactId),
      receiving: instance.outbound.presence.online,
    }),

    async getBlockList({ instance }) {
      const blocked = await instance.actions.privacy.readBlockList()
      return { success: true, count: blocked.length, blocked }
    },

    blockContact: ({ instance, params }) =>
      done(instance.actions.contacts.setBlocked(params.contactId, true), 'The contact is blocked'),

    unblockContact: ({ instance, params }) =>
      done(instance.actions.contacts.setBlocked(params.contactId, false), 'The contact is not blocked'),

    getPrivacy: async ({ instance }) => ({ success: true, privacy: await instance.actions.privacy.read() }),

    updatePrivacy: async ({ instance, body }) => ({
      success: true,
      privacy: await instance.actions.privacy.update(body),
    }),
  }) satisfies Partial<Handlers>
