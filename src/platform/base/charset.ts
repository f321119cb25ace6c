import { isAscii, isUtf8 } from 'node:buffer'
import { setImmediate as breathe } from 'node:timers/promises'
import { badRequest } from './errors.js'
import { unicodeFormOf } from './text-file.js'

/** How many bytes are decoded before other work gets a turn. */
const STRIDE = 256 * 1024

const CHARSET_HINT = 'Send it as UTF-8, or name what it is in: add "; charset=windows-1252" to the Content-Type.'

/** Text in these never happens to be valid UTF-8, since that takes pairs such as "Ã©". */
const LATIN = /^(windows-125[0247]|iso-8859-([234]|1\d)|macintosh)$/
/** In other scripts a letter or two can be, but not this many bytes of them. */
const TELLING_BYTES = 8

export const charsetOf = (contentType: string): string | undefined =>
  /charset\s*=\s*["']?([\w-]{1,20})/i.exec(contentType)?.[1]

export const withoutUtf8Mark = (bytes: Buffer): Buffer =>
  bytes.toString('hex', 0, 3) === 'efbbbf' ? bytes.subarray(3) : bytes

function encodingNamed(label: string): string {
  for (const spelling of [label, label.replace(/[-_]/g, ''), label.replaceAll('_', '-')]) {
    try {
      return new TextDecoder(spelling).encoding
    } catch {
      // PHP and Python also write "latin-1" and "utf_16".
    }
  }
  throw badRequest('invalid_encoding', `The charset ${label} is not one that the gateway knows`, 'Send UTF-8.')
}

function hasTellingBytes(bytes: Buffer): boolean {
  let seen = 0
  for (let from = 0; from < bytes.length; from += 1024) {
    const block = bytes.subarray(from, from + 1024)
    if (!isAscii(block)) seen += block.filter((byte) => byte > 0x7f).length
    if (seen >= TELLING_BYTES) return true
  }
  return false
}

/** UTF-16, told by its mark or its zeros, whatever the label says. */
export function wideEncodingOf(bytes: Buffer): string | undefined {
  if (/^(fffe0000|0000feff|..000000..000000|000000..000000)/.test(bytes.toString('hex', 0, 8))) {
    throw badRequest('invalid_encoding', 'The body is UTF-32 text, which the gateway does not read', 'Send UTF-8.')
  }
  const form = unicodeFormOf(bytes)
  return form === 'utf-8' ? undefined : form
}

/**
 * The encoding of bytes that are not UTF-16. Libraries put their default label on UTF-8, so bytes that can only be
 * UTF-8 overrule it. A code page is never guessed: the same byte is "è" in Paris and "č" in Prague.
 */
export function narrowEncodingOf(bytes: Buffer, label: string | undefined): string {
  const named = label ? encodingNamed(label) : 'utf-8'
  if (named.startsWith('utf-')) return 'utf-8'
  return isUtf8(bytes) && (LATIN.test(named) || hasTellingBytes(bytes)) ? 'utf-8' : named
}

/** Refuses bytes that are not text, since replacing them would send a customer a garbled message. */
export async function decode(bytes: Buffer, encoding: string, what: string): Promise<string> {
  if (encoding === 'utf-8' && isAscii(bytes)) return bytes.toString('latin1')
  const decoder = new TextDecoder(encoding, { fatal: true, ignoreBOM: encoding === 'utf-8' })
  const pieces: string[] = []
  try {
    for (let from = 0; from < bytes.length; from += STRIDE) {
      if (from) await breathe()
      // Only when streaming does every Node tell Windows-1252 from Latin-1, and so keep ’ and €.
      pieces.push(decoder.decode(bytes.subarray(from, from + STRIDE), { stream: true }))
    }
    pieces.push(decoder.decode())
  } catch {
    throw badRequest('invalid_encoding', `${what} is not ${encoding.toUpperCase()} text`, CHARSET_HINT)
  }
  return pieces.join('')
}

/** A whole text, in the encoding that its mark, its bytes or its label show. */
export function decodeLabelled(bytes: Buffer, label: string | undefined, what: string): Promise<string> {
  const unmarked = withoutUtf8Mark(bytes)
  const encoding = unmarked === bytes ? (wideEncodingOf(bytes) ?? narrowEncodingOf(bytes, label)) : 'utf-8'
  return decode(unmarked, encoding, what)
}
