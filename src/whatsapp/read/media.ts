import { type proto, toNumber } from '@whiskeysockets/baileys'
import type { Content, MediaKind } from '../types.js'
import { base64, given, type Readers, withDetails } from './readers.js'

type FileMessage = proto.Message.IDocumentMessage &
  proto.Message.IAudioMessage & { gifPlayback?: boolean | null; isAnimated?: boolean | null }

const readFile =
  (kind: MediaKind) =>
  (file: FileMessage): Content => {
    const mediaKey = base64(file.mediaKey)
    const mimeType = given(file.mimetype)
    return {
      type: kind,
      text: file.caption ?? '',
      details: {
        mimeType,
        fileName: given(file.fileName ?? file.title),
        pages: given(file.pageCount),
        voiceNote: given(file.ptt),
        seconds: given(file.seconds),
        viewOnce: given(file.viewOnce),
        gif: given(file.gifPlayback),
        animated: given(file.isAnimated),
      },
      media: mediaKey
        ? {
            kind,
            mediaKey,
            mimeType,
            directPath: given(file.directPath),
            url: given(file.url),
            sha256: base64(file.fileSha256),
            size: given(toNumber(file.fileLength)),
          }
        : undefined,
    }
  }

export const mediaReaders = {
  imageMessage: readFile('image'),
  videoMessage: readFile('video'),
  ptvMessage: (file) => withDetails(readFile('video')(file), { videoNote: true }),
  audioMessage: readFile('audio'),
  documentMessage: readFile('document'),
  stickerMessage: readFile('sticker'),
} satisfies Readers
