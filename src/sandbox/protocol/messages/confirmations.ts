import { type BinaryNode, getBinaryNodeChild, getBinaryNodeChildren } from '@whiskeysockets/baileys'
import { type Breach, checkAck } from '../../rules/answers.js'
import type { Login } from '../login/login.js'

/** The ids that an ack or a receipt covers. */
export function idsIn(answer: BinaryNode): string[] {
  const items = getBinaryNodeChildren(getBinaryNodeChild(answer, 'list'), 'item')
  return [answer, ...items].flatMap(({ attrs }) => attrs.id ?? [])
}

/**
 * Finds which of the held stanzas an answer fits. If it fits none, a strict server lists the breach and gives it;
 * a forgiving one takes the oldest.
 */
export function matchAnswer(
  { network, account }: Login,
  answer: BinaryNode,
  held: BinaryNode[],
  check: (stanza: BinaryNode) => Breach | undefined,
): { stanza?: BinaryNode; breach?: Breach } {
  const stanza = held.find((each) => !check(each))
  if (stanza || !held[0] || !network.strict) return { stanza: stanza ?? held[0] }
  const breach = check(held[0])
  if (breach) network.referee.report(account, breach.rule, breach.detail, answer)
  return { breach }
}

/** An ack with an error ends delivery too: the device has seen the stanza and does not want it again. */
export function takeAck(login: Login, ack: BinaryNode): void {
  const { network, device } = login
  const { class: tag, type, participant } = ack.attrs
  for (const id of idsIn(ack)) {
    const all = device.pending.withId(id)
    const ofClass = all.filter((stanza) => stanza.tag === tag)
    // A message's delivery and read receipts share its id, and so do those of different group members.
    const exact = ofClass.filter(
      ({ attrs }) => tag !== 'receipt' || (attrs.type === type && attrs.participant === participant),
    )
    const held = network.strict ? [exact, ofClass, all].find(({ length }) => length > 0) : exact
    const { stanza, breach } = matchAnswer(login, ack, held ?? [], (each) => checkAck(ack, each, device))
    if (stanza) device.pending.confirm(stanza)
    if (breach?.rule === 'story-nack') device.pending.stall()
  }
}

export function takeBatchRequest({ device, connection }: Login, ib: BinaryNode): void {
  const count = Number(getBinaryNodeChild(ib, 'offline_batch')?.attrs.count)
  if (count > 0) device.pending.sendBatch(connection, count)
}
