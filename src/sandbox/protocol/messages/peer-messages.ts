import { proto } from '@whiskeysockets/baileys'
import type { Account } from '../../people/account.js'
import { isWithheld } from '../../people/outgoing.js'
import type { Device } from '../login/device.js'
import type { Login } from '../login/login.js'

const { Type } = proto.Message.ProtocolMessage

/** Sends a protocol message from the account's phone to its own linked device, and returns its id. */
export function sendToOwnDevice(device: Device, protocolMessage: proto.Message.IProtocolMessage): string {
  return device.owner.outgoing.send([device], { from: device.owner.lid, category: 'peer' }, { protocolMessage })
}

/** What the phone sends after a device's first login. A client holds its events back until the history has come. */
export function welcome(account: Account, device: Device): void {
  if (device.welcomed) return
  device.welcomed = true
  if (!account.holdAppStateKey) account.shareAppStateKey()
  account.history.bootstrap()
}

/** The phone's answer to a device that asks for older history, or for messages of which it got only the envelope. */
export function answerPeerMessage(login: Login, requestId: string, { protocolMessage }: proto.IMessage): void {
  const request = protocolMessage?.peerDataOperationRequestMessage
  if (request?.historySyncOnDemandRequest) login.account.history.answer(requestId, request.historySyncOnDemandRequest)
  const requests = request?.placeholderMessageResendRequest ?? []
  const results = requests.flatMap(({ messageKey }) => {
    const webMessageInfoBytes = messageKey && findMessage(login, messageKey)
    return webMessageInfoBytes ? { placeholderMessageResendResponse: { webMessageInfoBytes } } : []
  })
  if (results.length === 0) return
  sendToOwnDevice(login.device, {
    type: Type.PEER_DATA_OPERATION_REQUEST_RESPONSE_MESSAGE,
    peerDataOperationRequestResponseMessage: {
      peerDataOperationRequestType: proto.Message.PeerDataOperationRequestType.PLACEHOLDER_MESSAGE_RESEND,
      stanzaId: requestId,
      peerDataOperationResult: results,
    },
  })
}

function findMessage({ network, device }: Login, key: proto.IMessageKey): Uint8Array | undefined {
  const author = key.fromMe ? device.owner : network.user(key.participant || key.remoteJid || undefined)
  const letter = author && device.recall(author, key.id ?? '')
  if (!letter || isWithheld(letter)) return undefined
  const { message, envelope } = letter
  const info = { key, message, messageTimestamp: Number(envelope.t), pushName: letter.author.name }
  return proto.WebMessageInfo.encode(info).finish()
}
