import type { Tx } from '../../platform/db/store.js'

/** A source of numbers from 0 up to, but not including, 1. */
export type Random = () => number

/** What is known of a chat. Times are those of the system clock. */
export interface ContactFacts {
  lastInboundAt: number | null
  lastOutboundAt: number | null
  sent: number
  received: number
  /** Messages sent since the contact last wrote. */
  unanswered: number
  /** When the account joined, for a group. */
  joinedAt: number | null
  optedOut: boolean
}

export interface Attempt {
  /** The canonical JID: the phone form wherever it is known. */
  chat: string
  /** `reply` is a webhook's direct answer to a message. */
  origin: 'api' | 'reply' | 'system'
  text: string
  contact: ContactFacts
}

export type Rule =
  | 'opt_out'
  | 'paused'
  | 'health'
  | 'timelock'
  | 'warmup'
  | 'per_minute'
  | 'per_hour'
  | 'per_day'
  | 'chats_per_hour'
  | 'chats_per_day'
  | 'same_text'
  | 'reply_ratio'
  | 'contact_graph'
  | 'reconnect_throttle'
  | 'pacing'

/** An `answer` is the first message to a chat after it wrote. Each class has an allowance of its own. */
export type SendClass = 'answer' | 'other'

/** The messages that a limit counts and holds. */
export type Pool = SendClass | 'all'

export interface Wait {
  go: 'wait'
  ms: number
  rule: Rule
  reason: string
  /** `instance` holds every send that `holds` names; `contact` holds this one, while others may pass. */
  scope: 'instance' | 'contact'
  holds: Pool
  /** What to change for more room, where a rate limit or the pace is the cause. */
  setting?: string
}

export type Hold = Wait | { go: 'no'; rule: Rule; reason: string }

export type Verdict = { go: 'now' } | Hold

/** A send as the rules see it. */
export interface Send {
  chat: string
  class: SendClass
  /** Not a reply: nobody in the chat has written in the last 24 hours. */
  cold: boolean
  /** The first message either way with a person. */
  stranger: boolean
  /** Set for cold sends that have a text. */
  textHash: string | null
}

/** A place in the pacing line. It counts as spent in every window until it is committed or released. */
export interface Slot {
  go: 'slot'
  /** The wait for its turn, plus the extra before a first contact. */
  waitMs: number
  /** To be asked just before the wire. A `now` claims the gap to the next send. */
  recheck(contact: ContactFacts): Verdict
  commit(tx: Tx): Promise<void>
  /** Harmless after a commit. */
  release(): void
}
