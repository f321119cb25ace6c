import {
  type BinaryNode,
  buildAckStanza,
  getAllBinaryNodeChildren,
  NACK_REASONS,
  S_WHATSAPP_NET,
  type WASocket,
} from '@whiskeysockets/baileys'

/** Tags that have a handler of their own, or that want no answer. */
const KNOWN_TAGS = new Set([
  ...['message', 'status', 'receipt', 'notification', 'call', 'iq'],
  ...['ack', 'ib', 'presence', 'chatstate', 'success', 'failure', 'error', 'stream:error', 'xmlstreamend'],
])

/** Sends the one answer that a stanza is owed. Without it the server delivers the stanza again at every login. */
export class Answers {
  readonly #answered = new WeakSet<BinaryNode>()

  constructor(private readonly socket: WASocket) {}

  /** Records that the answer is given elsewhere. */
  settle(stanza: BinaryNode): void {
    this.#answered.add(stanza)
  }

  /** With `error`, tells the server why the stanza was of no use. Does nothing for one that has its answer. */
  async ack(stanza: BinaryNode, error?: number): Promise<void> {
    const { id, from } = stanza.attrs
    if (!id || !from || this.#answered.has(stanza)) return
    this.settle(stanza)
    // Baileys #2779: an error in the ack of a story is reported to stop the backlog.
    const story = stanza.tag === 'status' || from === 'status@broadcast'
    await this.socket.sendNode(buildAckStanza(stanza, story ? undefined : error, this.socket.user?.id))
  }

  /** Answers what Baileys passes over in silence: tags and questions that it does not know. */
  answerTheRest(onError: (error: unknown) => void): void {
    this.socket.ws.on('frame', (frame: BinaryNode | Uint8Array) => {
      if (frame instanceof Uint8Array) return
      if (frame.tag === 'iq') this.#answerQuestion(frame).catch(onError)
      else if (!KNOWN_TAGS.has(frame.tag)) this.ack(frame, NACK_REASONS.UnrecognizedStanza).catch(onError)
    })
  }

  /** Pairing and keep-alives have handlers of their own. */
  async #answerQuestion(iq: BinaryNode): Promise<void> {
    const { id, type, xmlns, from = S_WHATSAPP_NET } = iq.attrs
    const pairing = getAllBinaryNodeChildren(iq).some(({ tag }) => tag.startsWith('pair-'))
    const ping = xmlns === 'urn:xmpp:ping' || xmlns === 'w:p'
    if (!id || (type !== 'get' && type !== 'set') || pairing || ping) return
    await this.socket.sendNode({
      tag: 'iq',
      attrs: { id, to: from, type: 'error' },
      content: [{ tag: 'error', attrs: { code: '501', text: 'feature-not-implemented' } }],
    })
  }
}
