import { type BinaryNode, getBinaryNodeChild, NACK_REASONS, type WASocket } from '@whiskeysockets/baileys'
import { Lanes } from '../platform/base/lanes.js'
import { Answers } from './answers.js'
import { Backlog } from './backlog.js'

/** How a message may be in hand together with those around it. */
export interface Overlap {
  /** Resolves once the stanzas before it in its line have been handled to their end. */
  earlier(): Promise<void>
  /** What is left to do may run beside the next message. Any other stanza in the line still waits for it. */
  letNextBegin(): void
}

/** Handles one stanza. `proceed` hands it to Baileys, which is what acknowledges it to the server. */
export type StanzaHandler = (stanza: BinaryNode, proceed: () => Promise<void>, overlap: Overlap) => Promise<void>

/** Bounds how many messages share a commit, and so how long the event loop is held for them. */
const MAX_OVERLAPPING = 32

export interface StanzaQueueOptions {
  deafMs: number
  /** A stanza has been in hand too long, or the backlog does not end: the socket looks connected, yet is of no use. */
  onDeaf(): void
  onError(error: unknown): void
}

/** Whether a notification changes the keys, addresses or members by which the messages around it are read. */
function bearsOnMessages(notification: BinaryNode): boolean {
  const has = (tag: string): boolean => Boolean(getBinaryNodeChild(notification, tag))
  switch (notification.attrs.type) {
    case 'devices':
    case 'contacts':
    case 'w:gp2':
      return true
    case 'encrypt':
      return has('identity')
    case 'account_sync':
      return has('devices')
    case 'mex':
      return /LinkedProfiles|Lid/.test(getBinaryNodeChild(notification, 'update')?.attrs.op_name ?? '')
    default:
      return false
  }
}

/** Only each member's own receipts have an order. Those of a group's members go side by side, and so share commits. */
const MEMBER_LANES = 32

function laneOf(stanza: BinaryNode): string {
  const ordered = stanza.tag === 'status' || (stanza.tag === 'notification' && bearsOnMessages(stanza))
  // What a device may have again depends on the deletions and the changes of members that came before its request.
  const retry = stanza.tag === 'receipt' && stanza.attrs.type === 'retry'
  if (ordered || retry) return 'message'
  const member = stanza.tag === 'receipt' && stanza.attrs.participant
  return member ? `receipt ${Number.parseInt(member, 10) % MEMBER_LANES}` : stanza.tag
}

/**
 * Stands between the socket and Baileys' handlers, so that a stanza can be stored before it is acknowledged.
 * Messages and the notices that bear on them are handled in the order they arrived; Baileys alone lets live ones
 * overtake the backlog. Receipts and other notices have a line each, so that no pile of messages holds them up.
 */
export class StanzaQueue {
  readonly answers: Answers
  readonly #backlog: Backlog
  readonly #lanes = new Lanes()
  readonly #watchdogs = new Set<NodeJS.Timeout>()
  /** The messages that have let the next begin, and are not done yet. */
  readonly #overlapping = new Set<Promise<void>>()
  #waiting = 0

  constructor(
    private readonly socket: WASocket,
    private readonly options: StanzaQueueOptions,
  ) {
    this.answers = new Answers(socket)
    this.answers.answerTheRest(options.onError)
    this.#backlog = new Backlog(socket, {
      silenceMs: options.deafMs,
      waiting: () => this.#waiting,
      onStalled: options.onDeaf,
    })
  }

  intercept(tag: 'message' | 'status' | 'receipt' | 'notification', handle: StanzaHandler): void {
    const { ws } = this.socket
    const handlers = ws.listeners(`CB:${tag}`) as ((stanza: BinaryNode) => Promise<void>)[]
    ws.removeAllListeners(`CB:${tag}`)
    ws.on(`CB:${tag}`, (stanza: BinaryNode) => {
      const proceed = async (): Promise<void> => {
        this.answers.settle(stanza)
        // With this attribute Baileys would put the stanza on a queue of its own and return at once.
        delete stanza.attrs.offline
        for (const handler of handlers) if (ws.isOpen) await handler(stanza)
      }
      const lane = laneOf(stanza)
      this.#waiting++
      void this.#lanes.run(lane, async () => {
        const overlaps = tag === 'message' && this.#overlapping.size < MAX_OVERLAPPING
        if (lane === 'message' && !overlaps) await this.#earlier()
        if (ws.isOpen) await this.#begin(stanza, (overlap) => handle(stanza, proceed, overlap))
      })
    })
  }

  /** Resolves when every stanza that has arrived is handled. */
  async idle(): Promise<void> {
    while (this.#lanes.busy || this.#overlapping.size) await Promise.all([this.#lanes.idle(), this.#earlier()])
  }

  stop(): void {
    this.#backlog.stop()
    for (const watchdog of this.#watchdogs) clearTimeout(watchdog)
  }

  /** Resolves when the next stanza of the line may begin. */
  #begin(stanza: BinaryNode, handle: (overlap: Overlap) => Promise<void>): Promise<void> {
    const watchdog = setTimeout(this.options.onDeaf, this.options.deafMs).unref()
    this.#watchdogs.add(watchdog)
    return new Promise((next) => {
      const letNextBegin = (): void => {
        this.#overlapping.add(done)
        next()
      }
      const done: Promise<void> = handle({ earlier: this.#earlier, letNextBegin })
        .catch((error: unknown) => this.#giveUp(stanza, error))
        .then(() => {
          clearTimeout(watchdog)
          this.#watchdogs.delete(watchdog)
          this.#overlapping.delete(done)
          this.#waiting--
          this.#backlog.advance()
          next()
        })
    })
  }

  readonly #earlier = async (): Promise<void> => {
    if (this.#overlapping.size) await Promise.all(this.#overlapping)
  }

  /** A failure of the database has cut the socket by now, so what could not be stored is delivered again. */
  async #giveUp(stanza: BinaryNode, error: unknown): Promise<void> {
    if (!this.socket.ws.isOpen) return
    this.options.onError(error)
    await this.answers.ack(stanza, NACK_REASONS.UnhandledError).catch(this.options.onError)
  }
}
