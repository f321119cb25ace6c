import type { MessageRef } from '../types.js'
import type { ChangeAppState } from './app-state.js'

export interface LabelSpec {
  id: string
  name: string
  color: number
}

export class LabelActions {
  constructor(private readonly change: ChangeAppState) {}

  save(label: LabelSpec): Promise<void> {
    return this.change({ addLabel: { ...label, deleted: false } })
  }

  delete(label: LabelSpec): Promise<void> {
    return this.change({ addLabel: { ...label, deleted: true } })
  }

  onChat(labelId: string, jid: string, on: boolean): Promise<void> {
    return this.change(on ? { addChatLabel: { labelId } } : { removeChatLabel: { labelId } }, jid)
  }

  onMessage(labelId: string, { id, chat }: MessageRef, on: boolean): Promise<void> {
    const link = { labelId, messageId: id }
    return this.change(on ? { addMessageLabel: link } : { removeMessageLabel: link }, chat)
  }
}
