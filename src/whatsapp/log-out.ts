import { type BinaryNode, getBinaryNodeChild, S_WHATSAPP_NET, type WASocket } from '@whiskeysockets/baileys'
import { within } from '../platform/base/time.js'

/**
 * Takes this device off the phone's list. Baileys' own `logout` closes the socket without waiting for the answer, so
 * it cannot tell whether that happened. Make this with the socket, so that it sees the end of the backlog.
 */
export class LogOut {
  readonly #backlogEnded: Promise<void>
  readonly #closed: Promise<false>

  constructor(
    private readonly socket: WASocket,
    /** Resolves when every stanza that has arrived is handled. */
    private readonly handled: () => Promise<void>,
  ) {
    this.#backlogEnded = new Promise((resolve) => socket.ws.once('CB:ib,,offline', () => resolve()))
    this.#closed = new Promise((resolve) => socket.registerSocketEndHandler(() => resolve(false)))
  }

  /** Stores what the server holds for this device, which goes with it, and asks for no more. False if that was cut short. */
  async collect(ms: number): Promise<boolean> {
    const collecting = async (): Promise<true> => {
      await this.#backlogEnded
      await this.#ask('passive', { tag: 'passive', attrs: {} })
      await this.handled()
      return true
    }
    return (await within(ms, Promise.race([collecting(), this.#closed]))) ?? false
  }

  /** Whether the server confirmed the removal, by its answer or by ending the stream for that reason. */
  async remove(ms: number): Promise<boolean> {
    let removed = false
    this.socket.ws.prependListener('CB:stream:error', (stanza: BinaryNode) => {
      removed ||= getBinaryNodeChild(stanza, 'conflict')?.attrs.type === 'device_removed'
    })
    const attrs = { jid: this.socket.user?.id ?? '', reason: 'user_initiated' }
    const answered = await within(ms, this.#ask('md', { tag: 'remove-companion-device', attrs }))
    return answered || removed
  }

  async #ask(xmlns: string, request: BinaryNode): Promise<boolean> {
    const iq = { tag: 'iq', attrs: { to: S_WHATSAPP_NET, type: 'set', xmlns }, content: [request] }
    const answer: BinaryNode | undefined = await this.socket.query(iq).catch(() => undefined)
    return answer?.attrs.type === 'result'
  }
}
