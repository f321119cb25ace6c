import { randomInt } from 'node:crypto'
import { notFound, required } from '../../platform/base/errors.js'
import type { Store } from '../../platform/db/store.js'
import type { LabelSpec } from '../../whatsapp/actions/labels.js'
import type { ChangeApplier } from '../inbound/changes.js'
import type { Asker } from './ask.js'
import type { Targets } from './targets.js'

interface LabelCommandsNeeds {
  instanceId: string
  store: Store
  applier: ChangeApplier
  asker: Asker
  targets: Targets
}

/** Makes labels, and puts them on chats and messages. */
export class LabelCommands {
  constructor(private readonly needs: LabelCommandsNeeds) {}

  /** Phones count their labels from 1. An id far above theirs overwrites none that has yet to reach us. */
  create(name: string, color = 0): Promise<LabelSpec> {
    return this.#save({ id: String(randomInt(10_000, 2 ** 30)), name, color })
  }

  async update(id: string, change: Partial<LabelSpec>): Promise<LabelSpec> {
    const { name, color } = await this.#findLabel(id)
    return this.#save({ id, name: change.name ?? name, color: change.color ?? color })
  }

  async delete(id: string): Promise<void> {
    const label = await this.#findLabel(id)
    await this.needs.asker.ask(({ actions }) => actions.labels.delete(label))
    await this.needs.applier.record({ type: 'label', ...label, deleted: true })
  }

  async onChat(labelId: string, input: string, on: boolean): Promise<void> {
    const { applier, asker, targets } = this.needs
    const chat = await targets.findChat(input)
    await this.#findLabel(labelId)
    const address = await targets.addressOf(chat)
    await asker.ask(({ actions }) => actions.labels.onChat(labelId, address, on))
    await applier.record({ type: 'label-link', labelId, chat, on })
  }

  async onMessage(labelId: string, messageId: string, on: boolean): Promise<void> {
    const { applier, asker, targets } = this.needs
    const { row, ref } = await targets.findMessage(messageId)
    await this.#findLabel(labelId)
    await asker.ask(({ actions }) => actions.labels.onMessage(labelId, ref, on))
    await applier.record({ type: 'label-link', labelId, chat: row.chat, messageId, on })
  }

  async #findLabel(id: string): Promise<LabelSpec> {
    const label = await this.needs.store.db
      .selectFrom('labels')
      .select(['id', 'name', 'color'])
      .where('instance_id', '=', this.needs.instanceId)
      .where('id', '=', id)
      .executeTakeFirst()
    if (!label) throw notFound('Label')
    return label
  }

  async #save({ id, name, color }: LabelSpec): Promise<LabelSpec> {
    const label = { id, name: required(name.trim(), 'name'), color }
    await this.needs.asker.ask(({ actions }) => actions.labels.save(label))
    await this.needs.applier.record({ type: 'label', ...label, deleted: false })
    return label
  }
}
