import { randomBytes } from 'node:crypto'
import { type BinaryNode, getBinaryNodeChild } from '@whiskeysockets/baileys'
import type { Device } from '../protocol/login/device.js'
import type { Login } from '../protocol/login/login.js'
import { type Addressing, jidOf } from '../protocol/messages/envelope.js'
import { type Attributes, node, seconds, stanzaId } from '../protocol/stanza.js'
import type { Phone } from './phone.js'

export interface CallOptions {
  video?: boolean
  addressing?: Addressing
}

/** A call to an account, as far as its client sees it: the signalling, and no sound. It rings until something ends it. */
export class Call {
  readonly id: string = stanzaId()
  /** `rejected` is the client's doing; the other ends are the methods below. */
  state: 'ringing' | 'rejected' | 'answered' | 'missed' | 'ended' = 'ringing'
  /** @internal */
  readonly caller: Phone
  readonly #device: Device | undefined
  readonly #from: string

  constructor(caller: Phone, device: Device | undefined, { video, addressing = 'lid' }: CallOptions) {
    this.caller = caller
    this.#device = device
    this.#from = jidOf(caller, addressing)
    device?.ringing.set(this.id, this)
    const media = [node('audio', { enc: 'opus', rate: 16_000 }), ...(video ? [node('video', { enc: 'vp8' })] : [])]
    this.#signal('offer', { caller_pn: addressing === 'lid' ? caller.jid : undefined }, media)
  }

  /** Someone picks up on the account's own phone. */
  answer(): void {
    if (this.#stopRinging('answered')) this.#signal('accept')
  }

  /** Nobody picks up. */
  timeOut(): void {
    if (this.#stopRinging('missed')) this.#signal('terminate', { reason: 'timeout' })
  }

  hangUp(): void {
    if (this.state !== 'answered' && !this.#stopRinging('ended')) return
    this.state = 'ended'
    this.#signal('terminate')
  }

  /** @internal */
  reject(): void {
    if (this.#stopRinging('rejected')) this.#signal('terminate')
  }

  #stopRinging(state: Call['state']): boolean {
    if (this.state !== 'ringing') return false
    this.state = state
    this.#device?.ringing.delete(this.id)
    return true
  }

  #signal(tag: string, attributes: Attributes = {}, content?: BinaryNode[]): void {
    const signal = node(tag, { 'call-id': this.id, 'call-creator': this.#from, ...attributes }, content)
    this.#device?.pending.post(node('call', { from: this.#from, id: stanzaId(), t: seconds() }, [signal]))
  }
}

export function relayCall({ network, device, connection }: Login, stanza: BinaryNode): void {
  const { id, to } = stanza.attrs
  const link = getBinaryNodeChild(stanza, 'link_create')
  const made = link && [node('link_create', { media: link.attrs.media, token: randomBytes(11).toString('hex') })]
  connection.send(node('ack', { class: 'call', id, from: to }, made))

  const call = device.ringing.get(getBinaryNodeChild(stanza, 'reject')?.attrs['call-id'] ?? '')
  // A rejection goes to whoever it is addressed to, so one with the wrong addressee stops nothing.
  if (call && call.caller === network.user(to)) call.reject()
}
