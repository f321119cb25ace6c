import type { DisconnectReason } from '../../delivery/events/link-state.js'
import { iso } from '../../platform/base/time.js'
import type { CloseCause } from '../../whatsapp/types.js'

export type Reaction =
  | 'retry'
  /** Retries a few times, and then rests. */
  | 'retry-briefly'
  /** Tries once more with a fresh client version, and then rests. */
  | 'refresh-version'
  /** Stops until the next start of the gateway, which may be an upgrade. */
  | 'rest'
  /** Stops until the reason's `until`. */
  | 'sit-out'
  | 'stop'
  /** Stops, and forgets the credentials. */
  | 'wipe'

const WAIT = 'Nothing to do: the gateway reconnects by itself.'

const REASONS = {
  requested: ['stop', 'Disconnected on request', 'Call /connect to go online again.'],
  unlinked: ['stop', 'The link was removed on request', 'Call /connect or /pair to link a number.'],
  logout_failed: [
    'stop',
    'The gateway forgot the link, but the phone may still list it as a device',
    'On the phone, open WhatsApp > Linked devices, tap the device and choose Log out.',
  ],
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
  temporarily_banned: [
    'stop',
    'WhatsApp has banned the number for a time',
    'WhatsApp on the phone shows how long the ban lasts. Stop what caused it, and call /connect when it is over.',
  ],
  banned: [
    'stop',
    'WhatsApp has banned the number',
    'Open WhatsApp on the phone, where you can ask for a review. Call /connect only when the ban is lifted.',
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
  client_refused: [
    'rest',
    'WhatsApp does not accept the way this client describes itself',
    'Upgrade wagate, or remove WHATSAPP_VERSION if you set it, and restart. The link is kept.',
  ],
  login_refused: [
    'retry-briefly',
    'WhatsApp turned the connection away',
    'A linked number is tried a few more times and then left offline. Look for a notice in WhatsApp on the phone and for an upgrade of wagate, then call /connect.',
  ],
  untrusted_server: [
    'retry',
    "The server's certificate is not WhatsApp's or is out of date, so the gateway did not log in",
    "Check this machine's clock and any proxy. With WHATSAPP_WS_URL, set WHATSAPP_ROOT_KEY to that server's key.",
  ],
  passkey_required: [
    'stop',
    'WhatsApp asks for a passkey to link this account, which the gateway cannot give',
    'An account that WhatsApp asks for a passkey cannot be linked yet, by QR or by code. Use another number.',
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
  server_unavailable: ['retry', "WhatsApp's server has a fault or is restarting", WAIT],
  stream_error: [
    'retry',
    'WhatsApp ended the connection with an error',
    'The gateway reconnects by itself. If it keeps happening, upgrade wagate or report this message.',
  ],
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

/** A ban keeps the credentials: if they are void when it is lifted, the next login says so. */
const BY_STATUS: Record<number, ReasonCode> = {
  401: 'logged_out',
  402: 'temporarily_banned',
  403: 'forbidden',
  405: 'version_refused',
  406: 'banned',
  409: 'client_refused',
  411: 'device_mismatch',
  429: 'rate_limited',
  440: 'replaced',
  503: 'server_unavailable',
  516: 'logged_out',
}

/** Refusals that have a name, but no known cure. */
const REFUSALS: Record<number, string> = {
  400: 'a general failure',
  413: 'an access token has expired',
  414: 'an access token is invalid',
  415: 'the account or device was not found',
  418: 'the client is unknown',
  501: 'an experimental feature',
}

const BAN_CAUSES: Record<number, string> = {
  101: 'too many messages to people who have not saved the number',
  102: 'too many people blocked the number',
  103: 'too many groups made with people who have not saved the number',
  104: 'the same message sent to too many people',
  106: 'too many messages to a broadcast list',
}

const PASSING: ReasonCode[] = ['connection_lost', 'server_unavailable', 'stream_error']
const BANS: string[] = ['temporarily_banned', 'banned', 'forbidden'] satisfies ReasonCode[]

const BY_OWN_CAUSE = {
  requested: 'requested',
  storage: 'storage_failed',
  fault: 'internal_error',
  deaf: 'deaf',
  passkey: 'passkey_required',
  untrusted: 'untrusted_server',
} as const

export function reasonOf(code: ReasonCode, detail?: string): DisconnectReason {
  const [, message, advice] = REASONS[code]
  return { code, message: detail ? `${message} (${detail})` : message, advice, at: iso(Date.now()) }
}

/** How long a ban with a known end has left to run. */
export const banLeftMs = (reason: DisconnectReason | null): number =>
  reason?.until ? Math.max(0, Date.parse(reason.until) - Date.now()) : 0

export const isBan = (reason: DisconnectReason): boolean =>
  BANS.includes(reason.code) && (!reason.until || banLeftMs(reason) > 0)

/** Whether a login that nobody asked for could do harm: to a banned number, or to the process that has its session. */
export const barsLogin = (reason: DisconnectReason): boolean => isBan(reason) || reason.code === 'replaced'

type ServerCause = Extract<CloseCause, { by: 'server' }>

function codeOf({ code, stanza }: ServerCause): ReasonCode {
  const known = BY_STATUS[code]
  if (known || !stanza) return known ?? 'connection_lost'
  // Baileys gives 500 to every stream error that has no code, such as a bad ack or a malformed stanza.
  if (code === 500 && stanza === 'failure') return 'server_unavailable'
  return code === 500 || code === 515 ? 'stream_error' : 'login_refused'
}

function detailOf({ code, message, stanza, ban }: ServerCause): string {
  if (ban?.code) return `${code}, reason ${ban.code}: ${BAN_CAUSES[ban.code] ?? message}`
  return stanza && REFUSALS[code] ? `${code}, ${REFUSALS[code]}: ${message}` : `${code}: ${message}`
}

export function judgeClose(
  cause: CloseCause,
  link: { linked: boolean; pairing: boolean },
): { reaction: Reaction; reason: DisconnectReason } {
  let code = cause.by === 'gateway' ? BY_OWN_CAUSE[cause.why] : codeOf(cause)
  // A pairing dies with its socket, and nobody may be waiting for another.
  if (!link.linked && PASSING.includes(code)) code = link.pairing ? 'pairing_expired' : 'unreachable'
  const [reaction] = REASONS[code]
  const reason = reasonOf(code, cause.by === 'server' ? detailOf(cause) : undefined)
  if (cause.by === 'server' && cause.ban?.until) {
    const until = iso(cause.ban.until)
    if (!link.linked) return { reaction, reason: { ...reason, until } }
    const advice = `The ban ends at ${until}. The gateway then logs in by itself, unless you disconnect the number. Stop what caused the ban, as the next one may be for good.`
    return { reaction: 'sit-out', reason: { ...reason, advice, until } }
  }
  return { reaction: !link.linked && reaction.startsWith('retry') ? 'stop' : reaction, reason }
}
