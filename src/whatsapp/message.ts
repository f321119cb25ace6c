// A message as the rest of the gateway knows it.

export type MediaKind = 'image' | 'video' | 'audio' | 'document' | 'sticker'

export type MessageType =
  | MediaKind
  | 'text'
  | 'location'
  | 'contact'
  | 'buttons'
  | 'list'
  | 'button_reply'
  | 'list_reply'
  | 'reaction'
  | 'edit'
  | 'delete'
  | 'poll'
  | 'vote'
  | 'event'
  | 'event_answer'
  | 'pin'
  | 'keep'
  | 'album'
  | 'product'
  | 'order'
  | 'payment'
  | 'group_invite'
  | 'carousel'
  | 'timer'
  | 'raw'
  | 'placeholder'
  | 'unknown'

/** Why a message has no content: it is view-once, it came without any, or it did not decrypt. */
export type Missing = 'view_once' | 'absent' | 'undecryptable'

export interface Choice {
  id: string
  text: string
}

export interface ContactCard {
  displayName: string
  phoneNumber: string | null
  vcard: string
}

export interface Place {
  latitude: number
  longitude: number
  name?: string
  address?: string
}

export interface Poll {
  options: string[]
  /** How many options one person may pick; 0 for any number. */
  selectable: number
}

/** Times are ISO 8601. The event's name is the message's text. */
export interface CalendarEvent {
  description?: string
  startsAt?: string
  endsAt?: string
  location?: Partial<Place>
  joinLink?: string
  cancelled?: boolean
}

export type EventAnswer = 'going' | 'not_going' | 'maybe'

export interface Product {
  id?: string
  title?: string
  description?: string
  price?: number
  currency?: string
  retailerId?: string
  url?: string
}

export interface Order {
  id?: string
  title?: string
  items?: number
  total?: number
  currency?: string
}

export interface GroupInvite {
  groupJid: string
  groupName?: string
  code: string
  /** ISO 8601. */
  expiresAt?: string
}

export interface Card {
  title?: string
  text: string
  choices?: Choice[]
}

/** What a message holds beside its text. Stored as JSON and shown as `details`. */
export interface MessageDetails {
  mimeType?: string
  fileName?: string
  /** The address an outgoing file was fetched from. */
  sourceUrl?: string
  voiceNote?: boolean
  seconds?: number
  viewOnce?: boolean
  location?: Place
  contacts?: ContactCard[]
  choices?: Choice[]
  /** The id of the button or row that was picked. */
  choiceId?: string
  quotedId?: string
  quotedText?: string
  /** JIDs. */
  mentions?: string[]
  forwarded?: boolean
  gif?: boolean
  videoNote?: boolean
  animated?: boolean
  /** The location is one that its sender keeps up to date. */
  live?: boolean
  link?: { url: string; title?: string; description?: string }
  poll?: Poll
  /** The options that a vote picks; none withdraws it. */
  votes?: string[]
  event?: CalendarEvent
  answer?: EventAnswer
  /** For `pin` and `keep`: false undoes it. A pin lasts `seconds`. */
  on?: boolean
  album?: { images: number; videos: number }
  /** The album that a picture or video is part of. */
  albumId?: string
  product?: Product
  order?: Order
  payment?: { amount?: number; currency?: string }
  invite?: GroupInvite
  cards?: Card[]
  /** How a text story looks. The colour is `#rrggbb`. */
  story?: { backgroundColor?: string; font?: number }
  /** WhatsApp's name for what a `raw` message holds. */
  rawType?: string
  /** The message that a reaction, edit, delete, vote, event answer, pin or keep is about. */
  targetId?: string
  missing?: Missing
  /** WhatsApp's name for a kind that has no reader. */
  unknownType?: string
}

/** Names a message on the wire, where a contact may go by LID. */
export interface MessageRef {
  id: string
  chat: string
  sender: string
  fromMe: boolean
}

/** Enough to download and verify a file later, in another process if need be. Bytes are base64. */
export interface MediaSource {
  kind: MediaKind
  mediaKey: string
  directPath?: string
  url?: string
  sha256?: string
  size?: number
  mimeType?: string
}

export interface Content {
  type: MessageType
  /** The text, caption or label as written; empty when there is none. */
  text: string
  details: MessageDetails
  media?: MediaSource
}

export interface Envelope extends MessageRef {
  pushName?: string
  /** WhatsApp's time for the message, which has whole seconds only. */
  sentAt: number
  receivedAt: number
}

export interface Received extends Envelope {
  content: Content
  raw?: Buffer
}
