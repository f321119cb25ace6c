import { badRequest, type Refusal } from '../../platform/base/errors.js'
import type { OutgoingFile } from '../../whatsapp/types.js'
import { type Ends, isCutShort, isOfficeMarkup, readEnds, standIn } from './document-checks.js'
import { extensionOf, isSigned, nameIn, signedTypeOf, tellsType, tidyName, withExtension } from './document-names.js'
import { cutShort, detect, type FileType, isVague, sniff, specificType } from './file-types.js'
import { isMp4 } from './mp4.js'
import type { Workbench } from './workbench.js'

const PDF: FileType = { mimeType: 'application/pdf', extension: 'pdf' }
const UNSIGNED_EXTENSION = /^(?:txt|csv|html?|doc|xls|ppt)$/
const PAGE_EXTENSION = /^(?:[sx]?html?|mht)$/

/** What the sender says of a document. */
export interface Wish {
  fileName?: string
  mimeType?: string
}

/** What the server or the store says of it. */
export interface Origin {
  asked: URL
  /** Where the redirects ended. */
  url: URL
  fileName?: string
  contentType?: string
}

const wrongFile = (problem: string): Refusal =>
  badRequest('unsupported_media', `mediaUrl ${problem}`, 'Give the file itself, or a link to it that needs no sign-in.')

/** The sender's name, else the server's, else that of whichever URL names a file. */
function nameOf(wish: Wish, origin: Origin, found?: FileType): string {
  const inUrls = [origin.url, origin.asked].map(nameIn)
  const fitting = inUrls.find((name) => found && extensionOf(name) === found.extension)
  const names = [wish.fileName, origin.fileName?.split(/[/\\]/).at(-1), fitting, inUrls.find(tellsType), ...inUrls]
  return names.map(tidyName).find(Boolean) ?? 'file'
}

/** A page or an error goes only to a sender who asked for text of that kind. */
function refuseStandIn(ends: Ends, wish: Wish, origin: Origin): void {
  const kind = standIn(ends)
  if (!kind) return
  // A redirect's own name counts for nothing here, since it may be `login.html`.
  const asked = origin.url.pathname === origin.asked.pathname ? nameIn(origin.asked) : undefined
  const extension = extensionOf([wish.fileName, origin.fileName, asked].find(tellsType))
  const type = specificType(wish.mimeType) ?? ''
  if (kind === 'page') {
    const wanted = PAGE_EXTENSION.test(extension) || type.includes('html') || isOfficeMarkup(ends, extension)
    const asSource = /^(?:txt|md|xml|vue)$/.test(extension) && !origin.contentType?.includes('html')
    if (wanted || asSource) return
    throw wrongFile('is a web page, such as a sign-in page, and not a document. To send a page, name it .html')
  }
  if (/^(?:json|xml|txt|log)$/.test(extension) || /[/+](?:json|xml)$/.test(type)) return
  throw wrongFile('is an error message in JSON or XML, and not a document')
}

/** Refuses bytes that lack the signature which the name or the type promises. */
function refuseImpostor(name: string, claimed: string | undefined, found: FileType | undefined, size: number): void {
  const promised = tellsType(name) ? signedTypeOf(extensionOf(name)) : [claimed].find(isSigned)
  if (!promised || promised === found?.mimeType) return
  if (found?.extension === 'gz') throw wrongFile(`should be ${promised}, but is packed with gzip`)
  if (!found || found.mimeType === 'application/xml') {
    throw wrongFile(`should be ${promised}, but its ${size} bytes are not such a file`)
  }
}

/** Whether a name would have the phone open these bytes with the wrong app. */
function misleads(name: string, found: FileType): boolean {
  const extension = extensionOf(name)
  const named = signedTypeOf(extension)
  if (extension === found.extension || named === found.mimeType.split(';')[0]) return false
  if (isVague(found)) return /^image\/|\/pdf$/.test(named ?? '')
  if (named) return !(isMp4(named) && isMp4(found.mimeType))
  // Many formats are another inside, as an Illustrator file is a PDF, so an extension that we do not know stands.
  return !tellsType(name) || (UNSIGNED_EXTENSION.test(extension) && !found.mimeType.startsWith('text/'))
}

/** A document goes out unchanged, under a name and a type that fit its bytes. */
export async function prepareDocument(
  path: string,
  wish: Wish,
  origin: Origin,
  bench: Workbench,
): Promise<OutgoingFile> {
  const ends = await readEnds(path)
  // Readers allow a few stray bytes before a PDF, which scripts often leave there.
  const found = (await detect(path)) ?? (/^[\s\xef\xbb\xbf]{1,1000}%PDF-\d/.test(ends.head) ? PDF : undefined)
  const name = nameOf(wish, origin, found)
  const named = signedTypeOf(extensionOf(name))
  const given = specificType(wish.mimeType)
  const claimed = given ?? named ?? specificType(origin.contentType)

  refuseStandIn(ends, wish, origin)
  refuseImpostor(name, claimed, found, ends.size)
  if (found && (await isCutShort(path, found.mimeType, ends, bench))) throw cutShort(`a file of type ${found.mimeType}`)

  if (found && misleads(name, found)) {
    return { path, mimeType: found.mimeType, fileName: withExtension(name, found.extension) }
  }
  const type = found && !isVague(found) ? found : await sniff(path, { mimeType: claimed, fileName: name })
  const mimeType = tellsType(name) && !named && given ? given : type.mimeType
  if (tellsType(name) || (wish.fileName && extensionOf(name))) return { path, mimeType, fileName: name }
  const { extension } = await sniff(path, { mimeType })
  return { path, mimeType, fileName: extension === 'bin' ? name : withExtension(name, extension) }
}
