import { isUtf8 } from 'node:buffer'
import { badRequest, Refusal } from '../../platform/base/errors.js'
import { unicodeFormOf } from '../../platform/base/text-file.js'
import { decoderOf, readLines } from '../../platform/base/text-lines.js'

const MOST_BYTES = 1024 * 1024
/** What is decoded before other work gets a turn. */
const SLICE = 16 * 1024

/**
 * What another code page looks like when read as Windows-1252: whole words of accented letters, a capital in the middle
 * of a word, or a letter next to a sign that no word holds.
 */
const GARBLED =
  /[À-ÿ]{4}|\p{Ll}[À-ÞŠŽŸ]|\p{L}[\x80-\x9f†‡ˆ‰‹›ƒ˜¢-¨¬¯±³¸¹¼-¾]|[\x80-\x9f†‡ˆ‰‹›ƒ˜¢-¨¬¯±³¸¹¼-¾]\p{L}|\p{Ll}[–—‚„]\p{Ll}/u

const UTF8_AS_WESTERN = /[ÂÃ][\x80-\xbf]/

/** Excel's plain "CSV" is in the code page of its Windows, and names none. The Western one is taken if it reads well. */
function guessEncoding(bytes: Buffer): string {
  const form = unicodeFormOf(bytes)
  if (form !== 'utf-8' || isUtf8(bytes) || bytes.toString('hex', 0, 3) === 'efbbbf') return form
  const text = decoderOf('windows-1252', false).decode(bytes, { stream: true })
  const garbled = [GARBLED, UTF8_AS_WESTERN].map((sign) => text.search(sign)).filter((at) => at >= 0)
  if (!garbled.length) return 'windows-1252'
  const line = text.slice(0, Math.min(...garbled)).split(/\r\n|\r|\n/).length
  const hint = 'Save it as "CSV UTF-8", or name what it is in, as in encoding=windows-1251 or encoding=macintosh.'
  throw badRequest('invalid_encoding', `Line ${line} is neither UTF-8 nor Windows-1252 text`, hint)
}

export async function readTableLines(
  file: AsyncIterable<Buffer> | Iterable<Buffer>,
  given?: string,
): Promise<{ lines: string[]; encoding: string }> {
  const chunks: Buffer[] = []
  let size = 0
  for await (const chunk of file) {
    size += chunk.length
    if (size > MOST_BYTES) throw new Refusal(413, 'table_too_large', 'The table is beyond the limit of 1 MB')
    chunks.push(chunk)
  }
  const bytes = Buffer.concat(chunks)
  if (['504b0304', 'd0cf11e0'].includes(bytes.toString('hex', 0, 4))) {
    throw badRequest('invalid_rules', 'Line 1 is not text: the file is a workbook or a zip', 'Save the sheet as CSV.')
  }
  const encoding = given ?? guessEncoding(bytes)
  const slices = Array.from({ length: Math.ceil(size / SLICE) }, (_, at) =>
    bytes.subarray(at * SLICE, (at + 1) * SLICE),
  )
  const lines: string[] = []
  for await (const read of readLines(slices, encoding)) lines.push(...read)
  return { lines, encoding }
}
