import { type BinaryNode, S_WHATSAPP_NET, STORIES_JID } from '@whiskeysockets/baileys'
import type { Connection } from '../login/connection.js'
import { node } from '../stanza.js'
import { defaultDelivery } from './delivery.js'

/** So many stanzas follow the preview unasked. */
const PRIMER = 5

/** The part of a login in which the client gets what was kept for it. */
interface Drain {
  unsent: Set<BinaryNode>
  /** What has come in since the login, and waits for the end marker. */
  live: Set<BinaryNode>
  sent: number
  endless: boolean
  stalled: boolean
}

const isMessage = ({ tag }: BinaryNode): boolean => tag === 'message' || tag === 'status'

/** What the server holds for a linked device. A stanza leaves only when the device confirms it. */
export class PendingStanzas {
  /** The account's, once the device is linked. */
  delivery = defaultDelivery(false)
  /** In order of arrival. */
  readonly #held = new Set<BinaryNode>()
  /** A list, oldest first: a message can be on its way twice, and all the receipts for one share its id. */
  readonly #byId = new Map<string, BinaryNode[]>()
  #messages = 0
  #reader: Connection | undefined
  #drain: Drain | undefined

  get messages(): number {
    return this.#messages
  }

  get size(): number {
    return this.#held.size
  }

  get attached(): boolean {
    return this.#reader?.open ?? false
  }

  post(original: BinaryNode): void {
    const story = original.tag === 'message' && original.attrs.from === STORIES_JID
    const stanza = { ...original, tag: story ? this.delivery.storyTag : original.tag }
    const { id = '' } = stanza.attrs
    this.#byId.set(id, [...this.withId(id), stanza])
    this.#held.add(stanza)
    if (isMessage(stanza)) this.#messages++
    if (this.#drain) this.#drain.live.add(stanza)
    else this.#reader?.send(stanza)
  }

  withId(id: string): BinaryNode[] {
    return this.#byId.get(id) ?? []
  }

  /** Takes the device's word that it has this stanza, which is one of those that `withId` gave. */
  confirm(stanza: BinaryNode): void {
    if (!this.#held.delete(stanza)) return
    const { id = '' } = stanza.attrs
    const others = this.withId(id).filter((each) => each !== stanza)
    if (others.length) this.#byId.set(id, others)
    else this.#byId.delete(id)
    this.#drain?.unsent.delete(stanza)
    this.#drain?.live.delete(stanza)
    if (isMessage(stanza)) this.#messages--
  }

  /** Starts the backlog on a socket that has gone active. What follows is sent to it after the end marker. */
  attach(reader: Connection): void {
    if (this.#reader === reader) return
    const { delivery } = this
    const endless = delivery.withholdEnd > 0
    if (endless) delivery.withholdEnd--
    const drain: Drain = { unsent: new Set(this.#held), live: new Set(), sent: 0, endless, stalled: false }
    this.#reader = reader
    this.#drain = drain
    if (delivery.backlog === 'pull' && (delivery.previewCount ?? this.size) + this.size > 0) {
      reader.send(this.#preview())
      this.#replay(reader, drain, PRIMER)
    } else {
      this.#replay(reader, drain, this.size)
      this.#finish(reader, drain)
    }
  }

  /** Answers a request for the next part of the backlog. */
  sendBatch(reader: Connection, count: number): void {
    const drain = this.#drain
    if (!drain || drain.stalled || reader !== this.#reader) return
    this.#replay(reader, drain, Math.min(count, this.delivery.batchLimit ?? count))
    if (drain.unsent.size === 0) this.#finish(reader, drain)
  }

  /** Sends no more of the backlog on this socket. */
  stall(): void {
    if (this.#drain) this.#drain.stalled = true
  }

  detach(): void {
    this.#reader = undefined
    this.#drain = undefined
  }

  #preview(): BinaryNode {
    const counts = { message: 0, receipt: 0, notification: 0, call: 0, status: 0, appdata: 0 }
    for (const { tag } of this.#held) if (tag in counts) counts[tag as keyof typeof counts]++
    const count = this.delivery.previewCount ?? this.size
    return node('ib', { from: S_WHATSAPP_NET }, [node('offline_preview', { count, ...counts })])
  }

  #replay(reader: Connection, drain: Drain, count: number): void {
    const until = drain.sent + count
    for (const stanza of drain.unsent) {
      if (drain.sent >= until) return
      drain.unsent.delete(stanza)
      drain.sent++
      reader.send({ ...stanza, attrs: { ...stanza.attrs, offline: '1' } })
    }
  }

  #finish(reader: Connection, { endless, sent, live }: Drain): void {
    if (endless) return
    this.#drain = undefined
    reader.send(node('ib', {}, [node('offline', { count: sent })]))
    for (const stanza of live) reader.send(stanza)
  }
}
