import { type BinaryNode, isJidStatusBroadcast } from '@whiskeysockets/baileys'
import { checkFirstCopy, isFirstCopy, namesByLid } from '../../rules/first-copies.js'
import type { Login } from '../login/login.js'
import { targetsOf } from './fan-out.js'

const RESTRICTED = 463

/** How an account answers a message in the address form that it does not take. */
export interface AddressRefusal {
  refuses: 'lid' | 'pn'
  code: number
}

/** The error with which the server refuses a message for its shape, its address form or its lack of a token. */
export function refusalOf(login: Login, stanza: BinaryNode): number | undefined {
  const { network, account } = login
  const { to = '' } = stanza.attrs
  const malformed = checkFirstCopy(login, stanza)
  if (malformed || !isFirstCopy(stanza)) return malformed
  const recipient = network.user(to)
  // A group has its own address form, whatever the account's.
  const named = isJidStatusBroadcast(to) ? targetsOf(stanza).map(({ attrs }) => attrs.jid) : recipient ? [to] : []
  const { address } = account.faults
  if (address && named.some((jid) => (namesByLid(jid) ? 'lid' : 'pn') === address.refuses)) return address.code
  return recipient && !account.tokens.admits(stanza, recipient) ? RESTRICTED : undefined
}
