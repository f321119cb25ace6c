import {
  type BinaryNode,
  getBinaryNodeChild,
  getBinaryNodeChildren,
  isJidGroup,
  isLidUser,
} from '@whiskeysockets/baileys'
import type { Endpoint, Network } from '../../network.js'
import { deviceHash } from '../../people/device-list.js'
import { HOSTED_ID, type LinkedDevice, withDevice } from '../../people/linked-device.js'
import type { Phone } from '../../people/phone.js'
import type { Device } from '../login/device.js'

/** Anything that holds Signal keys: a phone, a device that the sandbox plays, or a paired client. */
export type Reader = Phone | LinkedDevice | Device

function readerAt({ phone, linked, device }: Endpoint): Reader {
  return device ?? linked ?? phone
}

export function phoneOf(reader: Reader): Phone {
  if ('owner' in reader) return reader.owner
  return 'phone' in reader ? reader.phone : reader
}

function readersOf(network: Network, phone: Phone): Reader[] {
  const client = network.deviceOf(phone)
  return [phone, ...(client ? [client] : []), ...phone.devices]
}

/** The `to` nodes of a stanza, each with one device's ciphertext. */
export function targetsOf(stanza: BinaryNode): BinaryNode[] {
  return getBinaryNodeChildren(getBinaryNodeChild(stanza, 'participants'), 'to')
}

/** Which device gets which ciphertexts of a client's message. */
export function fanOut(network: Network, stanza: BinaryNode): Map<Reader, BinaryNode[]> {
  const { to = '', participant } = stanza.attrs
  const members = network.groups.get(to)?.phones
  const encs = new Map<Reader, BinaryNode[]>()
  const add = (endpoint: Endpoint | undefined, nodes: BinaryNode[]): void => {
    // A client with a stale member list still encrypts for those who have left.
    if (endpoint && (!members || members.has(endpoint.phone))) encs.set(readerAt(endpoint), nodes)
  }
  for (const target of targetsOf(stanza)) add(network.endpoint(target.attrs.jid), getBinaryNodeChildren(target, 'enc'))

  const shared = getBinaryNodeChild(stanza, 'enc')
  if (shared?.attrs.type === 'skmsg') {
    // A status update has no members: it goes to those who were given the key with it.
    const everyone = members ? [...members].flatMap((phone) => readersOf(network, phone)) : [...encs.keys()]
    // The Cloud API takes no part in groups.
    const takers = everyone.filter((reader) => !('id' in reader) || reader.id !== HOSTED_ID)
    for (const reader of takers) encs.set(reader, [...(encs.get(reader) ?? []), shared])
  } else if (shared) {
    // The answer to one device's retry receipt.
    add(network.endpoint(participant ?? to), [shared])
  }
  return encs
}

/**
 * The server's own hash of the devices that a message should reach, if the client's list differs. A direct message
 * shows the client's list in its `to` nodes; a group's message shows it only if it carries a hash itself.
 */
export function staleListHash(network: Network, sender: Device, stanza: BinaryNode): string | undefined {
  const { to = '', phash, addressing_mode, device_fanout } = stanza.attrs
  const byLid = isJidGroup(to) ? addressing_mode !== 'pn' : isLidUser(to)
  const hashOf = (phones: Iterable<Phone>): string =>
    deviceHash(
      [...phones].flatMap(({ jid, lid, deviceList }) =>
        deviceList.ids
          .filter((id) => id !== HOSTED_ID || !isJidGroup(to))
          .map((id) => withDevice(byLid ? lid : jid, id)),
      ),
    )

  const members = network.groups.get(to)?.phones
  if (members) {
    const expected = phash && hashOf(members)
    return expected === phash ? undefined : expected
  }
  const recipient = network.user(to)
  const named = targetsOf(stanza).map(({ attrs }) => network.endpoint(attrs.jid))
  if (!recipient || named.length === 0 || device_fanout === 'false') return undefined
  const phones = new Set([recipient, sender.owner])
  const reached = new Set([sender, ...named.map((endpoint) => endpoint && readerAt(endpoint))])
  const complete = [...phones].every((phone) => readersOf(network, phone).every((reader) => reached.has(reader)))
  return complete && !reached.has(undefined) ? undefined : hashOf(phones)
}
