import { charsetOf, decode, decodeLabelled, wideEncodingOf, withoutUtf8Mark } from '../../platform/base/charset.js'
import { badRequest, Refusal } from '../../platform/base/errors.js'
import { parseForm, unescapeBytes } from './form.js'
import { parseJsonBody, QUOTES_HINT } from './json.js'
import { MAX_BODY_BYTES } from './limits.js'
import { boundaryOf, parseMultipart } from './multipart.js'

export const unsupported = (): Refusal =>
  new Refusal(415, 'unsupported_media_type', 'The Content-Type must be application/json or that of a form')

/** Under another label, only what is escaped throughout is surely a form. */
const looksLikeForm = (start: string, bytes: Buffer): boolean =>
  /^[\w.%[\]-]+=/.test(start) && !bytes.includes(' ') && !bytes.includes('\n')

/** Up to the first few hundred characters that are not blank, enough to tell what kind of body it is. */
const startOf = (bytes: Buffer, encoding = 'utf-8'): string =>
  new TextDecoder(encoding)
    .decode(bytes.subarray(0, MAX_BODY_BYTES / 16))
    .trimStart()
    .slice(0, 512)

/**
 * A body as a JSON value or as `FormFields`, or undefined if it is blank. Its start counts for more than its label:
 * `curl -d` calls JSON a form, and `fetch` calls it plain text, unless they are told otherwise.
 */
export async function parseBody(bytes: Buffer, contentType: string): Promise<unknown> {
  const charset = charsetOf(contentType)
  const unmarked = withoutUtf8Mark(bytes)
  const boundary = boundaryOf(unmarked.toString('latin1', 0, 512), contentType)
  const wide = /^\s*--/.test(unmarked.toString('latin1', 0, 8)) ? undefined : wideEncodingOf(bytes)
  const start = startOf(bytes, wide)
  const asJson = async (json: Buffer): Promise<unknown> => {
    const text = await decodeLabelled(json, charset, 'The body')
    return /\S/.test(text) ? parseJsonBody(text) : undefined
  }

  if (/^(\{|\[\s*[{["]|"\{|$)/.test(start)) return asJson(bytes)
  if (boundary) return parseMultipart(unmarked, boundary, charset)
  if (/^%7b/i.test(start) && !wide) return asJson(await unescapeBytes(unmarked))
  if (start.startsWith("'{")) throw badRequest('invalid_json', 'The body is JSON inside single quotes', QUOTES_HINT)
  if (/^application\/x-www-form-urlencoded/i.test(contentType) || looksLikeForm(start, bytes)) {
    if (wide) return parseForm(Buffer.from(await decode(bytes, wide, 'The body')), undefined)
    return parseForm(unmarked, unmarked === bytes ? charset : undefined)
  }
  if (/^[^;]*json/i.test(contentType)) return asJson(bytes)
  throw unsupported()
}
