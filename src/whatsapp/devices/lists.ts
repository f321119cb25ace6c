import { createHash } from 'node:crypto'
import {
  type BinaryNode,
  getAllBinaryNodeChildren,
  getBinaryNodeChild,
  getBinaryNodeChildren,
  isJidGroup,
  isLidUser,
  isPnUser,
  jidDecode,
  type WASocket,
} from '@whiskeysockets/baileys'
import { growingCache } from '../../platform/base/growing-cache.js'
import { ownAddresses, type Person } from '../addressing.js'
import { userJid } from '../jid.js'
import type { Ratchet } from '../ratchet.js'
import { readKeyHolders, storeKeyHolders } from './sender-key.js'

export interface DeviceListsOptions {
  /** The groups in which any of these addresses is a member. */
  groupsWith(jids: string[]): Promise<string[]>
  forgetGroup(jid: string): void
  onReinstall(person: Person): void
}

const REMEMBERED_HASHES = 500

const userPart = (jid: string): string => jidDecode(jid)?.user ?? ''
export const deviceId = (jid: string | undefined): number => jidDecode(jid)?.device ?? 0
export const addressesOf = ({ lid, pn }: Person): string[] => [lid ?? [], pn ?? []].flat()
const idsIn = (parent: BinaryNode): number[] =>
  getBinaryNodeChildren(parent, 'device').map(({ attrs }) => deviceId(attrs.jid))

/** These devices of a user under each address, as a session may be filed under either. */
export const devicesOf = (person: Person, ids: number[]): string[] =>
  addressesOf(person).flatMap((user) => [...new Set(ids)].map((id) => (id ? user.replace('@', `:${id}@`) : user)))

/** The `phash` of a stanza, by which the server can tell that our list of devices is not its own. */
export function hashOfDevices(jids: string[]): string {
  const names = jids.map((jid) => `${userPart(jid)}.0:${deviceId(jid)}@${jidDecode(jid)?.server}`).sort()
  return `2:${createHash('sha256').update(names.join('')).digest().toString('base64', 0, 6)}`
}

/**
 * Keeps what the account knows of people's devices in step with WhatsApp. Baileys follows a notice only under the one
 * address that it names, and passes over a reinstall in the backlog and any change to the account's own devices.
 */
export class DeviceLists {
  /** By chat, the server's hash at which the lists were last fetched anew. */
  readonly #hashes = growingCache<string>(REMEMBERED_HASHES)

  constructor(
    private readonly socket: WASocket,
    private readonly options: DeviceListsOptions,
  ) {}

  /** Takes any notification, before it is acknowledged. */
  async follow(notice: BinaryNode): Promise<void> {
    const { type, from = '' } = notice.attrs
    const own = type === 'account_sync' && getBinaryNodeChild(notice, 'devices')
    if (own) return this.#followOwn(idsIn(own))
    const newIdentity = type === 'encrypt' && getBinaryNodeChild(notice, 'identity')
    if ((type !== 'devices' && !newIdentity) || !(isLidUser(from) || isPnUser(from))) return

    const person = await this.person(from)
    if (isLidUser(notice.attrs.lid)) person.lid = userJid(notice.attrs.lid)
    if (!newIdentity) return this.#renew(person, getAllBinaryNodeChildren(notice).flatMap(idsIn))
    if (deviceId(from)) return this.#renew(person, [deviceId(from)])
    await this.#renew(person, [0, ...(await this.#knownIds(person))])
    this.options.onReinstall(person)
  }

  /**
   * Takes the `phash` of an ack, and drops these users' lists unless that hash has been acted on already. A device
   * that has no keys makes the server repeat its hash with every ack.
   */
  async doubt(chat: string, phash: string, users: string[]): Promise<boolean> {
    if (this.#hashes.get(chat) === phash) return false
    this.#hashes.set(chat, phash)
    if (isJidGroup(chat)) this.options.forgetGroup(chat)
    await this.#forget(users)
    return true
  }

  /** A device that is heard from, and is not in its user's list, shows that list to be stale. */
  async heardFrom(device: string): Promise<void> {
    const person = await this.person(device)
    if (!(await this.#knownIds(person)).includes(deviceId(device))) await this.#forget(addressesOf(person))
  }

  /** Both addresses of a device's user, as far as they are known without asking WhatsApp. */
  async person(device: string): Promise<Person> {
    const jid = userJid(device)
    const own = ownAddresses(this.socket)
    if (addressesOf(own).includes(jid)) return own
    const name = isLidUser(jid) ? `${userPart(jid)}_reverse` : userPart(jid)
    const other = (await this.socket.authState.keys.get('lid-mapping', [name]))[name]
    return isLidUser(jid)
      ? { lid: jid, pn: other && `${other}@s.whatsapp.net` }
      : { pn: jid, lid: other && `${other}@lid` }
  }

  async #followOwn(listed: number[]): Promise<void> {
    const own = ownAddresses(this.socket)
    const known = await this.#knownIds(own)
    const changed = [...known, ...listed].filter((id) => known.includes(id) !== listed.includes(id))
    await this.#renew(
      own,
      changed.filter((id) => id !== 0 && id !== deviceId(this.socket.user?.id)),
    )
  }

  /** A device that has come or gone holds none of our keys, even if another had its id before. */
  async #renew(person: Person, ids: number[]): Promise<void> {
    const { keys } = this.socket.authState
    const users = addressesOf(person)
    this.#hashes.clear()
    await this.#forget(users)
    if (!ids.length) return
    const devices = devicesOf(person, ids)
    await (this.socket.signalRepository as Ratchet).closeSessions(devices)
    for (const group of await this.options.groupsWith(users)) {
      const holders = await readKeyHolders(keys, group)
      const kept = holders.filter((jid) => !devices.includes(jid))
      if (kept.length < holders.length) await storeKeyHolders(keys, group, kept)
    }
  }

  async #forget(users: string[]): Promise<void> {
    const { devicesMutex, userDevicesCache } = this.socket
    await devicesMutex.mutex(async () => {
      for (const user of users) await userDevicesCache.del(userPart(user))
    })
  }

  async #knownIds(person: Person): Promise<number[]> {
    const lists = await this.socket.authState.keys.get('device-list', addressesOf(person).map(userPart))
    return Object.values(lists).flat().map(Number)
  }
}
