import type { SignalKeyStore, WASocket } from '@whiskeysockets/baileys'
import { type AddressForm, addressOf, ownAddresses } from '../addressing.js'

/**
 * The name under which the account's sender key for a group is filed, given the group's address form; without one, for
 * its stories. Baileys names a group's key by this device too, so one that the members already hold stays in use.
 */
export function senderKeyOwner(socket: WASocket, groupForm?: AddressForm): string {
  const thisDevice = groupForm && (groupForm === 'lid' ? socket.user?.lid : socket.user?.id)
  return thisDevice ?? addressOf(ownAddresses(socket), groupForm ?? 'lid')
}

/** The devices that have been given the account's sender key for a group. */
export async function readKeyHolders(keys: SignalKeyStore, group: string): Promise<string[]> {
  const held = (await keys.get('sender-key-memory', [group]))[group] ?? {}
  return Object.keys(held).filter((jid) => held[jid])
}

export async function storeKeyHolders(keys: SignalKeyStore, group: string, devices: string[]): Promise<void> {
  // V8 gives a plain object a new hidden class with each key, which takes tens of milliseconds for a large group.
  const held: Record<string, boolean> = Object.create(null)
  for (const jid of devices) held[jid] = true
  await keys.set({ 'sender-key-memory': { [group]: held } })
}
