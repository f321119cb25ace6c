import { badRequest, required } from '../../platform/base/errors.js'
import type { Store } from '../../platform/db/store.js'
import type { Identities } from '../../records/contacts/identities.js'
import type { ChangeApplier } from '../inbound/changes.js'
import type { Asker } from './ask.js'
import type { Numbers } from './numbers.js'
import { parsePerson } from './numbers.js'

interface ContactCommandsNeeds {
  store: Store
  identities: Identities
  applier: ChangeApplier
  asker: Asker
  numbers: Numbers
}

/** Changes the address book and the block list. */
export class ContactCommands {
  constructor(private readonly needs: ContactCommandsNeeds) {}

  /** Null takes them out of the phone's address book. Gives their JID. */
  async save(input: string, name: string | null): Promise<string> {
    const { applier, asker, numbers } = this.needs
    const savedName = name === null ? null : required(name.trim(), 'name')
    const jid = savedName ? await numbers.findPerson(input, 'contactId') : await this.#filedAs(input)
    await asker.ask(({ account }) => account.saveContact(jid, savedName))
    await applier.record({ type: 'chat', chat: { jid, savedName } })
    return jid
  }

  /** Gives their JID. */
  async setBlocked(input: string, blocked: boolean): Promise<string> {
    const { identities, applier, asker, numbers } = this.needs
    const jid = await numbers.findPerson(input, 'contactId')
    if (jid === identities.own) throw badRequest('invalid_request', 'A number cannot block itself')
    await asker.ask(({ actions }) => actions.privacy.setBlocked(jid, blocked), {
      400: () =>
        badRequest(
          'contact_unknown',
          `WhatsApp needs both the number and the LID of ${jid}, and one of them is not known`,
        ),
    })
    await applier.record({ type: 'chat', chat: { jid, blocked } })
    return jid
  }

  #filedAs(input: string): Promise<string> {
    return this.needs.identities.known(this.needs.store.db, parsePerson(input, 'contactId'))
  }
}
