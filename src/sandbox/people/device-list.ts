import { createHash } from 'node:crypto'
import { type BinaryNode, jidDecode } from '@whiskeysockets/baileys'
import { SandboxError } from '../errors.js'
import type { Network } from '../network.js'
import { node, notification, seconds } from '../protocol/stanza.js'
import {
  type DeviceChangeOptions,
  HOSTED_ID,
  type LinkDeviceOptions,
  LinkedDevice,
  withDevice,
} from './linked-device.js'
import type { Phone } from './phone.js'

/** Device 99 is reserved for hosted devices. */
const HIGHEST_ID = 98

/** The devices of one user as the server lists them, and the notifications that tell clients of a change. */
export class DeviceList {
  readonly #network: Network
  readonly #phone: Phone
  readonly #linked = new Map<number, LinkedDevice>()
  readonly #everListed = new Set<number>([0])
  /** The phones of the accounts that have asked for this list or heard from this user. Only they are told. */
  readonly #watchers = new Set<Phone>()

  constructor(network: Network, phone: Phone) {
    this.#network = network
    this.#phone = phone
  }

  get linked(): LinkedDevice[] {
    return [...this.#linked.values()]
  }

  /** The phone, a paired client if there is one, and the devices that the sandbox plays. */
  get ids(): number[] {
    const client = this.#network.deviceOf(this.#phone)
    if (client) this.#everListed.add(client.id)
    return [0, ...(client ? [client.id] : []), ...this.#linked.keys()]
  }

  get(id: number): LinkedDevice | undefined {
    return this.#linked.get(id)
  }

  everHad(id: number): boolean {
    return this.ids.includes(id) || this.#everListed.has(id)
  }

  watch(watcher: Phone): void {
    if (watcher !== this.#phone) this.#watchers.add(watcher)
  }

  link({
    hosted = false,
    id = hosted ? HOSTED_ID : this.#unusedId(),
    keyless = false,
    notify = true,
  }: LinkDeviceOptions): LinkedDevice {
    if (hosted && id !== HOSTED_ID) throw new SandboxError('invalid_device', `A hosted device has the id ${HOSTED_ID}`)
    if (!hosted && (!Number.isInteger(id) || id < 1 || id > HIGHEST_ID)) {
      throw new SandboxError('invalid_device', `A device id is a whole number from 1 to ${HIGHEST_ID}, not ${id}`)
    }
    if (this.ids.includes(id))
      throw new SandboxError('invalid_device', `${this.#phone.number} has a device ${id} already`)
    const device = new LinkedDevice(this.#network, this.#phone, id, keyless)
    this.#linked.set(id, device)
    this.#everListed.add(id)
    if (notify) this.#announce('add', device)
    return device
  }

  remove(device: LinkedDevice, { notify = true }: DeviceChangeOptions): void {
    if (this.#linked.get(device.id) !== device) return
    this.#linked.delete(device.id)
    if (notify) this.#announce('remove', device)
  }

  /** A new installation starts with no devices. The one notification names none of those that are gone. */
  reset({ notify = true }: DeviceChangeOptions): void {
    this.#linked.clear()
    const { jid, lid } = this.#phone
    if (notify) this.#tellWatchers(() => notification('encrypt', [node('identity')], { from: jid, lid }))
  }

  #unusedId(): number {
    const next = Math.max(...this.ids, ...this.#everListed) + 1
    if (next <= HIGHEST_ID) return next
    return Array.from({ length: HIGHEST_ID }, (_, index) => index + 1).find((id) => !this.ids.includes(id)) ?? next
  }

  #announce(change: 'add' | 'remove', device: LinkedDevice): void {
    const { jid, lid } = this.#phone
    const hashAs = (user: string): string => deviceHash(this.ids.map((id) => withDevice(user, id)))
    const keyIndexList = node('key-index-list', { ts: seconds() })
    this.#tellWatchers(() => {
      const changed = node('device', { jid: device.jid, lid: device.lid, 'key-index': device.id })
      const hashes = { device_hash: hashAs(jid), device_lid_hash: hashAs(lid) }
      return notification('devices', [node(change, hashes, [changed, keyIndexList])], { from: jid, lid })
    })

    const client = this.#network.deviceOf(this.#phone)
    if (!client) return
    const all = this.ids.map((id) => node('device', { jid: withDevice(jid, id), 'key-index': id || undefined }))
    const devices = node('devices', { dhash: hashAs(jid) }, [...all, keyIndexList])
    client.pending.post(notification('account_sync', [devices], { from: jid }))
  }

  #tellWatchers(notice: () => BinaryNode): void {
    for (const watcher of this.#watchers) this.#network.deviceOf(watcher)?.pending.post(notice())
  }
}

/** The short hash by which client and server compare lists of devices, known on the wire as `phash`. */
export function deviceHash(jids: string[]): string {
  const names = jids.map((jid) => {
    const { user, device = 0, server } = jidDecode(jid) ?? {}
    return `${user}.0:${device}@${server}`
  })
  return `2:${createHash('sha256').update(names.sort().join('')).digest().subarray(0, 6).toString('base64')}`
}
