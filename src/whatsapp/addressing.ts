import { isLidUser, isPnUser, type SignalKeyStore, type WASocket } from '@whiskeysockets/baileys'
import { userJid } from './jid.js'
import { OwnKeys } from './own-keys.js'

/** WhatsApp names a user by LID or by phone number, and one stanza keeps to one of the two. */
export type AddressForm = 'lid' | 'pn'

/** One user under the addresses that are known. */
export type Person = Partial<Record<AddressForm, string>>

const formIn = (keys: SignalKeyStore): OwnKeys<AddressForm> => new OwnKeys(keys, 'address-form')

export const formOf = (jid: string): AddressForm => (isLidUser(jid) ? 'lid' : 'pn')

export const addressOf = (person: Person, form: AddressForm): string => person[form] ?? person.lid ?? person.pn ?? ''

/** By LID, unless the account has been seen to refuse it. */
export async function readAddressForm(keys: SignalKeyStore): Promise<AddressForm> {
  return (await formIn(keys).get('own')) ?? 'lid'
}

export async function storeAddressForm(keys: SignalKeyStore, form: AddressForm): Promise<void> {
  await formIn(keys).set('own', form)
}

export const ownAddresses = ({ user }: WASocket): Person => ({
  pn: userJid(user?.id),
  lid: userJid(user?.lid) || undefined,
})

/** Both addresses of each user. WhatsApp is asked for the LIDs that are not known; it gives no number for a LID. */
export async function findPeople(socket: WASocket, jids: string[]): Promise<Person[]> {
  const { lidMapping } = socket.signalRepository
  const numbers = jids.filter(isPnUser)
  const lids = new Map<string, string>()
  const learn = async (wanted: string[]): Promise<string[]> => {
    for (const { pn, lid } of (await lidMapping.getLIDsForPNs(wanted)) ?? []) lids.set(userJid(pn), userJid(lid))
    return wanted.filter((pn) => !lids.has(pn))
  }
  const unknown = await learn(numbers)
  // That look-up hides its failure, and a send by number may cost a timelock. A device list names the LID too.
  if (unknown.length && (await socket.getUSyncDevices(unknown, false, false)).length) await learn(unknown)
  const pairs = (await lidMapping.getPNsForLIDs(jids.filter(isLidUser))) ?? []
  const phones = new Map(pairs.map(({ lid, pn }) => [lid, userJid(pn)]))
  return jids.map((jid) => (isLidUser(jid) ? { lid: jid, pn: phones.get(jid) } : { pn: jid, lid: lids.get(jid) }))
}
