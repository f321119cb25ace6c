import { type BinaryNode, decodeBinaryNode, encodeBinaryNode, NOISE_WA_HEADER } from '@whiskeysockets/baileys'
import type { WebSocket } from 'ws'
import { type Cipher, type Client, Handshake, type Secured, type ServerIdentity } from './noise.js'

export type StanzaHandler = (stanza: BinaryNode) => void | Promise<void>

export interface ConnectionOptions {
  server: ServerIdentity
  /** Called when the handshake is done. Returns what handles the client's stanzas, or nothing if it was turned away. */
  admit(connection: Connection, client: Client): StanzaHandler | undefined
  /** Called with whatever broke the stream, just before the socket is cut. */
  onError(error: unknown): void
}

const LENGTH_BYTES = 3
/** Opens the hint for the edge router, which a client that was given one sends ahead of everything else. */
const ROUTING_HEADER = Buffer.from([0x45, 0x44, 0, 1])

/** One client's socket: framing, the handshake, and then stanzas, handled one at a time in the order they came. */
export class Connection {
  /** Resolves when the socket has closed and everything that it brought has been handled. */
  readonly closed: Promise<void>
  /** The hint for the edge router that the client opened with. */
  routing: Buffer | undefined
  readonly #socket: WebSocket
  readonly #options: ConnectionOptions
  #unread: Buffer = Buffer.alloc(0)
  #sawHeader = false
  #ended = false
  #work: Promise<void> = Promise.resolve()
  #handshake: Handshake | undefined
  #stream: { inbound: Cipher; outbound: Cipher } | undefined
  #handle: StanzaHandler | undefined

  constructor(socket: WebSocket, options: ConnectionOptions) {
    this.#socket = socket
    this.#options = options
    this.closed = new Promise((resolve) => socket.once('close', () => resolve(this.#work)))
    socket.on('error', () => this.drop())
    socket.on('message', (data: Buffer) => {
      this.#work = this.#work
        .then(() => this.#read(data))
        .catch((error: unknown) => {
          options.onError(error)
          this.drop()
        })
    })
  }

  get open(): boolean {
    return this.#socket.readyState === this.#socket.OPEN
  }

  send(stanza: BinaryNode): void {
    if (this.#stream && this.open) this.#write(this.#stream.outbound.encrypt(encodeBinaryNode(stanza)))
  }

  /** Sends a frame that is not encrypted, and so cannot be read. */
  garble(bytes: Uint8Array): void {
    if (this.open) this.#write(bytes)
  }

  /** Sends a last stanza and closes in good order. */
  end(stanza: BinaryNode): void {
    this.send(stanza)
    this.#ended = true
    this.#socket.close()
  }

  /** Cuts the TCP connection without a word. */
  drop(): void {
    this.#ended = true
    this.#socket.terminate()
  }

  async #read(data: Buffer): Promise<void> {
    this.#unread = this.#unread.length > 0 ? Buffer.concat([this.#unread, data]) : data
    if (!this.#sawHeader) {
      if (!this.routing && this.#unread.subarray(0, ROUTING_HEADER.length).equals(ROUTING_HEADER)) {
        const start = ROUTING_HEADER.length + LENGTH_BYTES
        if (this.#unread.length < start) return
        const end = start + this.#unread.readUIntBE(ROUTING_HEADER.length, LENGTH_BYTES)
        if (this.#unread.length < end) return
        this.routing = Buffer.from(this.#take(end).subarray(start))
      }
      if (this.#unread.length < NOISE_WA_HEADER.length) return
      if (!this.#take(NOISE_WA_HEADER.length).equals(NOISE_WA_HEADER)) throw new Error('Not a WhatsApp client')
      this.#sawHeader = true
    }
    while (!this.#ended && this.#unread.length >= LENGTH_BYTES) {
      const size = LENGTH_BYTES + this.#unread.readUIntBE(0, LENGTH_BYTES)
      if (this.#unread.length < size) return
      await this.#onFrame(this.#take(size).subarray(LENGTH_BYTES))
    }
  }

  #take(size: number): Buffer {
    const taken = this.#unread.subarray(0, size)
    this.#unread = this.#unread.subarray(size)
    return taken
  }

  async #onFrame(frame: Buffer): Promise<void> {
    if (this.#stream) {
      await this.#handle?.(await decodeBinaryNode(this.#stream.inbound.decrypt(frame)))
    } else if (this.#handshake) {
      this.#begin(this.#handshake.finish(frame))
    } else {
      this.#handshake = new Handshake(this.#options.server)
      const { answer, secured } = this.#handshake.answerHello(frame)
      this.#write(answer)
      if (secured) this.#begin(secured)
    }
  }

  #begin({ client, ...stream }: Secured): void {
    this.#stream = stream
    this.#handle = this.#options.admit(this, client)
  }

  #write(body: Uint8Array): void {
    const frame = Buffer.allocUnsafe(LENGTH_BYTES + body.length)
    frame.writeUIntBE(body.length, 0, LENGTH_BYTES)
    frame.set(body, LENGTH_BYTES)
    this.#socket.send(frame)
  }
}
