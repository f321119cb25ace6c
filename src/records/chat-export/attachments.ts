import { Refusal } from '../../platform/base/errors.js'
import type { Owner } from '../../platform/base/owner.js'
import type { Store, Tx } from '../../platform/db/store.js'
import { messagesById } from '../archive/rows.js'
import { termsOf } from '../archive/search/terms.js'
import type { MediaLibrary } from '../media/library.js'
import type { Topics } from '../topics/topics.js'
import type { Candidate } from './match.js'
import { detailsOf } from './rows.js'
import type { Packed } from './source.js'

/** These concern one file, or would meet a repeat too. Any other failure ends the import, for a repeat to finish. */
const LEFT_OUT = ['media_too_large', 'invalid_zip', 'invalid_request', 'storage_off']

/** Stores the files of one zip. */
export class Attachments {
  /** A file that many lines name is unpacked once, or they would multiply the unpacked size without limit. */
  readonly #tried = new Map<Packed, { mediaId: string } | { problem: string }>()

  constructor(
    private readonly owner: Owner,
    private readonly store: Store,
    private readonly topics: Topics,
    private readonly media: MediaLibrary,
  ) {}

  /** Gives a file to the message with this id. Tells why, if it is left out. */
  async attach(id: string, message: Candidate, file: Packed): Promise<string | undefined> {
    const { store, media } = this
    const earlier = this.#tried.get(file)
    const kept = earlier ?? (await this.#keep(message, file))
    this.#tried.set(file, kept)
    if ('problem' in kept) return kept.problem
    let linked = false
    try {
      linked = await store.write((tx) => this.#link(tx, id, message, kept.mediaId))
    } finally {
      if (!linked && !earlier) {
        this.#tried.delete(file)
        await store.write((tx) => media.forget(tx, { mediaIds: [kept.mediaId] }))
      }
    }
    return linked ? undefined : 'Its message was deleted meanwhile'
  }

  /** The row may come from an export without media, which knew neither the file's kind nor its caption. */
  async #link(tx: Tx, id: string, message: Candidate, mediaId: string): Promise<boolean> {
    const row = (await messagesById(tx.db, this.owner.instanceId, id)).find(
      (each) => each.origin === 'import' && !each.media_id,
    )
    if (!row) return false
    const text = message.text || row.text
    const details = detailsOf(message)
    await tx.db
      .updateTable('messages')
      .set({
        media_id: mediaId,
        type: message.attachment?.kind,
        text,
        details: JSON.stringify(details),
        terms: termsOf(this.owner.instanceId, row.chat, text, details),
        topics: this.topics.of(text),
      })
      .where('seq', '=', row.seq)
      .execute()
    return true
  }

  async #keep({ attachment }: Candidate, file: Packed): Promise<{ mediaId: string } | { problem: string }> {
    const label = { ...this.owner, fileName: attachment?.fileName }
    try {
      return { mediaId: (await this.media.keep(file.read(), () => label, file.size)).id }
    } catch (error) {
      if (error instanceof Refusal && LEFT_OUT.includes(error.code)) return { problem: error.message }
      throw error
    }
  }
}
