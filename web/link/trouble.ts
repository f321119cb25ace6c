import type { Problem } from '../shared/problem'
import type { Words } from './words'

export type Trouble = keyof Words['troubles']

/** By the code of a refusal, or of the reason why a pairing stopped. */
const BY_CODE: Record<string, Trouble> = {
  link_expired: 'expired',
  link_used: 'used',
  tenant_suspended: 'unavailable',
  invalid_phone: 'badNumber',
  pairing_refused: 'refused',
  pairing_expired: 'lapsed',
  passkey_required: 'passkey',
  forbidden: 'banned',
  banned: 'banned',
  temporarily_banned: 'banned',
  unreachable: 'noWhatsApp',
  login_refused: 'noWhatsApp',
  version_refused: 'failed',
  client_refused: 'failed',
  untrusted_server: 'failed',
}

const BY_STATUS: Record<number, Trouble> = { 0: 'offline', 404: 'broken', 429: 'tooMany' }

/** The server's own sentences are English and meant for programmers, so the page shows none of them. */
export const troubleOf = ({ code, status }: Problem): Trouble => BY_CODE[code ?? ''] ?? BY_STATUS[status] ?? 'failed'

export const troubleOfStop = (code: string | null): Trouble => BY_CODE[code ?? ''] ?? 'noCode'
