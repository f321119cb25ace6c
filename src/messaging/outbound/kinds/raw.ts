import { parseRawMessage } from '../../../whatsapp/raw-message.js'
import type { Kind } from './kind.js'

export interface RawDraft {
  type: 'raw'
  text: string
  rawType: string
  /** The encoded message, in base64. */
  bytes: string
}

export function draftRaw(message: Record<string, unknown>): RawDraft {
  const { raw, rawType, text } = parseRawMessage(message, 'message')
  return { type: 'raw', text, rawType, bytes: raw.toString('base64') }
}

export const raw: Kind<RawDraft> = {
  toChannels: true,
  show: ({ text, rawType }) => ({ type: 'raw', text, details: { rawType } }),
  make: ({ bytes }) => ({ type: 'raw', raw: Buffer.from(bytes, 'base64') }),
}
