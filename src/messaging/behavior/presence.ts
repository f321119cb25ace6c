import { MINUTE } from '../../platform/base/time.js'
import type { SessionSource } from '../../whatsapp/session-source.js'
import type { Guard } from '../antiban/guard.js'
import type { Behavior } from './settings.js'

/**
 * Whether the account shows as online. WhatsApp stops ringing the phone while it does, so only `bot-native` ever
 * goes online: once after connecting and around its sends, each time for a few minutes. A client can overrule that for a
 * while with `hold`.
 */
export class Presence {
  #timer?: NodeJS.Timeout
  #online = false
  /** Stealth connect: the account does not show as online before this time. */
  #quietUntil = 0
  /** Whether a client's choice is in force, which sends leave alone. */
  #held = false

  constructor(
    private readonly link: SessionSource,
    private readonly guard: Guard,
    private readonly behavior: () => Behavior,
  ) {}

  get #native(): boolean {
    return this.behavior().behaviorProfile === 'bot-native'
  }

  get online(): boolean {
    return this.#online
  }

  connected(): void {
    this.#quietUntil = Date.now() + this.guard.availableAfterMs()
    this.#online = false
    this.followProfile()
  }

  followProfile(): void {
    clearTimeout(this.#timer)
    this.#held = false
    if (!this.link.session) return
    if (this.#native) this.#later(this.#quietUntil - Date.now(), () => this.#goOnline())
    else this.#show(false)
  }

  /** Shows the account as online or offline for `ms`, or until the connection or the profile changes. */
  hold(online: boolean, ms: number): void {
    this.#held = true
    this.#show(online)
    this.#later(ms, () => {
      this.#held = false
      if (this.#online) this.#show(false)
    })
  }

  beforeSend(): void {
    if (this.#native && !this.#held && Date.now() >= this.#quietUntil) this.#goOnline()
  }

  afterSend(): void {
    if (!this.#native && !this.#held) this.#show(false)
  }

  /** A presence carries the account's name, so a new name is announced with one. */
  repeat(): void {
    this.#show(this.#online)
  }

  stop(): void {
    clearTimeout(this.#timer)
  }

  #goOnline(): void {
    if (!this.#online) this.#show(true)
    this.#later((2 + 3 * Math.random()) * MINUTE, () => this.#show(false))
  }

  #later(ms: number, act: () => void): void {
    clearTimeout(this.#timer)
    this.#timer = setTimeout(act, Math.max(ms, 0)).unref()
  }

  #show(online: boolean): void {
    this.#online = online
    // It fails only on a closing socket, and the next login starts afresh.
    this.link.session?.account.setPresence(online ? 'available' : 'unavailable').catch(() => {})
  }
}
