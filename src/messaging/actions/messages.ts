import type { Store } from '../../platform/db/store.js'
import { removeAll } from '../../records/archive/removal.js'
import type { MediaLibrary } from '../../records/media/library.js'
import type { ChangeApplier } from '../inbound/changes.js'
import type { Asker } from './ask.js'
import type { Targets } from './targets.js'

interface MessageCommandsNeeds {
  instanceId: string
  store: Store
  media: MediaLibrary
  applier: ChangeApplier
  asker: Asker
  targets: Targets
}

/** Changes to a message that only the account itself sees. */
export class MessageCommands {
  constructor(private readonly needs: MessageCommandsNeeds) {}

  async star(messageId: string, starred: boolean): Promise<void> {
    const { applier, asker, targets } = this.needs
    const { row, ref } = await targets.findMessage(messageId)
    await asker.ask(({ actions }) => actions.chats.star(ref, starred))
    await applier.record({ type: 'star', chat: row.chat, id: row.id, fromMe: ref.fromMe, starred })
  }

  /** Its reactions and edits go with it, since an edit holds the text too. */
  async deleteForMe(messageId: string): Promise<void> {
    const { instanceId, store, media, asker, targets } = this.needs
    const { row, ref } = await targets.findMessage(messageId)
    await asker.ask(({ actions }) => actions.chats.deleteForMe(ref))
    await removeAll({ store, media }, instanceId, (query) =>
      query
        .where('chat', '=', row.chat)
        .where('status', '<>', 'queued')
        .where((eb) => eb.or([eb('seq', '=', row.seq), eb('target_id', '=', row.id)])),
    )
  }
}
