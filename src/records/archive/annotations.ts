import { chatKind } from '../../platform/base/address.js'
import type { Tx } from '../../platform/db/store.js'
import { unseal } from '../../whatsapp/read/sealed.js'
import type { MessageDetails } from '../../whatsapp/types.js'
import type { Identities } from '../contacts/identities.js'
import type { MediaLibrary } from '../media/library.js'
import type { Topics } from '../topics/topics.js'
import { isAdmin } from './groups.js'
import { releaseFiles } from './removal.js'
import { annotationsOf } from './responses.js'
import type { MessageRow } from './rows.js'
import { MESSAGE_COLUMNS, messagesById, messagesOf, rawOf } from './rows.js'
import { termsOf } from './search/terms.js'

// An annotation and its target can arrive in either order, so whichever comes second settles the pair.

const detailsOf = (row: MessageRow): MessageDetails => JSON.parse(row.details)

/** Its content is encrypted under the secret of its target. */
const isSealed = (note: MessageRow): boolean => detailsOf(note).missing !== undefined

const sameAuthor = (note: MessageRow, target: MessageRow): boolean =>
  note.direction === target.direction && (note.direction === 'outbound' || note.sender === target.sender)

async function isAllowed({ db }: Tx, note: MessageRow, target: MessageRow): Promise<boolean> {
  if (target.deleted_at) return false
  if (sameAuthor(note, target) || !['edit', 'delete', 'part'].includes(note.type)) return true
  if (note.type !== 'delete' || chatKind(note.chat) !== 'group') return false
  return isAdmin(db, note.instance_id, note.chat, note.sender)
}

/** Applies reactions, edits, deletions and their like to the messages that they are about. */
export class Annotations {
  constructor(
    private readonly instanceId: string,
    private readonly identities: Identities,
    private readonly topics: Topics,
    private readonly media: MediaLibrary,
  ) {}

  /** Gives the annotation as it now reads, or undefined when it is refused or still cannot be read. */
  async settle(tx: Tx, note: MessageRow): Promise<MessageRow | undefined> {
    const candidates = (await messagesById(tx.db, this.instanceId, note.target_id ?? '')).filter(
      (row) => row.chat === note.chat && row.target_id === null,
    )
    const target = candidates.find((row) => sameAuthor(note, row)) ?? candidates[0]
    const unsettled = isSealed(note) ? undefined : note
    if (!target) return unsettled

    // WhatsApp has taken the gateway's own, whose right to it was checked before it was sent.
    const ours = ['api', 'reply', 'system'].includes(note.origin)
    if (!ours && !(await isAllowed(tx, note, target))) {
      await tx.db.deleteFrom('messages').where('seq', '=', note.seq).execute()
      await releaseFiles(tx, this.media, [note])
      return undefined
    }
    // An edit would be lost when the real message takes the place of its placeholder.
    if (target.type === 'placeholder' && note.type === 'edit') return unsettled
    const read = isSealed(note) ? await this.#open(tx, note, target) : note
    if (!read) return undefined
    await tx.db
      .updateTable('messages')
      .set({ waiting: 0, text: read.text, details: read.details, topics: read.topics })
      .where('seq', '=', note.seq)
      .execute()
    if (note.type === 'edit' && !target.deleted_at) await this.#applyEdit(tx, read, target)
    if (note.type === 'delete') await this.#applyDelete(tx, read, target)
    return read
  }

  /** Applies what came before a message to it. Undefined when nothing did. */
  async settleEarly(tx: Tx, target: MessageRow): Promise<{ row: MessageRow; opened: MessageRow[] } | undefined> {
    const notes = (await annotationsOf(tx.db, this.instanceId, [target.id])).filter(({ chat }) => chat === target.chat)
    if (!notes.length) return undefined
    const opened = await this.#settleAll(tx, notes)
    const row = await tx.db
      .selectFrom('messages')
      .select(MESSAGE_COLUMNS)
      .where('seq', '=', target.seq)
      .executeTakeFirstOrThrow()
    return { row, opened }
  }

  /** For a chat that has just been joined with another, which may hold the missing halves. Gives those that can now be read. */
  async settleChat(tx: Tx, chat: string): Promise<MessageRow[]> {
    const notes = await messagesOf(tx.db, this.instanceId)
      .where('chat', '=', chat)
      .where('target_id', 'is not', null)
      .where('waiting', '=', 1)
      .where('status', 'not in', ['queued', 'failed'])
      .execute()
    return this.#settleAll(tx, notes)
  }

  async #open(tx: Tx, note: MessageRow, target: MessageRow): Promise<MessageRow | undefined> {
    const [raw, targetRaw] = [await rawOf(tx.db, note.seq), await rawOf(tx.db, target.seq)]
    if (!raw || !targetRaw) return undefined
    const content = unseal(raw, targetRaw, {
      authors: await this.identities.aliases(tx.db, target.sender),
      writers: await this.identities.aliases(tx.db, note.sender),
    })
    if (!content) return undefined
    const details = JSON.stringify({ ...content.details, targetId: target.id })
    return { ...note, text: content.text, details, topics: this.topics.of(content.text) }
  }

  async #applyEdit({ db }: Tx, note: MessageRow, target: MessageRow): Promise<void> {
    if ((target.edited_at ?? 0) > note.at) return
    const old = detailsOf(target)
    const { mentions, groupMentions, mentionsAll, mentionedMe, event = old.event, link } = detailsOf(note)
    const stillLinked = old.link && note.text.includes(old.link.url) ? old.link : undefined
    const details = { ...old, mentions, groupMentions, mentionsAll, mentionedMe, event, link: link ?? stillLinked }
    await db
      .updateTable('messages')
      .set({
        text: note.text,
        details: JSON.stringify(details),
        terms: termsOf(target.instance_id, target.chat, note.text, details),
        topics: this.topics.of(note.text),
        edited_at: note.at,
      })
      .where('seq', '=', target.seq)
      .execute()
  }

  /** The rows stay, emptied, so that a second copy of the message or of an edit cannot bring it back. */
  async #applyDelete(tx: Tx, note: MessageRow, target: MessageRow): Promise<void> {
    const emptied = { text: '', raw: null, terms: null, topics: null, media_id: null }
    const notes = await annotationsOf(tx.db, this.instanceId, [target.id])
    await tx.db
      .updateTable('messages')
      .set({ ...emptied, details: '{}', starred: 0, deleted_at: note.at })
      .where('seq', '=', target.seq)
      .execute()
    await tx.db
      .updateTable('messages')
      .set({ ...emptied, details: JSON.stringify({ targetId: target.id }), waiting: 0 })
      .where((eb) => eb.and({ instance_id: target.instance_id, chat: target.chat, target_id: target.id }))
      .where('type', '<>', 'delete')
      .where('status', '<>', 'queued')
      .execute()
    await releaseFiles(tx, this.media, [target, ...notes.filter(({ chat }) => chat === target.chat)])
  }

  /** Gives those that could not be read until now, and so have not been announced. */
  async #settleAll(tx: Tx, notes: MessageRow[]): Promise<MessageRow[]> {
    const opened: MessageRow[] = []
    for (const note of notes.filter(({ waiting }) => waiting)) {
      const read = await this.settle(tx, note)
      if (read && isSealed(note)) opened.push(read)
    }
    return opened
  }
}
