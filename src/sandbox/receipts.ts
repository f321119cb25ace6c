import {
  type BinaryNode,
  extractE2ESessionFromRetryReceipt,
  getBinaryNodeChild,
  getBinaryNodeChildren,
} from '@whiskeysockets/baileys'
import type { Login } from './login.js'
import { mediaIn } from './media-cipher.js'
import { answerMediaRetry } from './media-retry.js'
import type { Phone } from './phone.js'
import { node, seconds } from './stanza.js'

/** A receipt that an account sent for a phone's message. */
export interface Receipt {
  id: string
  type: 'delivery' | 'read' | 'played' | 'retry'
  /** The number of the account. */
  from: string
  at: number
}

/** The types with which a device says that it has a message; a plain delivery receipt has none. */
const CONFIRMING = new Set([undefined, 'inactive', 'sender', 'peer_msg'])

export function relayReceipt(login: Login, stanza: BinaryNode): void {
  const { network, account, device, connection } = login
  const { id = '', to, participant, type } = stanza.attrs
  connection.send(node('ack', { class: 'receipt', id, from: to, participant, type }))
  if (type === 'server-error') {
    answerMediaRetry(login, stanza)
    return
  }

  const items = getBinaryNodeChildren(getBinaryNodeChild(stanza, 'list'), 'item')
  const ids = [id, ...items.flatMap(({ attrs }) => attrs.id ?? [])]
  const author = type === 'sender' ? account.phone : network.user(participant ?? to)
  if (CONFIRMING.has(type)) for (const id of ids) device.mailbox.confirm('message', { id })
  if (!author) return

  const letter = device.recall(author, id)
  const shown = shownAs(type)
  if (shown && author !== account.phone) {
    for (const id of ids) {
      network.record(author.receipts, { id, type: shown, from: account.number, at: Date.now() })
      if (shown === 'retry') continue
      network.transcripts.noteReceipt(author, id, account.phone, shown === 'delivery' ? 'delivered' : shown)
    }
    if (!letter) passToClient(login, author, stanza)
  }
  if (!letter) return
  if (type === 'retry') {
    const count = Number(getBinaryNodeChild(stanza, 'retry')?.attrs.count ?? 1)
    letter.writer.resend(device, letter, count, extractE2ESessionFromRetryReceipt(stanza) ?? undefined)
  } else if (CONFIRMING.has(type) && !network.recording && !mediaIn(letter.message)) {
    device.forget(letter)
  }
}

/** What the author gets to see. The other types stay between an account's own devices. */
function shownAs(type: string | undefined): Receipt['type'] | undefined {
  if (type === undefined || type === 'inactive') return 'delivery'
  return type === 'read' || type === 'played' || type === 'retry' ? type : undefined
}

/** For a message that no phone wrote, since it came from another account's client. */
function passToClient({ network, device }: Login, author: Phone, { attrs, content }: BinaryNode): void {
  const route = attrs.participant ? { from: attrs.to, participant: device.lid } : { from: device.lid }
  const type = attrs.type === 'inactive' ? undefined : attrs.type
  network.deviceOf(author)?.mailbox.post(node('receipt', { ...route, id: attrs.id, type, t: seconds() }, content))
}
