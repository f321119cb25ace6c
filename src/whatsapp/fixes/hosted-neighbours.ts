import { jidDecode, jidEncode } from '@whiskeysockets/baileys'
import { userJid } from '../jid.js'

const HOSTED_DEVICE = 99

/** Baileys takes each device that a user's list names after the hosted one for hosted too. Gives its true JID. */
export function onItsOwnServer(jid: string): string {
  const device = jidDecode(jid)?.device
  const ordinary = jidDecode(userJid(jid))
  return device === HOSTED_DEVICE || !ordinary ? jid : jidEncode(ordinary.user, ordinary.server, device)
}
