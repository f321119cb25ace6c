import {
  type BinaryNode,
  getAllBinaryNodeChildren,
  getBinaryNodeChild,
  getBinaryNodeChildren,
} from '@whiskeysockets/baileys'
import type { Device } from '../protocol/login/device.js'
import type { Login } from '../protocol/login/login.js'
import { targetsOf } from '../protocol/messages/fan-out.js'

const REMEMBERED = 5000
const SAID_IN_THE_CLEAR = ['meta', 'biz', 'bot']

type Envelope = Record<string, string | undefined>

/** The envelopes of each client's recent first copies, by id. */
const firstCopies = new WeakMap<Device, Map<string, Envelope>>()

/** Whether a message is for the one device that has asked for it again. */
export function isRetryAnswer(stanza: BinaryNode): boolean {
  const encs = getBinaryNodeChildren(stanza, 'enc')
  return stanza.attrs.category !== 'peer' && encs.some(({ attrs }) => attrs.type !== 'skmsg')
}

function spell(parent: BinaryNode): string {
  const children = getAllBinaryNodeChildren(parent).map(spell)
  return JSON.stringify([parent.tag, Object.entries(parent.attrs).sort(), ...children])
}

function envelopeIn(stanza: BinaryNode): Envelope {
  const enc = getBinaryNodeChild(stanza, 'enc') ?? getBinaryNodeChild(targetsOf(stanza)[0], 'enc')
  const nodes = SAID_IN_THE_CLEAR.map((tag) => [tag, getBinaryNodeChildren(stanza, tag).map(spell).join()])
  return {
    type: stanza.attrs.type,
    edit: stanza.attrs.edit,
    mediatype: enc?.attrs.mediatype,
    'decrypt-fail': enc?.attrs['decrypt-fail'],
    ...Object.fromEntries(nodes),
  }
}

/** Reports what is wrong with the answer to a retry receipt, and says whether the server would refuse it as malformed. */
export function checkRetryAnswer({ network, account, device }: Login, stanza: BinaryNode): boolean {
  if (!network.strict) return false
  const { id = '', to, participant, recipient } = stanza.attrs
  const firsts = firstCopies.get(device) ?? new Map<string, Envelope>()
  firstCopies.set(device, firsts)
  if (!isRetryAnswer(stanza)) {
    firsts.set(id, envelopeIn(stanza))
    const [oldest = ''] = firsts.keys()
    if (firsts.size > REMEMBERED) firsts.delete(oldest)
    return false
  }

  const report = (rule: string, detail: string): void => network.referee.report(account, rule, detail, stanza)
  const [enc, ...others] = getBinaryNodeChildren(stanza, 'enc')
  const crowded = others.length > 0 || getBinaryNodeChild(stanza, 'participants') !== undefined
  if (crowded) report('retry-enc', 'The answer to a retry receipt has one bare enc, and no participants beside it.')
  if (!enc?.attrs.count) report('retry-enc', 'The enc in the answer to a retry receipt has no count.')
  if (enc?.attrs.type === 'pkmsg' && !getBinaryNodeChild(stanza, 'device-identity')) {
    report('device-identity', 'A pkmsg goes without the device-identity that vouches for its sender.')
  }

  const reader = network.endpoint(participant ?? to)
  const inbox = reader && !reader.device ? (reader.linked ?? reader.phone).incoming : undefined
  const asked = inbox?.lastRetry(account.phone, id)
  if (inbox && !asked) report('retry-unasked', `${participant ?? to} has not asked for this message again.`)
  const misdirected = asked !== undefined && network.user(asked.recipient) !== network.user(recipient)
  if (misdirected) report('retry-recipient', 'The answer does not name the recipient that the retry receipt named.')

  const again = envelopeIn(stanza)
  const lost = Object.entries(firsts.get(id) ?? {}).filter(([name, value]) => again[name] !== value)
  if (lost.length)
    report('retry-envelope', `It differs from the first copy in ${lost.map(([name]) => name).join(', ')}.`)
  return crowded || misdirected
}
