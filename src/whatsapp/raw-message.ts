import { normalizeMessageContent, proto } from '@whiskeysockets/baileys'
import { badRequest, invalidField, messageOf } from '../platform/base/errors.js'
import { readContent } from './read/content.js'

const MAX_BYTES = 64 * 1024
const MAX_NAMED = 10

/** These steer devices, hand over keys or rewrite other messages, and are refused at any depth. */
const FORBIDDEN = new Set<string>([
  'protocolMessage',
  'senderKeyDistributionMessage',
  'fastRatchetKeySenderKeyDistributionMessage',
  'deviceSentMessage',
  'editedMessage',
  'secretEncryptedMessage',
  'stickerSyncRmrMessage',
  'placeholderMessage',
  'messageHistoryBundle',
  'messageHistoryNotice',
] satisfies (keyof proto.IMessage)[])

type Fields = Record<string, unknown>

interface Findings {
  unknown: string[]
  invalid: string[]
}

const isFields = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value)

function refuseForbidden(value: unknown, path: string): void {
  if (typeof value !== 'object' || value === null) return
  for (const [key, inner] of Object.entries(value)) {
    if (FORBIDDEN.has(key) && inner !== null) {
      const problem = `${path}.${key} is a protocol or key-distribution message, which cannot be sent raw`
      throw badRequest('forbidden_message', problem, 'Edits and deletions have routes of their own.')
    }
    refuseForbidden(inner, `${path}.${key}`)
  }
}

function sameScalar(given: unknown, decoded: unknown, named: unknown): boolean {
  if (typeof given === 'number' && typeof decoded === 'number') return [given, Math.fround(given)].includes(decoded)
  if (decoded instanceof Uint8Array) return given === named
  // A 64-bit number, which may be given either way.
  if (isFields(decoded)) return typeof given !== 'object' && String(given) === named
  return given === named
}

/**
 * Baileys' protobuf code has no `verify`, and drops or coerces what does not fit. So the message is encoded and decoded
 * again, and whatever did not survive is reported. `named` is `decoded` with enums, bytes and longs as strings.
 */
function compare(given: unknown, decoded: unknown, named: unknown, path: string, findings: Findings): void {
  if (Array.isArray(given) && Array.isArray(decoded) && Array.isArray(named) && given.length === named.length) {
    for (const [at, item] of given.entries()) compare(item, decoded[at], named[at], `${path}[${at}]`, findings)
  } else if (isFields(given) && isFields(decoded) && isFields(named)) {
    for (const [key, inner] of Object.entries(given)) {
      const where = `${path}.${key.slice(0, 64)}`
      if (!(key in decoded) || typeof decoded[key] === 'function') findings.unknown.push(where)
      else if (inner !== null)
        compare(inner, decoded[key], Object.hasOwn(named, key) ? named[key] : undefined, where, findings)
    }
  } else if (!sameScalar(given, decoded, named)) findings.invalid.push(path)
}

function encode(json: Fields, field: string): Buffer {
  try {
    return Buffer.from(proto.Message.encode(proto.Message.fromObject(json)).finish())
  } catch (error) {
    throw invalidField(field, `does not fit WhatsApp's protobuf: ${messageOf(error).replace(/^\.proto\./, '')}`)
  }
}

const listed = (paths: string[]): string =>
  paths.slice(0, MAX_NAMED).join(', ') + (paths.length > MAX_NAMED ? ` and ${paths.length - MAX_NAMED} more` : '')

/** Checks a WhatsApp `Message` given as JSON. Gives its bytes, the name of what it holds, and its words if it has any. */
export function parseRawMessage(json: Fields, field: string): { raw: Buffer; rawType: string; text: string } {
  refuseForbidden(json, field)
  const raw = encode(json, field)
  if (raw.length > MAX_BYTES) throw invalidField(field, `is larger than the limit of ${MAX_BYTES} bytes once encoded`)
  const message = proto.Message.decode(raw)
  const named = proto.Message.toObject(message, {
    enums: String,
    longs: String,
    bytes: String,
    arrays: true,
    objects: true,
  })
  const findings: Findings = { unknown: [], invalid: [] }
  compare(json, message, named, field, findings)
  const { unknown, invalid } = findings
  if (unknown.length) throw badRequest('unknown_fields', `WhatsApp's protobuf has no field ${listed(unknown)}`)
  if (invalid.length) {
    const hint = 'Bytes are padded base64, enums are names or numbers, and 64-bit numbers may be strings.'
    throw badRequest('invalid_request', `The value does not fit the field's type at ${listed(invalid)}`, hint)
  }
  const kindsIn = (content: proto.IMessage = {}): string[] =>
    Object.keys(content).filter((key) => key !== 'messageContextInfo')
  const [rawType, ...others] = kindsIn(normalizeMessageContent(message))
  if (!rawType || others.length || kindsIn(message).length > 1) {
    throw invalidField(field, 'must hold exactly one kind of message, such as orderMessage')
  }
  return { raw, rawType, text: readContent(message)?.text ?? '' }
}
