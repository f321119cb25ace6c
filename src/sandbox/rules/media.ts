import { type BinaryNode, getBinaryNodeChild, type proto } from '@whiskeysockets/baileys'
import { mediaIn } from '../protocol/media/cipher.js'
import type { Breach } from './answers.js'

/** What the media host remembers of a file that a client uploaded. */
export interface UploadRecord {
  /** Only an upload for a channel gets one. */
  handle?: string
}

const CHAT_FOLDER =
  /^\/(?:mms\/(?:image|video|audio|document|sticker|gif|ptt|ptv|md-[a-z-]+|[a-z]+-(?:pack|link))|product\/image|pps\/[a-z-]+)$/
const CHANNEL_FOLDER =
  /^\/newsletter\/newsletter-(?:image|video|audio|document|sticker|sticker-pack|gif|ptt|ptv|thumbnail-link)$/

const folderOf = ({ pathname }: URL): string => pathname.slice(0, pathname.lastIndexOf('/'))

export const isChannelUpload = (url: URL): boolean => CHANNEL_FOLDER.test(folderOf(url))

export function checkUploadPath(url: URL): Breach | undefined {
  const rule = 'upload-path'
  const folder = folderOf(url)
  if (!CHAT_FOLDER.test(folder) && !CHANNEL_FOLDER.test(folder)) {
    return { rule, detail: `A file was uploaded to "${folder}", which is no kind of media.` }
  }
  const name = url.pathname.slice(folder.length + 1).replaceAll(/%3d/gi, '=')
  return name === url.searchParams.get('token')
    ? undefined
    : { rule, detail: "The upload's path does not end in its token." }
}

/** `upload` is undefined for a file that was on the host already, whose handle a client cannot know. */
export function checkChannelFile(stanza: BinaryNode, message: proto.IMessage, upload?: UploadRecord): Breach[] {
  const { kind } = mediaIn(message) ?? {}
  if (!kind) return []
  const breaches: Breach[] = []
  const { audioMessage, videoMessage } = message
  const expected = audioMessage?.ptt ? 'ptt' : videoMessage?.gifPlayback ? 'gif' : kind
  const given = getBinaryNodeChild(stanza, 'plaintext')?.attrs.mediatype
  if (given !== expected || stanza.attrs.type !== 'media') {
    const detail = `A post with a file needs type="media", and mediatype="${expected}" on its plaintext.`
    breaches.push({ rule: 'channel-mediatype', detail })
  }
  if (upload && !upload.handle) {
    breaches.push({ rule: 'channel-upload', detail: "A post's file was uploaded to the path for chats." })
  } else if (upload && !stanza.attrs.edit && stanza.attrs.media_id !== upload.handle) {
    breaches.push({ rule: 'channel-media-id', detail: "A post's media_id is not the handle that its upload gave." })
  }
  return breaches
}

/** `own` holds the account's two addresses, without a device. */
export function checkHistoryReceipt({ attrs }: BinaryNode, own: string[]): Breach | undefined {
  if (own.includes(attrs.to ?? '') && !attrs.participant && !attrs.recipient) return undefined
  return {
    rule: 'history-receipt',
    detail: "A hist_sync receipt goes to the account's own phone, and names nobody else.",
  }
}
