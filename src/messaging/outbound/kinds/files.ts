import { invalidField, required } from '../../../platform/base/errors.js'
import type { FileRequest } from '../../../records/media/library.js'
import type { FileLook, MediaKind } from '../../../whatsapp/types.js'
import { type FileSource, type Kind, readFile, textOf } from './kind.js'

export type FileType = MediaKind | 'gif' | 'video_note'

export interface FileDraft extends FileSource {
  type: FileType
  text: string
  mimeType?: string
  fileName?: string
  voiceNote?: boolean
  viewOnce?: boolean
}

interface Traits extends Pick<FileLook, 'style'> {
  kind: MediaKind
  /** How the file is converted, where that is not the way of its kind. */
  preparedAs?: FileRequest['type']
  captionless?: boolean
}

function fileKind(type: FileType, { kind, style, preparedAs = kind, captionless }: Traits): Kind<FileDraft> {
  return {
    toChannels: true,
    read(body) {
      if (captionless && textOf(body)) throw invalidField('message', `cannot go with a ${type}, which has no caption`)
      const source = readFile(body, ` for ${type} messages`)
      if (source.base64 && type === 'document') required(body.fileName, 'fileName', ' for a document in mediaBase64')
      return {
        ...source,
        type,
        text: textOf(body),
        mimeType: body.mimeType || undefined,
        fileName: body.fileName || undefined,
        voiceNote: type === 'audio' ? (body.ptt ?? true) : undefined,
        viewOnce: body.viewOnce || undefined,
      }
    },
    files: (draft) => [draft],
    show({ text, url: sourceUrl, mimeType, fileName, voiceNote, viewOnce }) {
      const look = { gif: style === 'gif' || undefined, videoNote: style === 'note' || undefined, viewOnce }
      return { type: kind, text, details: { sourceUrl, mimeType, fileName, voiceNote, ...look } }
    },
    async make(draft, { fetch }) {
      const file = await fetch({ ...draft, type: preparedAs })
      return { type: 'file', kind, style, file, text: draft.text, viewOnce: draft.viewOnce }
    },
  }
}

export const fileKinds: Record<FileType, Kind<FileDraft>> = {
  image: fileKind('image', { kind: 'image' }),
  video: fileKind('video', { kind: 'video' }),
  audio: fileKind('audio', { kind: 'audio' }),
  document: fileKind('document', { kind: 'document' }),
  sticker: fileKind('sticker', { kind: 'sticker', captionless: true }),
  gif: fileKind('gif', { kind: 'video', style: 'gif', preparedAs: 'gif' }),
  video_note: fileKind('video_note', { kind: 'video', style: 'note', captionless: true }),
}
