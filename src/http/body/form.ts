import { setImmediate as breathe } from 'node:timers/promises'
import { decode, narrowEncodingOf } from '../../platform/base/charset.js'
import { badRequest, invalidField, type Refusal } from '../../platform/base/errors.js'
import { MAX_FORM_FIELDS, MAX_NAME_LENGTH, STRIDE } from './limits.js'

export type Field = [name: string, value: string]

/** A form body. Its values are all text, so validation converts them to the declared types. */
export class FormFields {
  constructor(readonly fields: Field[]) {}
}

const PERCENT = '%'.charCodeAt(0)
const PLUS = '+'.charCodeAt(0)
const SPACE = ' '.charCodeAt(0)
const LETTER_U = 'u'.charCodeAt(0)
/** What each byte is worth as a hexadecimal digit, or NaN. */
const DIGITS = Array.from({ length: 256 }, (_, byte) => Number.parseInt(String.fromCharCode(byte), 16))

export const tooManyFields = (): Refusal =>
  invalidField('The form', `has more than the limit of ${MAX_FORM_FIELDS} fields`, 'Send the body as JSON.')

export const nameTooLong = (): Refusal =>
  invalidField('The form', `has a field name longer than the limit of ${MAX_NAME_LENGTH} characters`)

const hexAt = (bytes: Buffer, at: number): number =>
  (DIGITS[bytes[at] ?? 0] as number) * 16 + (DIGITS[bytes[at + 1] ?? 0] as number)

/** A percent sign that starts no escape stays, as in `curl -d "message=50% off"`. */
export async function unescapeBytes(bytes: Buffer): Promise<Buffer> {
  const plain = Buffer.allocUnsafe(bytes.length)
  let length = 0
  let at = 0
  const unescapeUpTo = (end: number): void => {
    while (at < end) {
      const byte = bytes[at++] as number
      const escaped = byte === PERCENT ? hexAt(bytes, at) : Number.NaN
      if (escaped >= 0) at += 2
      else if (byte === PERCENT && bytes[at] === LETTER_U && hexAt(bytes, at + 1) + hexAt(bytes, at + 3) >= 0) {
        throw badRequest('invalid_encoding', 'The form has a %uXXXX escape', 'Escape the bytes of UTF-8 instead.')
      }
      plain[length++] = escaped >= 0 ? escaped : byte === PLUS ? SPACE : byte
    }
  }
  while (at < bytes.length) {
    if (at) await breathe()
    unescapeUpTo(Math.min(bytes.length, at + STRIDE))
  }
  return plain.subarray(0, length)
}

function split(bytes: Buffer): [name: Buffer, value: Buffer][] {
  const pairs: [Buffer, Buffer][] = []
  for (let from = 0, count = 1; from < bytes.length; count++) {
    if (count > MAX_FORM_FIELDS) throw tooManyFields()
    const next = bytes.indexOf('&', from)
    const piece = bytes.subarray(from, next < 0 ? bytes.length : next)
    from += piece.length + 1
    const equals = piece.indexOf('=')
    if (equals < 0 && count > 1 && /^ +\S/.test(piece.toString('latin1', 0, 64))) {
      throw invalidField('The form', 'has a value that is cut short by an & of its own', 'Write that & as %26.')
    }
    const name = equals < 0 ? piece : piece.subarray(0, equals)
    if (name.length > MAX_NAME_LENGTH) throw nameTooLong()
    if (name.length) pairs.push([name, piece.subarray(name.length + 1)])
  }
  return pairs
}

/** Reads a URL-encoded form. The charset is that of the bytes behind the escapes. */
export async function parseForm(bytes: Buffer, charset: string | undefined): Promise<FormFields> {
  const pace = pacer()
  const pairs: [Buffer, Buffer][] = []
  for (const [name, value] of split(bytes)) {
    pairs.push([await unescapeBytes(name), await unescapeBytes(value)])
    await pace(name.length + value.length)
  }
  const encoding = narrowEncodingOf(charset ? Buffer.concat(pairs.flat()) : bytes, charset)
  const fields: Field[] = []
  for (const [rawName, value] of pairs) {
    const name = await decode(rawName, encoding, 'A field name')
    fields.push([name, await decode(value, encoding, name.slice(0, 64))])
    await pace(rawName.length + value.length)
  }
  return new FormFields(fields)
}

/** Even an empty field costs about as much as this many bytes. */
const FIELD_COST = 512

/** Gives a function to call after each field, which lets other requests in once enough work has added up. */
export function pacer(): (bytes: number) => Promise<void> {
  let done = 0
  return async (bytes) => {
    done += bytes + FIELD_COST
    if (done < STRIDE) return
    done = 0
    await breathe()
  }
}
