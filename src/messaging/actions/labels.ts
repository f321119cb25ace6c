import { randomInt } from 'node:crypto'
import { notFound, required } from '../../platform/base/errors.js'
import type { LabelSpec } from '../../whatsapp/actions/labels.js'
import { type Actor, ask } from './ask.js'
import { addressOf, findChat, findMessage, record } from './targets.js'

async function findLabel({ instance, core }: Actor, id: string): Promise<LabelSpec> {
  const label = await core.store.db
    .selectFrom('labels')
    .select(['id', 'name', 'color'])
    .where('instance_id', '=', instance.id)
    .where('id', '=', id)
    .executeTakeFirst()
  if (!label) throw notFound('Label')
  return label
}

async function save(actor: Actor, { id, name, color }: LabelSpec): Promise<LabelSpec> {
  const label = { id, name: required(name.trim(), 'name'), color }
  await ask(actor, ({ actions }) => actions.labels.save(label))
  await record(actor, { type: 'label', ...label, deleted: false })
  return label
}

/** Phones count their labels from 1. An id far above theirs overwrites none that has yet to reach us. */
export const createLabel = (actor: Actor, name: string, color = 0): Promise<LabelSpec> =>
  save(actor, { id: String(randomInt(10_000, 2 ** 30)), name, color })

export async function updateLabel(actor: Actor, id: string, change: Partial<LabelSpec>): Promise<LabelSpec> {
  const { name, color } = await findLabel(actor, id)
  return save(actor, { id, name: change.name ?? name, color: change.color ?? color })
}

export async function deleteLabel(actor: Actor, id: string): Promise<void> {
  const label = await findLabel(actor, id)
  await ask(actor, ({ actions }) => actions.labels.delete(label))
  await record(actor, { type: 'label', ...label, deleted: true })
}

export async function labelChat(actor: Actor, labelId: string, input: string, on: boolean): Promise<void> {
  const chat = await findChat(actor, input)
  await findLabel(actor, labelId)
  const address = await addressOf(actor, chat)
  await ask(actor, ({ actions }) => actions.labels.onChat(labelId, address, on))
  await record(actor, { type: 'label-link', labelId, chat, on })
}

export async function labelMessage(actor: Actor, labelId: string, messageId: string, on: boolean): Promise<void> {
  const { row, ref } = await findMessage(actor, messageId)
  await findLabel(actor, labelId)
  await ask(actor, ({ actions }) => actions.labels.onMessage(labelId, ref, on))
  await record(actor, { type: 'label-link', labelId, chat: row.chat, messageId, on })
}
