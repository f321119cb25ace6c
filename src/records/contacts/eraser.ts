import { chatKind, parseChat } from '../../platform/base/address.js'
import { invalidField } from '../../platform/base/errors.js'
import type { Db, Store } from '../../platform/db/store.js'
import { BY_MEMBER, STORIES } from '../archive/rows.js'
import { purgeSearch } from '../archive/search/purge.js'
import type { ChatKeeper } from './chat-keeper.js'
import type { Erased, Written } from './erasure.js'
import { Erasure } from './erasure.js'
import type { Identities } from './identities.js'

async function writtenBy(db: Db, instanceId: string, jids: string[]): Promise<Written> {
  const rows = await db
    .selectFrom('messages')
    .select(['chat', 'id'])
    .where('instance_id', '=', instanceId)
    .where('sender', 'in', jids)
    .where(BY_MEMBER)
    .execute()
  const written: Written = new Map()
  for (const { chat, id } of rows) if (chat !== STORIES) written.set(chat, (written.get(chat) ?? new Set()).add(id))
  return written
}

/** Erases what an instance holds of one contact, all but an opt-out. If it is cut short, running it again finishes it. */
export class ContactEraser {
  constructor(
    private readonly instanceId: string,
    private readonly store: Store,
    private readonly identities: Identities,
    private readonly keepers: () => ChatKeeper[],
  ) {}

  async erase(contact: string): Promise<Erased> {
    const { instanceId, store, identities } = this
    const jid = await identities.known(store.db, parseChat(contact, 'contactId'))
    if (chatKind(jid) !== 'direct') throw invalidField('contactId', 'must be a person, not a group or a channel')
    if (jid === identities.own) {
      throw invalidField('contactId', "is the instance's own number", 'Delete the instance to erase all that it holds.')
    }
    const jids = await identities.aliases(store.db, jid)
    const erasure = new Erasure(instanceId, store, jids, await writtenBy(store.db, instanceId, jids))
    for (const keeper of this.keepers()) await keeper.eraseChat?.(erasure)
    // An earlier try may have been cut short after its last message.
    await purgeSearch(store)
    return erasure.erased
  }
}
