/** Matched against names without their underscores, since JSON inside a message is written in snake case. */
const SECRET_NAME = /mediakey|enc(?:ryption)?key|hmackey|privatekey|encryptionmetadata|secret|password|nonce|signedurl/i
/** These let their holder fetch an order or join a call. A form's `flow_token` is the business's own label, and stays. */
const TOKEN_NAME = /^token$|[a-z]Token|^transactionData$/
/** Keys are bytes, so all bytes go but these, and a key that WhatsApp adds later is left out unasked. */
const HARMLESS_BYTES = new Set(['conversionData', 'ctwaPayload', 'waveform'])
/** Texts that a person wrote, which stay as written even when they look like JSON. */
const WRITTEN = new Set(['conversation', 'text', 'caption'])
const MAX_DEPTH = 32

const isSecret = (name: string): boolean =>
  name !== 'secretEncryptedMessage' &&
  (SECRET_NAME.test(name.replaceAll('_', '')) || (TOKEN_NAME.test(name) && name !== 'flowToken'))

/** Forms and buttons carry JSON in a string, and an uploaded file's keys in that. */
function withinJson(text: string, depth: number): string {
  if (!/^\s*[[{]/.test(text)) return text
  try {
    return JSON.stringify(withoutSecrets(JSON.parse(text), '', depth + 1)) ?? ''
  } catch {
    return text
  }
}

/** A copy that is fit to be JSON, with no key or secret at any depth. What lies deeper than any real message is cut. */
export function withoutSecrets(value: unknown, name = '', depth = 0): unknown {
  if (depth > MAX_DEPTH || isSecret(name)) return undefined
  if (value instanceof Uint8Array) return HARMLESS_BYTES.has(name) ? Buffer.from(value).toString('base64') : undefined
  if (typeof value === 'string') return WRITTEN.has(name) ? value : withinJson(value, depth)
  if (typeof value !== 'object' || value === null) return value
  if (Array.isArray(value)) {
    return value.map((item) => withoutSecrets(item, name, depth + 1)).filter((item) => item !== undefined)
  }
  const entries = Object.entries(value).map(([key, inner]) => [key, withoutSecrets(inner, key, depth + 1)])
  return Object.fromEntries(entries.filter(([, inner]) => inner !== undefined))
}
