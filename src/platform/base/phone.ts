import { parsePhoneNumberFromString } from 'libphonenumber-js'
import { asTyped } from './digits.js'
import { badRequest, type Refusal } from './errors.js'

const PHONE_JID = /^\+?(\d+)(?::\d+)?@(s\.whatsapp\.net|c\.us)$/i
/** A link's scheme, or the apostrophe with which a spreadsheet keeps a number as text. */
const LEAD_IN = /^(?:tel:|whatsapp:|(?:https?:\/\/)?wa\.me\/|')/i
/** A column of numbers that has passed through floating point. */
const AS_FLOAT = /^(\d{10,})\.0$/
const PUNCTUATED = /^[(\s]*\+?[\d\s().\u2212\p{Pd}]+$/u
/** "(202) 555-0123" would otherwise be read as a number in Egypt. */
const NORTH_AMERICAN = /^(?:\(\d{3}\)\s?|\d{3}[-.])\d{3}[-.\s]\d{4}$/

/** Up to ten digits in most countries, and eleven in Brazil and after the 8 of Russia and its neighbours. */
const NATIONAL_LENGTH = /^(?:\d{1,10}|[1-9]{2}9\d{8}|8\d{10})$/
/** Former plans that look the same: the Gambia, Mauritania, Togo, the Congo and Qatar, and Benin. */
const FORMER_SHORT_PLANS = /^(?:(?:220|222|228|242|974)\d{7}|229\d{8})$/

/**
 * A phone number as people type it, as digits with the country code.
 *
 * An account keeps the number that it registered with when its country renumbers. So a length that today's plan lacks
 * is left for WhatsApp to judge, unless nothing marks a country code and a national number is the likelier reading.
 */
export function parsePhone(input: string | number, field: string): string {
  const typed = asTyped(input)
  const refuse = (problem: string): Refusal =>
    badRequest(
      'invalid_phone',
      `${field} "${typed.slice(0, 40)}" ${problem}`,
      'Give the number with its country code, such as 447700900123 or +44 7700 900123.',
    )
  const [, user, server] = PHONE_JID.exec(typed) ?? []
  const text = user ?? typed.replace(LEAD_IN, '').replace(AS_FLOAT, '$1')
  if (!PUNCTUATED.test(text)) throw refuse('is not a phone number')
  const digits = text.replace('(0)', '').replace(/\D/g, '').replace(/^00/, '')
  if (digits.startsWith('0') || NORTH_AMERICAN.test(text)) throw refuse('is a national number: it has no country code')
  // Mexican accounts keep a 1 after the country code, which the library would take for a prefix to drop.
  if (/^521\d{10}$/.test(digits)) return digits
  const number = parsePhoneNumberFromString(`+${digits}`)
  if (number?.isPossible()) return number.number.slice(1)

  // The form in which the gateway itself names a contact, whatever the digits.
  if (server === 's.whatsapp.net' && /^\d{5,20}$/.test(digits)) return digits
  const international = /^[(\s]*(?:\+|00)/.test(text)
  const national = !international && NATIONAL_LENGTH.test(digits) && !FORMER_SHORT_PLANS.test(digits)
  if (number && !national && /^\d{7,15}$/.test(digits)) return digits
  throw refuse('is not a possible phone number, or lacks its country code')
}

/** Brazil's ninth digit, Mexico's 1, Argentina's 9, and the digits that Ivory Coast and Benin have put in front. */
export const hasTwoSpellings = (phone: string): boolean => /^(?:55|52|54|225|229)/.test(phone)
