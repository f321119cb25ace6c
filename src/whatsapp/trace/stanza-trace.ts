import type { BinaryNode, WASocket } from '@whiskeysockets/baileys'
import type { BaileysLogger } from '../quiet-logger.js'
import { Outliner } from './outline.js'
import { readPrinted } from './printed-stanza.js'

const MAX_STANZAS = 2000
const MAX_CHARACTERS = 500_000

export interface TracedStanza {
  /** Since the start of the trace. */
  ms: number
  direction: 'in' | 'out'
  stanza: string
}

export interface Recording {
  startedAt: number
  endsAt: number
  /** How many of the oldest stanzas have made room for newer ones. */
  dropped: number
  stanzas: TracedStanza[]
}

/** The shape of one number's latest stanzas, across its sessions. It records only when asked, and only in memory. */
export class StanzaTrace {
  #recording?: Recording
  #outliner?: Outliner
  #characters = 0

  /** The last one that was started, which stays after its end. */
  get recording(): Readonly<Recording> | undefined {
    return this.#recording
  }

  get running(): boolean {
    return this.#recording !== undefined && Date.now() < this.#recording.endsAt
  }

  start(ms: number): void {
    const startedAt = Date.now()
    this.#recording = { startedAt, endsAt: startedAt + ms, dropped: 0, stanzas: [] }
    this.#outliner = new Outliner()
    this.#characters = 0
  }

  discard(): void {
    this.#recording = undefined
    this.#outliner = undefined
  }

  /** Baileys has no event for what it sends. It prints each stanza to a logger whose level is `trace`. */
  watchSends(logger: BaileysLogger): BaileysLogger {
    const trace = this
    const watching: BaileysLogger = {
      ...logger,
      get level() {
        return trace.running ? 'trace' : logger.level
      },
      child: () => watching,
      trace(fields) {
        const { xml, msg } = Object(fields) as { xml: string; msg?: string }
        if (msg === 'xml send') trace.#add('out', readPrinted(xml))
      },
    }
    return watching
  }

  watchArrivals({ ws }: WASocket): void {
    // First in line, so that a stanza stands before its answer.
    ws.prependListener(
      'frame',
      (frame: BinaryNode | Uint8Array) => frame instanceof Uint8Array || this.#add('in', frame),
    )
  }

  #add(direction: TracedStanza['direction'], node: BinaryNode): void {
    // The aliases stand beside real addresses, which are not kept beyond the end.
    if (!this.running) this.#outliner = undefined
    const recording = this.#recording
    if (!recording || !this.#outliner) return
    const stanza = this.#outliner.outline(node)
    recording.stanzas.push({ ms: Date.now() - recording.startedAt, direction, stanza })
    this.#characters += stanza.length
    while (recording.stanzas.length > MAX_STANZAS || this.#characters > MAX_CHARACTERS) {
      this.#characters -= recording.stanzas.shift()?.stanza.length ?? 0
      recording.dropped++
    }
  }
}
