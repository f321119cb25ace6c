import { chatKind, isAutomated, isLid } from '../../platform/base/address.js'
import type { Tx } from '../../platform/db/store.js'
import type { Annotations } from '../../records/archive/annotations.js'
import { touchChat, updateChat } from '../../records/archive/chats.js'
import { readGroupRow } from '../../records/archive/groups.js'
import type { NewMessage } from '../../records/archive/messages.js'
import { insertMessage } from '../../records/archive/messages.js'
import { releaseFiles } from '../../records/archive/removal.js'
import type { MessageRow } from '../../records/archive/rows.js'
import { messagesById, tracesOf } from '../../records/archive/rows.js'
import type { MessageView, MessageViews } from '../../records/archive/view.js'
import type { Identities } from '../../records/contacts/identities.js'
import type { MediaLibrary } from '../../records/media/library.js'
import type { Topics } from '../../records/topics/topics.js'
import type { Received } from '../../whatsapp/types.js'
import { readNumberedAnswer } from '../outbound/numbered-menu.js'
import { openComment } from './comments.js'
import type { MessageNews } from './message-news.js'
import { rowOf } from './row.js'
import { learnTimer } from './timer.js'
import type { Turn, Turns } from './turns.js'

interface RecorderNeeds {
  instanceId: string
  identities: Identities
  topics: Topics
  media: MediaLibrary
  views: MessageViews
  annotations: Annotations
  news: MessageNews
  turns: Turns
  /** A group has turned up whose members are not stored. */
  onUnknownGroup: (jid: string) => void
}

/** Takes messages from the wire into the archive. */
export class Recorder {
  constructor(private readonly needs: RecorderNeeds) {}

  /** Archives a message and sets off all that follows from it. A second copy of the message changes nothing. */
  async recordMessage(tx: Tx, arrived: Received, mediaId: string | null): Promise<void> {
    const { instanceId, identities, news } = this.needs
    const message = await openComment(tx.db, instanceId, identities, arrived)
    const values = await rowOf(tx.db, instanceId, identities, message)
    const traces = await tracesOf(tx.db, instanceId, values.id)
    const copy = traces.used ? await this.#findCopy(tx, message, values) : undefined
    if (copy && !(await this.#givesWay(tx, copy, message, mediaId))) return
    const inserted = await this.#insert(tx, message, values, mediaId)
    if (inserted.target_id !== null) return this.#annotate(tx, inserted)
    const { row, view, opened } = await this.#applyEarlyAnnotations(tx, inserted, traces.annotated)
    if (chatKind(row.chat) === 'direct') await this.#followTimer(tx, row.chat, message)
    await this.#passOn(tx, { message, row, view, replacesPlaceholder: Boolean(copy) })
    if (chatKind(row.chat) === 'group') await this.#noteGroup(tx, row)
    await news.annotated(tx, opened)
  }

  async #findCopy(tx: Tx, message: Received, { id, chat, sender }: NewMessage): Promise<MessageRow | undefined> {
    for (const row of await messagesById(tx.db, this.needs.instanceId, id)) {
      if ((row.direction === 'outbound') !== message.fromMe) continue
      if (message.fromMe) return row
      const known = await this.needs.identities.canonical(tx.db, row.sender)
      if (known === sender && row.chat === chat) return row
      // Once by number and once by a LID that has not been tied to it: the text has to tell.
      const sameText =
        row.text === message.content.text || row.type === 'placeholder' || message.content.type === 'placeholder'
      if (isLid(known) !== isLid(sender) && chatKind(row.chat) === chatKind(chat) && sameText) return row
    }
    return undefined
  }

  /** Only a placeholder gives way, and only to the real message. */
  async #givesWay(tx: Tx, copy: MessageRow, { content }: Received, mediaId: string | null): Promise<boolean> {
    // The copy of a deleted message has fetched its file again.
    if (copy.deleted_at) await releaseFiles(tx, this.needs.media, [{ ...copy, media_id: mediaId }])
    if (copy.type !== 'placeholder' || copy.deleted_at || content.type === 'placeholder') return false
    await tx.db.deleteFrom('messages').where('seq', '=', copy.seq).execute()
    return true
  }

  /** A number that answers a menu is stored as the choice that it stands for. */
  async #insert(tx: Tx, message: Received, values: NewMessage, mediaId: string | null): Promise<MessageRow> {
    const content = message.fromMe
      ? undefined
      : await readNumberedAnswer(tx, this.needs.instanceId, values.chat, message.content)
    const picked = content &&
      content !== message.content && {
        ...content,
        details: JSON.stringify({ ...JSON.parse(values.details), choiceId: content.details.choiceId }),
      }
    const { type, text, details } = picked || values
    return insertMessage(tx, { ...values, type, text, details, media_id: mediaId, topics: this.needs.topics.of(text) })
  }

  /** A reaction, an edit or their like is no turn in the conversation, so no bot is asked to answer it. */
  async #annotate(tx: Tx, inserted: MessageRow): Promise<void> {
    const note = await this.needs.annotations.settle(tx, inserted)
    if (note && note.type !== 'part') await this.needs.news.annotated(tx, [note])
  }

  async #applyEarlyAnnotations(
    tx: Tx,
    inserted: MessageRow,
    annotated: boolean,
  ): Promise<{ row: MessageRow; view: MessageView; opened: MessageRow[] }> {
    const { views, annotations } = this.needs
    const early = annotated && (await annotations.settleEarly(tx, inserted))
    if (!early) return { row: inserted, view: await views.fresh(tx.db, inserted), opened: [] }
    const [view] = (await views.annotated(tx.db, [early.row])) as [MessageView]
    return { ...early, view }
  }

  async #followTimer(tx: Tx, chat: string, message: Received): Promise<void> {
    const changed = await learnTimer(tx, this.needs.instanceId, chat, message)
    if (changed) await this.needs.news.chatChanged(tx, changed)
  }

  /** Decides who hears of a message. */
  async #passOn(tx: Tx, turn: Turn): Promise<void> {
    const { instanceId, news, turns } = this.needs
    const { row, view } = turn
    const kind = chatKind(row.chat)
    if (isAutomated(row.chat) || isAutomated(row.sender)) {
      // Kept for the owner to read. Whatever is told of it might answer it.
      if (kind !== 'status') await touchChat(tx, instanceId, row.chat, row.at)
    } else if (kind === 'status') {
      if (!row.deleted_at) await news.storyPosted(tx, view, row)
    } else if ((kind !== 'direct' && kind !== 'group') || row.deleted_at || row.type === 'album') {
      // An album only announces its pictures, which follow as messages of their own.
      await touchChat(tx, instanceId, row.chat, row.at)
    } else if (turn.message.fromMe) await turns.ownerWrote(tx, turn)
    else await turns.customerWrote(tx, turn)
  }

  async #noteGroup(tx: Tx, { chat, sender, sender_name: name, direction }: MessageRow): Promise<void> {
    const { instanceId, onUnknownGroup } = this.needs
    if (name && direction === 'inbound') await updateChat(tx, instanceId, sender, { name })
    if (!(await readGroupRow(tx.db, instanceId, chat))) tx.afterCommit(() => onUnknownGroup(chat))
  }
}
