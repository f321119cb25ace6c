import { chatKind, shown } from '../../platform/base/address.js'
import { iso, isoOrNull } from '../../platform/base/time.js'
import type { MessageStatus, Origin, Tables } from '../../platform/db/schema.js'
import type { Db } from '../../platform/db/store.js'
import type { MediaKind, MessageDetails, MessageType, PartRole } from '../../whatsapp/types.js'
import type { MediaLibrary } from '../media/library.js'
import { unpackTopics } from '../topics/column.js'
import { annotationsOf, type Responses, responsesOf } from './responses.js'
import type { MessageRow } from './rows.js'
import { MEDIA_KINDS } from './rows.js'

export interface MessageError {
  code: string
  message: string
}

/** The key that asked for a send, and whether a person or a program was using it. */
export interface SentBy {
  /** Null for the operator. */
  keyId: string | null
  name: string
  person: boolean
}

/** A further file of a message, such as the HD copy of a photo. */
interface Part {
  id: string
  role: PartRole
  mimeType: string | null
  mediaUrl: string | null
}

export interface MessageView extends Responses {
  id: string
  direction: 'inbound' | 'outbound'
  /** Phone numbers, or JIDs where there is no number. */
  from: string
  to: string
  text: string
  mediaUrl: string | null
  mediaType: MediaKind | null
  mimeType: string | null
  fileName: string | null
  timestamp: string
  status: MessageStatus
  type: MessageType
  chatJid: string
  senderName: string | null
  origin: Origin
  sentBy: SentBy | null
  details: MessageDetails
  error: MessageError | null
  mediaState: Tables['media']['state'] | null
  mediaId: string | null
  parts?: Part[]
  starred: boolean
  topics: string[]
  editedAt: string | null
  deletedAt: string | null
}

export const sentByOf = ({ sent_by }: MessageRow): SentBy | null => (sent_by ? JSON.parse(sent_by) : null)

type StoredFile = Pick<Tables['media'], 'id' | 'state' | 'blob_name' | 'mime_type'>

async function filesOf(db: Db, rows: MessageRow[]): Promise<StoredFile[]> {
  const ids = rows.flatMap(({ media_id }) => media_id ?? [])
  if (!ids.length) return []
  return db.selectFrom('media').select(['id', 'state', 'blob_name', 'mime_type']).where('id', 'in', ids).execute()
}

const MISSING = {
  view_once: '[View once message]',
  absent: '[Message unavailable]',
  undecryptable: '[Message could not be decrypted]',
  phone_only: '[Message can be read only on the phone]',
}

/** A message in words. Never empty, since clients take an empty `message` for a receipt. */
export function summarize({ type, text, details }: Pick<MessageView, 'type' | 'text' | 'details'>): string {
  if (text.trim()) return text
  const label = (name: string, about?: string): string => (about ? `[${name}: ${about}]` : `[${name}]`)
  if (type === 'audio') return label(details.voiceNote ? 'Voice Note' : 'Audio')
  if (type === 'document' && details.fileName) return details.fileName
  if (type === 'location') return label('Location', details.location?.name ?? details.location?.address)
  if (type === 'contact') return label('Contact', details.contacts?.map((card) => card.displayName).join(', '))
  if (type === 'placeholder') return MISSING[details.missing ?? 'absent']
  if (type === 'unknown') return label('Unsupported message', details.unknownType)
  if (type === 'sticker_pack') return label('Sticker pack', details.stickerPack?.name)
  if (type === 'channel_invite') return label('Channel invite', details.channel?.name)
  return details.choiceId ?? label(type.charAt(0).toUpperCase() + type.slice(1).replaceAll('_', ' '))
}

/** Shows an instance's stored messages as the API and the events carry them. */
export class MessageViews {
  constructor(
    private readonly instanceId: string,
    private readonly identities: { readonly own: string },
    private readonly media: MediaLibrary,
  ) {}

  /** With all that has been said of each since. */
  async annotated(db: Db, rows: MessageRow[]): Promise<MessageView[]> {
    const ids = rows.map(({ id }) => id)
    const annotations = await annotationsOf(db, this.instanceId, ids)
    const files = await filesOf(db, [...rows, ...annotations])
    return rows.map((row) => this.#viewOf(row, files, annotations))
  }

  /** For a message that is new, and so has no annotations. */
  async fresh(db: Db, row: MessageRow): Promise<MessageView> {
    return this.#viewOf(row, await filesOf(db, [row]), [])
  }

  #partsOf(row: MessageRow, files: StoredFile[], annotations: MessageRow[]): Part[] | undefined {
    const own = annotations.filter(
      ({ type, target_id, chat, sender }) =>
        type === 'part' && target_id === row.id && chat === row.chat && sender === row.sender,
    )
    if (!own.length || row.deleted_at) return undefined
    return own.map((part) => {
      const { id, details, mimeType, mediaUrl } = this.#viewOf(part, files, [])
      return { id, role: details.part ?? 'other', mimeType, mediaUrl }
    })
  }

  #viewOf(row: MessageRow, files: StoredFile[], annotations: MessageRow[]): MessageView {
    const { media } = this
    const details: MessageDetails = JSON.parse(row.details)
    const file = files.find(({ id }) => id === row.media_id)
    const toUs = row.direction === 'inbound' && chatKind(row.chat) === 'direct'
    return {
      id: row.id,
      direction: row.direction,
      from: shown(row.sender || this.identities.own),
      to: shown(toUs ? this.identities.own : row.chat),
      text: row.text,
      mediaUrl: file?.state === 'stored' ? media.urlOf(file) : (details.sourceUrl ?? null),
      mediaType: MEDIA_KINDS.find((kind) => kind === row.type && !row.deleted_at) ?? null,
      mimeType: file?.mime_type ?? details.mimeType ?? null,
      fileName: details.fileName ?? null,
      timestamp: iso(row.at),
      status: row.status,
      type: row.type as MessageType,
      chatJid: row.chat,
      senderName: row.sender_name,
      origin: row.origin,
      sentBy: sentByOf(row),
      details,
      error: row.error ? JSON.parse(row.error) : null,
      mediaState: row.media_id ? (file?.state ?? 'deleted') : null,
      mediaId: row.media_id,
      parts: this.#partsOf(row, files, annotations),
      starred: Boolean(row.starred),
      topics: unpackTopics(row.topics),
      editedAt: isoOrNull(row.edited_at),
      deletedAt: isoOrNull(row.deleted_at),
      ...responsesOf(row, annotations),
    }
  }
}
