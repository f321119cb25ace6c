import { areJidsSameUser, type BinaryNode, jidDecode, STORIES_JID } from '@whiskeysockets/baileys'
import type { Device } from '../protocol/login/device.js'

/** A rule that an ack or a receipt breaks. */
export interface Breach {
  rule: string
  detail: string
}

/** zapo acks these notifications without their type. */
const TYPELESS = new Set(['encrypt', 'devices', 'server'])
/** And only these with their participant. */
const WITH_PARTICIPANT = new Set(['w:gp2', 'mediaretry', 'psa'])

/** The server has a name with and without an @, and device 0 may be spelled out. */
const spelling = (value: string | undefined): string | undefined => value?.replace(/^@/, '').replace(':0@', '@')

/** An attribute must repeat the stanza's. One that some working client leaves out is not `required`. */
function echo(answer: BinaryNode, name: string, expected: string | undefined, required = true): Breach | undefined {
  const given = answer.attrs[name]
  if (spelling(given) === spelling(expected) || (given === undefined && !required)) return undefined
  const [has, wants] = [given, expected].map((value) => (value === undefined ? `no ${name}` : `${name}="${value}"`))
  return { rule: `${answer.tag}-${name}`, detail: `The ${answer.tag} has ${has}, and its stanza calls for ${wants}.` }
}

function namesParticipant({ tag, attrs }: BinaryNode): boolean {
  if (tag === 'notification') return WITH_PARTICIPANT.has(attrs.type ?? '')
  return tag !== 'call' && attrs.participant !== attrs.from && attrs.type !== 'server-error'
}

function checkFrom(answer: BinaryNode, device: Device): Breach | undefined {
  const { from } = answer.attrs
  if (from === undefined || from === device.jid || from === device.lid) return undefined
  return { rule: `${answer.tag}-from`, detail: `The ${answer.tag} is from "${from}", which is not this device.` }
}

export function checkAck(ack: BinaryNode, stanza: BinaryNode, device: Device): Breach | undefined {
  const { tag, attrs } = stanza
  const namesType = tag === 'receipt' || (tag === 'notification' && !TYPELESS.has(attrs.type ?? ''))
  const breach =
    echo(ack, 'class', tag) ??
    echo(ack, 'to', attrs.from) ??
    echo(ack, 'participant', attrs.participant, namesParticipant(stanza)) ??
    echo(ack, 'recipient', attrs.recipient, false) ??
    // The ack of a call may name the kind of signal as its type.
    (tag === 'call' ? undefined : echo(ack, 'type', attrs.type, namesType)) ??
    checkFrom(ack, device)
  if (breach || attrs.from !== STORIES_JID || tag === 'receipt' || !ack.attrs.error) return breach
  return { rule: 'story-nack', detail: `A story was acked with error ${ack.attrs.error}, where a plain ack is due.` }
}

function checkReceiptType({ attrs: { type } }: BinaryNode, { attrs }: BinaryNode, device: Device): Breach | undefined {
  const own = [device.jid, device.lid].some((jid) => areJidsSameUser(attrs.participant ?? attrs.from, jid))
  const fitting = attrs.category === 'peer' ? ['peer_msg', 'sender'] : [own ? 'sender' : 'inactive']
  if (type === undefined || type === 'retry' || fitting.includes(type)) return undefined
  return { rule: 'receipt-type', detail: `The receipt has type="${type}", and its message calls for "${fitting[0]}".` }
}

/** For the receipts that answer a message stanza: delivery in all its types, and retry. */
export function checkReceipt(receipt: BinaryNode, message: BinaryNode, device: Device): Breach | undefined {
  const { attrs } = message
  const { type } = receipt.attrs
  const peer = attrs.category === 'peer'
  return (
    echo(receipt, 'to', attrs.from) ??
    echo(receipt, 'participant', attrs.participant) ??
    echo(receipt, 'recipient', attrs.recipient, !peer && (type === 'sender' || type === 'retry')) ??
    checkReceiptType(receipt, message, device) ??
    (type === 'retry' ? echo(receipt, 'category', peer ? 'peer' : undefined) : undefined) ??
    checkFrom(receipt, device)
  )
}

/** A read or played receipt comes long after its stanza, and may name the author in either address form. */
export function checkReadReceipt(receipt: BinaryNode, origin: string | undefined, device: Device): Breach | undefined {
  const { to, participant } = receipt.attrs
  const isShared = (jid: string | undefined): boolean => ['g.us', 'broadcast'].includes(jidDecode(jid)?.server ?? '')
  // What came through a broadcast list shows in the direct chat, and may be read there.
  if (origin === STORIES_JID || origin?.endsWith('@g.us') || (origin && isShared(to))) {
    const breach = echo(receipt, 'to', origin)
    if (breach) return breach
  }
  if (isShared(to) === (participant !== undefined)) return checkFrom(receipt, device)
  const detail = participant ? 'A receipt in a direct chat has a participant.' : 'The receipt does not name the author.'
  return { rule: 'receipt-participant', detail }
}
