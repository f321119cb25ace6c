import type { Schemas } from '../../shared/api'
import { words } from '../../shared/format'

const MISSING = {
  view_once: 'A view-once message. Open it on the phone.',
  absent: 'WhatsApp did not deliver this message. See the phone.',
  undecryptable: 'This message could not be decrypted. See the phone.',
  phone_only: 'This message can be read only on the phone.',
}

/** A message in a few words, also when it has no text. */
export function summary({ text, type, fileName, details, deletedAt }: Schemas['Message']): string {
  if (deletedAt) return 'This message was deleted'
  if (details.missing) return MISSING[details.missing]
  return text || fileName || (details.voiceNote ? 'Voice note' : words(type))
}
