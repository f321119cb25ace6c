import { chatKind } from '../../platform/base/address.js'
import type { Tx } from '../../platform/db/store.js'
import type { MessageDetails } from '../../whatsapp/types.js'
import type { Topics } from '../topics/topics.js'
import type { Annotations } from './annotations.js'
import { touchChat } from './chats.js'
import { insertMessages, type NewMessage } from './messages.js'
import { annotationsOf } from './responses.js'
import { messagesOf } from './rows.js'

/** How many messages should be stored at once, so that live ones never wait long behind it. */
export const PAST_BATCH = 100

const identity = ({ id, chat, direction }: Pick<NewMessage, 'id' | 'chat' | 'direction'>): string =>
  `${id} ${chat} ${direction}`

/** The way into the archive for history and imports. */
export class PastMessages {
  constructor(
    private readonly instanceId: string,
    private readonly topics: Topics,
    private readonly annotations: Annotations,
  ) {}

  /**
   * Archives messages of the past and tells how many were new. Nobody is told of them, they leave unread counts alone,
   * and the gate does not learn of them.
   */
  async store(tx: Tx, messages: NewMessage[]): Promise<number> {
    if (!messages.length) return 0
    const ids = messages.map(({ id }) => id)
    const stored = await messagesOf(tx.db, this.instanceId).where('id', 'in', ids).execute()
    const known = new Map(stored.map((row) => [identity(row), row]))
    const fresh = new Map<string, NewMessage>()
    for (const message of messages) {
      const copy = known.get(identity(message))
      if (copy && (copy.type !== 'placeholder' || copy.deleted_at)) continue
      if (copy) await tx.db.deleteFrom('messages').where('seq', '=', copy.seq).execute()
      fresh.set(identity(message), { ...message, topics: this.topics.of(message.text) })
    }
    await insertMessages(tx, [...fresh.values()])

    const latest = new Map<string, number>()
    const targets: string[] = []
    for (const { chat, id, at, details } of fresh.values()) {
      const { targetId }: MessageDetails = JSON.parse(details)
      targets.push(targetId ?? id)
      if (!targetId && chatKind(chat) !== 'status') latest.set(chat, Math.max(latest.get(chat) ?? 0, at))
    }
    for (const [chat, at] of latest) await touchChat(tx, this.instanceId, chat, at)
    for (const note of await annotationsOf(tx.db, this.instanceId, targets)) {
      if (note.waiting) await this.annotations.settle(tx, note)
    }
    return fresh.size
  }
}
