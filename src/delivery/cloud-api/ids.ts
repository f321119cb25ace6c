// The names under which the Cloud API's clients know people, messages and buttons, and the way back to ours.

import { isLid } from '../../platform/base/address.js'

/** Meta's ids begin with a country, which a LID does not tell. ISO 3166 leaves ZZ for such uses. */
const NO_COUNTRY = 'ZZ.'
const PLACEHOLDER = '.unavailable'
const TEMPLATE_BUTTON = /^template:\d+:/

export const userIdOf = (jid: string): string | undefined => (isLid(jid) ? NO_COUNTRY + jid.split('@')[0] : undefined)

export function lidOfUser(userId: string): string | undefined {
  const digits = userId.slice(NO_COUNTRY.length)
  return userId.startsWith(NO_COUNTRY) && /^\d+$/.test(digits) ? `${digits}@lid` : undefined
}

/** Bots drop a message whose id they have seen, and the real one may follow its placeholder. */
export const placeholderId = (id: string): string => id + PLACEHOLDER

export const storedId = (id: string): string => (id.endsWith(PLACEHOLDER) ? id.slice(0, -PLACEHOLDER.length) : id)

/** A tap on a template's button has a shape of its own, and two of its buttons may share a payload. */
export const templateButtonId = (index: number, payload: string): string => `template:${index}:${payload}`

export const templatePayloadOf = (buttonId: string): string | undefined =>
  TEMPLATE_BUTTON.test(buttonId) ? buttonId.replace(TEMPLATE_BUTTON, '') : undefined
