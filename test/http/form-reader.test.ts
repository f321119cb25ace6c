import fc from 'fast-check'
import t from 'tap'
import { parseForm } from '../../src/http/body/form.js'
import { nest } from '../../src/http/body/nesting.js'
import { parseBody } from '../../src/http/body/parse.js'
import { Refusal } from '../../src/platform/base/errors.js'

const SETTINGS = { seed: 20_270_301, numRuns: 400 }
const FORM = 'application/x-www-form-urlencoded'

const key = fc.oneof(fc.stringMatching(/^[a-z][a-zé &=%+_-]{0,6}$/), fc.constantFrom('constructor', '__proto__'))
const recordOf = (value) =>
  fc
    .uniqueArray(fc.tuple(key, value), { minLength: 1, maxLength: 3, selector: ([name]) => name })
    .map(Object.fromEntries)
const nested = (depth) => {
  const text = fc.string({ unit: 'grapheme' })
  if (!depth) return text
  return fc.oneof(text, fc.array(nested(depth - 1), { minLength: 1, maxLength: 3 }), recordOf(nested(depth - 1)))
}

const STYLES = {
  numbered: (name, inner) => `${name}[${inner}]`,
  dotted: (name, inner) => `${name}.${inner}`,
  appended: (name, inner, outer) =>
    Array.isArray(outer) && outer.every((item) => typeof item === 'string') ? `${name}[]` : `${name}[${inner}]`,
}

const flatten = (name, value, style) =>
  typeof value === 'string'
    ? [[name, value]]
    : Object.entries(value).flatMap(([inner, item]) => flatten(style(name, inner, value), item, style))

await t.test('a generated form reads back, URL-encoded or multipart', async (t) => {
  const readsBack = async (value, style, multipart) => {
    const fields = Object.entries(value).flatMap(([name, inner]) => flatten(name, inner, STYLES[style]))
    const form = multipart ? new FormData() : new URLSearchParams()
    for (const [name, text] of fields) form.append(name, text)
    const sent = new Response(form)
    const read = await parseBody(Buffer.from(await sent.arrayBuffer()), sent.headers.get('content-type'))
    return JSON.stringify(nest(read.fields)) === JSON.stringify(value)
  }
  const forms = fc.asyncProperty(recordOf(nested(3)), fc.constantFrom(...Object.keys(STYLES)), fc.boolean(), readsBack)
  await t.resolves(fc.assert(forms, SETTINGS))
})

await t.test('no input throws anything but a refusal', async (t) => {
  const marks = [
    ...'&=[].%+a0{"\\ \0\xff\xfe',
    '[]',
    '[0]',
    '%E9',
    '%u',
    '%5B',
    '__proto__',
    '\r\n--b',
    '--',
    '\r\n\r\n',
  ]
  const piece = fc.constantFrom(...marks, '--b\r\nContent-Disposition: form-data; name=a')
  const body = fc.oneof(
    fc.uint8Array().map((bytes) => Buffer.from(bytes)),
    fc.array(piece, { maxLength: 30, size: 'max' }).map((pieces) => Buffer.from(pieces.join(''), 'latin1')),
  )
  const type = fc.constantFrom(FORM, FORM, 'multipart/form-data; boundary=b', 'application/json', '')
  const charset = fc.constantFrom('', '; charset=cp1252', '; charset=utf-16', '; charset=shift_jis', '; charset=x')
  const onlyRefuses = async (bytes, type, charset) => {
    try {
      nest((await parseBody(bytes, type + charset))?.fields ?? [])
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
    }
  }
  await t.resolves(fc.assert(fc.asyncProperty(body, type, charset, onlyRefuses), { ...SETTINGS, numRuns: 3000 }))
})

await t.test('a long value keeps the characters that straddle a pause', async (t) => {
  const long = '€'.repeat(100_000)
  const { fields } = await parseForm(Buffer.from(`a=${encodeURIComponent(long)}`), undefined)
  t.ok(fields[0][1] === long)
})
