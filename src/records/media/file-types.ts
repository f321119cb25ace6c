import { extname } from 'node:path'
import { badRequest, type Refusal } from '../../platform/base/errors.js'

export interface FileType {
  mimeType: string
  extension: string
}

export const OGG_OPUS = 'audio/ogg; codecs=opus'
const UNKNOWN = 'application/octet-stream'

/** Types that a browser shows without running anything. */
const PASSIVE = /^(?:image\/(?:jpeg|png|gif|webp|avif)|(?:audio|video)\/[\w.-]+)$/
/** Types that always have a signature, so that a file without one is not what it claims to be. */
const SIGNED = /^(?:image\/(?:jpeg|png|gif|webp|avif)|application\/pdf)$/
/** Wrappers shared by many formats, of which the sender knows better than the first bytes do. */
const CONTAINERS = new Set(['application/zip', 'application/x-cfb', 'application/xml'])
/** Signatures of two bytes, with which a text file can begin by chance. */
const WEAK = new Set(['image/bmp', 'audio/mpeg', 'audio/aac', 'application/x-msdownload'])

/** What servers and clients say of any file that they want saved. */
const GENERIC = /^\w+\/(?:x-)?(?:octet-?stream|binary|unknown|download|force-download|www-form-urlencoded)$/

const ALIASES = new Map([
  ['audio/x-m4a', 'audio/mp4'],
  ['video/x-m4v', 'video/mp4'],
  ['image/jpg', 'image/jpeg'],
  ['image/apng', 'image/png'],
  ['binary/octet-stream', UNKNOWN],
])

/** Common formats that their bytes do not give away. */
const BY_EXTENSION = new Map([
  ['txt', 'text/plain'],
  ['ics', 'text/calendar'],
  ['vcf', 'text/vcard'],
  ['csv', 'text/csv'],
  ['html', 'text/html'],
  ['md', 'text/markdown'],
  ['json', 'application/json'],
  ['svg', 'image/svg+xml'],
  ['doc', 'application/msword'],
  ['xls', 'application/vnd.ms-excel'],
  ['ppt', 'application/vnd.ms-powerpoint'],
])

/** A MIME type without its parameters. Undefined for anything else, which keeps a sender's text out of headers. */
function bareType(text: string | null | undefined): string | undefined {
  const type = text?.split(';')[0]?.trim().toLowerCase() ?? ''
  return /^[\w.+-]{1,40}\/[\w.+-]{1,120}$/.test(type) ? (ALIASES.get(type) ?? type) : undefined
}

/** Undefined also for a type that says nothing of the file. */
export function specificType(text: string | undefined): string | undefined {
  const type = bareType(text)
  return type && !GENERIC.test(type) ? type : undefined
}

/** Whether a signature leaves room for the sender to know better. */
export const isVague = ({ mimeType }: FileType): boolean => CONTAINERS.has(mimeType) || WEAK.has(mimeType)

export const cutShort = (what: string): Refusal =>
  badRequest('unsupported_media', `mediaUrl is ${what} that is cut short`, 'Send it again once all of it is written.')

export const dispositionOf = (mimeType: string): 'inline' | 'attachment' =>
  PASSIVE.test(bareType(mimeType) ?? '') ? 'inline' : 'attachment'

/** Markup, scripts and styles are served as plain bytes, so that no page can load them as what they are. */
export const servedType = (mimeType: string): string =>
  /html|[/+]xml$|script|\/(?:css|xsl)|^multipart/.test(mimeType) ? UNKNOWN : mimeType

/** The type by the first bytes alone. */
export async function detect(path: string): Promise<FileType | undefined> {
  const { fileTypeFromFile } = await import('file-type')
  // It throws on some damaged archives, which are still files to keep.
  const found = await fileTypeFromFile(path).catch(() => undefined)
  if (!found) return undefined
  if (found.ext === 'opus') return { mimeType: OGG_OPUS, extension: 'ogg' }
  return { mimeType: bareType(found.mime) ?? UNKNOWN, extension: found.ext }
}

/** The type of a file by its bytes. What the sender claims counts only where they leave it open. */
export async function sniff(path: string, claim: { mimeType?: string; fileName?: string }): Promise<FileType> {
  const found = await detect(path)
  const named = /^\.([a-z\d]{1,8})$/.exec(extname(claim.fileName ?? '').toLowerCase())?.[1]
  const claimed = specificType(claim.mimeType) ?? BY_EXTENSION.get(named ?? '')
  if (claimed && SIGNED.test(claimed)) return found ?? { mimeType: UNKNOWN, extension: 'bin' }

  if (found) {
    // MP4 and WebM hold sound alone under the same signature.
    if (claimed?.startsWith('audio/') && found.mimeType === claimed.replace('audio/', 'video/')) {
      return { mimeType: claimed, extension: found.extension === 'mp4' ? 'm4a' : found.extension }
    }
    const vague = CONTAINERS.has(found.mimeType) || (WEAK.has(found.mimeType) && claimed?.startsWith('text/'))
    if (!vague || !claimed) return found
  }
  const usual = [...BY_EXTENSION].find(([, type]) => type === claimed)?.[0]
  return { mimeType: claimed ?? UNKNOWN, extension: named ?? usual ?? found?.extension ?? 'bin' }
}
