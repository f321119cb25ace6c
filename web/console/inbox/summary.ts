import type { Schemas } from '../../shared/api'
import { words } from '../../shared/format'
import { inOrder, plain } from './formatting'

const MISSING = {
  view_once: 'A view-once message. Open it on the phone.',
  absent: 'WhatsApp did not deliver this message. See the phone.',
  undecryptable: 'This message could not be decrypted. See the phone.',
  phone_only: 'This message can be read only on the phone.',
}

const KINDS: Partial<Record<Schemas['MessageType'], string>> = {
  image: 'Photo',
  phone_request: 'Asks for your phone number',
  story_mention: 'Mentioned you in a story',
  timer: 'Changed the timer for disappearing messages',
  unknown: 'This kind of message can be read only on the phone.',
}

/** More than fits on a line. */
const ENOUGH = 300

/** A message in a few words, also when it has no text. */
export function summary(message: Schemas['Message'], nameOf?: (tag: string) => string | undefined): string {
  const { text, type, fileName, details, deletedAt } = message
  if (deletedAt) return 'This message was deleted'
  if (details.missing) return MISSING[details.missing]
  if (text) return plain(text.slice(0, ENOUGH), nameOf)
  if (details.voiceNote) return 'Voice note'
  if (type === 'document' && fileName) return inOrder(fileName)
  const kind = KINDS[type] ?? words(type)
  const about = details.location?.name ?? details.contacts?.[0]?.displayName ?? details.order?.title
  return about ? `${kind}: ${about}` : kind
}
