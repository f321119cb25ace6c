import type { BinaryNode, WASocket } from '@whiskeysockets/baileys'

/** As many as WhatsApp Web asks for at a time. */
const BATCH = 200
/** The next batch is asked for while so many stanzas still wait, so that it is there when they are done. */
const LOW_WATER = 50
/** A batch may be shorter than asked, and nothing marks its end but a pause. */
const PAUSE_MS = 100
/** How often an unanswered request is sent before the socket is given up. */
const TRIES = 3

export interface BacklogOptions {
  /** How long the server may stay silent before the end marker. */
  silenceMs: number
  /** How many stanzas have arrived and are not handled yet. */
  waiting(): number
  onStalled(): void
}

/**
 * Fetches what the server kept while the number was offline. The server sends only as much as it is asked for, and
 * nothing live before the end marker; Baileys asks once. The count in the preview is an estimate, and is not used.
 */
export class Backlog {
  #state: 'unannounced' | 'pulling' | 'done' = 'unannounced'
  /** Since the last request. */
  #arrived = 0
  #silences = 0
  #pause?: NodeJS.Timeout
  #silence?: NodeJS.Timeout

  constructor(
    private readonly socket: WASocket,
    private readonly options: BacklogOptions,
  ) {
    const { ws, ev } = socket
    ws.removeAllListeners('CB:ib,,offline_preview')
    ws.on('CB:ib,,offline_preview', () => {
      this.#state = 'pulling'
      this.#silences = 0
      this.#ask()
    })
    ws.on('CB:ib,,offline', () => this.stop())
    ws.on('frame', (frame: BinaryNode | Uint8Array) => frame instanceof Uint8Array || this.#note(frame))
    ev.on('connection.update', ({ connection }) => {
      if (connection === 'open' && this.#state === 'unannounced') this.#watch()
      if (connection === 'close') this.stop()
    })
  }

  /** Call when a stanza has been handled, which may have made room for more. */
  advance(): void {
    const batchOver = this.#arrived >= BATCH || (this.#arrived > 0 && !this.#pause)
    if (this.#state === 'pulling' && batchOver && this.options.waiting() <= LOW_WATER) this.#ask()
  }

  stop(): void {
    this.#state = 'done'
    clearTimeout(this.#pause)
    clearTimeout(this.#silence)
  }

  #note({ tag, attrs }: BinaryNode): void {
    if (this.#state === 'done') return
    if (attrs.offline === undefined) {
      // A server that announced no backlog and delivers live messages is holding nothing back.
      if (tag === 'message' && this.#state === 'unannounced') this.stop()
      return
    }
    this.#arrived++
    this.#silences = 0
    this.#watch()
    clearTimeout(this.#pause)
    this.#pause = setTimeout(() => {
      this.#pause = undefined
      this.advance()
    }, PAUSE_MS).unref()
  }

  #ask(): void {
    this.#arrived = 0
    this.#watch()
    const request = { tag: 'offline_batch', attrs: { count: String(BATCH) } }
    // It fails only on a socket that is closing, and the next login starts afresh.
    this.socket.sendNode({ tag: 'ib', attrs: {}, content: [request] }).catch(() => {})
  }

  #watch(): void {
    clearTimeout(this.#silence)
    this.#silence = setTimeout(() => this.#onSilence(), this.options.silenceMs / TRIES).unref()
  }

  #onSilence(): void {
    // The server may be waiting for us, and a stanza that is stuck in hand has its own watchdog.
    if (this.options.waiting() > 0) this.#watch()
    else if (++this.#silences >= TRIES) this.options.onStalled()
    else if (this.#state === 'pulling') this.#ask()
    else this.#watch()
  }
}
