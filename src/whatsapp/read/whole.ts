import { proto } from '@whiskeysockets/baileys'
import { withoutSecrets } from './secrets.js'

/** A stored message as JSON, without keys or secrets. Null when there is none, or it is nested past all reason. */
export function wholeMessage(raw: Buffer | undefined): object | null {
  if (!raw) return null
  try {
    const named = proto.Message.toObject(proto.Message.decode(raw), { enums: String, longs: String })
    return withoutSecrets(named) as object
  } catch {
    return null
  }
}
