import { iso } from '../base/time.js'
import type { CloseCause } from '../whatsapp/types.js'

export interface DisconnectReason {
  code: string
  message: string
  advice: string
  at: string
}

/** What the link does after a close. `wipe` also forgets the credentials. */
export type Reaction = 'retry' | 'refresh-version' | 'stop' | 'wipe'

const WAIT = 'Nothing to do: the gateway reconnects by itself.'

const REASONS = {
  requested: ['stop', 'Disconnected on request', 'Call /connect to go online again.'],
  unlinked: ['stop', 'The link was removed on request', 'Call /connect or /pair to link a number.'],
  logged_out: [
    'wipe',
    'The device was logged out, on the phone or by WhatsApp',
    'Link the number again with /pair or /connect.',
  ],
  forbidden: [
    'stop',
    'WhatsApp refused the login, and may have banned the number',
    'Open WhatsApp on the phone and follow what it says before connecting again.',
  ],
  replaced: [
    'stop',
    'Another process logged in with this session',
    'Stop the other gateway or copy of this data, then call /connect.',
  ],
  device_mismatch: [
    'stop',
    'WhatsApp no longer accepts this linked device',
    'Call /clear-auth and link the number again.',
  ],
  version_refused: [
    'refresh-version',
    'WhatsApp refused the client version',
    'Set WHATSAPP_VERSION to the current WhatsApp Web version, or upgrade wagate. The link is kept.',
  ],
  passkey_required: [
    'stop',
    'WhatsApp asks for a passkey to link this account, which the gateway cannot give',
    'Try the other way of linking, QR or code, or remove the passkey in WhatsApp on the phone.',
  ],
  pairing_expired: [
    'stop',
    'The QR or pairing code ran out before it was used',
    'Call /connect or /pair for a new one.',
  ],
  pairing_refused: [
    'stop',
    'WhatsApp refused to issue a pairing code for this number',
    'Check the number and wait some minutes, or call /connect for a QR.',
  ],
  unreachable: ['stop', 'WhatsApp could not be reached', 'Check the network and any proxy, then try again.'],
  rate_limited: ['retry', 'WhatsApp is limiting logins from here', WAIT],
  connection_lost: [
    'retry',
    'The connection to WhatsApp was lost',
    `${WAIT} If it goes on, check the network and any proxy.`,
  ],
  deaf: ['retry', 'The connection stopped making progress and was replaced', WAIT],
  internal_error: [
    'retry',
    'An unexpected error arose in the connection, so it was replaced',
    `${WAIT} The log has the error.`,
  ],
  storage_failed: [
    'retry',
    'The database failed, so the connection was closed before anything was acknowledged',
    'Free disk space or repair the database. The gateway reconnects by itself.',
  ],
} as const satisfies Record<string, readonly [Reaction, string, string]>

export type ReasonCode = keyof typeof REASONS

/** Any other code, 500 included, is retried: it says nothing about the credentials. */
const BY_STATUS: Record<number, ReasonCode> = {
  401: 'logged_out',
  403: 'forbidden',
  405: 'version_refused',
  411: 'device_mismatch',
  429: 'rate_limited',
  440: 'replaced',
}

const BY_OWN_CAUSE = {
  requested: 'requested',
  storage: 'storage_failed',
  fault: 'internal_error',
  deaf: 'deaf',
  passkey: 'passkey_required',
} as const

export function reasonOf(code: ReasonCode, detail?: string): DisconnectReason {
  const [, message, advice] = REASONS[code]
  return { code, message: detail ? `${message} (${detail})` : message, advice, at: iso(Date.now()) }
}

export function judgeClose(
  cause: CloseCause,
  link: { linked: boolean; pairing: boolean },
): { reaction: Reaction; reason: DisconnectReason } {
  let code = cause.by === 'gateway' ? BY_OWN_CAUSE[cause.why] : (BY_STATUS[cause.code] ?? 'connection_lost')
  // A pairing dies with its socket, and nobody may be waiting for another.
  if (!link.linked && code === 'connection_lost') code = link.pairing ? 'pairing_expired' : 'unreachable'
  const [reaction] = REASONS[code]
  const detail = cause.by === 'server' ? `${cause.code}: ${cause.message}` : undefined
  return { reaction: !link.linked && reaction === 'retry' ? 'stop' : reaction, reason: reasonOf(code, detail) }
}
