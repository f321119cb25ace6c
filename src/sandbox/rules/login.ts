import { type BinaryNode, getBinaryNodeChild, KEY_BUNDLE_TYPE } from '@whiskeysockets/baileys'
import type { Account } from '../people/account.js'
import type { Ban } from '../protocol/login/ban.js'
import type { IqRequest } from '../protocol/queries/iq.js'
import { bare, prefixed, verifySignature } from '../protocol/signal/curve.js'
import type { SignedPreKey } from '../protocol/signal/key-ring.js'
import { requiredBytes, StanzaError } from '../protocol/stanza.js'
import type { Referee } from './referee.js'

export function checkBannedLogin(referee: Referee, account: Account, ban: Ban): void {
  if (!ban.endTold) return
  referee.report(account, 'login-during-ban', 'The client logged in again before the end of the ban that it was given.')
}

export function checkKeyUpload(request: IqRequest): void {
  const { iq, device } = request
  const registration = requiredBytes(iq, 'registration')
  if (registration.length !== 4 || registration.readUInt32BE() !== device.preKeys.published.registrationId) {
    refuse(request, 'key-upload', 'The registration id is not the one that the device paired with.', 406)
  }
  const type = getBinaryNodeChild(iq, 'type')?.content
  if (!(type instanceof Uint8Array) || !KEY_BUNDLE_TYPE.equals(type)) {
    refuse(request, 'key-upload', 'The key type is not 5.', 406)
  }
}

export function checkSignedPreKey(request: IqRequest, { publicKey, signature }: SignedPreKey): void {
  const { identityKey } = request.device.preKeys.published
  if (signature.length === 64 && verifySignature(identityKey, prefixed(bare(publicKey)), signature)) return
  refuse(request, 'key-upload', "The signed pre-key does not bear the signature of the device's identity key.", 406)
}

export function checkLogOut(request: IqRequest, { attrs: { jid } }: BinaryNode): void {
  if (jid === request.device.jid || jid === request.device.lid) return
  refuse(request, 'logout-address', `A device can remove only itself, and ${jid} is not its address.`, 400)
}

function refuse({ network, account, iq }: IqRequest, rule: string, detail: string, code: 400 | 406): void {
  network.referee.report(account, rule, detail, iq)
  if (network.strict) throw new StanzaError(code, code === 400 ? 'bad-request' : 'not-acceptable')
}
