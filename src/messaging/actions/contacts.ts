import { badRequest, required } from '../../platform/base/errors.js'
import { type Actor, ask } from './ask.js'
import { findPerson, parsePerson } from './numbers.js'
import { record } from './targets.js'

const filedAs = ({ instance, core }: Actor, input: string): Promise<string> =>
  instance.identities.known(core.store.db, parsePerson(input, 'contactId'))

/** Null takes them out of the phone's address book. Gives their JID. */
export async function saveContact(actor: Actor, input: string, name: string | null): Promise<string> {
  const savedName = name === null ? null : required(name.trim(), 'name')
  const jid = savedName ? await findPerson(actor, input, 'contactId') : await filedAs(actor, input)
  await ask(actor, ({ account }) => account.saveContact(jid, savedName))
  await record(actor, { type: 'chat', chat: { jid, savedName } })
  return jid
}

/** Gives their JID. */
export async function setBlocked(actor: Actor, input: string, blocked: boolean): Promise<string> {
  const jid = await findPerson(actor, input, 'contactId')
  if (jid === actor.instance.ownJid) throw badRequest('invalid_request', 'A number cannot block itself')
  await ask(actor, ({ actions }) => actions.privacy.setBlocked(jid, blocked), {
    400: () =>
      badRequest(
        'contact_unknown',
        `WhatsApp needs both the number and the LID of ${jid}, and one of them is not known`,
      ),
  })
  await record(actor, { type: 'chat', chat: { jid, blocked } })
  return jid
}
