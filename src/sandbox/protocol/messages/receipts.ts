import { type BinaryNode, extractE2ESessionFromRetryReceipt, getBinaryNodeChild } from '@whiskeysockets/baileys'
import type { Letter } from '../../people/outgoing.js'
import type { Phone } from '../../people/phone.js'
import { checkReadReceipt, checkReceipt } from '../../rules/answers.js'
import type { Login } from '../login/login.js'
import { mediaIn } from '../media/cipher.js'
import { answerMediaRetry } from '../media/retry.js'
import { node, seconds } from '../stanza.js'
import { idsIn, matchAnswer } from './confirmations.js'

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
  if (type === 'hist_sync') {
    account.history.confirm(stanza)
    return
  }
  if (type === 'server-error') {
    answerMediaRetry(login, stanza)
    return
  }

  const ids = idsIn(stanza)
  const author = type === 'sender' ? account.phone : network.user(participant ?? to)
  const letter = author && device.recall(author, id)
  if (!accept(login, stanza, letter) || !author) return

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

const READING = new Set(['read', 'read-self', 'played', 'played-self'])

/** Confirms what a receipt answers. False if it breaks a rule, and a strict server lets it come to nothing. */
function accept(login: Login, receipt: BinaryNode, letter: Letter | undefined): boolean {
  const { network, account, device } = login
  const { type } = receipt.attrs
  if (network.strict && READING.has(type ?? '')) {
    const breach = checkReadReceipt(receipt, letter && String(letter.envelope.from), device)
    if (breach) network.referee.report(account, breach.rule, breach.detail, receipt)
    return !breach
  }
  if (!CONFIRMING.has(type) && type !== 'retry') return true
  const matches = idsIn(receipt).map((id) => {
    const held = device.pending.withId(id).filter(({ tag }) => tag === 'message' || tag === 'status' || tag === 'call')
    return matchAnswer(login, receipt, held, (stanza) => checkReceipt(receipt, stanza, device))
  })
  for (const { stanza } of matches) {
    // Only an ack of its own class confirms a story under the tag `status`.
    if (stanza && stanza.tag !== 'status' && type !== 'retry') device.pending.confirm(stanza)
  }
  return matches.every(({ breach }) => !breach)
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
  network.deviceOf(author)?.pending.post(node('receipt', { ...route, id: attrs.id, type, t: seconds() }, content))
}
