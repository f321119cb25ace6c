import { type BinaryNode, getBinaryNodeChildren } from '@whiskeysockets/baileys'
import type { Endpoint } from '../../network.js'
import { node, requiredChild, StanzaError } from '../stanza.js'
import type { IqRequest, IqRoutes } from './iq.js'
import { keyNodes, registrationNode } from './pre-keys.js'

/**
 * How a query for a device's keys fails. True answers error 406 for that device, and a number answers that code.
 * `missing` leaves the device out of the answer, `bad-signature` spoils its signed pre-key, and `whole-query` refuses
 * every query that names it.
 */
export type KeyFault = boolean | number | 'missing' | 'bad-signature' | 'whole-query'

const NOT_ACCEPTABLE = 406

function faultOf(endpoint: Endpoint | undefined): KeyFault {
  if (!endpoint) return true
  return endpoint.device ? false : (endpoint.linked ?? endpoint.phone).keyless
}

function answerFor(jid: string | undefined, endpoint: Endpoint | undefined): BinaryNode[] {
  const fault = faultOf(endpoint)
  if (fault === 'missing') return []
  if (!endpoint || fault === true || typeof fault === 'number') {
    const code = typeof fault === 'number' ? fault : NOT_ACCEPTABLE
    return [
      node('user', { jid }, [node('error', { code, text: code === NOT_ACCEPTABLE ? 'not-acceptable' : 'error' })]),
    ]
  }
  const { phone, device, linked } = endpoint
  const bundle = device ? device.preKeys.takeBundle() : (linked ?? phone).keys.issueBundle()
  if (fault === 'bad-signature') {
    const signature = bundle.signedPreKey.signature.map((byte, index) => (index === 0 ? byte ^ 0xff : byte))
    bundle.signedPreKey = { ...bundle.signedPreKey, signature }
  }
  return [node('user', { jid }, [registrationNode(bundle), ...keyNodes(bundle), ...(linked ? [linked.identity] : [])])]
}

function fetchBundles({ iq, network, device, reply }: IqRequest): void {
  const asked = getBinaryNodeChildren(requiredChild(iq, 'key'), 'user').map(({ attrs: { jid } }) => ({
    jid,
    endpoint: network.endpoint(jid),
  }))
  for (const { endpoint } of asked) {
    if (endpoint && faultOf(endpoint)) device.deniedKeys.add(endpoint.linked ?? endpoint.phone)
  }
  if (asked.some(({ endpoint }) => faultOf(endpoint) === 'whole-query')) {
    throw new StanzaError(NOT_ACCEPTABLE, 'not-acceptable')
  }
  const users = asked.flatMap(({ jid, endpoint }) => answerFor(jid, endpoint))
  reply(node('list', {}, users))
}

export const keyQueryRoutes: IqRoutes = { 'get encrypt key': fetchBundles }
