import {
  type BinaryNode,
  getBinaryNodeChildren,
  isJidGroup,
  isJidNewsletter,
  isJidStatusBroadcast,
} from '@whiskeysockets/baileys'
import type { Parcel } from '../../people/inbox.js'
import { checkDevices } from '../../rules/devices.js'
import { checkRetryAnswer } from '../../rules/retries.js'
import type { Login } from '../login/login.js'
import { type Attributes, node, seconds } from '../stanza.js'
import { refusalOf } from './admission.js'
import { takeChannelMessage } from './channel-requests.js'
import { directEnvelope, groupEnvelope } from './envelope.js'
import { fanOut, phoneOf, type Reader, staleListHash } from './fan-out.js'
import { answerPeerMessage } from './peer-messages.js'

const MAY_NOT_WRITE = 403
const INVALID_STANZA = 479

/** Takes a message from a client: acks it, and passes each ciphertext to the device it was made for. */
export function relayMessage(login: Login, stanza: BinaryNode): void {
  const { network, account, device: sender, connection } = login
  const { id, to, participant, category } = stanza.attrs
  const ack = (outcome: Attributes = {}): void =>
    connection.send(node('ack', { class: 'message', id, from: to, participant, t: seconds(), ...outcome }))

  if (!id || !to) {
    ack({ error: INVALID_STANZA })
    return
  }
  if (category === 'peer') {
    ack()
    const message = account.phone.incoming.decrypt({ sender, stanza, encs: getBinaryNodeChildren(stanza, 'enc') })
    if (message) answerPeerMessage(login, id, message)
    return
  }

  checkDevices(login, stanza)
  if (checkRetryAnswer(login, stanza)) {
    ack({ error: INVALID_STANZA })
    return
  }

  const { lostSends, refusedSends, lostAcks } = account.faults
  if (lostSends.take()) return
  const shutOut = isJidGroup(to) && !network.groups.get(to)?.mayWrite(account.phone)
  const refusal = shutOut ? MAY_NOT_WRITE : (refusedSends.take() ?? refusalOf(login, stanza))
  if (refusal) {
    ack({ error: refusal })
    return
  }
  const outcome = isJidNewsletter(to) ? takeChannelMessage(login, stanza) : {}
  if (!lostAcks.take()) ack({ phash: staleListHash(network, sender, stanza), ...outcome })

  const group = isJidGroup(to) || isJidStatusBroadcast(to) ? to : undefined
  for (const [recipient, encs] of fanOut(network, stanza)) {
    // Someone who has blocked the sender gets nothing, and the sender is not told. Groups are exempt.
    const blocked = !isJidGroup(to) && phoneOf(recipient).hasBlocked(account.phone)
    if (recipient !== sender && !blocked) hand(recipient, { sender, stanza, encs, group })
  }
}

function hand(recipient: Reader, parcel: Parcel): void {
  const { sender, stanza, encs, group } = parcel
  if ('pending' in recipient) {
    const { id, type, edit } = stanza.attrs
    const envelope = group
      ? { ...groupEnvelope(group, sender.owner, 'lid'), participant: sender.lid }
      : { ...directEnvelope(sender.owner, 'lid'), from: sender.lid }
    recipient.pending.post(node('message', { ...envelope, id, type, edit, t: seconds() }, encs))
  } else {
    recipient.incoming.receive(parcel)
  }
}
