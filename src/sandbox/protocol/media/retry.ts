import { randomBytes } from 'node:crypto'
import { aesEncryptGCM, type BinaryNode, proto } from '@whiskeysockets/baileys'
import type { Login } from '../login/login.js'
import { deriveKeys } from '../signal/curve.js'
import { node, notification, requiredChild } from '../stanza.js'
import { mediaIn } from './cipher.js'

const { NOT_FOUND, SUCCESS } = proto.MediaRetryNotification.ResultType

/** The account's phone uploads a file again when its client finds that the media host no longer has it. */
export function answerMediaRetry({ network, account, device }: Login, receipt: BinaryNode): void {
  account.reuploadRequests++
  const { id = '' } = receipt.attrs
  if (receipt.attrs.category === 'peer') {
    account.history.reupload(id)
    return
  }
  const request = requiredChild(receipt, 'rmr')
  const { jid, participant, from_me } = request.attrs
  const author = from_me === 'true' ? account.phone : network.user(participant ?? jid)
  const letter = author && device.recall(author, id)
  const file = letter && mediaIn(letter.message)?.file
  const directPath = file?.directPath && network.media.reupload(file.directPath)

  const outcome =
    directPath && file.mediaKey ? sealed(id, directPath, file.mediaKey) : node('error', { code: NOT_FOUND })
  device.pending.post(notification('mediaretry', [outcome, request], { id, from: account.lid }))
}

function sealed(id: string, directPath: string, mediaKey: Uint8Array): BinaryNode {
  const result = proto.MediaRetryNotification.encode({ stanzaId: id, directPath, result: SUCCESS }).finish()
  const key = deriveKeys(mediaKey, 'WhatsApp Media Retry Notification', 32)
  const iv = randomBytes(12)
  return node('encrypt', {}, [
    node('enc_p', {}, aesEncryptGCM(result, key, iv, Buffer.from(id))),
    node('enc_iv', {}, iv),
  ])
}
