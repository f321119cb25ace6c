import {
  type BinaryNode,
  getBinaryNodeChild,
  getBinaryNodeChildren,
  S_WHATSAPP_NET,
  type WASocket,
} from '@whiskeysockets/baileys'
import { SECOND } from '../platform/base/time.js'

export interface MediaConnection {
  /** Origins, the most promising first. */
  origins: string[]
  /** What an upload must show. */
  auth: string
}

const QUERY_MS = 15 * SECOND

function originsIn(connection: BinaryNode | undefined): string[] {
  const isFallback = ({ attrs }: BinaryNode): number => Number(attrs.type === 'fallback')
  return getBinaryNodeChildren(connection, 'host')
    .toSorted((a, b) => isFallback(a) - isFallback(b))
    .map(({ attrs }) => `https://${attrs.hostname ?? ''}`)
    .filter((origin) => URL.canParse(origin))
}

/** Where the server says that media lives. Baileys' own version of this keeps a failed answer until the next reconnect. */
export class MediaHosts {
  #known?: MediaConnection & { until: number }
  #asking?: Promise<MediaConnection>

  constructor(private readonly socket: Pick<WASocket, 'query'>) {}

  async current(): Promise<MediaConnection> {
    if (this.#known && Date.now() < this.#known.until) return this.#known
    this.#asking ??= this.#ask().finally(() => {
      this.#asking = undefined
    })
    return this.#asking
  }

  /** Puts a host that has failed behind the others, so that the next file does not wait for it too. */
  demote(origin: string): void {
    const known = this.#known
    if (known?.origins.includes(origin)) known.origins = [...known.origins.filter((each) => each !== origin), origin]
  }

  /** For when every host has failed: the server may by now name others, or another token. */
  forget(): void {
    this.#known = undefined
  }

  async #ask(): Promise<MediaConnection> {
    const answer = await this.socket.query(
      {
        tag: 'iq',
        attrs: { type: 'set', xmlns: 'w:m', to: S_WHATSAPP_NET },
        content: [{ tag: 'media_conn', attrs: {} }],
      },
      QUERY_MS,
    )
    const connection = getBinaryNodeChild(answer, 'media_conn')
    const origins = originsIn(connection)
    if (!connection || !origins.length) throw new Error('WhatsApp named no media host')
    const { auth = '', ttl } = connection.attrs
    this.#known = { origins, auth, until: Date.now() + (Number(ttl) || 0) * SECOND }
    return this.#known
  }
}
