import { Mutex } from 'async-mutex'
import type { Logger } from 'pino'
import type { DisconnectReason, LinkStatus } from '../../delivery/events/link-state.js'
import { reconnectDelay } from '../../messaging/antiban/reconnect.js'
import { badRequest, messageOf, notFound, Refusal } from '../../platform/base/errors.js'
import { HOUR, SECOND, within } from '../../platform/base/time.js'
import type { Timings } from '../../platform/base/timings.js'
import { PairingRefusedError } from '../../whatsapp/fixes/pairing-code-answer.js'
import type { Session } from '../../whatsapp/session.js'
import type { SessionSource } from '../../whatsapp/session-source.js'
import type { CloseCause, SessionEvent } from '../../whatsapp/types.js'
import type { StoredSettings } from '../instance/stored-settings.js'
import { banLeftMs, isBan, judgeClose, reasonOf } from './close-policy.js'
import type { Dialer } from './dialer.js'
import type { LinkRecord } from './link-record.js'
import { logOutDevice } from './unlink.js'

type State =
  | { is: 'stopped' }
  | { is: 'waiting' | 'banned'; timer: NodeJS.Timeout }
  | { is: 'opening'; session: Session }
  | { is: 'pairing'; session: Session; qrCode: string; code?: { value: string; at: number } }
  | { is: 'open'; session: Session; since: number }

/** A code dies with its socket after about 160 s. One that is nearly that old is not handed out again. */
const CODE_FRESH_MS = 140 * SECOND
/** A connection that lasted this long starts the back-off again. */
const STABLE_MS = 10 * SECOND
/** A login at the very second at which a ban ends may still be refused. */
const AFTER_BAN_MS = 5 * SECOND
/** So many refusals in a row that have no known cure leave the number offline. */
const MAX_REFUSALS = 5
const RESTART_REQUIRED = 515
const PLAIN_CLOSE = 428
const SERVER_FAULT = 500

interface LinkNeeds {
  instanceId: string
  log: Logger
  timings: Timings
  signal: AbortSignal
  settings: StoredSettings
  /** A function, since a session stores through parts that need this link. */
  dialer: () => Dialer
  onEvent: (event: SessionEvent) => void
}

/**
 * The life cycle of one number: stopped -> opening -> (pairing -> opening ->) open, and waiting between tries
 * or for the end of a ban.
 * Commands take turns, and a session is dialled only when the one before has closed, so there is never a second socket.
 */
export class Link implements SessionSource {
  readonly #record: LinkRecord
  readonly #commands = new Mutex()
  #state: State = { is: 'stopped' }
  /** The number to ask a code for; null pairs by QR. */
  #pairWith: string | null = null
  #failures = 0
  #refusals = 0
  #versionRefreshed = false
  /** The handling of the last close, which a command must see the end of. */
  #closing: Promise<void> = Promise.resolve()
  #onState?: () => void

  constructor(
    private readonly needs: LinkNeeds,
    record: LinkRecord,
  ) {
    this.#record = record
  }

