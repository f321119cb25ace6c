import { open } from 'node:fs/promises'
import { isMp4, readMp4 } from './mp4.js'
import { endsEarly } from './pictures.js'
import type { Workbench } from './workbench.js'

/** A zip's directory ends within this many bytes of the file's end. */
const END_BYTES = 65_557
const SMALLEST_PDF = 64

/** The start and the end of a file, a character to a byte. */
export interface Ends {
  head: string
  tail: string
  size: number
}

export async function readEnds(path: string): Promise<Ends> {
  const file = await open(path)
  try {
    const { size } = await file.stat()
    const length = Math.min(size, END_BYTES)
    const read = async (at: number) => (await file.read(Buffer.alloc(length), 0, length, at)).buffer.toString('latin1')
    return { head: await read(0), tail: await read(size - length), size }
  } finally {
    await file.close()
  }
}

/** What servers answer with when they withhold a file. */
export function standIn({ head }: Ends): 'page' | 'error' | undefined {
  const text = head.replace(/^\xef\xbb\xbf/, '').trimStart()
  const markup = text.replace(/^(?:<\?xml[^>]*>\s*|<!--[\s\S]*?-->\s*)+/, '')
  if (/^<(?:!doctype\s+html|html|head|body|script|meta|title|form|div|h1|br|p)[\s>/]/i.test(markup)) return 'page'
  if (/^<(?:\w+:)?(?:Errors?|ErrorResponse|Fault)[\s>]/i.test(markup)) return 'error'
  try {
    const { error, errors, success, ok, status, statusCode, code, message, detail } = JSON.parse(text)
    const failing = [status, statusCode, code].some((each) => /^(?:[45]\d\d|error|fail(?:ed)?)$/i.test(`${each}`))
    const onlyWords = (message ?? detail) && Object.keys(JSON.parse(text)).length === 1
    return error || errors?.length || success === false || ok === false || failing || onlyWords ? 'error' : undefined
  } catch {
    return undefined
  }
}

/** Many systems export a table as HTML under an Office name, and Office opens it. */
export const isOfficeMarkup = ({ head }: Ends, extension: string): boolean =>
  ['xls', 'doc'].includes(extension) && /<table|urn:schemas-microsoft-com/i.test(head) && !/<form[\s>]/i.test(head)

function pdfEndsEarly({ head, tail, size }: Ends): boolean {
  // One that is laid out for the web has an end mark near its start too, and states its length there.
  const stated = /\/Linearized[^>]{0,200}?\/L\s+(\d+)/.exec(head.slice(0, 2048))?.[1]
  if (size < Number(stated) && !/%%EOF\s*$/.test(tail)) return true
  return !tail.includes('%%EOF') && (size < SMALLEST_PDF || /\d \d+ obj/.test(head))
}

/** Whether a file lacks the end that its format requires. */
export async function isCutShort(path: string, mimeType: string, ends: Ends, { inTurn }: Workbench): Promise<boolean> {
  if (mimeType === 'application/pdf') return pdfEndsEarly(ends)
  if (ends.head.startsWith('PK\x03\x04')) return !ends.tail.includes('PK\x05\x06')
  if (isMp4(mimeType)) return (await readMp4(path)).cutShort
  const unfinished =
    (mimeType === 'image/png' && !ends.tail.includes('IEND')) ||
    (mimeType === 'image/jpeg' && !ends.tail.endsWith('\xff\xd9'))
  // Phones append a film to a photo, so only decoding it can tell.
  return unfinished && inTurn('picture', () => endsEarly(path))
}
