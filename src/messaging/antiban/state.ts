import { DAY } from '../../platform/base/time.js'
import type { Browser } from '../../whatsapp/browsers.js'
import type { CloseCause, NewChatQuota, SessionEvent } from '../../whatsapp/types.js'
import type { ClockState } from './clock.js'
import { healthOf, type Trouble, type Troubles, withTrouble } from './rules/health.js'
import { noRetries, type Retries, withRetry } from './rules/retry-tracker.js'
import { type DecryptFailures, noDecryptFailures, withDecryptFailure } from './rules/session-health.js'
import { lockAfterRefusal, lockAfterReport, type Timelock } from './rules/timelock.js'
import { type AntiBanConfig, moduleOn } from './settings.js'

export type GuardEvent =
  SessionEvent | { type: 'send-acked'; id: string } | { type: 'send-failed'; id: string; code?: number }

/** What is stored of an instance beside its ledger. Times are those of the steady clock. */
export interface GuardState {
  clock: ClockState
  browser: Browser | null
  /** The number that all this is about. */
  phone: string | null
  link: 'down' | 'paired' | 'open'
  reconnectedAt: number | null
  /** Closes since the last login. */
  closes: { count: number; lastCode: number | null }
  paused: boolean
  /** The operator has chosen to go on at the present risk. A higher score pauses the number again. */
  riskAccepted: boolean
  warmupStartedAt: number | null
  troubles: Troubles
  timelock: Timelock | null
  quota: NewChatQuota | null
  strangers: number[]
  retries: Retries
  decryptFailures: DecryptFailures
}

/** The part of the state that a reset wipes. */
export function cleanSlate(warmupStartedAt: number | null) {
  return {
    reconnectedAt: null,
    riskAccepted: false,
    warmupStartedAt,
    troubles: {},
    strangers: [],
    retries: noRetries(),
    decryptFailures: noDecryptFailures(),
  } satisfies Partial<GuardState>
}

export function initialState(): GuardState {
  return {
    ...cleanSlate(null),
    clock: { offset: 0, at: 0 },
    browser: null,
    phone: null,
    link: 'down',
    closes: { count: 0, lastCode: null },
    paused: false,
    timelock: null,
    quota: null,
  }
}

/** Stands for the length of a ban that names no end. The next login ends it. */
const ENDLESS_MS = 36_500 * DAY

type Change = Partial<GuardState> | undefined

function troubled(state: GuardState, kind: Trouble, now: number): Change {
  const troubles = withTrouble(state.troubles, kind, now)
  const worse = healthOf(troubles, now).score > healthOf(state.troubles, now).score
  return { troubles, riskAccepted: state.riskAccepted && !worse }
}

function opened(state: GuardState, phone: string, now: number): Change {
  const { banned } = state.troubles
  const troubles = banned ? { ...state.troubles, banned: banned.map((end) => Math.min(end, now)) } : state.troubles
  const login = { phone, troubles, link: 'open', closes: { count: 0, lastCode: null } } as const
  if (state.phone === null) return { ...login, warmupStartedAt: state.warmupStartedAt ?? now }
  // Another number inherits neither the age nor the troubles of the one before.
  if (state.phone !== phone) return { ...login, ...cleanSlate(now), timelock: null, quota: null }
  return { ...login, reconnectedAt: state.link === 'paired' ? null : now }
}

export const isBanned = (cause: CloseCause): boolean => cause.by === 'server' && [402, 406].includes(cause.code)

function closed(state: GuardState, cause: CloseCause, now: number, systemNow: number): Change {
  const link = state.link === 'paired' ? 'paired' : 'down'
  if (cause.by === 'gateway' || cause.code === 515) return { link }
  const down = { link, closes: { count: state.closes.count + 1, lastCode: cause.code } } as const
  if (isBanned(cause)) {
    const end = now + (cause.ban?.until ? cause.ban.until - systemNow : ENDLESS_MS)
    return { ...down, troubles: { ...state.troubles, banned: [end] }, riskAccepted: false }
  }
  if (cause.code === 403) return { ...down, ...troubled(state, 'forbidden', now) }
  if ([401, 516].includes(cause.code) && state.phone) return { ...down, ...troubled(state, 'loggedOut', now) }
  // A QR that ran out or a dial that failed says nothing about the number.
  return state.link === 'open' ? { ...down, ...troubled(state, 'dropped', now) } : down
}

/** What an event changes, if anything. `systemNow` is there to read the times that WhatsApp names. */
export function changeFor(
  state: GuardState,
  event: GuardEvent,
  config: AntiBanConfig,
  now: number,
  systemNow: number,
): Change {
  switch (event.type) {
    case 'paired':
      // Whoever links a logged-out number again has seen what happened, and means to use it.
      return { link: 'paired', riskAccepted: true }
    case 'open':
      return opened(state, event.phone, now)
    case 'closed':
      return closed(state, event.cause, now, systemNow)
    case 'send-failed':
      if (event.code !== 463) return troubled(state, 'sendFailed', now)
      return { ...troubled(state, 'restricted', now), timelock: lockAfterRefusal(state.timelock, now) }
    case 'timelock': {
      if (event.until === null && !state.timelock) return undefined
      const leftMs = event.until && event.until - systemNow
      return { timelock: lockAfterReport(state.timelock, { leftMs, enforcement: event.enforcement }, now) }
    }
    case 'new-chat-quota':
      return { quota: event.quota }
    case 'retry-requested':
      if (!moduleOn(config, 'retryTracker')) return undefined
      return { retries: withRetry(state.retries, event.id, event.reason, now) }
    case 'decrypt-failed':
      if (!moduleOn(config, 'sessionStability')) return undefined
      return { decryptFailures: withDecryptFailure(state.decryptFailures, now) }
    default:
      return undefined
  }
}
