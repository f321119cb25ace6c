// What the rest of the gateway knows of WhatsApp. Nothing here comes from Baileys.

import type { Change } from './changes.js'

export type * from './changes.js'
export type * from './groups.js'
export type * from './message.js'
export type * from './outgoing.js'

/** `unanswered` has been on the wire and may have arrived; `unsent` has not. */
export type Ack = { outcome: 'acked' | 'unanswered' | 'unsent'; phash?: string } | { outcome: 'refused'; code: number }

/** A recipient's word on messages that the account sent. */
export interface Receipt {
  ids: string[]
  chat: string
  recipient: string
  status: 'delivered' | 'read' | 'played'
  at: number
}

export interface NewChatQuota {
  total: number
  used: number
  status: string
}

/** WhatsApp's code for the cause of a temporary ban, and when it ends, as far as it named them. */
export interface Ban {
  code?: number
  until?: number
}

export type CloseCause =
  /** The server or the network ended it. The code is Baileys' own unless it came in a `stanza`. */
  | { by: 'server'; code: number; message: string; stanza?: 'failure' | 'stream:error'; ban?: Ban }
  | { by: 'gateway'; why: 'requested' | 'fault' | 'storage' | 'deaf' | 'passkey' | 'untrusted' }

export type SessionEvent =
  /** A new QR text, about every 20 s while unpaired. After the first, a pairing code may be asked for. */
  | { type: 'qr'; qr: string }
  /** The phone accepted the pairing. The server now closes with 515; open a new session to log in. */
  | { type: 'paired' }
  | { type: 'open'; phone: string; lid?: string }
  /** Always the last event, and only once every key write has settled, so a new session may follow at once. */
  | { type: 'closed'; cause: CloseCause }
  /** The phone has shared the key that profile name and contact saves need. */
  | { type: 'app-state-ready' }
  | { type: 'name-changed' }
  | { type: 'contact-saved'; jid: string; name: string }
  | { type: 'group-joined'; jid: string }
  /** `until` is null when the lock has been lifted, and undefined when WhatsApp names no end. */
  | { type: 'timelock'; until: number | null | undefined; enforcement?: string }
  | { type: 'new-chat-quota'; quota: NewChatQuota }
  /** A recipient could not decrypt one of our messages. Baileys sends it again by itself. */
  | { type: 'retry-requested'; id: string; reason: string }
  | { type: 'decrypt-failed' }
  | { type: 'change'; change: Change }

export interface JournalEntry {
  /** Identifies the ciphertext, so that a redelivery is recognised after its key has been used up. */
  hash: string
  payload: string
}

export interface KeyChange {
  type: string
  id: string
  /** Null deletes. */
  value: string | null
}

export interface KeyBatch {
  credentials?: string
  keys: KeyChange[]
  journal: JournalEntry[]
  /** LID and phone JIDs that this batch shows to be one contact. */
  identities: { lid: string; phone: string }[]
}

/** A message of the gateway's, as it went on the wire. */
export interface SentMessage {
  raw: Buffer
  at: number
  /** Its text or caption, if an edit has changed that since. */
  editedText?: string
}

/** All that a session needs of the database. A call that fails ends the session, with nothing acknowledged. */
export interface SessionStorage {
  readCredentials(): Promise<string | undefined>
  readKeys(type: string, ids: string[]): Promise<Map<string, string>>
  /** Must be atomic: this is what ties a message's plaintext to the ratchet step that revealed it. */
  commit(batch: KeyBatch): Promise<void>
  /** Undefined for an unknown hash; null for a known one whose payload is no longer kept. */
  readJournal(hash: string): Promise<string | null | undefined>
  /** Resolves once every change that the session has reported so far is stored. */
  changesStored(): Promise<void>
  storeReceipt(receipt: Receipt): Promise<void>
  /** Undefined for a message that is gone or deleted, and for a story that did not go to the user who asks. */
  readSentMessage(id: string, chat: string, asker: string): Promise<SentMessage | undefined>
  /** The groups in which any of these addresses is a member. */
  readGroupsWith(jids: string[]): Promise<string[]>
}
