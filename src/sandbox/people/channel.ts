import { randomBytes } from 'node:crypto'
import { type BinaryNode, proto } from '@whiskeysockets/baileys'
import type { Network } from '../network.js'
import { stanzaType } from '../protocol/messages/envelope.js'
import { node, seconds, stanzaId } from '../protocol/stanza.js'
import { type Content, textOf, toMessage } from './content.js'
import type { Phone } from './phone.js'

export interface ChannelOptions {
  name: string
  /** The one number that may post. */
  owner: string
  description?: string
  followers?: string[]
}

export interface ChannelPost {
  id: string
  /** The post's number in the channel, by which reactions name it. */
  serverId: number
  source: 'client' | 'phone'
  text: string | undefined
  message: proto.IMessage
  at: number
  /** Emoji by number. */
  reactions: Record<string, string>
}

const FIRST_CHANNEL_ID = 120_363_900_000_000_001n
const FIRST_SERVER_ID = 100

/** A channel, which the protocol calls a newsletter. Its posts are not encrypted, and followers do not see who wrote them. */
export class Channel {
  readonly jid: string
  readonly name: string
  readonly description: string
  readonly owner: string
  readonly inviteCode: string = randomBytes(12).toString('hex')
  readonly posts: ChannelPost[] = []
  /** @internal */
  readonly createdAt: number = seconds()
  readonly #network: Network
  readonly #followers = new Set<Phone>()
  #nextServerId = FIRST_SERVER_ID

  constructor(network: Network, { name, owner, description = '', followers = [] }: ChannelOptions) {
    this.#network = network
    this.jid = `${FIRST_CHANNEL_ID + BigInt(network.channels.size)}@newsletter`
    this.name = name
    this.description = description
    this.owner = network.phone(owner).number
    for (const number of followers) this.follow(number)
    network.channels.set(this.jid, this)
  }

  get followers(): string[] {
    return [...this.#followers].map(({ number }) => number)
  }

  follow(number: string): void {
    this.#followers.add(this.#network.phone(number))
  }

  unfollow(number: string): void {
    this.#followers.delete(this.#network.phone(number))
  }

  /** Posts from the owner's phone, and returns the message id. */
  async post(content: Content): Promise<string> {
    const id = stanzaId()
    this.publish(node('message', { id, to: this.jid }), toMessage(content), 'phone')
    return id
  }

  /** @internal Returns the post's server id. A repeat of a recorded post gets the same one and goes nowhere. */
  publish(stanza: BinaryNode, message: proto.IMessage, source: ChannelPost['source']): number {
    const { id = '', edit } = stanza.attrs
    const earlier = edit ? undefined : this.posts.findLast((post) => post.id === id)
    if (earlier) return earlier.serverId
    const serverId = this.#nextServerId++
    const at = Date.now()
    this.#network.record(this.posts, { id, serverId, source, text: textOf(message), message, at, reactions: {} })

    const owner = this.#network.phone(this.owner)
    const attributes = { from: this.jid, id, server_id: serverId, type: stanzaType(message), edit, t: seconds(at) }
    const copy = node('message', attributes, [node('plaintext', {}, proto.Message.encode(message).finish())])
    for (const phone of this.#followers) {
      if (phone === owner) continue
      phone.incoming.show(owner, { chat: this.jid, source, message, stanza })
      this.#network.deviceOf(phone)?.pending.post(copy)
    }
    if (source === 'phone') this.#network.deviceOf(owner)?.pending.post(copy)
    return serverId
  }
}
