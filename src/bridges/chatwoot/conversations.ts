import { phoneOf } from '../../platform/base/address.js'
import type { Store } from '../../platform/db/store.js'
import type { Identities } from '../../records/contacts/identities.js'
import { type ChatwootApi, type Contact, type Conversation, unlessMissing } from './api.js'
import type { Jobs } from './jobs.js'
import type { ConversationLink, Links } from './links.js'

const NO_NUMBER = 'WhatsApp user'

interface ConversationsNeeds {
  store: Store
  identities: Identities
  links: Links
  jobs: Jobs
}

async function withNumber(api: ChatwootApi, chat: string): Promise<Contact | undefined> {
  const phone = phoneOf(chat)
  if (!phone) return undefined
  const filter = {
    attribute_key: 'phone_number',
    filter_operator: 'equal_to',
    values: [`+${phone}`],
    query_operator: null,
  }
  return (await api.call<{ payload: Contact[] }>('POST', '/contacts/filter', { payload: [filter] })).payload[0]
}

/** Keeps one contact and one conversation in Chatwoot for each customer. A chat's JID is their `source_id` there. */
export class Conversations {
  constructor(private readonly needs: ConversationsNeeds) {}

  /** Looks before it makes anything, since the answer to an earlier try may have been lost. */
  async of(api: ChatwootApi, chat: string, name: string | null): Promise<ConversationLink> {
    const { store, identities, links, jobs } = this.needs
    const [known] = await links.ofChat(store.db, chat)
    if (known) return known
    const { inboxId: inbox_id } = api.settings
    const { contact, source_id } = await this.#contact(api, chat, name)
    const contact_id = contact.id
    const { payload } = await api.call<{ payload: Conversation[] }>('GET', `/contacts/${contact_id}/conversations`)
    const { id } =
      payload.find((each) => each.inbox_id === inbox_id) ??
      (await api.call<Conversation>('POST', '/conversations', { inbox_id, contact_id, source_id, status: 'open' }))
    return store.write(async (tx) => {
      const now = await identities.canonical(tx.db, chat)
      if (now !== source_id) await jobs.add(tx, now, { do: 'identify' })
      return links.keepConversation(tx, { id, chat: now, contact_id })
    })
  }

  /** A hidden number has become known. Chatwoot can merge contacts but not conversations, so the older is closed. */
  async identify(api: ChatwootApi, chat: string): Promise<void> {
    const { store, links } = this.needs
    const [newest, ...older] = await links.ofChat(store.db, chat)
    const phone = phoneOf(chat)
    if (!newest || !phone) return
    const numbered = await withNumber(api, chat)
    const base_contact_id = numbered?.id ?? newest.contact_id
    if (!numbered)
      await api.call('PUT', `/contacts/${base_contact_id}`, { phone_number: `+${phone}` }).catch(unlessMissing)
    for (const mergee_contact_id of new Set([newest, ...older].map((each) => each.contact_id))) {
      if (mergee_contact_id === base_contact_id) continue
      await api.call('POST', '/actions/contact_merge', { base_contact_id, mergee_contact_id }).catch(unlessMissing)
    }
    await store.write((tx) => links.change(tx, chat, { contact_id: base_contact_id }))
    for (const { id } of older) {
      // First, so that resolving it does not end a handoff.
      await store.write((tx) => links.change(tx, id, { retired: 1 }))
      const content = `This customer's chat goes on in conversation #${newest.id}.`
      await api.call('POST', `/conversations/${id}/messages`, { content, private: true }).catch(unlessMissing)
      await api.call('POST', `/conversations/${id}/toggle_status`, { status: 'resolved' }).catch(unlessMissing)
    }
  }

  async #contact(
    api: ChatwootApi,
    chat: string,
    name: string | null,
  ): Promise<{ contact: Contact; source_id: string }> {
    const { store, identities } = this.needs
    const { inboxId: inbox_id } = api.settings
    for (const source_id of await identities.aliases(store.db, chat)) {
      const contact = await api
        .call<Contact>('POST', '/contact_inboxes/filter', { inbox_id, source_id })
        .catch(unlessMissing)
      if (contact) return { contact, source_id }
    }
    const link = { inbox_id, source_id: chat }
    const contact = await withNumber(api, chat)
    if (contact) {
      await api.call('POST', `/contacts/${contact.id}/contact_inboxes`, link)
      return { contact, ...link }
    }
    const phone_number = phoneOf(chat) ? `+${phoneOf(chat)}` : undefined
    const fields = { ...link, phone_number, name: name?.slice(0, 255) || phone_number || NO_NUMBER }
    const { payload } = await api.call<{ payload: { contact: Contact } }>('POST', '/contacts', fields)
    return { contact: payload.contact, ...link }
  }
}
