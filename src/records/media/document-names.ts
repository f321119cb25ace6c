import { unescape as unescapePath } from 'node:querystring'

const MAX_NAME = 200

/** The extensions that a phone goes by, with the type that each promises. */
const TYPES = new Map(
  Object.entries({
    pdf: 'application/pdf',
    docx: 'application/vnd.openxmlformats-officedocument.wordprocessingml.document',
    xlsx: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
    pptx: 'application/vnd.openxmlformats-officedocument.presentationml.presentation',
    odt: 'application/vnd.oasis.opendocument.text',
    ods: 'application/vnd.oasis.opendocument.spreadsheet',
    odp: 'application/vnd.oasis.opendocument.presentation',
    epub: 'application/epub+zip',
    pkpass: 'application/vnd.apple.pkpass',
    zip: 'application/zip',
    rar: 'application/x-rar-compressed',
    '7z': 'application/x-7z-compressed',
    gz: 'application/gzip',
    jpg: 'image/jpeg',
    jpeg: 'image/jpeg',
    png: 'image/png',
    gif: 'image/gif',
    webp: 'image/webp',
    heic: 'image/heic',
    tif: 'image/tiff',
    tiff: 'image/tiff',
    mp4: 'video/mp4',
    mov: 'video/quicktime',
    webm: 'video/webm',
    m4a: 'audio/mp4',
    mp3: 'audio/mpeg',
    wav: 'audio/wav',
    ogg: 'audio/ogg',
  }),
)
/** These name the program that served a file, or nothing, and never the file. */
const MEANINGLESS = /^(?:php\d?|as[phm]x?|jspx?|cfm|cgi|do|action|bin|tmp)$/

/** The end of `Invoice 2026.03` is none. */
export const extensionOf = (name = ''): string => /\.((?=\d*[a-z])[a-z\d]{1,12})$/i.exec(name)?.[1]?.toLowerCase() ?? ''

/** The type that an extension promises, for formats that always begin with a signature. */
export const signedTypeOf = (extension: string): string | undefined => TYPES.get(extension)

export const isSigned = (mimeType?: string): boolean => [...TYPES.values()].includes(mimeType ?? '')

export const tellsType = (name?: string): boolean => Boolean(extensionOf(name)) && !MEANINGLESS.test(extensionOf(name))

export const nameIn = (url: URL): string => unescapePath(url.pathname).split('/').at(-1) ?? ''

/** Without control characters, those that turn text around, and folder marks, under which no phone can save it. */
export const tidyName = (name = ''): string =>
  name
    .replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, '')
    .replace(/[/\\]/g, '-')
    .trim()

/** Phones choose the app that opens a document by its name, so it ends as the content requires. */
export function withExtension(name: string, extension: string): string {
  const present = extensionOf(name)
  const stem = present ? name.slice(0, -present.length - 1) : name.replace(/\.$/, '')
  return `${[...stem].slice(0, MAX_NAME).join('')}.${extension}`
}
