import { createHash } from 'node:crypto'
import { chatKind } from '../../platform/base/address.js'
import { MINUTE } from '../../platform/base/time.js'
import type { MessageDetails } from '../../whatsapp/types.js'
import type { NewMessage } from '../archive/messages.js'
import { termsOf } from '../archive/search/terms.js'
import type { Authors } from './authors.js'
import type { Candidate } from './match.js'

type Party = Pick<NewMessage, 'direction' | 'status' | 'sender'>

const typeOf = ({ attachment }: Candidate): NewMessage['type'] =>
  attachment ? (attachment.kind ?? 'placeholder') : 'text'

/** Turns the messages of one export into archive rows. */
export class Rows {
  /** For each run of equal messages, the next number to try. */
  readonly #counts = new Map<string, number>()

  constructor(
    private readonly instanceId: string,
    private readonly ownJid: string,
    private readonly chat: string,
    private readonly authors: Authors,
    private readonly usedIds: Set<string>,
  ) {}

  /** A member who is known only by name has the group as sender. */
  partyOf(author: string): Party {
    if (author === this.authors.self) return { direction: 'outbound', status: 'sent', sender: this.ownJid }
    const member = chatKind(this.chat) === 'group' ? this.authors.jids.get(author) : undefined
    return { direction: 'inbound', status: 'received', sender: member ?? this.chat }
  }

  rowOf(message: Candidate): NewMessage {
    const { author, text, at, edited } = message
    return {
      ...this.partyOf(author),
      instance_id: this.instanceId,
      id: this.#idOf(message),
      chat: this.chat,
      sender_name: author,
      origin: 'import',
      type: typeOf(message),
      text,
      details: JSON.stringify(detailsOf(message)),
      at,
      // An export does not say when.
      edited_at: edited ? at : null,
    }
  }

  /** From the minute and not the second, so that an Android and an iOS export give a message the same id. */
  #idOf({ at, author, content }: Candidate): string {
    const key = createHash('sha256')
      .update(JSON.stringify([this.chat, Math.floor(at / MINUTE), author, content]))
      .digest()
      .toString('hex', 0, 10)
      .toUpperCase()
    for (let count = this.#counts.get(key) ?? 1; ; count++) {
      const id = `IMPORT-${key}-${count}`
      if (this.usedIds.has(id)) continue
      this.#counts.set(key, count + 1)
      return id
    }
  }
}

/** The columns that follow from what a message says. */
export function wordsOf(instanceId: string, chat: string, message: Candidate) {
  const { text } = message
  const details = detailsOf(message)
  return {
    type: typeOf(message),
    text,
    details: JSON.stringify(details),
    terms: termsOf(instanceId, chat, text, details),
  }
}

export function detailsOf({ attachment }: Candidate): MessageDetails {
  if (!attachment) return {}
  return attachment.kind ? { fileName: attachment.fileName } : { missing: 'absent' }
}
