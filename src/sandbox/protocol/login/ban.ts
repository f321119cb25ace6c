import type { BinaryNode } from '@whiskeysockets/baileys'
import { node } from '../stanza.js'

export interface BanOptions {
  /** 402 is a ban for a time, 403 a locked account and 406 a ban for good, which is the default. */
  code?: 402 | 403 | 406
  /** For 402: WhatsApp's code for the cause, 101 by default. */
  reason?: number
  /** For 402: the seconds until it ends by itself. Without this, no end is named. */
  expire?: number
}

const TEMPORARY = 402

/** A ban on an account, and the answer that it gives to each login. */
export class Ban {
  /** Whether a client has been given the end of this ban. */
  endTold = false
  readonly #code: number
  readonly #reason: number
  readonly #endsAt: number | undefined

  constructor({ code = 406, reason = 101, expire }: BanOptions) {
    this.#code = code
    this.#reason = reason
    this.#endsAt = code === TEMPORARY && expire !== undefined ? Date.now() + expire * 1000 : undefined
  }

  get inForce(): boolean {
    return this.#endsAt === undefined || Date.now() < this.#endsAt
  }

  answer(): BinaryNode {
    if (this.#code !== TEMPORARY) return node('failure', { reason: this.#code })
    this.endTold = this.#endsAt !== undefined
    const expire = this.#endsAt && Math.ceil((this.#endsAt - Date.now()) / 1000)
    return node('failure', { reason: TEMPORARY, code: this.#reason, expire })
  }
}
