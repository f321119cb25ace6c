import {
  type BinaryNode,
  getBinaryNodeChild,
  getBinaryNodeChildren,
  isJidGroup,
  isJidNewsletter,
  isJidStatusBroadcast,
} from '@whiskeysockets/baileys'
import type { Login } from '../protocol/login/login.js'
import { targetsOf } from '../protocol/messages/fan-out.js'
import { isRetryAnswer } from './retries.js'

const INVALID_STANZA = 479
const TYPES = ['text', 'media', 'reaction', 'poll', 'event']

/** Gives what is wrong as a sentence, or nothing. */
type Check = (stanza: BinaryNode, login: Login) => string | false | undefined

const toMany = ({ attrs: { to } }: BinaryNode): boolean => Boolean(isJidGroup(to) || isJidStatusBroadcast(to ?? ''))
const pairwiseOf = (stanza: BinaryNode): BinaryNode[] =>
  targetsOf(stanza).flatMap((target) => getBinaryNodeChildren(target, 'enc'))

export const namesByLid = (jid: string | undefined): boolean => /@(?:hosted\.)?lid$/.test(jid ?? '')

/** Whether this is neither a channel's post nor the answer to a retry receipt, which have rules of their own. */
export const isFirstCopy = (stanza: BinaryNode): boolean => !isJidNewsletter(stanza.attrs.to) && !isRetryAnswer(stanza)

const CHECKS: Record<string, Check> = {
  'message-type': ({ attrs: { type = '' } }) => !TYPES.includes(type) && `There is no message type "${type}".`,

  'enc-participants': (stanza) => {
    const bare = getBinaryNodeChildren(stanza, 'enc')
    const targets = targetsOf(stanza)
    if (bare.length > (toMany(stanza) ? 1 : 0)) {
      return 'Only one skmsg, for a group or a story, may stand outside participants.'
    }
    if (bare.length + targets.length === 0) return 'The message holds no ciphertext.'
    if (new Set(targets.map(({ attrs }) => attrs.jid)).size < targets.length) return 'A device is named twice.'
    // A story may name a viewer who has the sender key already.
    const fewest = isJidStatusBroadcast(stanza.attrs.to ?? '') ? 0 : 1
    const counts = targets.map((target) => getBinaryNodeChildren(target, 'enc').length)
    const misfit = pairwiseOf(stanza).some(({ attrs: { type } }) => type !== 'msg' && type !== 'pkmsg')
    return (misfit || counts.some((count) => count < fewest || count > 1)) && 'Each device takes one msg or pkmsg.'
  },

  'address-form': (stanza, { network }) => {
    const { to, addressing_mode, peer_recipient_pn: number } = stanza.attrs
    const forms = new Set(targetsOf(stanza).map(({ attrs }) => namesByLid(attrs.jid)))
    if (isJidGroup(to)) forms.add(addressing_mode === 'lid')
    else if (!toMany(stanza)) forms.add(namesByLid(to))
    if (forms.size > 1) return 'The message mixes LIDs and phone numbers.'
    const fits = namesByLid(to) && network.user(to)?.jid === number
    return number && !fits && 'peer_recipient_pn is not the number of the LID that the message goes to.'
  },

  biz: (stanza) =>
    getBinaryNodeChild(stanza, 'biz') &&
    [...pairwiseOf(stanza), ...getBinaryNodeChildren(stanza, 'enc')].some(({ attrs }) =>
      ['list', 'button'].includes(attrs.mediatype ?? ''),
    ) &&
    'Buttons or a list have a mediatype beside their biz node.',

  'privacy-token': (stanza, { network, account }) => {
    const shown = ['tctoken', 'cstoken'].flatMap((tag) => getBinaryNodeChildren(stanza, tag))
    const [token] = shown
    if (!token) return false
    if (shown.length > 1 || toMany(stanza)) return 'Only a direct message carries a privacy token, and only one.'
    const recipient = network.user(stanza.attrs.to)
    return recipient && !account.tokens.isGenuine(token, recipient) && `The ${token.tag} is not one for this recipient.`
  },
}

/** Judges what the server can see of a message. Gives the error for its ack, if it is refused. */
export function checkFirstCopy(login: Login, stanza: BinaryNode): number | undefined {
  const { network, account } = login
  if (!network.strict || !isFirstCopy(stanza)) return undefined
  for (const [rule, check] of Object.entries(CHECKS)) {
    const detail = check(stanza, login)
    if (!detail) continue
    network.referee.report(account, rule, detail, stanza)
    return INVALID_STANZA
  }
  return undefined
}
