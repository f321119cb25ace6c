import { charsetOf, decodeLabelled } from '../../platform/base/charset.js'
import { badRequest, Refusal } from '../../platform/base/errors.js'
import { type Field, FormFields, nameTooLong, pacer, tooManyFields } from './form.js'
import { MAX_FORM_FIELDS, MAX_NAME_LENGTH } from './limits.js'

const MAX_HEAD_BYTES = 4096

const unreadable = (cause: string): Refusal => badRequest('invalid_request', `The form cannot be read: ${cause}`)

/** The body's own first line is believed first, since a client that sets the header by hand loses the boundary. */
export const boundaryOf = (start: string, contentType: string): string | undefined =>
  /^\s*--(\S{1,200})\r\ncontent-/i.exec(start)?.[1] ??
  (/^multipart\/|x\.fields/i.test(contentType) ? /boundary="?([^";]{1,200})/i.exec(contentType)?.[1] : undefined)

async function readPart(part: Buffer, formCharset: string | undefined): Promise<Field> {
  const headEnd = part.subarray(0, MAX_HEAD_BYTES).indexOf('\r\n\r\n')
  if (headEnd < 0) throw unreadable("a part's headers do not end")
  const head = part.toString('utf8', 0, headEnd)
  const header = (name: string): string => new RegExp(`^content-${name}:(.*)`, 'im').exec(head)?.[1]?.trim() ?? ''
  const [, quoted, bare] = /; *name=(?:"([^"]*)"|([^;\s]+))/i.exec(header('disposition')) ?? []
  const name = quoted ?? bare
  if (name === undefined) throw unreadable('a part has no name')
  if (name.length > MAX_NAME_LENGTH) throw nameTooLong()
  const shown = name.slice(0, 64)
  if (/; *filename\*?=(?!"")/i.test(header('disposition'))) {
    const hint = 'Send the file to /api/upload, and give its url as mediaUrl.'
    throw new Refusal(415, 'unsupported_media_type', `${shown} is a file, and this route takes only text fields`, hint)
  }
  if (!/^([78]bit|binary)?$/i.test(header('transfer-encoding'))) {
    throw unreadable(`${shown} has a Content-Transfer-Encoding`)
  }
  return [name, await decodeLabelled(part.subarray(headEnd + 4), charsetOf(header('type')) ?? formCharset, shown)]
}

/**
 * Reads a multipart form of text fields, which is what PHP's curl makes of an array. The parser that streams uploads
 * will not do here: it hands over neither a field's bytes nor its charset, and replaces what it cannot decode.
 */
export async function parseMultipart(bytes: Buffer, boundary: string, charset?: string): Promise<FormFields> {
  const pace = pacer()
  const delimiter = Buffer.from(`\r\n--${boundary}`, 'latin1')
  const opening = bytes.indexOf(delimiter.subarray(2))
  if (opening < 0) throw unreadable('its boundary is not in the body')
  const fields: Field[] = []
  let from = opening + delimiter.length - 2
  while (bytes.toString('latin1', from, from + 2) !== '--') {
    if (fields.length === MAX_FORM_FIELDS) throw tooManyFields()
    const end = bytes.indexOf(delimiter, from)
    if (end < 0) throw unreadable('it ends before its last boundary')
    fields.push(await readPart(bytes.subarray(from, end), charset))
    await pace(end - from)
    from = end + delimiter.length
  }
  return new FormFields(fields)
}
