import { album } from './album.js'
import { contact, groupInvite, location, product } from './cards.js'
import { fileKinds } from './files.js'
import { deletion, edit, keep, pin, reaction } from './follow-ups.js'
import { forward } from './forward.js'
import type { Kind } from './kind.js'
import { buttons, carousel, list } from './menus.js'
import { event, poll } from './questions.js'
import { raw } from './raw.js'
import { text } from './text.js'

/** Every kind of message that can be sent, by the `type` of its draft. */
const KINDS = {
  text,
  ...fileKinds,
  album,
  buttons,
  list,
  carousel,
  location: { ...location, captionless: true },
  contact: { ...contact, captionless: true },
  product,
  group_invite: groupInvite,
  poll,
  event,
  forward,
  reaction,
  edit,
  delete: deletion,
  pin,
  keep,
  raw,
}

/** What a message of any kind may have. */
export interface Extras {
  quotedId?: string
  mentions?: string[]
  albumId?: string
  /** The message that this text was given with, and does not go without. */
  besideId?: string
}

/** A message as it was asked for. Its files are fetched, and its target found, only when it is sent. */
export type Draft = Parameters<(typeof KINDS)[keyof typeof KINDS]['show']>[0] & Extras

export const kindOf = (type: Draft['type']): Kind<Draft> => KINDS[type]