  get status(): LinkStatus {
    if (this.#state.is === 'stopped' || this.#state.is === 'banned') return 'disconnected'
    return this.#state.is === 'open' ? 'connected' : 'connecting'
  }

  get linked(): boolean {
    return this.#record.linked
  }

  /** The number that last logged in. */
  get phone(): string | null {
    return this.#record.phone
  }

  get disconnectReason(): DisconnectReason | null {
    return this.#record.reason
  }

  /** The session while it is logged in. */
  get session(): Session | undefined {
    return this.#state.is === 'open' ? this.#state.session : undefined
  }

  get connectedAt(): number | null {
    return this.#state.is === 'open' ? this.#state.since : null
  }

  /** A PNG as a data URL. */
  get qrCode(): string | null {
    return this.#state.is === 'pairing' && !this.#pairWith ? this.#state.qrCode : null
  }

  get pairingCode(): string | null {
    return (this.#state.is === 'pairing' && this.#state.code?.value) || null
  }

  requireSession(): Session {
    if (this.session) return this.session
    const hint = this.disconnectReason?.advice ?? 'Call /connect, or link a number with /pair.'
    throw badRequest('not_connected', `Instance ${this.needs.instanceId} is not connected`, hint)
  }

  /** Logs in after `delayMs` if the number was online when the gateway last ran. Returns whether it will. */
  resume(delayMs: number): boolean {
    const online = this.#record.linked && this.#record.wanted
    if (online && banLeftMs(this.disconnectReason)) this.#sitOutBan(delayMs)
    else if (online) this.#retryIn(delayMs)
    return online
  }

  /**
   * Logs a linked number in, but during a ban with a known end only by `force`. Otherwise starts pairing, by code when
   * a phone is given, and waits for the QR or code.
   */
  connect(phone: string | null = null, { force = false } = {}): Promise<void> {
    return this.#commands.runExclusive(async () => {
      if (this.needs.signal.aborted) throw notFound('Instance')
      await this.#closing
      if (!this.linked) return this.#pair(phone)
      if ('session' in this.#state) return
      if (!force) this.#refuseDuringBan()
      await this.#record.want()
      this.#refusals = 0
      this.#versionRefreshed = false
      await this.#dial()
    })
  }

  /** A ban stays the reason, so that it still holds logins back. */
  disconnect(): Promise<void> {
    return this.#commands.runExclusive(async () => {
      await this.#hangUp()
      const before = this.disconnectReason
      await this.#record.stopped(before && isBan(before) ? before : reasonOf('requested'))
      this.#enter({ is: 'stopped' })
    })
  }

  /**
   * Logs the device out and forgets its credentials. `collect` first stores the messages that wait for it at the
   * server. Gives false when the phone may still list the device; `disconnectReason` then says why.
   */
  unlink({ collect = true } = {}): Promise<boolean> {
    return this.#commands.runExclusive(async () => {
      await this.#closing
      const { session } = this
      if (!session) await this.#hangUp()
      // With no session on show, nothing that is queued is sent.
      this.#state = { is: 'stopped' }
      const { signal } = this.needs
      let reason = this.disconnectReason
      if (this.linked || session) {
        const dial = async (onEvent: (event: SessionEvent) => void) => (await this.#prepare(onEvent))()
        reason = await logOutDevice({ session, reason, dial, collect, timings: this.needs.timings, signal })
      } else if (reason?.code !== 'logout_failed') reason = reasonOf('unlinked')
      await this.#record.stopped(reason, { wipe: true })
      this.#enter({ is: 'stopped' })
      return reason.code === 'unlinked'
    })
  }

  /** Logs in again on a new socket, for a change of proxy. */
  redial(): Promise<void> {
    return this.#commands.runExclusive(async () => {
      if (this.status === 'disconnected' || !this.linked) return
      await this.#hangUp()
      await this.#dial()
    })
  }

  /** Closes the socket for a shutdown: the number stays linked, and logs in at the next start. */
  async close(): Promise<void> {
    this.#onState?.()
    await this.#commands.runExclusive(() => this.#hangUp())
    await this.#record.settled()
  }

  #refuseDuringBan(): void {
    const reason = this.disconnectReason
    const leftMs = banLeftMs(reason)
    if (!reason || !leftMs) return
    const hint = 'Wait for its end. If the phone shows that it is over already, send force: true.'
    throw new Refusal(409, reason.code, `${reason.message}. The ban ends at ${reason.until}`, hint, leftMs)
  }

  async #pair(phone: string | null): Promise<void> {
    const state = this.#state
    const stale = state.is === 'pairing' && state.code && Date.now() - state.code.at > CODE_FRESH_MS
    if (!('session' in state) || phone !== this.#pairWith || stale) {
      await this.#hangUp()
      // The phone may have accepted the old pairing at the last moment.
      if (!this.linked) await this.needs.settings.update((settings) => ({ ...settings, pairedAs: phone }))
      this.#pairWith = phone
      this.#versionRefreshed = false
      await this.#dial()
    }
    if (this.linked) return
    await this.#until(({ is }) => is === 'pairing' || is === 'stopped', (phone ? 15 : 5) * SECOND)
    if (phone && !this.pairingCode && !this.linked) await this.#requestCode(phone)
  }

  async #requestCode(phone: string): Promise<void> {
    try {
      if (this.#state.is !== 'pairing') throw new Error('no answer')
      const { session } = this.#state
      const code = await session.requestPairingCode(phone)
      if (this.#state.is !== 'pairing' || this.#state.session !== session) throw new Error('the connection closed')
      this.#enter({ ...this.#state, code: { value: `${code.slice(0, 4)}-${code.slice(4)}`, at: Date.now() } })
    } catch (error) {
      const refused = error instanceof PairingRefusedError
      const closedBy = this.#state.is === 'stopped' ? this.disconnectReason : null
      const reason = closedBy ?? reasonOf(refused ? 'pairing_refused' : 'unreachable', messageOf(error))
      await this.#hangUp()
      await this.#record.stopped(reason)
      this.#enter({ is: 'stopped' })
      throw new Refusal(refused ? 400 : 503, reason.code, reason.message, reason.advice)
    }
  }

  async #until(reached: (state: State) => boolean, ms: number): Promise<void> {
    const waiting = new Promise<void>((resolve) => {
      this.#onState = () => (reached(this.#state) || this.needs.signal.aborted) && resolve()
      this.#onState()
    })
    await within(ms, waiting)
    this.#onState = undefined
  }

  /** Leaves no socket and no timer behind. The caller enters the next state. */
  async #hangUp(): Promise<void> {
    await this.#closing
    const state = this.#state
    if ('timer' in state) clearTimeout(state.timer)
    if (!('session' in state)) return
    // From here on the session's events are no longer this link's to act on.
    this.#state = { is: 'stopped' }
    await state.session.close()
  }

  #prepare(onEvent?: (event: SessionEvent) => void): Promise<() => Session | undefined> {
    return this.needs.dialer().prepare((session, event) => {
      this.#hear(session, event)
      onEvent?.(event)
    })
  }

  async #dial(): Promise<void> {
    if ('timer' in this.#state) clearTimeout(this.#state.timer)
    try {
      const session = (await this.#prepare())()
      if (session) this.#enter({ is: 'opening', session })
    } catch (err) {
      this.needs.log.error({ err }, 'could not open a connection')
      await this.#afterClose({ by: 'gateway', why: 'storage' })
    }
  }

  #hear(session: Session, event: SessionEvent): void {
    const state = this.#state
    const current = 'session' in state && state.session === session
    if (current && event.type === 'qr') void this.#showQr(session, event.qr)
    if (current && event.type === 'open') {
      this.#versionRefreshed = false
      this.#record.loggedIn(event.phone)
      this.#enter({ is: 'open', session, since: Date.now() })
    }
    if (current && event.type === 'paired') this.#enter({ is: 'opening', session })
    if (current || event.type === 'closed' || event.type === 'change') this.needs.onEvent(event)
    if (current && event.type === 'closed') this.#closing = this.#afterClose(event.cause)
  }

  async #showQr(session: Session, qr: string): Promise<void> {
    const { default: codes } = await import('qrcode')
    const qrCode = this.#pairWith ? '' : await codes.toDataURL(qr, { margin: 2, scale: 6 })
    const state = this.#state
    if (!('session' in state) || state.session !== session || this.linked) return
    this.#enter({ is: 'pairing', session, qrCode, code: state.is === 'pairing' ? state.code : undefined })
  }

  async #afterClose(cause: CloseCause): Promise<void> {
    const { timings, dialer } = this.needs
    const state = this.#state
    if (state.is === 'open' && Date.now() - state.since > STABLE_MS) {
      this.#failures = 0
      this.#refusals = 0
    }
    const status = cause.by === 'server' ? cause.code : PLAIN_CLOSE
    if (status === RESTART_REQUIRED && this.linked && !this.#failures++) return this.#retryIn(0)

    const { reaction, reason } = judgeClose(cause, { linked: this.linked, pairing: state.is === 'pairing' })
    if (reaction === 'refresh-version' && !this.#versionRefreshed) {
      this.#versionRefreshed = true
      dialer().versionRefused()
      // Not through the commands' turn: the command that is waiting for the first QR holds it.
      return this.#dial()
    }
    if (reaction === 'retry' || (reaction === 'retry-briefly' && ++this.#refusals < MAX_REFUSALS)) {
      this.#record.reason = reason
      // A broken database is no reason to spare WhatsApp, and should not keep a number down once it is mended.
      const failures = reason.code === 'storage_failed' ? Math.min(++this.#failures, 4) : ++this.#failures
      // A refusal is waited out like a fault of the server, so that the few tries span some minutes.
      const like = reaction === 'retry' ? status : SERVER_FAULT
      return this.#retryIn(reconnectDelay(like, failures, Math.random) * timings.reconnectScale)
    }
    const wanted = reaction !== 'stop' && reaction !== 'wipe'
    await this.#record.stoppedByServer(reason, { wipe: reaction === 'wipe', wanted })
    if (reaction !== 'sit-out') return this.#enter({ is: 'stopped' })
    this.#sitOutBan(reconnectDelay(status, ++this.#failures, Math.random) * timings.reconnectScale)
  }

  /** Looks at the clock every hour, since a timer cannot span a long ban. */
  #sitOutBan(thenMs: number): void {
    const look = (): void => {
      if (this.#state !== state) return
      if (banLeftMs(this.disconnectReason)) this.#sitOutBan(thenMs)
      else this.#retryIn(thenMs + AFTER_BAN_MS * this.needs.timings.reconnectScale)
    }
    const timer = setTimeout(look, Math.min(banLeftMs(this.disconnectReason), HOUR)).unref()
    const state: State = { is: 'banned', timer }
    this.#enter(state)
  }

  #retryIn(ms: number): void {
    const retry = (): Promise<void> =>
      this.#commands.runExclusive(() => (this.#state === state ? this.#dial() : undefined))
    const state: State = { is: 'waiting', timer: setTimeout(retry, ms).unref() }
    this.#enter(state)
  }

  #enter(state: State): void {
    if (state.is === 'opening' && !this.linked) this.#failures = 0
    this.#state = state
    this.#record.announce(this.status)
    this.#onState?.()
  }
}
