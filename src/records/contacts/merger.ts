import type { Tx } from '../../platform/db/store.js'
import type { ChatKeeper } from './chat-keeper.js'
import type { Identities } from './identities.js'
/** Joins two chats that have turned out to be one contact's. */
export class ChatMerger {
  constructor(
    private readonly identities: Identities,
    private readonly keepers: () => ChatKeeper[],
  ) {}

  async learn(tx: Tx, pair: { lid: string; phone: string }): Promise<void> {
    if (await this.identities.tie(tx, pair)) await this.move(tx, pair.lid, pair.phone)
  }

  async move(tx: Tx, from: string, to: string): Promise<void> {
    for (const keeper of this.keepers()) await keeper.moveChat?.(tx, from, to)
  }
}
