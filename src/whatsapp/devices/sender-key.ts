import type { WASocket } from '@whiskeysockets/baileys'
import { type AddressForm, addressOf, ownAddresses } from '../addressing.js'

/**
 * The name under which the account's sender key for a group is filed, given the group's address form; without one, for
 * its stories. Baileys names a group's key by this device too, so one that the members already hold stays in use.
 */
export function senderKeyOwner(socket: WASocket, groupForm?: AddressForm): string {
  const thisDevice = groupForm && (groupForm === 'lid' ? socket.user?.lid : socket.user?.id)
  return thisDevice ?? addressOf(ownAddresses(socket), groupForm ?? 'lid')
}
