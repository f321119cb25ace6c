import type { Tables } from '../../platform/db/schema.js'
import type { Db, Tx } from '../../platform/db/store.js'

export type ConversationLink = Tables['chatwoot_conversations']

export type MessageLink = Tables['chatwoot_messages']

type Own<Row> = Omit<Row, 'instance_id'>

/** Which conversations and messages in Chatwoot stand for which of an instance's own. */
export class Links {
  constructor(private readonly instanceId: string) {}

  /** Forgets every link, for another inbox or for none. */
  async reset({ db }: Tx, inbox?: Own<Tables['chatwoot_inboxes']>): Promise<void> {
    for (const table of ['chatwoot_messages', 'chatwoot_conversations', 'chatwoot_inboxes'] as const) {
      await db.deleteFrom(table).where('instance_id', '=', this.instanceId).execute()
    }
    if (inbox)
      await db
        .insertInto('chatwoot_inboxes')
        .values({ instance_id: this.instanceId, ...inbox })
        .execute()
  }

  inbox(db: Db): Promise<Tables['chatwoot_inboxes']> {
    return db
      .selectFrom('chatwoot_inboxes')
      .selectAll()
      .where('instance_id', '=', this.instanceId)
      .executeTakeFirstOrThrow()
  }

  async caughtUp({ db }: Tx, to: number): Promise<void> {
    await db
      .updateTable('chatwoot_inboxes')
      .set({ caught_up_to: to })
      .where('instance_id', '=', this.instanceId)
      .execute()
  }

  conversation(db: Db, id: number): Promise<ConversationLink | undefined> {
    return this.#conversations(db).where('id', '=', id).executeTakeFirst()
  }

  /** The newest first, which is the one that the chat's messages go to. */
  ofChat(db: Db, chat: string): Promise<ConversationLink[]> {
    return this.#conversations(db).where('chat', '=', chat).where('retired', '=', 0).orderBy('id', 'desc').execute()
  }

  /** One that is known already keeps its place in the reading. */
  async keepConversation(
    { db }: Tx,
    link: Pick<ConversationLink, 'id' | 'chat' | 'contact_id'>,
  ): Promise<ConversationLink> {
    const { floor_id: read_to } = await this.inbox(db)
    return db
      .insertInto('chatwoot_conversations')
      .values({ instance_id: this.instanceId, ...link, read_to, resolved: 0, retired: 0 })
      .onConflict((conflict) => conflict.columns(['instance_id', 'id']).doUpdateSet({ ...link, retired: 0 }))
      .returningAll()
      .executeTakeFirstOrThrow()
  }

  /** Changes the conversation with this id, or all of this chat. Tells whether there was any. */
  async change({ db }: Tx, which: number | string, change: Partial<Own<ConversationLink>>): Promise<boolean> {
    const { numUpdatedRows } = await db
      .updateTable('chatwoot_conversations')
      .set(change)
      .where('instance_id', '=', this.instanceId)
      .where(typeof which === 'number' ? 'id' : 'chat', '=', which)
      .executeTakeFirstOrThrow()
    return numUpdatedRows > 0
  }

  ofMessage(db: Db, seq: number): Promise<MessageLink[]> {
    return db.selectFrom('chatwoot_messages').selectAll().where('message_seq', '=', seq).orderBy('source_id').execute()
  }

  /** Our messages for one of Chatwoot's. A reply with several files has several. */
  messagesFor(db: Db, chatwootId: number) {
    return db
      .selectFrom('chatwoot_messages')
      .innerJoin('messages', 'messages.seq', 'message_seq')
      .select(['messages.id', 'chat', 'status', 'error'])
      .where('chatwoot_messages.instance_id', '=', this.instanceId)
      .where('chatwoot_messages.id', '=', chatwootId)
      .orderBy('seq')
      .execute()
  }

  async keepMessage({ db }: Tx, link: Own<MessageLink>): Promise<void> {
    await db
      .insertInto('chatwoot_messages')
      .values({ instance_id: this.instanceId, ...link })
      .onConflict((conflict) => conflict.columns(['message_seq', 'source_id']).doUpdateSet(link))
      .execute()
  }

  #conversations(db: Db) {
    return db.selectFrom('chatwoot_conversations').selectAll().where('instance_id', '=', this.instanceId)
  }
}
