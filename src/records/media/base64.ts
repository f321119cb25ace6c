import { invalidField } from '../../platform/base/errors.js'

/** A multiple of four, so that each slice decodes by itself. */
const SLICE = 256 * 1024

/** Decodes in slices. Takes line breaks, the URL alphabet and a `data:` prefix, but nothing that would lose bytes. */
export function* base64Chunks(text: string, field: string): Iterable<Buffer> {
  const digits = text.replace(/^data:[^,]{0,200};base64,/i, '').replace(/\s+/g, '')
  const padding = digits.endsWith('==') ? 2 : Number(digits.endsWith('='))
  const body = digits.slice(0, digits.length - padding)
  if (/[^\w+/-]/.test(body) || body.length % 4 === 1) throw invalidField(field, 'is not valid base64')
  for (let at = 0; at < body.length; at += SLICE) yield Buffer.from(body.slice(at, at + SLICE), 'base64')
}
