import { Refusal } from '../../platform/base/errors.js'
import { SECOND } from '../../platform/base/time.js'
import type { Store } from '../../platform/db/store.js'
import { deleteChatMessages, removeAll } from '../../records/archive/removal.js'
import type { MediaLibrary } from '../../records/media/library.js'
import type { ChatActions, ChatRef } from '../../whatsapp/actions/chats.js'
import type { ChatChange } from '../../whatsapp/types.js'
import type { ChangeApplier } from '../inbound/changes.js'
import type { Asker } from './ask.js'
import type { Targets } from './targets.js'

interface ChatCommandsNeeds {
  instanceId: string
  store: Store
  media: MediaLibrary
  applier: ChangeApplier
  asker: Asker
  targets: Targets
}

/** Changes chats as the phone's own list does. */
export class ChatCommands {
  constructor(private readonly needs: ChatCommandsNeeds) {}

  /** Makes a change on WhatsApp, and stores its effect only once WhatsApp has taken it. */
  async change(
    jid: string,
    act: (chats: ChatActions, chat: ChatRef) => Promise<void>,
    effect: Omit<ChatChange, 'jid'>,
  ): Promise<void> {
    const { applier, asker, targets } = this.needs
    const chat = await targets.chatRefOf(jid)
    await asker.ask(({ actions }) => act(actions.chats, chat))
    await applier.record({ type: 'chat', chat: { jid, ...effect } })
  }

  pin(jid: string, pinned: boolean): Promise<void> {
    return this.change(jid, (chats, chat) => chats.pin(chat, pinned), { pinnedAt: pinned ? Date.now() : null })
  }

  async archive(jid: string, archived: boolean): Promise<void> {
    await this.change(jid, (chats, chat) => chats.archive(chat, archived), { archived })
    if (archived) await this.pin(jid, false)
  }

  mute(jid: string, muted: boolean, seconds?: number): Promise<void> {
    const end = seconds ? Date.now() + seconds * SECOND : -1
    const mutedUntil = muted ? end : null
    return this.change(jid, (chats, chat) => chats.mute(chat, mutedUntil), { mutedUntil })
  }

  /** A message that arrives meanwhile is not among those that the phone is told to clear, so it stays here too. */
  async clear(jid: string): Promise<number> {
    const { instanceId, store, media, targets } = this.needs
    const newest = await targets.sharedMessages(jid).orderBy('seq', 'desc').limit(1).executeTakeFirst()
    await this.change(jid, (chats, chat) => chats.clear(chat), { unread: 0, markedUnread: false })
    return removeAll({ store, media }, instanceId, (query) =>
      query
        .where('chat', '=', jid)
        .where('seq', '<=', newest?.seq ?? 0)
        .where('status', '<>', 'queued'),
    )
  }

  async delete(jid: string): Promise<number> {
    const { instanceId, store, media } = this.needs
    await this.change(jid, (chats, chat) => chats.delete(chat), {})
    return deleteChatMessages({ store, media }, instanceId, jid)
  }

  /** Gives the id of the message before which the phone was asked for more. */
  async askForHistory(jid: string, count: number): Promise<string> {
    const { asker, targets } = this.needs
    const oldest = await targets.sharedMessages(jid).orderBy('at').orderBy('seq').limit(1).executeTakeFirst()
    if (!oldest) {
      const problem = 'The phone hands over the messages before a given one, and none of this chat is stored'
      throw new Refusal(409, 'no_message_stored', problem, 'Ask again once a message has been exchanged.')
    }
    const before = await targets.refOf(oldest)
    await asker.ask(({ actions }) => actions.chats.askForHistory(before, count))
    return oldest.id
  }
}
