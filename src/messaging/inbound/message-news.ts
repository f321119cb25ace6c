import type { Announcer } from '../../delivery/events/announcer.js'
import type { Tx } from '../../platform/db/store.js'
import type { ChatRow } from '../../records/archive/chats.js'
import { chatState } from '../../records/archive/overview.js'
import type { MessageRow } from '../../records/archive/rows.js'
import { MESSAGE_COLUMNS } from '../../records/archive/rows.js'
import type { MessageView, MessageViews } from '../../records/archive/view.js'

const EVENTS = {
  reaction: 'message.reaction',
  edit: 'message.edited',
  delete: 'message.deleted',
  vote: 'message.vote',
  event_answer: 'message.event_answer',
  pin: 'message.pinned',
  keep: 'message.kept',
} as const

/** Announces what happens to messages and is no turn in a conversation. */
export class MessageNews {
  constructor(
    private readonly views: MessageViews,
    private readonly announcer: Announcer,
    /** A contact has reacted, which a bot may want to know. */
    private readonly onReaction: (tx: Tx, reaction: MessageView) => Promise<void>,
  ) {}

  async annotated(tx: Tx, notes: MessageRow[]): Promise<void> {
    for (const note of notes) {
      const view = await this.views.fresh(tx.db, note)
      await this.announcer.emitMessage(tx, EVENTS[note.type as keyof typeof EVENTS], view, note)
      if (note.type === 'reaction' && note.direction === 'inbound') await this.onReaction(tx, view)
    }
  }

  storyPosted(tx: Tx, story: MessageView, row: MessageRow): Promise<void> {
    return this.announcer.emitMessage(tx, 'story.posted', story, row)
  }

  chatChanged(tx: Tx, chat: ChatRow): Promise<void> {
    return this.announcer.emit(tx, 'chat.changed', chatState(chat), chat.jid)
  }

  /** For a file that arrived after its message. One that was in time has no message yet, and goes out with it. */
  async fileStored(tx: Tx, mediaId: string): Promise<void> {
    const rows = await tx.db.selectFrom('messages').select(MESSAGE_COLUMNS).where('media_id', '=', mediaId).execute()
    for (const row of rows.filter(({ type }) => type !== 'part')) {
      const { id: messageId, chatJid, mediaUrl } = await this.views.fresh(tx.db, row)
      if (mediaUrl) await this.announcer.emit(tx, 'media.stored', { messageId, chatJid, mediaUrl }, chatJid)
    }
  }
}
