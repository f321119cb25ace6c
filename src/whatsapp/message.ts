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
  | 'channel_invite'
  | 'sticker_pack'
  | 'poll_result'
  | 'phone_request'
  | 'story_mention'
  | 'part'
  | 'timer'
  | 'raw'
  | 'placeholder'
  | 'unknown'

/** Why a message has no content: it is view-once, came without any, did not decrypt, or shows only on the phone. */
export type Missing = 'view_once' | 'absent' | 'undecryptable' | 'phone_only'

/** What a file is to the message that it belongs to. */
export type PartRole = 'hd' | 'hevc' | 'motion' | 'event_cover' | 'poll_option' | 'other'

export interface Choice {
  id: string
  text: string
  description?: string
  url?: string
  phoneNumber?: string
  copyCode?: string
  /** WhatsApp's name for any other sort of button, and all that the button holds. */
  kind?: string
  params?: Record<string, unknown>
}

/** The advertisement or post that a contact tapped in order to write. */
export interface Referral {
  /** The click's id, by which Meta ties a sale to the advertisement. */
  ctwaClid?: string
  sourceId?: string
  sourceType?: string
  sourceUrl?: string
  sourceApp?: string
  title?: string
  body?: string
  advertiser?: string
  mediaType?: 'image' | 'video'
  mediaUrl?: string
  thumbnailUrl?: string
  websiteUrl?: string
  greeting?: string
  ref?: string
  ctaPayload?: string
  conversionSource?: string
  /** Base64. */
  conversionData?: string
}

/** How a contact came to the chat, whether or not by an advertisement. */
export interface EntryPoint {
  source?: string
  app?: string
  externalSource?: string
  externalMedium?: string
  utmSource?: string
  utmCampaign?: string
  campaignId?: string
}

export interface Payment {
  status?: 'requested' | 'sent' | 'declined' | 'cancelled' | 'invoiced' | 'invited'
  amount?: number
  currency?: string
  /** The message that asked for it. */
  requestId?: string
  /** ISO 8601. */
  expiresAt?: string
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
  url?: string
  accuracyMeters?: number
}

export interface Poll {
  options: string[]
  /** How many options one person may pick; 0 for any number. */
  selectable: number
  /** Of a quiz. */
  correctOption?: string
}

/** Times are ISO 8601. The event's name is the message's text. */
export interface CalendarEvent {
  description?: string
  startsAt?: string
  endsAt?: string
  location?: Partial<Place>
  joinLink?: string
  call?: boolean
  cancelled?: boolean
}

export type EventAnswer = 'going' | 'not_going' | 'maybe'

export interface Product {
  id?: string
  title?: string
  description?: string
  price?: number
  salePrice?: number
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
  status?: string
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
  product?: Product
}

/** What a message holds beside its text. Stored as JSON and shown as `details`. */
export interface MessageDetails {
  mimeType?: string
  fileName?: string
  /** The address an outgoing file was fetched from. */
  sourceUrl?: string
  pages?: number
  voiceNote?: boolean
  seconds?: number
  viewOnce?: boolean
  location?: Place
  contacts?: ContactCard[]
  choices?: Choice[]
  /** The id of the button or row that was picked. */
  choiceId?: string
  /** What was filled in, as the phone sent it. */
  form?: { name: string; values: Record<string, unknown> }
  quotedId?: string
  quotedText?: string
  quotedFromMe?: boolean
  /** The group or `status@broadcast`, when the quoted message is there. */
  quotedChat?: string
  quotedProduct?: Product
  /** JIDs. */
  mentions?: string[]
  groupMentions?: { groupJid: string; groupName?: string }[]
  mentionsAll?: boolean
  /** By number, by LID, as one of all, or as a member of the group that the message is in. */
  mentionedMe?: boolean
  /** The tag that the author wears in this group. */
  memberLabel?: string
  referral?: Referral
  entryPoint?: EntryPoint
  disappearingSeconds?: number
  forwarded?: boolean
  forwardedOften?: boolean
  /** The channel that a message was forwarded from, or that it invites to in this role. */
  channel?: { jid?: string; name?: string; role?: 'admin' | 'follower' }
  gif?: boolean
  videoNote?: boolean
  animated?: boolean
  /** The location is one that its sender keeps up to date. */
  live?: boolean
  link?: { url: string; title?: string; description?: string }
  poll?: Poll
  /** The options that a vote picks; none withdraws it. */
  votes?: string[]
  results?: { option: string; votes: number }[]
  event?: CalendarEvent
  answer?: EventAnswer
  guests?: number
  /** For `pin` and `keep`: false undoes it. A pin lasts `seconds`. */
  on?: boolean
  album?: { images: number; videos: number }
  /** The album that a picture or video is part of. */
  albumId?: string
  product?: Product
  order?: Order
  catalog?: { id?: string; title?: string; description?: string; productIds?: string[] }
  payment?: Payment
  stickerPack?: { name?: string; publisher?: string; description?: string; stickers: number }
  part?: PartRole
  invite?: GroupInvite
  cards?: Card[]
  /** How a text story looks. The colour is `#rrggbb`. */
  story?: { backgroundColor?: string; font?: number }
  /** WhatsApp's name for what a `raw` message holds. */
  rawType?: string
  /** The message that a reaction, edit, delete, vote, event answer, pin, keep or part is about. */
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
  /** The chat's disappearing timer as the sender knows it, and when it was set. */
  timer?: { seconds: number; setAt?: number }
  /** The author of the quoted message. */
  quotedSender?: string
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
