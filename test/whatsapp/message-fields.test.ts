import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { proto } from '@whiskeysockets/baileys'
import fc from 'fast-check'
import t from 'tap'
import { summarize } from '../../src/records/archive/view.js'
import { readJournal } from '../../src/whatsapp/journal.js'
import { readContent } from '../../src/whatsapp/read/content.js'
import { CONTEXT_FIELDS, MESSAGE_FIELDS } from '../../src/whatsapp/read/fields.js'
import { wholeMessage } from '../../src/whatsapp/read/whole.js'
import { spec } from '../support/spec-check.js'

const declarations = readFileSync(
  createRequire(import.meta.url).resolve('@whiskeysockets/baileys/WAProto/index.d.ts'),
  'utf8',
)

/** The fields of each protobuf type, by its last name. Types that share one are merged. */
const TYPES = {}
for (const [, name, body] of declarations.matchAll(/interface I(\w+) \{([^}]*)\}/g)) {
  const fields = [...body.matchAll(/(\w+)\??: \(?([\w.]+)(\[\])?(\|Long)?/g)]
  TYPES[name] = [...(TYPES[name] ?? []), ...fields.map(([, field, type, list, long]) => ({ field, type, list, long }))]
}

const SECRET = Buffer.from('a key that must not get out......')
const encode = (message) => Buffer.from(proto.Message.encode(message).finish())
const decoded = (message) => proto.Message.decode(encode(message))

const flowKey = fc.constantFrom('id', 'url', 'sections', 'rows', 'order', 'items', 'total_amount', 'value', '__proto__')
const { flowJson } = fc.letrec((tie) => ({
  flowJson: fc.oneof(
    { maxDepth: 4 },
    fc.jsonValue({ maxDepth: 0 }),
    fc.dictionary(flowKey, tie('flowJson')),
    fc.array(tie('flowJson'), { maxLength: 2 }),
  ),
}))
const SCALARS = {
  string: fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.constantFrom('', '447700900123@s.whatsapp.net', '1:x@lid', '@', 'review_and_pay', 'single_select'),
    flowJson.map((json) => JSON.stringify(json)),
  ),
  number: fc.oneof(fc.integer(), fc.double()),
  boolean: fc.boolean(),
  Uint8Array: fc.constant(SECRET),
}

function anyValue({ field, type, list, long }, depth) {
  const name = /\.I([A-Z]\w*)$/.exec(type)?.[1]
  // These three are passed on, so they must not hold the marked key.
  if (['conversionData', 'ctwaPayload', 'waveform'].includes(field)) return fc.constant(Buffer.from('harmless'))
  const plain = long ? fc.maxSafeInteger() : (SCALARS[type] ?? fc.integer({ min: -1, max: 31 }))
  const one = TYPES[name] ? anyOf(name, depth + 1) : plain
  return list ? fc.array(one, { maxLength: 2 }) : one
}

function anyOf(name, depth) {
  if (depth > 5 || !TYPES[name].length) return fc.constant({})
  const count = name === 'Message' ? { minLength: 1, maxLength: 2 } : { maxLength: 8, size: 'max' }
  return fc
    .array(fc.constantFrom(...TYPES[name]), count)
    .chain((fields) => fc.record(Object.fromEntries(fields.map((each) => [each.field, anyValue(each, depth)]))))
}

t.test('every field of the protobuf has a decision', async (t) => {
  for (const [name, table] of Object.entries({ Message: MESSAGE_FIELDS, ContextInfo: CONTEXT_FIELDS })) {
    const fields = Object.keys(proto[name].prototype).filter((field) => field !== 'toJSON')
    t.strictSame(Object.keys(table).sort(), fields.sort(), name)
    const documented = ['text', 'file', ...Object.keys(spec.components.schemas.MessageDetails.properties)]
    const facts = Object.values(table).flatMap((decision) => decision.passes ?? [])
    t.strictSame(
      facts.filter((fact) => !documented.includes(fact)),
      [],
      'and each fact is in openapi.yaml',
    )
  }
})

t.test('the reader keeps to each decision', async (t) => {
  const WORDLESS = ['bcallMessage', 'templateMessage', 'highlyStructuredMessage']
  const inside = { message: { conversation: 'Inside' }, key: { id: 'A' } }
  for (const [field, { is }] of Object.entries(MESSAGE_FIELDS)) {
    if (is === 'context') continue
    const worded = { conversation: 'Hello', orderMessage: { message: 'Hello' } }
    const value = worded[field] ?? {
      ...inside,
      targetMessageKey: inside.key,
      pollCreationMessageKey: inside.key,
      eventCreationMessageKey: inside.key,
    }
    const content = readContent(decoded({ [field]: value }))
    if (is === 'housekeeping') t.equal(content, undefined, field)
    if (is === 'wrapper') t.has(content, { type: 'text', text: 'Inside' }, field)
    if (is === 'part') t.equal(content.type, 'part', field)
    if (is === 'annotation') t.equal(content.details.targetId, 'A', field)
    if (is === 'turn')
      t.same([content.type === 'unknown', content.details.targetId], [WORDLESS.includes(field), undefined], field)
  }
})

t.test('no content makes the reader throw, or gets a key into the whole message', async (t) => {
  const types = new Set()
  const property = fc.property(anyOf('Message', 0), (message) => {
    const content = readContent(decoded(message))
    if (content) types.add(content.type)
    const shown = JSON.stringify([content?.details, content && summarize(content), wholeMessage(encode(message))])
    return ![SECRET.toString('base64'), SECRET.join(), '"0":97'].some((form) => shown.includes(form))
  })
  fc.assert(property, { seed: 17, numRuns: 2500 })
  t.ok(types.size > 25, `${types.size} types were met`)
})

t.test('any bytes, and any depth, read as something', async (t) => {
  const read = (bytes) => readJournal(JSON.stringify({ envelope: {}, message: Buffer.from(bytes).toString('base64') }))
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 60 }), (bytes) => read(bytes).messages.length <= 1),
    { seed: 17, numRuns: 1000 },
  )

  let message: object = { conversation: 'The first' }
  for (let depth = 0; depth < 300; depth++) {
    message = { extendedTextMessage: { text: 'Again', contextInfo: { quotedMessage: message } } }
  }
  t.has(read(encode(message)).messages, [{ content: { text: 'Again', details: { quotedText: 'Again' } } }])
  t.ok(JSON.stringify(wholeMessage(encode(message))).length < 2000)

  const paramsJson = `{"id":"a","deep":${'['.repeat(50_000)}${']'.repeat(50_000)}}`
  const [{ content }] = read(
    encode({ interactiveResponseMessage: { nativeFlowResponseMessage: { paramsJson } } }),
  ).messages
  t.equal(content.details.choiceId, 'a')
  t.ok(JSON.stringify(content).length < 500)
})
