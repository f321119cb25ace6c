import { type BinaryNode, toNumber } from '@whiskeysockets/baileys'
import type { Network } from '../../network.js'
import type { Account } from '../../people/account.js'
import { relayCall } from '../../people/call.js'
import { checkBannedLogin } from '../../rules/login.js'
import { takeAck, takeBatchRequest } from '../messages/confirmations.js'
import { relayMessage } from '../messages/messages.js'
import { welcome } from '../messages/peer-messages.js'
import { relayReceipt } from '../messages/receipts.js'
import { answerIq } from '../queries/iq.js'
import { notePresence, relayChatState } from '../queries/presence.js'
import { node, seconds } from '../stanza.js'
import type { Connection, StanzaHandler } from './connection.js'
import type { Device } from './device.js'
import type { Client } from './noise.js'

/** A logged-in socket and whose it is. */
export interface Login {
  network: Network
  account: Account
  device: Device
  connection: Connection
}

/** Opaque to clients, which send it back ahead of their next handshake. */
const ROUTING_INFO = Buffer.from([8, 2, 8, 5])

export function refuse(connection: Connection, reason: number): undefined {
  connection.end(node('failure', { reason }))
}

export function logIn(
  network: Network,
  connection: Connection,
  { noiseKey, payload }: Client,
): StanzaHandler | undefined {
  const account = network.accounts.get(String(toNumber(payload.username)))
  if (!account) return refuse(connection, 401)
  account.attemptTimes.push(Date.now())
  const { ban } = account.faults
  if (ban?.inForce) {
    checkBannedLogin(network.referee, account, ban)
    connection.end(ban.answer())
    return undefined
  }
  const refusal = account.faults.logins.take()
  if (refusal) return refuse(connection, refusal)
  const { device } = account
  if (!device || device.id !== payload.device || !device.noiseKey.equals(noiseKey)) return refuse(connection, 401)

  account.adopt(connection)
  account.routingSeen = connection.routing
  network.presence.enter(account.phone, connection)
  connection.send(node('success', { t: seconds(), lid: device.lid }))
  const login: Login = { network, account, device, connection }
  if (network.strict)
    connection.send(node('ib', {}, [node('edge_routing', {}, [node('routing_info', {}, ROUTING_INFO)])]))
  if (!payload.passive) activate(login)
  return (stanza) => dispatch(login, stanza)
}

/** Starts deliveries: at login, or for a client that logged in as passive, when it asks. */
export function activate({ account, device, connection }: Login): void {
  device.pending.attach(connection)
  welcome(account, device)
}

function dispatch(login: Login, stanza: BinaryNode): void | Promise<void> {
  const { network, account } = login
  network.record(account.stanzas, stanza)
  switch (stanza.tag) {
    case 'iq':
      return answerIq(login, stanza)
    case 'message':
      return relayMessage(login, stanza)
    case 'receipt':
      return relayReceipt(login, stanza)
    case 'ack':
      return takeAck(login, stanza)
    case 'ib':
      return takeBatchRequest(login, stanza)
    case 'presence':
      return notePresence(login, stanza)
    case 'chatstate':
      return relayChatState(login, stanza)
    case 'call':
      return relayCall(login, stanza)
  }
}
