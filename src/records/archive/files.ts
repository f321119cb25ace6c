import { chatKind } from '../../platform/base/address.js'
import { notFound, Refusal } from '../../platform/base/errors.js'
import { iso } from '../../platform/base/time.js'
import type { Tables } from '../../platform/db/schema.js'
import type { Db, Store } from '../../platform/db/store.js'
import { mediaSourceOf } from '../../whatsapp/read/content.js'
import type { MessageDetails } from '../../whatsapp/types.js'
import type { Downloads } from '../media/downloads.js'
import type { MediaLibrary } from '../media/library.js'
import { readChat } from './chats.js'
import { findMessage } from './messages.js'
import { rawOf } from './rows.js'

export interface FileView {
  id: string
  messageId: string | null
  chatJid: string | null
  state: Tables['media']['state']
  mimeType: string | null
  fileName: string | null
  size: number | null
  url: string | null
  error: string | null
  createdAt: string
}

export interface FileTotals {
  files: number
  bytes: number
  pending: number
  failed: number
  skipped: number
  byMimeType: { mimeType: string; files: number; bytes: number }[]
}

const filesOf = (db: Db, instanceId: string) =>
  db.selectFrom('media').where('instance_id', '=', instanceId).where('state', '<>', 'deleted')

export async function fileTotals(db: Db, instanceId: string): Promise<FileTotals> {
  const rows = await filesOf(db, instanceId)
    .select(({ fn }) => ['state', 'mime_type', fn.countAll().as('files'), fn.sum('size').as('bytes')])
    .groupBy(['state', 'mime_type'])
    .execute()
  const sum = (state: FileView['state'], column: 'files' | 'bytes' = 'files'): number =>
    rows.reduce((total, row) => total + (row.state === state ? Number(row[column]) : 0), 0)
  return {
    files: sum('stored'),
    bytes: sum('stored', 'bytes'),
    pending: sum('pending'),
    failed: sum('failed'),
    skipped: sum('skipped'),
    byMimeType: rows
      .filter(({ state }) => state === 'stored')
      .map((row) => ({ mimeType: row.mime_type ?? '', files: Number(row.files), bytes: Number(row.bytes) }))
      .sort((a, b) => b.bytes - a.bytes),
  }
}

interface MessageFilesNeeds {
  instanceId: string
  store: Store
  signal: AbortSignal
  media: MediaLibrary
  downloads: Downloads
}

/** The files of one instance's messages. */
export class MessageFiles {
  constructor(private readonly needs: MessageFilesNeeds) {}

  async show(id: string): Promise<FileView> {
    const { media } = this.needs
    const { store } = this.needs
    const file = await filesOf(store.db, this.needs.instanceId).selectAll().where('id', '=', id).executeTakeFirst()
    if (!file) throw notFound('File')
    const message = await store.db
      .selectFrom('messages')
      .select(['id', 'chat', 'details'])
      .where('media_id', '=', id)
      .executeTakeFirst()
    const details: MessageDetails = JSON.parse(message?.details ?? '{}')
    return {
      id,
      messageId: message?.id ?? null,
      chatJid: message?.chat ?? null,
      state: file.state,
      mimeType: file.mime_type ?? details.mimeType ?? null,
      fileName: details.fileName ?? null,
      size: file.size,
      url: (file.state === 'stored' && media.urlOf(file)) || null,
      error: file.state === 'stored' ? null : file.error,
      createdAt: iso(file.created_at),
    }
  }

  async urlOf(id: string): Promise<string> {
    const { url, state, error } = await this.show(id)
    if (url) return url
    const hint = 'POST .../messages/{messageId}/media asks WhatsApp for it again.'
    throw new Refusal(404, 'file_not_stored', `The file is ${state}${error ? `: ${error}` : ''}`, hint)
  }

  async showOfMessage(messageId: string): Promise<FileView> {
    const { media_id } = await findMessage(this.needs.store.db, this.needs.instanceId, messageId)
    if (!media_id) throw notFound('File')
    return this.show(media_id)
  }

  /** Downloads the file of a message that has none in the store: one from history, or one that failed or was skipped. */
  async fetch(messageId: string): Promise<FileView> {
    const { instanceId, store, signal, media, downloads } = this.needs
    const row = await findMessage(store.db, instanceId, messageId)
    const raw = await rawOf(store.db, row.seq)
    const source = raw && mediaSourceOf(raw)
    if (!source) throw new Refusal(400, 'no_file', 'This message has no file that WhatsApp could be asked for')
    const { media_id } = row
    if (media_id) {
      await store.write(({ db }) =>
        db.deleteFrom('media').where('id', '=', media_id).where('state', 'in', ['failed', 'skipped']).execute(),
      )
    }
    const chat = (await readChat(store.db, instanceId, row.chat))?.address ?? row.chat
    const fromMe = row.direction === 'outbound'
    const ref = { id: row.id, chat, sender: !fromMe && chatKind(chat) === 'direct' ? chat : row.sender, fromMe }
    const mediaId = await downloads.expect(ref, source, signal)
    await store.write(async (tx) => {
      const { numUpdatedRows } = await tx.db
        .updateTable('messages')
        .set({ media_id: mediaId })
        .where('seq', '=', row.seq)
        .where('deleted_at', 'is', null)
        .executeTakeFirstOrThrow()
      // The message was deleted or erased meanwhile.
      if (!numUpdatedRows) await media.forget(tx, { mediaIds: [mediaId] })
    })
    return this.show(mediaId)
  }
}
