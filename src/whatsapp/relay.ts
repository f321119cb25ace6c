import { type BinaryNode, proto, type WASocket } from '@whiskeysockets/baileys'
import { chatKind } from '../platform/base/address.js'
import { messageOf } from '../platform/base/errors.js'
import { Lanes } from '../platform/base/lanes.js'
import { within } from '../platform/base/time.js'
import { failureOf } from './actions/failure.js'
import { type AddressForm, readAddressForm, storeAddressForm } from './addressing.js'
import { type FirstCopies, type FirstCopy, NoAnswerError } from './first-copy.js'
import { issueNoTokensOnRefusal } from './fixes/refusal-tokens.js'
import type { Ack } from './types.js'
import { channelStanza } from './write/channel.js'

/** So many sends in a row without an ack mean that the socket only looks alive. */
const MAX_UNANSWERED = 3
/** The error with which an account refuses an address form, such that the other one may be tried at once. */
const WRONG_FORM: Record<AddressForm, number> = { lid: 400, pn: 479 }
const RESTRICTED = 463
/** How a query is refused that concerns, say, a group which the account is not in. */
const NO_ACCESS = [401, 403, 404]

/** The message could not be made ready for the wire. `final` says that another try would fare no better. */
export interface Unsendable {
  outcome: 'unsendable'
  reason: string
  final: boolean
}

export interface Wire {
  id: string
  to: string
  raw: Buffer
  /** Whether this id may have been on the wire before. */
  again: boolean
  /** Who gets a story. */
  audience?: string[]
  /** Told when a copy has gone on the wire, and when WhatsApp has refused that copy. */
  onWire?(out: boolean): void
}

export interface RelayOptions {
  copies: FirstCopies
  ackMs: number
  onDeaf(): void
  /** For what fails after a message has gone, and does not undo that. */
  onError(error: unknown): void
}

/** Puts messages on the wire and waits for the server's ack, which Baileys itself neither awaits nor reports. */
export class Relay {
  readonly #waiting = new Map<string, (ack: Ack | undefined) => void>()
  /** A chat's messages reach the wire in order, and no chat waits for another. */
  readonly #chats = new Lanes()
  #unanswered = 0

  constructor(
    private readonly socket: WASocket,
    private readonly options: RelayOptions,
  ) {
    issueNoTokensOnRefusal(socket)
    socket.ws.on('CB:ack,class:message', ({ attrs }: BinaryNode) => {
      this.#unanswered = 0
      this.#waiting.get(attrs.id ?? '')?.(
        attrs.error ? { outcome: 'refused', code: Number(attrs.error) } : { outcome: 'acked', phash: attrs.phash },
      )
    })
  }

  /** As `send`, with its failures as outcomes too. */
  attempt(wire: Wire): Promise<Ack | Unsendable> {
    return this.send(wire).catch((error: unknown): Unsendable => {
      const failure = failureOf(error)
      const final = failure?.is === 'declined' && NO_ACCESS.includes(failure.code)
      return { outcome: 'unsendable', reason: messageOf(error), final }
    })
  }

  /** Rejects only when the message could not be put on a socket that is still open. */
  async send(wire: Wire): Promise<Ack> {
    const { keys } = this.socket.authState
    const remember = (form: AddressForm): Promise<void> => storeAddressForm(keys, form).catch(this.options.onError)
    const { ack, form } = await this.#try(wire, () => readAddressForm(keys))
    if (ack.outcome !== 'refused' || !form) return ack
    // The account may have moved to LIDs. A 463 is never tried again, so only the next message can find out.
    if (ack.code === RESTRICTED && form === 'pn') await remember('lid')
    if (ack.code !== WRONG_FORM[form]) return ack
    const other = form === 'lid' ? 'pn' : 'lid'
    const second = await this.#try(wire, async () => other)
    // If both are refused, the fault was in the message and not in its address.
    if (second.ack.outcome === 'acked') await remember(other)
    return second.ack
  }

  /** A recipient's receipt proves as much as the ack that was lost. */
  confirm(id: string): void {
    this.#waiting.get(id)?.({ outcome: 'acked' })
  }

  abandon(): void {
    for (const settle of this.#waiting.values()) settle(undefined)
  }

  async #try(wire: Wire, form: () => Promise<AddressForm>): Promise<{ ack: Ack; form?: AddressForm }> {
    const { ackMs, onDeaf, onError } = this.options
    let ended = false
    let copy: FirstCopy | undefined
    // Listening starts now: the answer to an earlier copy can come while this one is being prepared.
    const answered = new Promise<Ack | undefined>((resolve) =>
      this.#waiting.set(wire.id, (ack) => {
        ended = true
        resolve(ack)
      }),
    )
    const write = async (): Promise<void> => {
      const built = await this.#build(wire, await form())
      if (ended || !this.socket.ws.isOpen) return
      copy = built
      wire.onWire?.(true)
      await this.socket.sendNode(built.stanza)
    }
    try {
      await Promise.race([this.#chats.run(wire.to, write), answered])
      const ack = copy || ended ? await within(ackMs, answered) : undefined
      if (copy && !ended && ++this.#unanswered >= MAX_UNANSWERED) onDeaf()
      if (ack?.outcome === 'acked') copy?.onAccepted?.().catch(onError)
      if (ack?.outcome === 'acked' && ack.phash && copy) this.#catchUp(wire.to, copy, ack.phash).catch(onError)
      if (ack?.outcome === 'refused') wire.onWire?.(false)
      return { ack: ack ?? { outcome: copy ? 'unanswered' : 'unsent' }, form: copy?.form }
    } catch (error) {
      if (this.socket.ws.isOpen && !(error instanceof NoAnswerError)) throw error
      return { ack: { outcome: copy ? 'unanswered' : 'unsent' } }
    } finally {
      this.#waiting.delete(wire.id)
    }
  }

  /** In the chat's lane, so that a device we did not know of gets this message before the next. */
  #catchUp(chat: string, copy: FirstCopy, phash: string): Promise<void> {
    return this.#chats.run(chat, async () => {
      const stanza = await copy.catchUp?.(phash)
      if (stanza) await this.socket.sendNode(stanza)
    })
  }

  async #build({ raw, ...wire }: Wire, form: AddressForm): Promise<FirstCopy> {
    if (chatKind(wire.to) === 'channel') return { stanza: channelStanza(wire.id, wire.to, raw) }
    return this.options.copies.build({ ...wire, message: proto.Message.decode(raw) }, form)
  }
}
