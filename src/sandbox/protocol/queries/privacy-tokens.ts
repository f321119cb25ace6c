import { createHash, createHmac } from 'node:crypto'
import { type BinaryNode, getBinaryNodeChild, getBinaryNodeChildren } from '@whiskeysockets/baileys'
import type { Network } from '../../network.js'
import type { Account } from '../../people/account.js'
import type { Phone } from '../../people/phone.js'
import { type Addressing, jidOf } from '../messages/envelope.js'
import { node, notification, requiredChild, StanzaError, seconds } from '../stanza.js'
import type { IqRoutes } from './iq.js'

export interface GrantOptions {
  /** When the token was made, in milliseconds. It is good in that week and the three after it. */
  at?: number
  addressing?: Addressing
}

const WEEK_SECONDS = 7 * 24 * 60 * 60
const GOOD_FOR_WEEKS = 4
/** The tag of `HistorySync.nctSalt`, field 19, which Baileys' protobuf does not have. */
const SALT_TAG = Buffer.from([0x9a, 0x01])

const weekOf = (unixSeconds: number): number => Math.floor(unixSeconds / WEEK_SECONDS)
const digest = (text: string): Buffer => createHash('sha256').update(text).digest()

/**
 * The tokens that an account shows with a direct message: a `tctoken` that the recipient gave it, or a `cstoken` made
 * from a salt that its phone shared. Both are the same in every run, so they outlive a sandbox as a saved link does.
 */
export class PrivacyTokens {
  /** Refuses a direct message without a good token with 463, and has those who write to the account grant theirs. */
  required = false
  /** Whether the first history sync carries the salt. */
  sharesSalt: boolean
  /** The numbers to which the client has issued its own token, once for each time. */
  readonly issued: string[] = []
  readonly #account: Account
  readonly #grantedInWeek = new Map<Phone, number>()

  constructor(
    private readonly network: Network,
    account: Account,
  ) {
    this.#account = account
    this.sharesSalt = network.strict
  }

  /** Notifies the client of a token from this number. */
  grant(number: string, { at = Date.now(), addressing = 'lid' }: GrantOptions = {}): void {
    const giver = this.network.phone(number)
    const t = seconds(at)
    const token = node('token', { type: 'trusted_contact', t }, this.#token(giver, t))
    this.#grantedInWeek.set(giver, weekOf(t))
    const from = jidOf(giver, addressing)
    this.#account.device?.pending.post(notification('privacy_token', [node('tokens', {}, [token])], { from }))
  }

  /** @internal A phone gives its token with the first message of each week. */
  noteMessageFrom(phone: Phone, addressing: Addressing): void {
    if (this.required && this.#grantedInWeek.get(phone) !== weekOf(seconds())) this.grant(phone.number, { addressing })
  }

  /** @internal What to append to the bytes of the first history sync. */
  saltField(): Buffer {
    const salt = this.#salt()
    return this.sharesSalt ? Buffer.concat([SALT_TAG, Buffer.from([salt.length]), salt]) : Buffer.alloc(0)
  }

  /** @internal Whether a token was made for this recipient, however long ago. */
  isGenuine({ tag, content }: BinaryNode, recipient: Phone): boolean {
    if (!(content instanceof Uint8Array) || content.length < 4) return false
    const shown = Buffer.from(content)
    if (tag === 'tctoken') return shown.equals(this.#token(recipient, shown.readUInt32BE()))
    return shown.equals(createHmac('sha256', this.#salt()).update(recipient.lid).digest())
  }

  /** @internal Under a timelock only a token from the recipient counts, so that existing chats go on. */
  admits(stanza: BinaryNode, recipient: Phone): boolean {
    if (!this.required || recipient === this.#account.phone) return true
    const given = getBinaryNodeChild(stanza, 'tctoken')
    if (given && this.isGenuine(given, recipient)) {
      return weekOf(seconds()) - weekOf(Buffer.from(given.content as Uint8Array).readUInt32BE()) < GOOD_FOR_WEEKS
    }
    const made = getBinaryNodeChild(stanza, 'cstoken')
    const locked = (this.#account.limits.timelockEndsAt ?? 0) > Date.now()
    return Boolean(made && !locked && this.isGenuine(made, recipient))
  }

  #token(giver: Phone, t: number): Buffer {
    const token = digest(`token/${giver.number}/${this.#account.number}/${t}`).subarray(0, 12)
    token.writeUInt32BE(t)
    return token
  }

  #salt(): Buffer {
    return digest(`salt/${this.#account.number}`)
  }
}

export const privacyTokenRoutes: IqRoutes = {
  'set privacy tokens': ({ iq, network, account, reply }) => {
    for (const { attrs } of getBinaryNodeChildren(requiredChild(iq, 'tokens'), 'token')) {
      const taker = network.user(attrs.jid)
      const t = Number(attrs.t)
      if (!taker || attrs.type !== 'trusted_contact' || !(t > 0 && t < 2 ** 32))
        throw new StanzaError(400, 'bad-request')
      network.record(account.tokens.issued, taker.number)
      if (taker !== account.phone) network.accounts.get(taker.number)?.tokens.grant(account.number, { at: t * 1000 })
    }
    reply()
  },
}
