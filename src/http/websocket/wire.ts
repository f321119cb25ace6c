import type { Logger } from 'pino'
import type { WebSocket } from 'ws'
import { SECOND } from '../../platform/base/time.js'
import type { Frame } from './frames.js'

const MAX_BACKLOG_BYTES = 4 * 1024 * 1024

/** One socket, kept only while the other end reads what it is sent and answers pings. */
export class Wire {
  #answered = true

  constructor(
    private readonly socket: WebSocket,
    heartbeatMs: number,
    private readonly log: Logger,
  ) {
    const heartbeat = setInterval(() => this.#beat(), heartbeatMs).unref()
    socket.on('pong', () => {
      this.#answered = true
    })
    socket.on('close', () => clearInterval(heartbeat))
  }

  get open(): boolean {
    return this.socket.readyState === this.socket.OPEN
  }

  send(frame: Frame, written?: () => void): void {
    if (this.open && this.socket.bufferedAmount > MAX_BACKLOG_BYTES) this.#drop('reads too slowly')
    if (this.open) this.socket.send(JSON.stringify(frame), written)
    else written?.()
  }

  /** For a backlog that is in the database anyway: goes no faster than the client reads. */
  async sendPaced(frame: Frame): Promise<void> {
    if (this.socket.bufferedAmount) await new Promise<void>((written) => this.send(frame, written))
    else this.send(frame)
  }

  close(code: number, reason: string): void {
    this.socket.close(code, reason)
    // A client that never answers the close must not hold the socket, or a shutdown, for long.
    setTimeout(() => this.socket.terminate(), SECOND).unref()
  }

  #beat(): void {
    if (this.#answered) this.socket.ping()
    else this.#drop('does not answer pings')
    this.#answered = false
  }

  /** No close frame: it would only queue behind what the client has not read. */
  #drop(why: string): void {
    this.log.warn(`dropped a WebSocket client that ${why}`)
    this.socket.terminate()
  }
}
