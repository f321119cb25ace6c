import { parsePhoneNumberFromString } from 'libphonenumber-js'
import { badRequest, type Refusal } from './errors.js'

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

/** Drops direction marks and other invisible characters that come along with a copy and paste. */
const visible = (input: string | number): string =>
  String(input)
    .normalize('NFKC')
    .replace(/\p{Cf}/gu, '')
    .trim()

const PHONE_JID = /^\+?(\d+)(?::\d+)?@(?:s\.whatsapp\.net|c\.us)$/i

/** A phone number as people type it, as digits with the country code. */
export function parsePhone(input: string | number, field: string): string {
  const typed = visible(input)
  const refuse = (problem: string): Refusal =>
    badRequest(
      'invalid_phone',
      `${field} "${typed.slice(0, 40)}" ${problem}`,
      'Give the number with its country code, such as 447700900123 or +44 7700 900123.',
    )
  const text = PHONE_JID.exec(typed)?.[1] ?? typed.replace(/^(?:tel|whatsapp):/i, '')
  if (!/^[(\s]*\+?[\d\s().\p{Pd}]+$/u.test(text)) throw refuse('is not a phone number')
  const digits = text.replace('(0)', '').replace(/\D/g, '').replace(/^00/, '')
  // "(202) 555-0123" would otherwise be read as a number in Egypt.
  if (digits.startsWith('0') || /^(?:\(\d{3}\)\s?|\d{3}[-.])\d{3}[-.\s]\d{4}$/.test(text)) {
    throw refuse('is a national number: it has no country code')
  }
  // Mexican accounts keep a 1 after the country code that the numbering plan has dropped.
  if (/^521\d{10}$/.test(digits)) return digits
  const number = parsePhoneNumberFromString(`+${digits}`)
  if (!number?.isPossible()) throw refuse('is not a possible phone number, or lacks its country code')
  return number.number.slice(1)
}

/** A phone number or the JID of a contact, group or channel, as a JID. */
export function parseChat(input: string | number, field: string): string {
  const typed = visible(input)
  const lid = /^(\d+)(?::\d+)?@lid$/.exec(typed)
  if (lid) return `${lid[1]}@lid`
  if (/^(?:\d[\d-]*@(?:g\.us|newsletter|broadcast)|status@broadcast)$/.test(typed)) return typed
  if (/^(?:\d+@bot|0@s\.whatsapp\.net)$/.test(typed)) return typed
  return phoneJid(parsePhone(typed, field))
}
