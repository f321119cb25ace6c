import { asTyped } from './digits.js'
import { parsePhone } from './phone.js'

export { parsePhone }

export type ChatKind = 'direct' | 'group' | 'status' | 'channel' | 'broadcast'

const PHONE_SERVER = '@s.whatsapp.net'

export const phoneJid = (phone: string): string => phone + PHONE_SERVER

/** The number in a JID. Null for a LID, whose digits are not a phone number, and for groups. */
export const phoneOf = (jid: string): string | null =>
  jid.endsWith(PHONE_SERVER) ? jid.slice(0, -PHONE_SERVER.length) : null

/** The number where there is one, else the JID: what the API shows for a party. */
export const shown = (jid: string): string => phoneOf(jid) ?? jid

export const isLid = (jid: string): boolean => jid.endsWith('@lid')

/** WhatsApp's own accounts, and the ranges of numbers that its AIs write from. */
const AUTOMATED = /^(?:(?:0|server|16505361212|1313555\d{4}|131655500\d{2})?@s\.whatsapp\.net|.*@bot)$/

/** Whether a JID is WhatsApp's own or an AI's. No customer is behind it, and nothing may answer it. */
export const isAutomated = (jid: string): boolean => AUTOMATED.test(jid)

export function chatKind(jid: string): ChatKind {
  if (jid.endsWith('@g.us')) return 'group'
  if (jid.endsWith('@newsletter')) return 'channel'
  if (jid === 'status@broadcast') return 'status'
  return jid.endsWith('@broadcast') ? 'broadcast' : 'direct'
}

/** A phone number or the JID of a contact, group or channel, as a JID. */
export function parseChat(input: string | number, field: string): string {
  const typed = asTyped(input)
  const lid = /^(\d+)(?::\d+)?@lid$/.exec(typed)
  if (lid) return `${lid[1]}@lid`
  if (/^(?:\d[\d-]*@(?:g\.us|newsletter|broadcast)|status@broadcast)$/.test(typed)) return typed
  if (/^(?:\d+@bot|0@s\.whatsapp\.net)$/.test(typed)) return typed
  return phoneJid(parsePhone(typed, field))
}
