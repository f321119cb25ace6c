import { type BinaryNode, getAllBinaryNodeChildren, getBinaryNodeChild, jidDecode } from '@whiskeysockets/baileys'
import type { Phone } from '../people/phone.js'
import type { Device } from '../protocol/login/device.js'
import type { Login } from '../protocol/login/login.js'
import { targetsOf } from '../protocol/messages/fan-out.js'

/** A message that was made from the list before can still be on its way for so long. */
const GRACE_MS = 60_000

/** Notes the devices that the server has listed for a client. */
export function noteListed({ deviceLists }: Device, phone: Phone, ids: number[]): void {
  const before = deviceLists.get(phone)
  deviceLists.set(phone, new Map(ids.map((id) => [id, before ? (before.get(id) ?? Date.now() + GRACE_MS) : 0])))
}

/** Reports a message whose `to` nodes name a device that never was, or pass over one that the client was told of. */
export function checkDevices(login: Login, stanza: BinaryNode): void {
  const { network, account, device: sender } = login
  const targets = targetsOf(stanza)
  if (!network.strict || targets.length === 0) return
  const { to, device_fanout } = stanza.attrs
  const recipient = network.user(to)
  const report = (rule: string, detail: string): void => network.referee.report(account, rule, detail, stanza)

  const named = new Map<Phone, number[]>()
  for (const { attrs } of targets) {
    const phone = network.user(attrs.jid)
    const id = jidDecode(attrs.jid)?.device ?? 0
    if (!phone) continue
    if (!phone.deviceList.everHad(id)) report('invented-device', `The server has never listed ${attrs.jid}.`)
    else if (recipient && phone !== recipient && phone !== account.phone) {
      report('invented-device', `${attrs.jid} belongs to neither side of this chat.`)
    }
    named.set(phone, [...(named.get(phone) ?? []), id])
  }
  const opensSession = targets.some((target) => getAllBinaryNodeChildren(target)[0]?.attrs.type === 'pkmsg')
  if (opensSession && !getBinaryNodeChild(stanza, 'device-identity')) {
    report('device-identity', 'A pkmsg goes without the device-identity that vouches for its sender.')
  }

  if (!recipient || device_fanout === 'false') return
  for (const phone of new Set([recipient, account.phone])) {
    for (const [id, dueAt] of sender.deviceLists.get(phone) ?? ([[0, 0]] as const)) {
      const device = id ? phone.deviceList.get(id) : phone
      if (!device || dueAt > Date.now() || sender.deniedKeys.has(device) || named.get(phone)?.includes(id)) continue
      report('left-out-device', `There is no ciphertext for ${device.jid}, which the server had listed.`)
    }
  }
}
