import { invalidField, required } from '../../../platform/base/errors.js'
import type { Db } from '../../../platform/db/store.js'
import type { MessageRow } from '../../../records/archive/rows.js'
import type { Identities } from '../../../records/contacts/identities.js'
import type { FileRequest, MediaLibrary } from '../../../records/media/library.js'
import type { SessionSource } from '../../../whatsapp/session-source.js'
import type { Content, MessageDetails, Outgoing, OutgoingFile } from '../../../whatsapp/types.js'
import type { FileBody, SendBody } from '../send-body.js'

/** Where a draft's file is. One that came as `base64` has been stored, and has a `url`, before the draft is. */
export interface FileSource {
  url: string
  base64?: string
  storedId?: string
  /** The request's name for it, unless that is `mediaUrl`. */
  field?: string
}

/** A chat of an instance, with the means to read its messages and members. */
export interface InChat {
  instanceId: string
  db: Db
  identities: Identities
  link: SessionSource
  chat: string
}

/** What a kind may use to make its message. */
export interface Scene extends InChat {
  /** The JID that the message is addressed to. */
  to: string
  /** Fetches and converts a file, which lasts until the message has been made. */
  fetch(file: FileSource & FileRequest): Promise<OutgoingFile>
  previewLink: MediaLibrary['previewLink']
  /** The number that WhatsApp knows someone by, which may have other digits than the one that is dialled. */
  spellingOf(phone: string): Promise<string>
  /** Adds to what the archive shows something that is known only now. */
  note(details: MessageDetails): void
}

/** One kind of outgoing message. */
export interface Kind<Draft> {
  /** Reads the body of a send route. Kinds with a route of their own have none. */
  read?(body: SendBody): Draft
  /** What the archive shows. */
  show(draft: Draft): Content
  /** What goes on the wire. Called when the message's turn has come. */
  make(draft: Draft, scene: Scene): Outgoing | Promise<Outgoing>
  /** Refuses a target that it cannot apply to. Called when it is asked for, and again before `make`. */
  vet?(draft: Draft, target: MessageRow, where: InChat): void | Promise<void>
  /** The draft's own objects, not copies. */
  files?(draft: Draft): FileSource[]
  /** Whether it can be posted in a channel. */
  toChannels?: boolean
  /** WhatsApp shows no text with it, so a text that is given follows as a message of its own. */
  captionless?: boolean
  /** It is about another message and has no words of its own for the gate to compare. */
  wordless?: boolean
}

export const textOf = (body: Pick<SendBody, 'message' | 'text'>): string => body.message || body.text || ''

export function requiredText(body: SendBody): string {
  required(textOf(body).trim(), 'message', ` for a ${body.messageType} message`)
  return textOf(body)
}

/** `prefix` is the path of `body` in the request, such as `cards[0].`. */
export function readFile({ mediaUrl, mediaBase64 }: FileBody, purpose: string, prefix = ''): FileSource {
  const url = mediaUrl?.trim()
  if (url && mediaBase64) throw invalidField(`${prefix}mediaBase64`, 'cannot be given together with mediaUrl')
  if (mediaBase64) return { url: '', base64: mediaBase64, field: `${prefix}mediaBase64` }
  return { url: required(url, `${prefix}mediaUrl`, purpose), field: prefix ? `${prefix}mediaUrl` : undefined }
}

export function readWebUrl(text: string, field: string): string {
  const url = text.trim()
  if (!/^https?:\/\//i.test(url) || !URL.canParse(url)) throw invalidField(field, 'must be an http or https URL')
  return url
}

export const repeated = (values: string[]): string | undefined =>
  values.find((value, at) => values.indexOf(value) !== at)
