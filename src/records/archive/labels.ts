import type { Db, Tx } from '../../platform/db/store.js'
import type { Change } from '../../whatsapp/types.js'

export interface LabelView {
  id: string
  name: string
  color: number
  chats: number
  messages: number
}

export async function storeLabel(
  { db }: Tx,
  instance_id: string,
  { id, name, color, deleted }: Extract<Change, { type: 'label' }>,
): Promise<void> {
  if (deleted) {
    await db.deleteFrom('labels').where('instance_id', '=', instance_id).where('id', '=', id).execute()
    await db.deleteFrom('label_links').where('instance_id', '=', instance_id).where('label_id', '=', id).execute()
    return
  }
  const values = { name, color }
  await db
    .insertInto('labels')
    .values({ instance_id, id, ...values })
    .onConflict((conflict) => conflict.columns(['instance_id', 'id']).doUpdateSet(values))
    .execute()
}

/** Tells whether it changed anything. */
export async function linkLabel(
  tx: Tx,
  instance_id: string,
  { labelId, chat, messageId, on }: Extract<Change, { type: 'label-link' }>,
): Promise<boolean> {
  const link = { instance_id, chat, message_id: messageId ?? '', label_id: labelId }
  const change = on
    ? tx.db
        .insertInto('label_links')
        .values(link)
        .onConflict((conflict) => conflict.doNothing())
        .returning('chat')
    : tx.db
        .deleteFrom('label_links')
        .where((eb) => eb.and(link))
        .returning('chat')
  return Boolean(await change.executeTakeFirst())
}

/** WhatsApp allows an account a few dozen, so there is one page. */
export async function listLabels(db: Db, instanceId: string): Promise<LabelView[]> {
  const count = (onChat: boolean) =>
    db
      .selectFrom('label_links')
      .select(({ fn }) => ['label_id', fn.countAll().as('count')])
      .where('instance_id', '=', instanceId)
      .where('message_id', onChat ? '=' : '<>', '')
      .groupBy('label_id')
      .execute()
      .then((rows) => new Map(rows.map((row) => [row.label_id, Number(row.count)])))
  const [chats, messages] = [await count(true), await count(false)]
  const labels = await db
    .selectFrom('labels')
    .select(['id', 'name', 'color'])
    .where('instance_id', '=', instanceId)
    .orderBy('name')
    .execute()
  return labels.map((label) => ({ ...label, chats: chats.get(label.id) ?? 0, messages: messages.get(label.id) ?? 0 }))
}
