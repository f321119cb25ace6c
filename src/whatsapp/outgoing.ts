import type {
  CalendarEvent,
  Choice,
  ContactCard,
  GroupInvite,
  MediaKind,
  MessageRef,
  Place,
  Poll,
  Product,
} from './message.js'

export interface OutgoingFile {
  path: string
  mimeType: string
  fileName?: string
  voiceNote?: boolean
  animated?: boolean
  seconds?: number
  waveform?: Buffer
  thumbnail?: Buffer
  width?: number
  height?: number
}

export interface ListSection {
  title?: string
  rows: { id: string; title: string; description?: string }[]
}

/** A button that acts on the phone and sends nothing back. */
export interface ActionButton {
  action: 'url' | 'call' | 'copy'
  text: string
  value: string
}

export type Button = Choice | ActionButton

/** The words round a set of controls. */
export interface Panel {
  text: string
  title?: string
  footer?: string
}

export interface LinkPreview {
  url: string
  title: string
  description?: string
  thumbnail?: Buffer
}

export interface StoryStyle {
  /** `#rrggbb`. */
  backgroundColor?: string
  font?: number
}

/** A message of the chat that the outgoing one goes to. */
export type Target = Omit<MessageRef, 'chat'>

/** A message from the archive. `text` is what it says now, which after an edit is not what `raw` says. */
export interface Copy {
  text: string
  raw?: Buffer
}

export interface FileLook {
  viewOnce?: boolean
  /** A video that loops without sound, or one in a circle. */
  style?: 'gif' | 'note'
}

/** What each kind of outgoing message is made from. `write/` has a writer for each. */
export interface OutgoingKinds {
  text: { text: string; preview?: LinkPreview; story?: StoryStyle }
  file: FileLook & { kind: MediaKind; text: string; file: OutgoingFile }
  album: { images: number; videos: number }
  location: { location: Place }
  contacts: { contacts: ContactCard[] }
  poll: { text: string; poll: Poll }
  event: { text: string; event: CalendarEvent; guestsAllowed?: boolean }
  product: Panel & { product: Product; image: OutgoingFile; seller: string }
  invite: { text: string; invite: GroupInvite }
  buttons: Panel & { buttons: Button[] }
  list: Panel & { buttonText: string; sections: ListSection[] }
  carousel: Panel & { cards: (Panel & { buttons: Button[]; image: OutgoingFile })[] }
  reaction: { target: Target; text: string }
  edit: { target: Target; text: string; captionOf?: MediaKind }
  delete: { target: Target }
  pin: { target: Target; on: boolean; seconds: number }
  keep: { target: Target; on: boolean }
  forward: { copy: Copy; fromMe: boolean }
  raw: { raw: Buffer }
}

/** What ties a message of any kind to its chat. */
export interface OutgoingContext {
  quoted?: Target & Copy
  mentions?: string[]
  disappearingSeconds?: number
  albumId?: string
}

export type Outgoing = {
  [Type in keyof OutgoingKinds]: OutgoingKinds[Type] & { type: Type; context?: OutgoingContext }
}[keyof OutgoingKinds]
