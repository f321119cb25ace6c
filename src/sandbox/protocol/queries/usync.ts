import {
  type BinaryNode,
  getAllBinaryNodeChildren,
  getBinaryNodeChildren,
  getBinaryNodeChildString,
  isLidUser,
} from '@whiskeysockets/baileys'
import type { Network } from '../../network.js'
import { HOSTED_ID } from '../../people/linked-device.js'
import type { Phone } from '../../people/phone.js'
import { noteListed } from '../../rules/devices.js'
import { node, requiredChild, seconds } from '../stanza.js'
import type { IqRequest, IqRoutes } from './iq.js'

/** Answers who is on WhatsApp, with which devices, and under which LID. */
function query(request: IqRequest): void {
  const { iq, network, reply } = request
  const usync = requiredChild(iq, 'usync')
  const protocols = getAllBinaryNodeChildren(requiredChild(usync, 'query')).map(({ tag }) => tag)
  const users = getBinaryNodeChildren(requiredChild(usync, 'list'), 'user').map((user) => {
    const contact = getBinaryNodeChildString(user, 'contact')
    const phone = contact ? lookUp(network, contact) : network.user(user.attrs.jid)
    const jid = user.attrs.jid ?? phone?.jid
    const answers = protocols.flatMap((protocol) => {
      if (protocol === 'contact') return node('contact', { type: phone ? 'in' : 'out' }, contact)
      return (phone && describe(request, phone, protocol, jid)) ?? []
    })
    return node('user', { jid }, answers)
  })
  reply(node('usync', usync.attrs, [node('list', {}, users)]))
}

function lookUp(network: Network, contact: string): Phone | undefined {
  const asked = contact.replace(/^\+/, '')
  network.record(network.lookups, asked)
  return network.registered(network.aliases.get(asked) ?? asked)
}

function describe(
  { account, device }: IqRequest,
  phone: Phone,
  protocol: string,
  jid: string | undefined,
): BinaryNode | undefined {
  switch (protocol) {
    case 'devices': {
      const { ids } = phone.deviceList
      phone.deviceList.watch(account.phone)
      noteListed(device, phone, ids)
      const devices = ids.map((id) =>
        node('device', { id, 'key-index': id || undefined, is_hosted: id === HOSTED_ID ? 'true' : undefined }),
      )
      return node('devices', {}, [node('device-list', {}, devices)])
    }
    case 'lid':
      return isLidUser(jid) ? undefined : node('lid', { val: phone.lid })
    case 'status':
      if (!phone.allows('status', account.phone)) return node('status', { code: 401 })
      return node('status', { t: seconds() }, Buffer.from(phone.profile.about))
    case 'disappearing_mode':
      return node('disappearing_mode', { duration: phone.settings.defaultDisappearing, t: seconds() })
    default:
      return undefined
  }
}

export const usyncRoutes: IqRoutes = { 'get usync usync': query }
