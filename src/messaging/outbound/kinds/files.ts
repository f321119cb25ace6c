import { required } from '../../../platform/base/errors.js'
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
    captionless,
    read(body) {
      const source = readFile(body, ` for ${type} messages`)
      if (source.base64 && type === 'document') required(body.fileName, 'fileName', ' for a document in mediaBase64')
      return {
        ...source,
        type,
        text: captionless ? '' : textOf(body),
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
    async make(draft, { fetch, note }) {
      const file = await fetch({ ...draft, type: preparedAs })
      if (type === 'document') note({ mimeType: file.mimeType, fileName: file.fileName })
      else if (draft.mimeType) note({ mimeType: file.mimeType })
      return { type: 'file', kind, style, file, text: draft.text, viewOnce: draft.viewOnce }
    },
  }
}

export const fileKinds: Record<FileType, Kind<FileDraft>> = {
  image: fileKind('image', { kind: 'image' }),
  video: fileKind('video', { kind: 'video' }),
  audio: fileKind('audio', { kind: 'audio', captionless: true }),
  document: fileKind('document', { kind: 'document' }),
  sticker: fileKind('sticker', { kind: 'sticker', captionless: true }),
  gif: fileKind('gif', { kind: 'video', style: 'gif', preparedAs: 'gif' }),
  video_note: fileKind('video_note', { kind: 'video', style: 'note', captionless: true }),
}
