// The bodies of the send routes, as they are once they have passed the spec's validation.

type Phone = string | number

export interface Addressed {
  to?: Phone
  to_phone?: Phone
}

export type Priority = 'normal' | 'high'

export interface Timed {
  priority?: Priority
  queue?: boolean
  sendAt?: string
  expiresAt?: string
}

export interface FileBody {
  mediaUrl?: string
  mediaBase64?: string
}

export interface ButtonBody {
  text: string
  id?: string
  url?: string
  phoneNumber?: Phone
  copyCode?: string
}

export interface ContactBody {
  displayName: string
  phoneNumber: Phone
}

export type SendType =
  | 'text'
  | 'image'
  | 'video'
  | 'audio'
  | 'document'
  | 'sticker'
  | 'gif'
  | 'video_note'
  | 'buttons'
  | 'list'
  | 'carousel'
  | 'location'
  | 'contact'
  | 'poll'
  | 'event'
  | 'product'
  | 'group_invite'

export interface SendBody extends Addressed, Timed, FileBody {
  messageType?: SendType
  message?: string
  text?: string
  quotedId?: string
  mentions?: Phone[]
  linkPreview?: boolean
  mimeType?: string
  fileName?: string
  ptt?: boolean
  viewOnce?: boolean
  title?: string
  footer?: string
  buttons?: ButtonBody[]
  buttonText?: string
  sections?: { title?: string; rows: { id?: string; title: string; description?: string }[] }[]
  cards?: (FileBody & { text: string; title?: string; footer?: string; buttons: ButtonBody[] })[]
  latitude?: number
  longitude?: number
  locationName?: string
  locationAddress?: string
  contactCard?: ContactBody
  contactCards?: ContactBody[]
  poll?: { options: string[]; selectable?: number }
  event?: { startsAt: string; endsAt?: string; description?: string; joinLink?: string; guestsAllowed?: boolean }
  product?: {
    title: string
    id?: string
    description?: string
    price?: number
    currency?: string
    retailerId?: string
    url?: string
  }
  invite?: { groupJid: string; groupName: string; code: string; expiresAt?: string }
  typingSimulation?: boolean
  delayEnabled?: boolean
  contactName?: string
  skipContactSave?: boolean
}

export interface ReactionBody extends Addressed {
  messageId: string
  emoji?: string
  fromMe?: boolean
  priority?: Priority
}

export interface AlbumBody extends Addressed, Timed {
  items: (FileBody & { messageType?: 'image' | 'video'; message?: string })[]
  quotedId?: string
}

export interface StoryBody extends Timed, FileBody {
  audience: Phone[]
  messageType?: 'text' | 'image' | 'video' | 'audio'
  message?: string
  linkPreview?: boolean
  backgroundColor?: string
  font?: number
}

export interface RawBody extends Addressed, Timed, Pick<SendBody, 'quotedId' | 'typingSimulation' | 'delayEnabled'> {
  message: Record<string, unknown>
}

/** For the routes that name a stored message. */
export interface FollowUpBody extends Timed {
  chat?: Phone
}
